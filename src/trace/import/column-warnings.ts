// Warns when a table's header or first rows suggest that a column is being misread.
import { median } from 'simple-statistics';
import { DAY, MINUTE } from '../../base/quantity.js';
import type { Fields } from './column-map.js';
import { quoted } from './field.js';
import type { Dialect } from './dialect.js';
import { headerKey, type TableKind } from './roles.js';

/** The usual range of each amount. A median outside the range suggests the unit `below` or `above` instead. */
const USUAL_AMOUNTS = [
  { role: 'duration', unit: 'seconds', min: 0, max: DAY / 4, above: 'ms' },
  { role: 'offset', unit: 'seconds', min: 0, max: DAY / 4, above: 'ms' },
  { role: 'length', unit: 'seconds', min: 4 * MINUTE, max: DAY, below: 'min', above: 'ms' },
  { role: 'bitrate', unit: 'bits per second', min: 50e3, max: Infinity, below: 'kbps' },
  { role: 'size', unit: 'bytes', min: 100e3, max: Infinity, below: 'MB' },
];

/**
 * Columns that the import ignores although they change a row's meaning: a header pattern, a test of the values, and
 * advice.
 */
const SIGNIFICANT_COLUMNS: readonly [RegExp, (values: Set<string>) => boolean, string][] = [
  [
    /^(num|total)?(count|views|plays|hits|requests|(view|play|hit|request)count)$/,
    (values) => [...values].some((value) => Number(value) > 1),
    'each row is one request. If rows are totals, export single requests',
  ],
  [
    /^(event|action)(type|name)?$/,
    (values) => values.size > 1,
    'each row is one request. If some rows are pauses or stops, remove them',
  ],
  [
    /^(tz|timezone|(tz|timezone|utc|gmt)offset|ampm)$/,
    (values) => [...values].some((value) => !/^(|0|z|utc|gmt|\+00:?00)$/i.test(value)),
    'times are read without it. Give --timezone, or join it to them, like --column start=time+zone',
  ],
];

const MIN_ROWS_TO_JUDGE_IDS = 10;

function unitWarnings(fields: Fields, { header, sample }: Dialect, isVideo: boolean): string[] {
  return USUAL_AMOUNTS.flatMap(({ role, unit, min, max, below, above }) => {
    const field = fields[role as keyof Fields];
    // Objects may be of any size, so only the sizes of videos are checked.
    if (!field || field.unit !== '' || (role === 'size' && !isVideo)) return [];
    const [index] = field.indexes;
    const values = sample
      .map((cells) => Number(cells[index]?.replace(/,(?=\d\d?$)/, '.')))
      .filter((value) => value > 0);
    const middle = values.length > 0 ? median(values) : NaN;
    if (!(middle < min || middle > max)) return [];
    const flag = `--column ${role}=${header?.[index] || index + 1}:${middle < min ? below : above}`;
    return [
      `read ${role} values such as ${middle} as ${unit}. If they have another unit, name it, like ${quoted(flag)}.`,
    ];
  });
}

/** Returns the warnings for a table. `isVideo` is whether the titles are known to be videos. */
export function columnWarnings(
  kind: TableKind,
  fields: Fields,
  dialect: Dialect,
  isVideo: boolean,
): string[] {
  const { header = [], sample } = dialect;
  const warnings = unitWarnings(fields, dialect, isVideo);
  if (kind === 'catalog') return warnings;
  const used = new Set(Object.values(fields).flatMap((field) => field.indexes));
  const valuesOf = (index: number): Set<string> => new Set(sample.map((cells) => cells[index] ?? ''));
  header.forEach((name, index) => {
    const [, matters, advice] = SIGNIFICANT_COLUMNS.find(([form]) => form.test(headerKey(name))) ?? [];
    if (!used.has(index) && matters?.(valuesOf(index)))
      warnings.push(`ignored ${quoted(name)}, so ${advice}.`);
  });
  const [content] = fields.content!.indexes;
  if (
    headerKey(header[content] ?? '') === 'id' &&
    used.size < header.filter(Boolean).length &&
    sample.length >= MIN_ROWS_TO_JUDGE_IDS &&
    valuesOf(content).size === sample.length
  ) {
    warnings.push(
      `took ${quoted(header[content])} for the title, but it differs in each of the first rows. ` +
        'If it numbers the rows, name the title with --column content=...',
    );
  }
  return warnings;
}
