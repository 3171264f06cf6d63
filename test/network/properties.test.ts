import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { caseCount } from '../support/full-run.js';
import { playLiterally } from './literal-network.js';
import { COUNTERS, play, type Scenario } from './scenario.js';

interface Mix {
  capacity: fc.Arbitrary<number>;
  bytesPerSecond: fc.Arbitrary<number>;
  bytes: fc.Arbitrary<number>;
  time: fc.Arbitrary<number>;
  /** Whether the transfers of odd size are background flows. */
  hasBackground?: boolean;
}

const whole = (min: number, max: number) => fc.noBias(fc.integer({ min, max }));
const LINKS = [0, 1, 2, 3, 4];

const MIXES: Record<string, Mix> = {
  'round numbers that tie': {
    capacity: fc.constantFrom(60, 120, 240, Infinity),
    bytesPerSecond: fc.constantFrom(0, 10, 30, 60),
    bytes: fc.constantFrom(0, 120, 240, 480),
    time: whole(0, 12),
  },
  'a light load': {
    capacity: fc.oneof(whole(2000, 9000), fc.constant(Infinity)),
    bytesPerSecond: fc.constantFrom(0, 462.5, 1800),
    bytes: whole(1, 40_000),
    time: whole(0, 700).map((n) => n / 7),
  },
  'an overload': {
    capacity: whole(300, 3000),
    bytesPerSecond: fc.constantFrom(0, 100 / 3, 462.5, 1800),
    bytes: whole(1, 20_000),
    time: whole(0, 300).map((n) => n / 7),
  },
  'a bitrate per flow': {
    capacity: whole(500, 4000),
    bytesPerSecond: whole(1, 9000).map((n) => n / 7),
    bytes: whole(1, 9000),
    time: whole(0, 300).map((n) => n / 7),
  },
};

for (const name of ['a light load', 'an overload', 'a bitrate per flow'])
  MIXES[`${name} and background flows`] = { ...MIXES[name], hasBackground: true };

/** A route is any set of links, which covers paths and multicast trees alike. Few routes make flows share classes. */
function scenarios({ capacity, bytesPerSecond, bytes, time, hasBackground }: Mix): fc.Arbitrary<Scenario> {
  const quarter = whole(0, 4).map((n) => n / 4);
  const flow = fc.record({ at: time, bytes, bytesPerSecond, isStream: fc.boolean(), route: whole(0, 59) });
  const reader = fc.record({
    pick: whole(0, 999),
    delay: fc.oneof(fc.constant(0), time),
    x: quarter,
    y: quarter,
  });
  return fc
    .record({
      capacities: fc.tuple(...LINKS.map(() => capacity)),
      routes: fc.array(fc.shuffledSubarray(LINKS), { minLength: 1, maxLength: 6 }),
      flows: fc.array(flow, { minLength: 1, maxLength: 40, size: 'max' }),
      readers: fc.array(reader, { maxLength: 30, size: 'max' }),
      readings: fc.uniqueArray(whole(1, 60), { maxLength: 6 }),
    })
    .map(({ capacities, routes, flows, readers, readings }) => ({
      capacities,
      flows: flows.map(({ route, ...plan }) => ({
        ...plan,
        links: routes[route % routes.length],
        isBackground: hasBackground && !plan.isStream && plan.bytes % 2 === 1,
      })),
      readers: readers
        .map((plan) => ({ ...plan, flow: plan.pick % flows.length }))
        .filter(({ flow }) => !flows[flow].isStream)
        .map(({ flow, delay, x, y }) => ({
          flow,
          at: flows[flow].at + delay / 2,
          from: Math.min(x, y) * flows[flow].bytes,
          to: Math.max(x, y) * flows[flow].bytes,
        })),
      // Irrational times: whether a flow that ends just at a reading counts in the next is a matter of rounding.
      readings: readings.sort((x, y) => x - y).map((n) => n * Math.SQRT2),
    }));
}

function expectNear(actual: number[], expected: number[], tolerance: number): void {
  expect(actual).toHaveLength(expected.length);
  expect(expected.map((value, i) => (Math.abs(actual[i] - value) <= tolerance ? value : actual[i]))).toEqual(
    expected,
  );
}

describe.each(Object.entries(MIXES))('with %s', (_, mix) => {
  const forAll = (check: (scenario: Scenario) => void) =>
    fc.assert(fc.property(scenarios(mix), check), { numRuns: caseCount(150) });

  it('flows and readers finish, and lag, as in the literal twin', () => {
    forAll((scenario) => {
      const [fast, slow] = [play(scenario), playLiterally(scenario)];
      expectNear(fast.finishes, slow.finishes, 1e-7);
      const figures = ({ readers }: typeof fast) => readers.flatMap(({ finish, lag }) => [finish, lag]);
      expectNear(figures(fast), figures(slow), 1e-7);
    });
  });

  it.runIf(mix.hasBackground)('background flows delay no other flow', () => {
    forAll(({ capacities, flows }) => {
      const others = play({ capacities, flows }).finishes.filter((_, flow) => !flows[flow].isBackground);
      expectNear(
        others,
        play({ capacities, flows: flows.filter((flow) => !flow.isBackground) }).finishes,
        1e-7,
      );
    });
  });

  it('the meter reads as in the literal twin', () => {
    forAll((scenario) => {
      const [fast, slow] = [play(scenario).readings, playLiterally(scenario).readings];
      slow.forEach((reading, index) => {
        for (const name of COUNTERS) {
          // Each class is rounded to whole bytes at both ends of a reading.
          const flows = Math.max(...reading.streams) + Math.max(...reading.transfers);
          expectNear(fast[index][name], reading[name], name === 'bytes' ? flows : 1e-6);
        }
      });
    });
  });

  it('the meter adds up to exactly the bytes of the flows, and stays within capacity', () => {
    forAll((scenario) => {
      const { finishes, readings } = play(scenario);
      const times = [0, ...scenario.readings!, Math.max(...finishes, ...scenario.readings!)];
      scenario.capacities.forEach((capacity, link) => {
        const crossing = scenario.flows.filter(({ links }) => links.includes(link));
        const total = readings.reduce((sum, { bytes }) => sum + bytes[link], 0);
        expect(total).toBe(crossing.reduce((sum, { bytes }) => sum + bytes, 0));
        readings.forEach(({ bytes, streams, transfers }, index) => {
          expect(Number.isInteger(bytes[link]) && bytes[link] >= 0).toBe(true);
          if (capacity === Infinity) return;
          const rounding = streams[link] + transfers[link];
          expect(bytes[link]).toBeLessThanOrEqual(capacity * (times[index + 1] - times[index]) + rounding);
        });
      });
    });
  });
});
