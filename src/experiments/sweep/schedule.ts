// Expands a sweep into runs, and gives each run its id in the database.
import { createHash } from 'node:crypto';
import type { Database } from 'better-sqlite3';
import { unknownChoice, withErrorContext, InputError } from '../../base/errors.js';
import { option } from '../../base/options.js';
import { parseBytes, parseDuration, parsePercent, parseRate } from '../../base/quantity.js';
import { resolveRun, type RunOptions } from '../../engine/resolve.js';
import { type LoadedPlugin, originOf, policiesOf } from '../../jobs/plugin-files.js';
import type { RunConfig } from '../../model/config.js';
import { toJson } from '../../store/json.js';
import { type SavedSweep, saveSweep } from '../../store/sweeps.js';
import type { Trace } from '../../trace/trace.js';
import { type Point, valuesOf } from './grid.js';
import { metricNames } from './means.js';
import type { Sweep } from './sweep-file.js';
import { type LazyTrace, type ReadLog, tracesOf } from './sweep-traces.js';

export interface SweepRun {
  readonly id: number;
  /** Identifies the run in messages. */
  readonly label: string;
  readonly trace: LazyTrace;
  readonly minutes: boolean;
  configOn(trace: Trace): RunConfig;
}

interface ScheduleContext {
  /** The version of the simulation code. Runs stored by another version are not reused. */
  readonly version: string;
  readonly files: readonly LoadedPlugin[];
  readonly readLog: ReadLog;
}

function optionsOf({ 'bitrate-factor': bitrateFactor, ...point }: Point): RunOptions {
  const choices = Object.entries({ ...point, bitrateFactor }).filter(
    ([axis]) => axis !== 'trace' && axis !== 'topology',
  );
  return Object.fromEntries(choices.map(([axis, { meaning }]) => [axis, meaning])) as unknown as RunOptions;
}

function pointRow({ trace, ...axes }: Point, index: number, baseline: number | undefined): object {
  return {
    point: index + 1,
    workload: trace.text,
    ...Object.fromEntries(Object.entries(axes).map(([axis, { text }]) => [axis.replace('-', '_'), text])),
    baseline_point: baseline === undefined ? null : baseline + 1,
  };
}

/** The point's values of the settings that vary in the sweep. */
export function sweptValues({ sweptNames }: Sweep, point: Point): [string, string][] {
  return Object.entries(valuesOf(point)).filter(([name]) => sweptNames.includes(name));
}

function hashOf(value: unknown): string {
  return createHash('sha256').update(toJson(value)).digest('hex');
}

/**
 * Stores the sweep's grid and returns its runs. They are grouped by trace, so that few traces are in memory at once.
 */
export async function schedule(
  db: Database,
  sweep: Sweep,
  { version, files, readLog }: ScheduleContext,
): Promise<Omit<SavedSweep, 'runIds'> & { runs: SweepRun[] }> {
  const { name, definition, points, seeds, minutes } = sweep;
  const [metrics, plugins] = [metricNames(db), policiesOf(files)];
  withErrorContext(`${sweep.file}: metrics`, () => {
    const stray = sweep.metrics.find((metric) => !metrics.includes(metric));
    if (stray !== undefined) throw unknownChoice('metric', stray, metrics);
  });

  const setups = points.map((point, index) => {
    const [options, topology] = [optionsOf(point), point.topology.meaning];
    const plugin = originOf(options.policy, topology, files);
    const hash = hashOf({ version, options, topology, plugin: plugin?.sha256, minutes });
    return { number: index + 1, point, options, topology, plugin, hash };
  });
  const planned: { point: number; seed: number; run_key: string }[] = [];
  const runs: Omit<SweepRun, 'id'>[] = [];
  for (const choice of new Set(points.map((point) => point.trace))) {
    const traceOf = await tracesOf(db, choice, readLog);
    const ofTrace = setups.filter(({ point }) => point.trace === choice);
    for (const seed of seeds) {
      const trace = traceOf(seed);
      for (const { number, point, options, topology, plugin, hash } of ofTrace) {
        planned.push({ point: number, seed, run_key: hashOf([trace.identity, hash, seed]) });
        const values = sweptValues(sweep, point).map((pair) => pair.join(' '));
        const label = [`${sweep.file}, point ${number}`, ...values, `seed ${seed}`].join(', ');
        const configOn = (loaded: Trace): RunConfig => ({
          ...resolveRun(loaded, topology, { ...options, seed, plugins }),
          plugin,
        });
        runs.push({ label, trace, minutes, configOn });
      }
    }
  }
  const { runIds, ...saved } = saveSweep(db, {
    name,
    file: sweep.file,
    definition,
    points: points.map((point, index) => pointRow(point, index, sweep.baselines[index])),
    values: points.flatMap((point, index) =>
      sweptValues(sweep, point).map(([name, value]) => ({
        point: index + 1,
        name,
        value,
        ...numberOf(name, value),
      })),
    ),
    runs: planned,
  });
  return { ...saved, runs: runs.map((run, index) => ({ ...run, id: runIds[index] })) };
}

/** The unit of a number written without one, for each axis. */
const BARE_UNITS: Record<string, string> = {
  cache: 'bytes',
  ram: 'bytes',
  link: 'bps',
  warmup: 'seconds',
  buffer: 'seconds',
  patience: 'seconds',
};

/** Converts a swept value to a number in base units, for a chart's axis. Words, including `unlimited`, give null. */
export function numberOf(name: string, text: string): { number: number | null; unit: string | null } {
  const readings: [string | null, (text: string) => number | undefined][] = [
    ['share', parsePercent],
    [BARE_UNITS[name] ?? null, (bare) => option.number(0, '', { min: -Infinity }).parse(bare)],
    ['bytes', parseBytes],
    ['bps', parseRate],
    ['seconds', parseDuration],
  ];
  for (const [unit, read] of readings) {
    try {
      const number = read(text);
      if (number !== undefined && Number.isFinite(number)) return { number, unit };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return { number: null, unit: null };
}
