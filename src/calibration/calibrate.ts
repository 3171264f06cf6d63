// Measures this machine and produces a hardware profile, for `vodring calibrate`.
import { cpus } from 'node:os';
import { median } from 'simple-statistics';
import type { Progress } from '../base/progress.js';
import { DEFAULT_SEED, randomStream } from '../base/random.js';
import { DEFAULT_HARDWARE, type HardwareProfile } from '../model/hardware-profile.js';
import { fitProfile, predictedSeconds, type Timing } from './fit.js';
import { cpuSeconds, cpuSecondsOf, latencySeconds, TrialServer, type Load } from './server.js';

const MiB = 2 ** 20;
const MIN_PASSES = 3;
const IDLE = { send: 0, receive: 0, lookup: 0, update: 0, eviction: 0, message: 0 };

function loadOf(blockBytes: number, counts: Partial<Load['counts']>): Load {
  return { blockBytes, counts: { ...IDLE, ...counts } };
}

/**
 * The loads that the profile is fitted to: each operation alone, to isolate its cost, and then all together, since
 * operations compete for the processor's caches.
 */
const FITTED: readonly Load[] = [
  ...[16e3, 250e3, 1e6].flatMap((bytes) => [
    loadOf(bytes, { send: 1e8 / bytes }),
    loadOf(bytes, { receive: 1e8 / bytes }),
  ]),
  loadOf(0, { lookup: 50e3 }),
  loadOf(0, { update: 50e3 }),
  loadOf(0, { eviction: 20e3 }),
  loadOf(0, { message: 10e3 }),
  loadOf(500e3, { send: 100, receive: 100, lookup: 20e3, update: 20e3, eviction: 5e3, message: 2e3 }),
];

/** The loads that validate the fit. They resemble real runs, with block sizes and mixes that the fit does not use. */
const HELD_OUT: Readonly<Record<string, Load>> = {
  'all hits, 3.7 Mbps': loadOf(462_500, { send: 500, lookup: 500, update: 500 }),
  'all streamed, 14.4 Mbps': loadOf(1.8e6, { send: 100, receive: 100, lookup: 100, message: 200 }),
  'RAM tier, 5 Mbps': loadOf(625e3, { send: 1200, receive: 700, lookup: 1800, update: 500, eviction: 700 }),
  'RAM tier, 1 Mbps': loadOf(125e3, { send: 1200, receive: 400, lookup: 1200, update: 800, eviction: 400 }),
  'ranking the cache': loadOf(462_500, { send: 100, receive: 30, lookup: 100, update: 200e3, eviction: 50 }),
  'small objects': loadOf(40e3, {
    send: 8000,
    receive: 3000,
    lookup: 8000,
    update: 8000,
    eviction: 3000,
    message: 9000,
  }),
};

interface Check {
  readonly load: string;
  readonly measured_ms: number;
  readonly predicted_ms: number;
  /** The prediction's relative error: predicted / measured - 1. */
  readonly error_ratio: number;
}

/**
 * Times rounds of service on one core for about `seconds` of CPU time. Returns the fitted profile, and its errors on
 * the held-out loads.
 */
export function calibrate(
  name: string,
  seconds: number,
  progress?: Progress,
): { profile: HardwareProfile; checks: Check[] } {
  const began = cpuSeconds();
  const random = randomStream(DEFAULT_SEED, 'calibrate');
  const latency = latencySeconds(256 * MiB, random);
  const small = new TrialServer(MiB / 8, 2 ** 10, random);
  const large = new TrialServer(1024 * MiB, 2 ** 20, random);
  const trials = [
    ...[...FITTED, ...Object.values(HELD_OUT)].map((load) => ({ server: large, load })),
    ...FITTED.map((load) => ({ server: small, load })),
  ].map((trial) => ({ ...trial, times: [] as number[] }));

  // Every pass runs every load, so that other activity on the machine affects all loads equally.
  for (let pass = 0, spent = 0; pass < MIN_PASSES || spent < seconds; pass++) {
    for (const { server, load, times } of trials) times.push(cpuSecondsOf(() => server.serve(load)));
    spent = cpuSeconds() - began;
    progress?.(spent / seconds);
  }

  const timeOf = (server: TrialServer, load: Load): number =>
    median(trials.find((trial) => trial.server === server && trial.load === load)!.times);
  const timings = FITTED.map((load): Timing => ({
    load,
    seconds: timeOf(large, load),
    cachedSeconds: timeOf(small, load),
  }));
  // Some virtual machines report no clock speed.
  const clockHz = 1e6 * cpus()[0]?.speed || 1e9 * DEFAULT_HARDWARE.clock_ghz;
  const profile = fitProfile(timings, { name, clockHz, latencySeconds: latency });
  const checks = Object.entries(HELD_OUT).map(([label, load]) => {
    const [measured, predicted] = [timeOf(large, load), predictedSeconds(profile, load)];
    return {
      load: label,
      measured_ms: 1e3 * measured,
      predicted_ms: 1e3 * predicted,
      error_ratio: predicted / measured - 1,
    };
  });
  return { profile, checks };
}
