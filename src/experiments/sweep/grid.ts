// The points of a sweep: every combination of one choice from each axis.
import { InputError, unknownChoice } from '../../base/errors.js';
import { formatCount } from '../../base/quantity.js';
import type { HardwareProfile } from '../../model/hardware-profile.js';
import type { Topology } from '../../topology/topology.js';

export const MAX_RUNS = 100_000;

export type TraceSource =
  | { readonly model: string; readonly settings: Readonly<Record<string, string>> }
  /** A stored trace's name, and the log file to import if no trace has that name. */
  | { readonly name: string; readonly file: string };

/** The type of a choice's parsed value, for each axis. In the list of points, the last axis varies fastest. */
interface Axes {
  trace: TraceSource;
  growth: string | undefined;
  'bitrate-factor': string | undefined;
  topology: Topology;
  delivery: string | undefined;
  hardware: HardwareProfile | undefined;
  warmup: string | undefined;
  buffer: string | undefined;
  admission: string | undefined;
  patience: string | undefined;
  fail: readonly string[] | undefined;
  ram: string | undefined;
  cache: string | undefined;
  link: string | undefined;
  policy: string;
}

export type Axis = keyof Axes;

/** One value of an axis. */
export interface Choice<T> {
  /** The full spec, such as `pbc:csf=10`. Undefined if the sweep omits the axis. */
  readonly text?: string;
  /** The entry that the choice comes from, and each swept setting, keyed like `policy` and `policy.csf`. */
  readonly values: Readonly<Record<string, string>>;
  readonly meaning: T;
}

export type Grid = { readonly [A in Axis]: readonly Choice<Axes[A]>[] };
export type Point = { readonly [A in Axis]: Choice<Axes[A]> };

/** The Cartesian product of the lists. */
export function combinations<T>(lists: Readonly<Record<string, readonly T[]>>): Record<string, T>[] {
  const count = Object.values(lists).reduce((product, list) => product * list.length, 1);
  if (count > MAX_RUNS) throw tooManyRuns(count);
  return Object.entries(lists).reduce<Record<string, T>[]>(
    (partial, [key, list]) => partial.flatMap((taken) => list.map((item) => ({ ...taken, [key]: item }))),
    [{}],
  );
}

export function tooManyRuns(count: number): InputError {
  return new InputError(
    `That makes ${formatCount(count, 'run')}, and a sweep takes ${formatCount(MAX_RUNS, 'run')}. Split it.`,
  );
}

/** Every point of the grid, with the last axis varying fastest. */
export function pointsOf(grid: Grid): Point[] {
  return combinations<Choice<unknown>>(grid) as unknown[] as Point[];
}

/** A point's values on all axes, keyed like `cache` and `policy.csf`. */
export function valuesOf(point: Point): Record<string, string> {
  return Object.fromEntries(Object.values(point).flatMap((choice) => Object.entries(choice.values)));
}

/** The names of the values that are not the same at every point. */
export function sweptNames(grid: Grid): string[] {
  const seen = new Map<string, Set<string>>();
  for (const choice of Object.values(grid).flat()) {
    for (const [name, value] of Object.entries(choice.values))
      seen.set(name, (seen.get(name) ?? new Set<string>()).add(value));
  }
  return [...seen].filter(([, values]) => values.size > 1).map(([name]) => name);
}

/** For each choice of an axis, the index of the choice that its baseline point uses, if there is one. */
function counterparts(
  axis: string,
  choices: readonly Choice<unknown>[],
  baseline: Readonly<Record<string, string>>,
): (number | undefined)[] {
  const fixed = Object.entries(baseline).filter(([name]) => name.split('.')[0] === axis);
  if (fixed.length === 0) return [...choices.keys()];
  const has = ({ text, values }: Choice<unknown>, [name, value]: [string, string]): boolean =>
    values[name] === value || (name === axis && text === value);
  const candidates = choices.filter((choice) => fixed.every((pair) => has(choice, pair)));
  if (candidates.length === 0) {
    const [name, value] = fixed.find((pair) => !choices.some((choice) => has(choice, pair))) ?? fixed[0];
    const known = choices.flatMap(({ text, values }) => (name === axis ? text : values[name]) ?? []);
    throw unknownChoice(name, value, [...new Set(known)]);
  }
  const agrees = (own: Choice<unknown>, { values }: Choice<unknown>): boolean =>
    Object.keys(values).every((name) => name in baseline || values[name] === own.values[name]);
  return choices.map((own) => {
    const found =
      candidates.find((other) => agrees(own, other)) ?? (axis in baseline ? candidates[0] : undefined);
    return found && choices.indexOf(found);
  });
}

/**
 * For each point, the index of its baseline: the point with the values in `baseline`, and otherwise the same values.
 */
export function baselinesOf(grid: Grid, baseline: Readonly<Record<string, string>>): (number | undefined)[] {
  const stray = Object.keys(baseline).find((name) => !Object.hasOwn(grid, name.split('.')[0]));
  if (stray !== undefined) throw unknownChoice('axis', stray, Object.keys(grid));
  return Object.entries(grid).reduce<(number | undefined)[]>(
    (outer, [axis, choices]) => {
      const inner = counterparts(axis, choices, baseline);
      return outer.flatMap((high) =>
        inner.map((low) =>
          high === undefined || low === undefined ? undefined : high * choices.length + low,
        ),
      );
    },
    [0],
  );
}
