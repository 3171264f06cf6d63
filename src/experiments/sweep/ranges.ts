// Expands a range on an axis of a sweep, written as for `plan`, into the values that a user would have listed.
import { InputError } from '../../base/errors.js';
import { option } from '../../base/options.js';
import { formatBytes, formatRate, parseBytes, parsePercent } from '../../base/quantity.js';
import { parseCapacity } from '../../engine/resolve.js';
import { COARSE, valuesOf } from '../planning/sizes.js';

/** Turns an axis's entry into one or more values. */
export type Expand = (text: string) => string[];

/** Shares and factors are counted in billionths, because the round numbers that fill a range are whole. */
const BILLION = 1e9;

function expand(text: string, parse: (text: string) => number, format: (value: number) => string): string[] {
  const [, from, to] = /^(.*?)\.\.(.*?)(?::step=.*)?$/s.exec(text) ?? [];
  if (from === undefined) return [text];
  // The ends keep their spelling, by which a baseline may name them.
  return [from.trim(), ...valuesOf(text, parse, COARSE).slice(1, -1).map(format), to.trim()];
}

/** Writes a value with a unit, unless that would round it. */
function exactly(
  format: (value: number) => string,
  parse: (text: string) => number,
): (value: number) => string {
  return (value) => (parse(format(value)) === value ? format(value).replace(' ', '') : String(value));
}

function parseShare(text: string): number {
  const share = parsePercent(text);
  if (share !== undefined) return Math.round(share * BILLION);
  throw new InputError(`"${text}" is no percentage. Write a range all in percent or all in bytes.`);
}

export const sizeRange: Expand = (text) =>
  text.includes('%')
    ? expand(text, parseShare, (value) => `${(100 * value) / BILLION}%`)
    : expand(text, parseBytes, (value) => exactly(formatBytes, parseBytes)(Math.round(value)));

export const rateRange: Expand = (text) => expand(text, parseCapacity, exactly(formatRate, parseCapacity));

export const factorRange: Expand = (text) =>
  expand(
    text,
    (given) => Math.round(option.number(0, '').parse(given.trim()) * BILLION),
    (value) => String(value / BILLION),
  );
