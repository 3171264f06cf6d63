import { expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { fitProfile, predictedSeconds } from '../../src/calibration/fit.js';
import { OPERATIONS } from '../../src/model/hardware-profile.js';

const MACHINE = { name: 'made-up', clockHz: 2e9, latencySeconds: 100e-9 };

/** A made-up machine, in nanoseconds. */
function timingOf(load, noise = () => 1) {
  const { send, receive, lookup, update, eviction, message } = load.counts;
  const [sent, received] = [send * load.blockBytes, receive * load.blockBytes];
  const cpu =
    100 * (send + receive) +
    0.05 * (sent + received) +
    20 * lookup +
    50 * update +
    200 * eviction +
    900 * message;
  const memory = 0.1 * sent + 0.15 * received + 200 * lookup + 300 * update + 800 * eviction + 100 * message;
  return { load, cachedSeconds: (noise() * cpu) / 1e9, seconds: (noise() * (cpu + memory)) / 1e9 };
}

const loadOf = (blockBytes, countOf) => ({
  blockBytes,
  counts: Object.fromEntries(OPERATIONS.map((name) => [name, countOf(name)])),
});
const LOADS = [1e3, 1e6].flatMap((bytes) =>
  OPERATIONS.map((chief) => loadOf(bytes, (name) => (name === chief ? 1e4 : 1))),
);

it('finds the constants behind exact timings', () => {
  const timings = LOADS.map((load) => timingOf(load));
  expect(fitProfile(timings, MACHINE)).toMatchObject({
    clock_ghz: 2,
    cores: 1,
    memory_gb_per_second: 20,
    memory_latency_ns: 100,
    operations: {
      send: { cycles: 200, memory_accesses: expect.closeTo(0, 6), cycles_per_byte: 0.1 },
      receive: { cycles: 200, memory_accesses: expect.closeTo(0, 6), cycles_per_byte: 0.2 },
      lookup: { cycles: 40, memory_accesses: 2 },
      update: { cycles: 100, memory_accesses: 3 },
      eviction: { cycles: 400, memory_accesses: 8 },
      message: { cycles: 1800, memory_accesses: 1 },
    },
  });
});

it('predicts another load from timings that are off by up to 5%', () => {
  const random = randomStream(1, 'noise');
  const timings = LOADS.map((load) => timingOf(load, () => 0.95 + 0.1 * random()));
  const load = loadOf(20e3, () => 500);
  const predicted = predictedSeconds(fitProfile(timings, MACHINE), load);
  expect(Math.abs(predicted / timingOf(load).seconds - 1)).toBeLessThan(0.05);
});

it('gives no negative cost when the large pool seems the faster', () => {
  const timings = LOADS.map((load) => timingOf(load)).map((timing) => ({
    ...timing,
    cachedSeconds: 2 * timing.seconds,
  }));
  const { operations, memory_gb_per_second } = fitProfile(timings, MACHINE);
  expect(operations.lookup).toEqual({ cycles: 440, memory_accesses: 0 });
  expect(memory_gb_per_second).toBeLessThan(Infinity);
});
