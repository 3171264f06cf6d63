// The search space of a plan: the cache sizes and link speeds to choose from.
import { InputError, withErrorContext } from '../../base/errors.js';
import { formatBytes, formatRate, parseBytes, parsePercent } from '../../base/quantity.js';
import { parseCapacity } from '../../engine/resolve.js';

export type Axis = 'cache' | 'link';

export function otherAxis(axis: Axis): Axis {
  return axis === 'cache' ? 'link' : 'cache';
}

/** The cache bytes at every VHO, and the bits per second of every link. An absent size stays as in the topology. */
export type Sizes = Partial<Record<Axis, number>>;

export const FORMATS = { cache: formatBytes, link: formatRate };

/**
 * The first two digits of the round numbers that fill a range. The searched axis uses FINE. The other axis uses
 * COARSE, because each of its values costs a whole search.
 */
const FINE = Array.from({ length: 90 }, (_, index) => 10 + index);
export const COARSE = [10, 20, 50];

export const DEFAULT_RANGES = { cache: '1%..100%', link: '1Mbps..1Tbps' };
const MAX_STEPS = 100_000;
const MAX_ROWS = 100;

function roundNumbers(low: number, high: number, leads: readonly number[]): number[] {
  const first = Math.floor(Math.log10(low || high / 1000)) - 1;
  const powers = Array.from({ length: Math.floor(Math.log10(high)) - first + 1 }, (_, at) => first + at);
  return powers.flatMap((power) => leads.map((lead) => Number(`${lead}e${power}`))).filter(Number.isInteger);
}

function steps(low: number, high: number, step: number): number[] {
  const length = Math.ceil((high - low) / step - 1e-9);
  if (!(length > 0 && length <= MAX_STEPS))
    throw new InputError(`The step must be above 0, finite, and make at most ${MAX_STEPS} values.`);
  return Array.from({ length }, (_, index) => Number((low + index * step).toPrecision(15)));
}

/** Parses one value, or a range `LOW..HIGH[:step=STEP]` that includes both ends. */
export function valuesOf(text: string, parse: (text: string) => number, leads: readonly number[]): number[] {
  const [, from, to, step] = /^(.*?)\.\.(.*?)(?::step=(.*))?$/s.exec(text) ?? [];
  if (from === undefined) return [parse(text)];
  const [low, high] = [parse(from), parse(to)];
  const lacksUnit = /^\s*[\d.]+\s*$/.test(from) && low > 0 && /[a-z%]\s*$/i.test(to);
  if (!(low < high && high < Infinity) || lacksUnit) {
    throw new InputError(
      `"${text}" is no range. Write it from low to high with a unit at each end, ` +
        'like 1TB..8TB or 1Gbps..10Gbps:step=1Gbps.',
    );
  }
  const between = step === undefined ? roundNumbers(low, high, leads) : steps(low, high, parse(step));
  return [low, ...between.filter((value) => value > low && value < high), high];
}

/** Parses a list of sizes and ranges into ascending values. */
export function sizesOf(
  axis: Axis,
  text: string,
  libraryBytes: number,
  leads: readonly number[] = FINE,
): number[] {
  const parseCache = (given: string): number => {
    const share = parsePercent(given);
    return share === undefined ? parseBytes(given) : share * libraryBytes;
  };
  const values = text
    .split(',')
    .flatMap((part) => valuesOf(part, axis === 'cache' ? parseCache : parseCapacity, leads));
  return [...new Set(axis === 'cache' ? values.map(Math.round) : values)].sort((a, b) => a - b);
}

function listOf(axis: Axis, text: string, libraryBytes: number, leads: readonly number[]): number[] {
  return withErrorContext(`--${axis}`, () => sizesOf(axis, text, libraryBytes, leads));
}

export interface Space {
  /** The size to minimise. */
  readonly axis: Axis;
  /** The candidate values of that size, ascending. */
  readonly values: readonly number[];
  /** The other size, fixed at one value for each row of the result. */
  readonly rows: readonly Sizes[];
}

/** Builds the search space from the text of --cache and --link. */
export function spaceOf(axis: Axis, given: Partial<Record<Axis, string>>, libraryBytes: number): Space {
  const values = listOf(axis, given[axis] ?? DEFAULT_RANGES[axis], libraryBytes, FINE);
  const other = otherAxis(axis);
  const fixed = given[other] === undefined ? [undefined] : listOf(other, given[other], libraryBytes, COARSE);
  if (fixed.length > MAX_ROWS)
    throw new InputError(`--${other}: that makes over ${MAX_ROWS} searches. Take longer steps.`);
  return { axis, values, rows: fixed.map((value) => ({ [other]: value })) };
}
