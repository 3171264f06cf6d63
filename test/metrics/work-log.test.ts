import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DEFAULT_HARDWARE, OPERATIONS } from '../../src/model/hardware-profile.js';
import { WorkDay } from '../../src/metrics/hardware/work-days.js';
import { WorkLog } from '../../src/metrics/hardware/work-log.js';
import { sum } from '../support/workload.js';

const LOOKUP = OPERATIONS.indexOf('lookup');
/** A look-up takes a second. */
const PROFILE = {
  ...DEFAULT_HARDWARE,
  clock_ghz: 1,
  cores: 1,
  operations: { ...DEFAULT_HARDWARE.operations, lookup: { cycles: 1e9, memory_accesses: 0 } },
};
const [WARMUP, MIDNIGHT, END] = [700, 9000, 26_000];

const quarters = (max) => fc.integer({ min: 0, max: 4 * max }).map((count) => count / 4);
const job = fc.record({
  start: quarters(20_000),
  seconds: fc.oneof(fc.constant(0), quarters(3), quarters(100), quarters(5000)),
  work: fc.integer({ min: 1, max: 64 }).map((count) => count / 64),
  toldAtEnd: fc.boolean(),
});

function logged(jobs) {
  const days = [new WorkDay({ to: MIDNIGHT }, WARMUP, MIDNIGHT, 1), new WorkDay({}, MIDNIGHT, Infinity, 1)];
  const log = new WorkLog(PROFILE, days, 1);
  const events = jobs.flatMap(({ start, seconds, work, toldAtEnd }) => {
    const tell = () => log.steady(0, start, start + seconds, LOOKUP, work, 0);
    if (seconds === 0) return [[start, () => log.instant(0, start, LOOKUP, work)]];
    if (!toldAtEnd) return [[start, tell]];
    return [
      [start, () => log.expect(start, 1)],
      [start + seconds, () => (tell(), log.expect(start, -1))],
    ];
  });
  for (const [time, happen] of events.sort(([a], [b]) => a - b)) {
    log.advanceTo(time);
    happen();
  }
  return log.finish();
}

function roundByRound(jobs) {
  const rounds = new Float64Array(END);
  for (const { start, seconds, work } of jobs) {
    if (seconds === 0) rounds[Math.floor(start)] += work;
    for (let round = Math.floor(start); round < start + seconds; round++)
      rounds[round] += work * (Math.min(round + 1, start + seconds) - Math.max(round, start));
  }
  return rounds.subarray(0, Math.max(MIDNIGHT, rounds.findLastIndex(Boolean)) + 1);
}

function expectFigures(figures, rounds) {
  const sorted = rounds.toSorted();
  const p99 = sorted[Math.ceil((99 * sorted.length) / 100) - 1];
  expect(figures.peak_service_seconds).toBe(sorted.at(-1));
  expect(figures.missed_deadlines).toBe(sorted.filter((seconds) => seconds > 1).length);
  expect(figures.p99_service_seconds).toBeGreaterThanOrEqual(p99);
  expect(figures.p99_service_seconds).toBeLessThanOrEqual(1.008 * p99);
}

it.each([
  ['few', 0, 12, 30],
  ['many', 2500, 3000, 1],
])('agrees with adding up round by round, for %s jobs', (_, minLength, maxLength, numRuns) => {
  const property = fc.property(fc.array(job, { minLength, maxLength }), (jobs) => {
    const { days, rounds } = logged(jobs);
    const literal = roundByRound(jobs);
    expectFigures(rounds[0].whole, literal.subarray(WARMUP));
    [literal.subarray(WARMUP, MIDNIGHT), literal.subarray(MIDNIGHT)].forEach((part, day) => {
      expectFigures(rounds[0].daily[day], part);
      expect(days[day].counts[LOOKUP]).toBe(sum(part));
    });
  });
  fc.assert(property, { seed: 1, numRuns });
});
