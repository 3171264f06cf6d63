// Finds the columns that together hold a timestamp, such as a date column and a time column.
import { InputError } from '../../../base/errors.js';
import type { Schema } from '../containers/records.js';
import { headerKey, quoted } from '../field.js';

const DATE_HEADERS = {
  start: ['startdate', 'date', 'dt', 'day'],
  end: ['enddate', 'stopdate', 'date', 'dt', 'day'],
};
const CLOCK_TIME = /^\d\d?:\d\d/;
const SMALL_NUMBER = /^\d{1,8}([.,]\d+)?$/;
/** Matches an epoch time, or a date in digits or words. */
const MOMENT = /^\d{8}|\d[-/.]\w+[-/.]\d|[a-z]{3}.*\d{4}/i;

function dateColumn(role: 'start' | 'end', clock: number, { header = [] }: Schema): number {
  const keys = header.map(headerKey);
  const date = DATE_HEADERS[role].find((key) => keys.includes(key) && key !== keys[clock]);
  return date ? keys.indexOf(date) : -1;
}

/** The columns of a timestamp: the column at `index`, preceded by a date column if it holds only times of day. */
export function withDate(role: 'start' | 'end', index: number, schema: Schema): number[] {
  const date = schema.sample.some((cells) => CLOCK_TIME.test(cells[index]))
    ? dateColumn(role, index, schema)
    : -1;
  return date < 0 ? [index] : [date, index];
}

/**
 * Throws if the start column holds small numbers while another holds dates. The numbers are then more likely offsets
 * in the title, or times of day.
 */
export function checkIsMoment(index: number, rivals: readonly { index: number }[], schema: Schema): void {
  const { header = [], sample } = schema;
  const majorityMatches = (form: RegExp, column: number): boolean =>
    2 * sample.filter((cells) => form.test(cells[column] ?? '')).length > sample.length;
  if (!majorityMatches(SMALL_NUMBER, index)) return;
  const dated = [...rivals.map((rival) => rival.index), dateColumn('start', index, schema)].find((column) =>
    majorityMatches(MOMENT, column),
  );
  if (dated === undefined) return;
  throw new InputError(
    `${quoted(header[index])} holds small numbers and ${quoted(header[dated])} holds dates, so the start is unclear. ` +
      `Add --column start=${dated + 1}, or start=${index + 1} for seconds, or start=${dated + 1}+${index + 1} for a date and hhmmss.`,
  );
}
