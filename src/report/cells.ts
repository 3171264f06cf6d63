// Formats values for tables. A column's name ends in its unit, which selects the format.
import { printable } from '../base/printable.js';
import { formatBytes, formatDuration, formatGrouped, formatPercent, formatRate } from '../base/quantity.js';
import type { Value } from '../store/query.js';

/** Made once, on first use: `toLocaleString` with options builds a formatter for every number. */
let formats: { fraction: Intl.NumberFormat; other: Intl.NumberFormat } | undefined;

function formatNumber(value: number): string {
  if (Number.isInteger(value)) return formatGrouped(value);
  formats ??= {
    fraction: new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 }),
    other: new Intl.NumberFormat('en-US'),
  };
  return (Math.abs(value) < 1 ? formats.fraction : formats.other).format(value);
}

const UNITS: [RegExp, (value: number) => string][] = [
  [/^\w*(?<![a-z])bytes$/, formatBytes],
  [/^\w+_bps$/, formatRate],
  [/^\w+_seconds$/, formatDuration],
  [/^harmed_ratio$/, (value) => (value > 0 && value < 0.0005 ? '<0.1%' : formatPercent(value))],
  [/^\w*(_ratio|utilisation|overwrite_per_day)$/, formatPercent],
  [/^\w+_change$/, (value) => (value > 0 ? '+' : '') + formatPercent(value)],
  [/(_id|^seed|^start|^end|^finish|_start)$/, String],
];

export function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('hex');
}

export function cellText(column: string, value: Value | undefined): string {
  if (value === null || value === undefined) return '-';
  if (value instanceof Uint8Array) return hexOf(value);
  if (typeof value !== 'number') return printable(String(value));
  const format = UNITS.find(([pattern]) => pattern.test(column))?.[1] ?? formatNumber;
  return format(value);
}
