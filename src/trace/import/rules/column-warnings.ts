// Warns when a table's header or first rows suggest that a column is being misread.
import { median } from 'simple-statistics';
import { DAY, MINUTE } from '../../../base/quantity.js';
import type { Schema } from '../containers/records.js';
import { type Fields, headerKey, quoted, type Role } from '../field.js';
import type { Binding } from './column-map.js';
import { agreementByTitle, ColumnValues } from './column-values.js';
import { rankOf, type TableKind } from './roles.js';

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
const MIN_REPEATS_TO_JUDGE = 4;

interface Table extends Binding {
  readonly schema: Schema;
  readonly hasCatalog: boolean;
}

/** The role that an unused column's name and values suggest, where that role is unfilled. */
function likelyRole(
  name: string,
  values: ColumnValues,
  { fields, isWeb, hasCatalog }: Table,
): Role | undefined {
  const key = headerKey(name);
  const hasBytes = fields.size ?? fields.sent ?? fields.declared;
  if (!fields.method && values.areMethods && values.distinct > 1) return 'method';
  if (!fields.status && (isWeb || /status|code|result/.test(key)) && values.areStatuses) return 'status';
  if (isWeb && !fields.status && values.areNumbers && rankOf('log', 'status', name) < Infinity)
    return 'status';
  if (isWeb && !fields.host && key === 'host' && values.distinct > 1) return 'host';
  if (/forwardedfor$|^xff$/.test(key) && values.distinct > 1) return 'ip';
  const isAmount =
    (values.areNumbers || values.mostly(/^\d+:\d\d|^PT\d|^[\d.]+ ?[a-z]{1,3}$/i)) && !values.areMoments;
  if (!hasBytes && !hasCatalog && isAmount && /size|byte|octet|contentlen|^len(gth)?$|[kmg]b$/.test(key))
    return 'size';
  if (fields.end || fields.duration || (isWeb && hasBytes)) return undefined;
  if (
    isAmount &&
    !values.areFlags &&
    /watch|viewed|viewing|play(ed|time|sec)|dur|elapsed|sec(ond)?s|min(ute)?s/.test(key)
  )
    return /id$/.test(key) ? undefined : 'duration';
  if (fields.start?.indexes.length !== 1 || !values.areMoments) return undefined;
  const gaps = values.secondsAfter(fields.start.indexes[0]);
  const likeViewings = gaps.filter((gap) => gap >= 10 && gap < DAY / 4);
  return 2 * likeViewings.length > gaps.length && new Set(likeViewings).size > 1 ? 'end' : undefined;
}

function unusedColumnWarnings(table: Table, used: ReadonlySet<number>): string[] {
  const { schema, flagged } = table;
  const warned = new Set<Role>(flagged);
  return Array.from({ length: schema.width }, (_, index) => index).flatMap((index) => {
    const name = schema.header?.[index] ?? '';
    const role = used.has(index) ? undefined : likelyRole(name, new ColumnValues(schema, index), table);
    if (!role || warned.has(role)) return [];
    warned.add(role);
    const shown = name ? quoted(name) : `column ${index + 1}`;
    return `did not use ${shown}, which looks like the ${role}. If it is, add --column ${role}=${name || index + 1}; if not, ${role}=none.`;
  });
}

/** Warns if a title's length seems to be read as the time watched, or the other way round. */
function lengthWarnings({ fields, flagged, schema, hasCatalog }: Table): string[] {
  const { header = [], sample } = schema;
  const role = fields.duration ? 'duration' : 'length';
  const index = fields[role]?.indexes[0];
  if (index === undefined || flagged.has(role) || fields.end) return [];
  const { same, different } = agreementByTitle(
    schema,
    fields.content!.indexes[0],
    (row) => sample[row][index],
  );
  const name = header[index];
  if (role === 'length') {
    if (different < MIN_REPEATS_TO_JUDGE || different < same) return [];
    return [
      `took ${quoted(name)} for the title's length, but it varies for one title. If it is the time watched, add --column duration=${name}.`,
    ];
  }
  const isFixed =
    same >= MIN_REPEATS_TO_JUDGE && different === 0 && new ColumnValues(schema, index).distinct > 1;
  if (!isFixed || hasCatalog || fields.length || rankOf('log', role, name) > 0) return [];
  return [
    `took ${quoted(name)} for the time watched, but it never varies for one title. If it is the title's length, add --column length=${name}.`,
  ];
}

/** Warns of ids that are another id with part of a query string attached, such as `abc&start`. */
function parameterWarnings(ids: ReadonlySet<string>): string[] {
  const id = [...ids].find((text) => /^[\w-]+[&?]\w/.test(text) && ids.has(text.split(/[&?]/)[0]));
  return id
    ? [
        `ids such as ${quoted(id)} are kept apart from ${quoted(id.split(/[&?]/)[0])}. If they are one title, cut off the parameter.`,
      ]
    : [];
}

function unitWarnings(fields: Fields, { header, sample }: Schema, isVideo: boolean): string[] {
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
export function columnWarnings(kind: TableKind, table: Table, isVideo: boolean): string[] {
  const { fields, schema } = table;
  const { header = [], sample } = schema;
  const warnings = unitWarnings(fields, schema, isVideo);
  if (kind === 'catalog') return warnings;
  const used = new Set(Object.values(fields).flatMap((field) => field.indexes));
  const valuesOf = (index: number): Set<string> => new Set(sample.map((cells) => cells[index] ?? ''));
  header.forEach((name, index) => {
    const [, matters, advice] = SIGNIFICANT_COLUMNS.find(([form]) => form.test(headerKey(name))) ?? [];
    if (!used.has(index) && matters?.(valuesOf(index)))
      warnings.push(`ignored ${quoted(name)}, so ${advice}.`);
  });
  if (schema.fixed) return warnings;
  const [content] = fields.content!.indexes;
  warnings.push(...unusedColumnWarnings(table, used), ...lengthWarnings(table));
  if (!table.isWeb) warnings.push(...parameterWarnings(valuesOf(content)));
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
