// Parses sizes, bitrates and durations in the many forms that exported logs use.
import { InputError } from '../../base/errors.js';
import { parseBytes, parseDuration, parseRate } from '../../base/quantity.js';
import type { Schema } from './containers/records.js';
import type { Diagnostics } from './diagnostics.js';
import { BadRow, type Field, type Fields, NO_VALUE, UNKNOWN_AMOUNT } from './field.js';
import type { Row } from './rows.js';

/** Gives a row's value in base units, or NaN where the row or the table has none. */
type NumberReader = (row: Row) => number;

/**
 * A file's decimal mark. `.` and `,` are proven by the first rows; `likely .` means no proof, and no hint of a comma.
 */
export type DecimalMark = '.' | ',' | 'likely .' | 'unknown';

const SECONDS = { parse: parseDuration, example: 'seconds, 45min or 00:45:00' };
const BYTES = { parse: parseBytes, example: 'whole bytes, or like 1.5GB' };
const AMOUNTS = {
  size: BYTES,
  sent: BYTES,
  declared: BYTES,
  last: BYTES,
  bitrate: { parse: parseRate, example: 'bits per second, or like 3.7Mbps' },
  length: SECONDS,
  duration: SECONDS,
  offset: SECONDS,
};

type AmountRole = keyof typeof AMOUNTS;

/** Matches `1,234` and `1.234`, each of which is either about 1 or over 1000, depending on the country. */
const AMBIGUOUS = /^[1-9]\d{0,2}[.,]\d{3}$/;
const MAX_NUMBER_LENGTH = 50;
/** A size with a fraction is an average or an estimate if it is this large. A smaller one is in another unit. */
const MIN_ROUNDED_BYTES = 100;
const SPELLINGS = {
  '.': /^(\d*|[1-9]\d{0,2}([,'’\s]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?(e[+-]?\d+)?$/i,
  ',': /^(\d*|[1-9]\d{0,2}([.'’\s]\d{3})+)(,\d*)?(e[+-]?\d+)?$/i,
};

const CLOCK_DURATION = /^(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$/;
const ISO_DURATION = /^PT(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:[.,]\d+)?)S)?$/;

function marksThatFit(text: string): ('.' | ',')[] {
  return (['.', ','] as const).filter((mark) => SPELLINGS[mark].test(text));
}

/** Detects a file's decimal mark from the numbers in its first rows. */
export function decimalMarkOf(fields: Fields, { sample, delimiter }: Schema): DecimalMark {
  const numeric = [...(Object.keys(AMOUNTS) as AmountRole[]), 'start', 'end'] as const;
  const indexes = numeric.flatMap((role) => (fields[role]?.indexes.length === 1 ? fields[role].indexes : []));
  const texts = sample.flatMap((cells) => indexes.map((index) => cells[index] ?? ''));
  const proven = new Set(
    texts
      .filter((text) => text.length < MAX_NUMBER_LENGTH)
      .map(marksThatFit)
      .filter((marks) => marks.length === 1)
      .flat(),
  );
  if (proven.size === 1) return [...proven][0];
  // A program that writes three decimals always does, so 900 and 1.500 in one column suggest a thousands separator.
  const mixes = (index: number): boolean =>
    [/^[1-9]\d{0,2}$/, AMBIGUOUS].every((form) => sample.some((cells) => form.test(cells[index] ?? '')));
  const hintsAtComma = delimiter === ';' || (delimiter !== undefined && indexes.some(mixes));
  return proven.size === 0 && !hintsAtComma ? 'likely .' : 'unknown';
}

/** Parses a number with any decimal mark and thousands separators. Returns NaN if the text is not a number. */
export function parseLocalNumber(text: string, fileMark: DecimalMark): number {
  const marks = text.length < MAX_NUMBER_LENGTH && /\d/.test(text) ? marksThatFit(text) : [];
  if (marks.length === 0) return NaN;
  const isSettled = fileMark === 'likely .' ? text.includes('.') : fileMark !== 'unknown';
  if (!isSettled && AMBIGUOUS.test(text)) {
    throw new InputError(
      `"${text}" may have a decimal mark or a thousands separator. Say which marks decimals: --decimal point or comma.`,
    );
  }
  const mark = marks.find((fitting) => fitting === fileMark) ?? marks[0];
  return Number(text.replace(mark === '.' ? /[,'’\s]/g : /[.'’\s]/g, '').replace(',', '.'));
}

/**
 * The decimal mark to assume for a count of bytes or bits: `512,000` must be thousands, but `512.000` is ambiguous.
 */
function markOfCount(digits: string, mark: DecimalMark): DecimalMark {
  if (mark === '.' || mark === ',') return mark;
  return digits.includes(',') ? '.' : 'unknown';
}

function parseSpelled(text: string, role: AmountRole, factor: number, mark: DecimalMark): number {
  const clock = AMOUNTS[role] === SECONDS && (CLOCK_DURATION.exec(text) ?? ISO_DURATION.exec(text));
  if (clock) {
    const [, hours = '0', minutes = '0', seconds = '0'] = clock;
    return 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds.replace(',', '.'));
  }
  const unit = /[a-z/]{0,8}$/i.exec(text)![0];
  const digits = text
    .slice(0, text.length - unit.length)
    .trim()
    .replace(/^\+/, '');
  const isCount = AMOUNTS[role] !== SECONDS && unit === '' && factor === 1;
  const value = parseLocalNumber(digits, isCount ? markOfCount(digits, mark) : mark);
  if (unit === '') return value * factor;
  try {
    return AMOUNTS[role].parse(`${value}${unit}`);
  } catch {
    return NaN;
  }
}

/** Whether a plain number has a point before its last three digits, as `1.500` has. */
function mayBeGrouped({ bytes, from, to }: Field): boolean {
  return to - from >= 5 && to - from <= 7 && bytes[to - 4] === 46;
}

/** Returns a function that reads a row's size, bitrate or duration in bytes, bits per second or seconds. */
export function amountReader(
  role: AmountRole,
  fields: Fields,
  mark: DecimalMark,
  diagnostics?: Diagnostics,
): NumberReader {
  const field = fields[role];
  if (!field) return () => NaN;
  const { parse, example } = AMOUNTS[role];
  const factor = parse(`1${field.unit}`);
  const isBytes = AMOUNTS[role] === BYTES;
  return (row) => {
    let value = field.load(row).plainNumber() * factor;
    if (Number.isNaN(value) || mayBeGrouped(field)) {
      const text = field.text();
      if (NO_VALUE.test(text)) return NaN;
      if (UNKNOWN_AMOUNT.test(text)) {
        if (role !== 'last' && role !== 'declared') diagnostics?.count('negative');
        return NaN;
      }
      value = parseSpelled(text, role, factor, mark);
    }
    if (isBytes && !Number.isInteger(value) && (factor > 1 || value >= MIN_ROUNDED_BYTES)) {
      if (factor === 1) diagnostics?.count('fractional');
      value = Math.round(value);
    }
    if (value <= Number.MAX_SAFE_INTEGER && (!isBytes || Number.isInteger(value))) return value;
    throw new BadRow(`cannot read the ${field.describe()}. Write it as ${example}`);
  };
}
