// What a plug-in can do with `startRun`. Everything that the plug-ins here use comes from src/index.ts.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { definePolicy, InputError } from '../../src/index.js';
import { caseCount } from '../support/full-run.js';
import { randomCase, seeds } from '../support/random-workload.js';
import { flowsOf, replay } from '../support/replay.js';
import { networkOf } from '../support/upstream.js';
import { DAY, GB, HOUR, MB } from '../support/workload.js';

const WEIGHTS = [5, 2, 2, 2, 2, 2, 5];
const compare = (a, b) => (Math.abs(a - b) <= 1e-12 * Math.max(a, b) ? 0 : a - b);

/** SPA with the paper's forecast and its multicast of new titles, as docs/reference/policies.md describes it. */
const mySpa = definePolicy({
  name: 'my-spa',
  options: { nightly: false },
  places: true,
  sharedDefaults: { source: 'least-loaded' },
  startRun(run, { nightly }) {
    const epochMinutes = nightly ? 1440 : 360;
    const units = [...Array(run.unitCount).keys()];
    const [sites, seen, lastRead] = [[], new Set(), units.map(() => 0)];
    let [schedule, isSending, reads] = [[], false, 0];

    function* scheduled() {
      while (schedule.length > 0) yield { unit: schedule.pop() };
      isSending = false;
    }

    function beginEpoch() {
      const now = Math.floor(run.now / 60);
      for (const { cache, history, perByte } of sites) {
        perByte.fill(0);
        for (const { minute, unit } of history) {
          WEIGHTS.slice(0, Math.floor(now / 1440)).forEach((weight, back) => {
            const ahead = minute + 1440 * (back + 1) - now;
            if (ahead >= 0 && ahead < epochMinutes) perByte[unit] += weight;
          });
        }
        for (const unit of units) if (perByte[unit] > 0) perByte[unit] *= cache.fetchCostPerByte(unit);
      }
      const summed = units.map((unit) => sites.reduce((sum, site) => sum + site.penaltyOf(unit), 0));
      schedule = units
        .filter((unit) => summed[unit] > 0)
        .sort((a, b) => compare(summed[a], summed[b]) || lastRead[a] - lastRead[b]);
      if (!isSending) run.place(scheduled());
      isSending = true;
    }

    if (nightly) run.nightly(beginEpoch);
    else run.every(epochMinutes * 60, beginEpoch);

    return (cache) => {
      const [history, perByte, order] = [[], units.map(() => 0), []];
      const penaltyOf = (unit) => perByte[unit] * cache.sizeOf(unit);
      let admissions = 0;
      sites.push({ cache, history, perByte, penaltyOf });
      return {
        requested(unit) {
          history.push({ minute: Math.floor(run.now / 60), unit });
          lastRead[unit] = ++reads;
          const { id, firstUnit, unitCount } = run.title(cache.titleOf(unit));
          if (seen.has(id)) return;
          seen.add(id);
          const offerOf = (_, sent) => ({
            unit: firstUnit + ((unit - firstUnit + sent) % unitCount),
            isNew: true,
          });
          if (run.now >= DAY && run.mayPlace) run.place(Array.from({ length: unitCount }, offerOf));
        },
        admits: (unit) => run.offering !== undefined && (run.offering.isNew || perByte[unit] > 0),
        makeRoom(unit, room) {
          const tieOf = (other) => cache.lastRead(other) || order[other];
          const victims = units
            .filter((other) => cache.has(other) && !cache.isPinned(other) && perByte[other] < Infinity)
            .sort((a, b) => Math.fround(perByte[a]) - Math.fround(perByte[b]) || tieOf(a) - tieOf(b));
          let lost = 0;
          for (const victim of victims) {
            lost += penaltyOf(victim);
            if (room.enough || !(run.offering.isNew || compare(lost, penaltyOf(unit)) < 0)) return;
            room.take(victim);
          }
        },
        admitted(unit) {
          if (run.offering.isNew) perByte[unit] = Infinity;
          order[unit] = -1 / ++admissions;
        },
      };
    };
  },
});

it.each([
  ['my-spa', 'spa:new-titles=off'],
  ['my-spa:chunk=45s', 'spa:new-titles=off,chunk=45s'],
  ['my-spa:nightly=on,fill=23h30m..6h', 'spa:new-titles=off,fill=23h30m..6h'],
])('the plug-in %s gives the rows of %s', (plugin, builtIn) => {
  const check = (seed) => {
    const { topology, workload } = randomCase(seed, { days: 4, churn: true });
    const [ours, theirs] = [plugin, builtIn].map((policy) => {
      const result = replay(workload, {
        policy,
        plugins: [mySpa],
        topology,
        seed,
        fail: ['v1-v2:at=2d10m,for=6h'],
      });
      const { summary, daily, siteDaily, links, linkMinutes, peerTraffic, flows } = result;
      // The hardware model charges SPA for its work at each epoch, which it cannot know of a plug-in's.
      const [total, ...days] = [summary, ...daily, ...siteDaily].map((row) => ({
        ...row,
        cpu_seconds: 0,
        memory_seconds: 0,
        missed_deadlines: 0,
      }));
      return { summary: total, days, links, linkMinutes, peerTraffic, flows };
    });
    expect(Math.min(theirs.summary.placement_bytes, theirs.summary.evictions)).toBeGreaterThan(0);
    assert.deepEqual(ours, theirs);
  };
  fc.assert(fc.property(seeds, check), { numRuns: caseCount(12) });
});

// Sites: vso 0, v1 1, v2 2, v3 3. Link directions: vso>v1 0, v1>v2 2, v2>v3 4. Each carries 1 MB/s.
const topology = networkOf(
  { 'vso-v1': 8, 'v1-v2': 8, 'v2-v3': 8 },
  Object.fromEntries(['v1', 'v2', 'v3'].map((id) => [id, { cacheBytes: GB }])),
);
const titles = { film: { size: GB, bitrate: 2e6 }, clip: { size: 500 * MB, bitrate: 4e6 } };
const requests = [
  { at: 0, title: 'film', site: 'v1' },
  { at: 2 * HOUR, title: 'film', site: 'v2' },
  { at: 4 * HOUR, title: 'clip', site: 'v2', duration: 0 },
];

/** Runs a plug-in made of `setUp(run)`, which may return hooks for every cache. */
function play(setUp, declared = {}, options = {}) {
  const startRun = (run) => {
    const hooks = setUp(run);
    return () => ({ makeRoom() {}, ...hooks });
  };
  const plugin = definePolicy({ name: 'mine', places: true, startRun, ...declared });
  return replay({ titles, requests }, { policy: 'mine', plugins: [plugin], topology, ...options });
}

describe('a plug-in', () => {
  it('sees the sites, titles, routes and load', () => {
    let seen;
    play((run) => {
      const { network } = run;
      run.at(2 * HOUR + 10, () => {
        seen = {
          sites: run.sites.map((site) => network.siteIds[site]),
          title: run.title(1),
          holders: [0, 1, 2, 3].filter((site) => network.holds(site, 0)),
          route: network.route(network.vso, 2),
          link: network.links[2],
          loads: [0, 2].map(network.loadOf),
          minutesPerGB: network.costPerByte(1, 2) * GB,
        };
      });
    });
    expect(seen).toEqual({
      sites: ['v1', 'v2', 'v3'],
      title: { id: 'clip', sizeBytes: 500 * MB, bitrateBps: 4e6, firstUnit: 1, unitCount: 1 },
      holders: [0, 1],
      route: [0, 2],
      link: { from: 1, to: 2, capacityBps: 8e6 },
      loads: [
        { bps: 0, flows: 0 },
        { bps: 8e6, flows: 1 },
      ],
      minutesPerGB: expect.closeTo(1000 / 60),
    });
  });

  it('is given no object of an internal class', () => {
    const given = [];
    const startRun = (run) => (cache) => (given.push(run, run.network, cache), { makeRoom() {} });
    play(undefined, { startRun });
    const isPlain = (value) =>
      typeof value !== 'object' ||
      ([Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value)) &&
        Object.values(value).every(isPlain));
    expect(given.map(isPlain)).toEqual(Array(9).fill(true));
  });

  it.each([
    ['the furthest holder', (_, holders) => holders.at(-1), ['vso', 'vso']],
    ['nothing, and gets the nearest', () => undefined, ['vso', 'v1']],
  ])('chooses as its source %s', (_, chooseSource, sources) => {
    const flows = flowsOf(play(() => ({ chooseSource })));
    expect(flows.map(({ source }) => source)).toEqual(sources);
  });

  it('can be a class, whose hooks use `this`', () => {
    class Furthest {
      place = -1;
      chooseSource(_, holders) {
        return holders.at(this.place);
      }
      admits() {
        return this.place > 0;
      }
      makeRoom() {}
    }
    const flows = flowsOf(play(undefined, { startRun: () => () => new Furthest() }));
    expect(flows.map(({ kind }) => kind)).toEqual(['stream', 'stream']);
  });

  it('has timers in the order set, and none after the last request', () => {
    const calls = [];
    play((run) => {
      run.at(1.5 * HOUR, () => calls.push('once'));
      run.every(1.5 * HOUR, () => calls.push(run.now / HOUR));
      run.at(5 * HOUR, () => calls.push('late'));
    });
    expect(calls).toEqual([0, 'once', 1.5, 3]);
  });

  it('may place from a hook in the middle of an admission, which takes effect after it', () => {
    const result = play((run) => ({ admitted: (unit) => run.place([{ unit, sites: [3] }]) }));
    expect(flowsOf(result).find(({ kind }) => kind === 'multicast')).toMatchObject({
      destination: 'v3',
      start: 0,
    });
  });

  /** Swaps the two titles in a cache for ever. */
  function thrash(run) {
    for (const site of [1, 3]) {
      run.place(
        (function* () {
          for (let turn = 0; ; turn++) yield { unit: turn % 2, sites: [site] };
        })(),
      );
    }
    return {
      chooseSource: () => run.network.vso,
      admits: () => run.offering !== undefined,
      makeRoom: (unit, room) => room.take(1 - unit),
    };
  }

  it('cannot keep a run going with endless offers', () => {
    expect(flowsOf(play(thrash, {}, { policy: 'mine:pin=off' })).at(-1).finish).toBeLessThan(DAY);
    expect(() => play(thrash, {}, { link: 'unlimited' })).toThrow(
      /Policy mine made more offers in one instant/,
    );
  });

  it("keeps an option of its own named fill, as the release's plug-ins could have", () => {
    let given;
    const create = (_, options) => ((given = options), { makeRoom() {} });
    play(undefined, { startRun: undefined, options: { fill: 0.5 }, create }, { policy: 'mine:fill=0.9' });
    expect(given).toEqual({ fill: 0.9 });
  });
});

describe('misuse is an error that names the plug-in', () => {
  it.each([
    [() => ({ chooseSource: () => 3 }), /chose site 3 \(v3\) as a source, which does not hold unit 0/],
    [() => ({ chooseSource: () => 'vso' }), /chose site 'vso' as a source/],
    [(run) => run.every(0, () => {}), /set a timer with a period of 0/],
    [(run) => run.every(NaN, () => {}), /period of NaN/],
    [(run) => run.every(60), /no function/],
    [(run) => run.at(60, () => run.at(60, () => {})), /set a timer for 60, which is not later than now/],
    [(run) => run.place([{ unit: 0, sites: [run.network.vso] }]), /at site 0 \(vso\), which is the VSO/],
    [(run) => run.place([{ unit: 0, sites: [9] }]), /at site 9, which is not a cache/],
    [(run) => run.place([{ unit: 2 }]), /named unit 2. A unit is an integer from 0 to 1/],
    [(run) => run.place([0]), /offered 0. An offer is/],
    [(run) => run.place({ unit: 0 }), /a list or a generator/],
    [(run) => run.network.loadOf(6), /named link 6/],
    [(run) => run.title('film'), /named title 'film'/],
    [() => ({ makeRoom: undefined }), /makeRoom/],
  ])('%s', (setUp, message) => {
    expect(() => play(setUp)).toThrow(InputError);
    expect(() => play(setUp)).toThrow(new RegExp(`^Plug-in mine .*${message.source}`));
  });

  it('a throw in a timer or in a generator of offers', () => {
    const fail = () => assert.fail('no idea');
    expect(() => play((run) => run.at(90, fail))).toThrow(
      'Plug-in mine threw in a timer, 90 s into the run: no idea',
    );
    const offers = { [Symbol.iterator]: () => ({ next: fail }) };
    expect(() => play((run) => run.place(offers))).toThrow(/Plug-in mine threw while making offers.*no idea/);
  });

  it.each([
    [{ places: false }, /Plug-in mine placed a unit. Declare "places: true"/],
    [{ startRun() {} }, /Plug-in mine must return from startRun/],
    [{ create() {} }, /Policy mine needs create.*not both/],
    [{ sharedDefaults: { sauce: 'origin' } }, /Policy mine: sharedDefaults: Unknown option "sauce"/],
    [{ sharedDefaults: { fill: 'night' } }, /Policy mine: sharedDefaults: "night" is not a window/],
  ])('declaring %o', (declared, message) => {
    expect(() => play((run) => run.place([]), declared)).toThrow(message);
  });
});
