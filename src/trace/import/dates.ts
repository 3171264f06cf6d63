// Rewrites the usual spellings of a date and time as ISO 8601.
import { InputError } from '../../base/errors.js';

export type DateOrder = 'dmy' | 'mdy';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const CLOCK =
  /(?:,? (?:at )?|[T:_])(\d\d?)[:.](\d\d)(?:[:.](\d\d)([.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(?:(z|utc|gmt)?([+-]\d\d(?::?\d\d)?)?)$/i;
const COMPACT = /^(\d{4})-?(\d\d)-?(\d\d)[T _]?(\d\d)(\d\d)(\d\d)?([.,]\d+)?(Z|[+-]\d\d:?\d\d)?$/;
const YEAR_FIRST = /^(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)$|^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/;
const YEAR_LAST = /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)\b/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})[.,]?[-/ ]?(\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4})$/i;

/**
 * The day and month order that a date such as 31/01/2024 proves. A two-digit year proves nothing, as it could come
 * first.
 */
export function provenOrder(text: string): DateOrder | undefined {
  const [, first, second, year] = YEAR_LAST.exec(text) ?? [];
  if (year?.length !== 4 || Number(first) > 12 === Number(second) > 12) return undefined;
  return Number(first) > 12 ? 'dmy' : 'mdy';
}

function monthNumber(name: string): string {
  return String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
}

/** Splits a date into year, month and day. */
function dateParts(text: string, order?: DateOrder): string[] | undefined {
  let match;
  if ((match = YEAR_FIRST.exec(text))) return match.slice(1).filter(Boolean);
  if ((match = DAY_THEN_NAME.exec(text))) return [match[3], monthNumber(match[2]), match[1]];
  if ((match = NAME_THEN_DAY.exec(text))) return [match[3], monthNumber(match[1]), match[2]];
  const [whole, first, second, year] = YEAR_LAST.exec(text) ?? [];
  if (whole !== text) return undefined;
  if (!order && (Number(first) !== Number(second) || year.length === 2)) {
    throw new InputError(
      `"${text}" may give the day or the month first. Add --date-order dmy or --date-order mdy.`,
    );
  }
  return order === 'mdy' ? [year, first, second] : [year, second, first];
}

/**
 * Rewrites a date and time as ISO 8601, or returns undefined for an unknown form. It does not check that the date
 * exists.
 */
export function toIso(spelled: string, order?: DateOrder): string | undefined {
  if (spelled.length > 80) return undefined;
  const text = spelled
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(/^([a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: UTC| GMT)?) (\d{4})$/i, '$1 $3 $2')
    // When date and time columns are joined, drop the 00:00 that a spreadsheet adds to the date.
    .replace(/[T ]00:00(?::00)?(?= \d\d?:)/, '')
    .replace(
      COMPACT,
      (_, ...[y, m, d, h, min, s = '00', rest = '', zone = '']: (string | undefined)[]) =>
        `${y}-${m}-${d} ${h}:${min}:${s}${rest}${zone}`,
    );
  const clock = CLOCK.exec(text);
  const date = dateParts(text.slice(0, clock?.index), order);
  if (!date) return undefined;
  const [, hour = '0', minute = '00', second = '00', fraction = '', half, utc, offset] = clock ?? [];
  if (half && Number(hour) > 12) return undefined;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour;
  const [year, month, day, hh] = [...date, hours].map((part) => String(part).padStart(2, '0'));
  const century = year.length === 4 ? '' : Number(year) < 70 ? '20' : '19';
  const zone = offset
    ? `${offset.slice(0, 3)}:${offset.length > 3 ? offset.slice(-2) : '00'}`
    : utc
      ? 'Z'
      : '';
  return `${century}${year}-${month}-${day}T${hh}:${minute}:${second}${fraction}${zone}`;
}
