// Parses and formats quantities with units: sizes, rates, durations, shares and counts.
import { InputError } from './errors.js';

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

/** A number in base units (bytes, bits per second, seconds), or text with a unit such as `4TB`. */
export type Quantity = number | string;

interface Dimension {
  name: string;
  examples: string;
  units: ReadonlyMap<string, number>;
}

function prefixed(prefixes: string, suffix: string, step: number): [string, number][] {
  return [...prefixes].map((prefix, index) => [prefix + suffix, step ** (index + 1)]);
}

function spelled(names: string, factor: number): [string, number][] {
  return names.split(' ').map((name) => [name, factor]);
}

const SIZE: Dimension = {
  name: 'size',
  examples: '4TB, 512MiB or a number of bytes',
  units: new Map([
    ...spelled('b byte bytes', 1),
    ...prefixed('kmgtp', 'b', 1000),
    ...prefixed('kmgtp', 'ib', 1024),
  ]),
};

const RATE: Dimension = {
  name: 'rate',
  examples: '1Gbps, 3.7Mbps or a number of bits per second',
  units: new Map([
    ...spelled('bps bit/s', 1),
    ...prefixed('kmgtp', 'bps', 1000),
    ...prefixed('kmgtp', 'bit/s', 1000),
  ]),
};

const DURATION: Dimension = {
  name: 'duration',
  examples: '90min, 6h, 7d or a number of seconds',
  units: new Map([
    ['ms', 0.001],
    ...spelled('s sec second seconds', 1),
    ...spelled('m min minute minutes', MINUTE),
    ...spelled('h hour hours', HOUR),
    ...spelled('d day days', DAY),
    ...spelled('w week weeks', 7 * DAY),
  ]),
};

function parse(quantity: Quantity, { name, examples, units }: Dimension): number {
  const text = String(quantity).trim();
  if (quantity === Infinity || text.toLowerCase() === 'unlimited') return Infinity;
  const [, digits, unit] = /^((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*([a-z/]*)$/i.exec(text) ?? [];
  const factor = unit === '' ? 1 : units.get(unit?.toLowerCase());
  // All lower case is accepted. "Gb" as a size and "MBps" as a rate are refused: they confuse bits and bytes, a factor
  // of 8.
  const mixesBitsAndBytes = /^[KMGTP]i?b$|^[a-zA-Z]?Bps$/.test(unit);
  const value = factor === undefined || mixesBitsAndBytes ? NaN : Number(digits) * factor;
  if (!Number.isFinite(value)) throw new InputError(`"${text}" is not a ${name}. Write it like ${examples}.`);
  // Round away floating-point error: 14.4 * 1e6 is not exactly 14400000.
  return factor === 1 || (Number.isInteger(value) && /^\d+$/.test(digits))
    ? value
    : Number(value.toPrecision(15));
}

export function parseBytes(quantity: Quantity): number {
  return Math.round(parse(quantity, SIZE));
}

export function parseRate(quantity: Quantity): number {
  return parse(quantity, RATE);
}

export function parseDuration(quantity: Quantity): number {
  return parse(quantity, DURATION);
}

/** Parses a duration in one or more parts, such as `9d21h`, into seconds. */
export function parseSpan(text: string): number {
  const parts = /^(\d+(\.\d+)?\s*[a-z]+\s*){2,}$/i.test(text) ? text.match(/[\d.]+\s*[a-z]+/gi)! : [text];
  return parts.reduce((seconds, part) => seconds + parseDuration(part), 0);
}

/** `33%` as 0.33, or undefined when the text is no percentage. */
export function parsePercent(quantity: Quantity): number | undefined {
  const match = /^(\d+(?:\.\d*)?|\.\d+)\s*%$/.exec(String(quantity).trim());
  return match ? Number(match[1]) / 100 : undefined;
}

function formatScaled(value: number, unit: string): string {
  if (!Number.isFinite(value)) return 'unlimited';
  const rounded = Number(value.toPrecision(3));
  const power = Math.min(5, Math.max(0, Math.floor(Math.log10(Math.abs(rounded)) / 3)));
  return `${Number((rounded / 1000 ** power).toPrecision(3))} ${['', 'k', 'M', 'G', 'T', 'P'][power]}${unit}`;
}

/** A size, or a share of `wholeBytes` such as `33%`. */
export function parseSizeOf(quantity: Quantity, wholeBytes: number): number {
  const share = parsePercent(quantity);
  return share === undefined ? parseBytes(quantity) : Math.round(share * wholeBytes);
}

export function formatBytes(bytes: number): string {
  return formatScaled(bytes, 'B');
}

export function formatRate(bitsPerSecond: number): string {
  return formatScaled(bitsPerSecond, 'bps');
}

export function formatDuration(seconds: number): string {
  if (!Number.isFinite(seconds)) return 'unlimited';
  const size = Math.abs(seconds);
  const [factor, unit] =
    size >= 2 * DAY ? [DAY, 'd'] : size >= 2 * HOUR ? [HOUR, 'h'] : size >= 120 ? [MINUTE, 'min'] : [1, 's'];
  return `${Number((seconds / factor).toPrecision(3))} ${unit}`;
}

export function formatPercent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

/** Formats a share as a percentage, but never shows a share above zero as 0.0%. */
export function formatShare(share: number): string {
  return share > 0 && share < 0.0005 ? 'under 0.1%' : formatPercent(share);
}

/** A number with commas between thousands. Whole numbers do without Intl, which is slow to start. */
export function formatGrouped(value: number): string {
  if (!Number.isSafeInteger(value) || Object.is(value, -0)) return value.toLocaleString('en-US');
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Formats a count with its noun: `1 request`, `2,500 requests`. */
export function formatCount(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatGrouped(count)} ${count === 1 ? noun : plural}`;
}

/** Joins items as in `a, b and c`. */
export function formatList(items: readonly string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`;
}
