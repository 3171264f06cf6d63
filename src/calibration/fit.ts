// Fits a hardware profile to timed rounds of service. A round whose data fits in the processor's caches measures CPU
// time only. The extra time that the same round takes on a large buffer pool is memory time.
import { sum } from 'simple-statistics';
import {
  BUS_CROSSINGS,
  DEFAULT_HARDWARE,
  OPERATIONS,
  serviceSeconds,
  type HardwareProfile,
  type Operation,
  type OperationCost,
} from '../model/hardware-profile.js';
import type { Load } from './server.js';

export interface Timing {
  readonly load: Load;
  /** The round's time with a pool and tables small enough for the processor's caches. */
  readonly cachedSeconds: number;
  readonly seconds: number;
}

const MOVES = ['send', 'receive'] as const;
const SWEEPS = 5000;
/** The memory bandwidth to report when no memory time could be measured. */
const FASTEST_GB_PER_SECOND = 1e4;

function bytesOf({ counts, blockBytes }: Load, operation: Operation): number {
  return MOVES.some((move) => move === operation) ? counts[operation] * blockBytes : 0;
}

/** The time that the profile predicts for one round of `load`. */
export function predictedSeconds(profile: HardwareProfile, load: Load): number {
  return sum(OPERATIONS.map((name) => serviceSeconds(profile, name, load.counts[name], bytesOf(load, name))));
}

/**
 * Fits the seconds per operation, followed by the seconds per byte sent and per byte received, by non-negative least
 * squares on the relative errors.
 */
function unitSeconds(timings: readonly Timing[], field: 'seconds' | 'cachedSeconds'): number[] {
  const rows = timings.map(({ load, [field]: seconds }) =>
    [...OPERATIONS.map((name) => load.counts[name]), ...MOVES.map((name) => bytesOf(load, name))].map(
      (amount) => amount / seconds,
    ),
  );
  const costs = rows[0].map(() => 0);
  const errors = rows.map(() => 1);
  // Coordinate descent: each cost in turn takes its best value, given the others.
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    costs.forEach((cost, term) => {
      const slope =
        sum(rows.map((row, at) => row[term] * errors[at])) / sum(rows.map((row) => row[term] ** 2));
      costs[term] = Math.max(0, cost + slope);
      rows.forEach((row, at) => (errors[at] -= row[term] * (costs[term] - cost)));
    });
  }
  return costs;
}

const rounded = (value: number): number => Number(value.toPrecision(4));

/**
 * Fits a profile of one core. The clock and latency only convert the fitted seconds into cycles and memory accesses.
 */
export function fitProfile(
  timings: readonly Timing[],
  machine: { name: string; clockHz: number; latencySeconds: number },
): HardwareProfile {
  const whole = unitSeconds(timings, 'seconds');
  const cached = unitSeconds(timings, 'cachedSeconds');
  const memory = whole.map((seconds, term) => Math.max(0, seconds - cached[term]));
  // A profile has one memory bandwidth, so use the faster of send and receive. The slower one's extra time counts as
  // cycles.
  const perByte = Math.min(...memory.slice(OPERATIONS.length));

  function costOf(name: Operation, term: number): OperationCost {
    const move = MOVES.findIndex((other) => other === name);
    return {
      cycles: rounded((whole[term] - memory[term]) * machine.clockHz),
      memory_accesses: rounded(memory[term] / machine.latencySeconds),
      ...(move >= 0 && {
        cycles_per_byte: rounded((whole[OPERATIONS.length + move] - perByte) * machine.clockHz),
      }),
    };
  }

  const costs = OPERATIONS.map((name, term) => [name, costOf(name, term)]);
  return {
    ...DEFAULT_HARDWARE,
    name: machine.name,
    clock_ghz: rounded(machine.clockHz / 1e9),
    cores: 1,
    memory_gb_per_second: rounded(Math.min(FASTEST_GB_PER_SECOND, BUS_CROSSINGS / perByte / 1e9)),
    memory_latency_ns: rounded(machine.latencySeconds * 1e9),
    operations: Object.fromEntries(costs) as HardwareProfile['operations'],
  };
}
