// Tests of what a column's first values look like.
import { median } from 'simple-statistics';
import type { Schema } from '../containers/records.js';
import { NO_VALUE, UNKNOWN_AMOUNT } from '../field.js';

export const REQUEST_LINE = /^([A-Z]{3,10}) (\S.*?)(?: HTTP\/[\d.]+)?$/;
const URL = /^(\/|[a-z]{3,5}:\/\/|[\w-]+(\.[\w-]+)+(:\d+)?\/|%2f|https?%3a)/i;
const METHOD = /^(GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|TRACE|PURGE|BAN|PROPFIND)$/i;
/** A status, alone or as in `200 OK`, `200.0` or `TCP_HIT/200`. */
export const STATUS = /^(?:[A-Z_]+\/)?([1-9]\d\d|0{1,3})(?:\.\d+| [A-Z].*)?$/;
const USUAL_STATUS = /^([A-Z_]+\/)?(20[0346]|30[12478]|40[0134]|416|499|50[0234])(\.\d+| [A-Z].*)?$/;
/** A date with a time of day, or an epoch time from 2001 to 2033 in any unit. */
const MOMENT = /^1\d{9}(\d{3}){0,3}(\.\d+)?$|(\d[-/.]\w+[-/.]\d|[a-z]{3}).*\d:\d\d|^\d{8}T\d{4}/i;

/** The first values of one column. */
export class ColumnValues {
  /** The values that are not blank. */
  readonly texts: string[];

  constructor(
    private readonly schema: Schema,
    private readonly index: number,
  ) {
    this.texts = schema.sample
      .map((cells) => cells[index] ?? '')
      .filter((text) => !NO_VALUE.test(text) && !UNKNOWN_AMOUNT.test(text));
  }

  /** Whether over half of the values have a form. */
  mostly(form: RegExp): boolean {
    return (
      2 * this.texts.filter((text) => text.length < 10_000 && form.test(text)).length > this.texts.length
    );
  }

  get distinct(): number {
    return new Set(this.texts).size;
  }

  get areNumbers(): boolean {
    return this.mostly(/^\d[\d.,]*(e\+?\d+)?$/i);
  }

  get areFlags(): boolean {
    return this.texts.length > 0 && this.texts.every((text) => /^([01ynft]|true|false|yes|no)$/i.test(text));
  }

  get areUrls(): boolean {
    return this.mostly(URL) || this.areRequestLines;
  }

  get areRequestLines(): boolean {
    return this.mostly(/^(GET|HEAD|POST) (\/|https?:)/);
  }

  get areMethods(): boolean {
    return this.mostly(METHOD);
  }

  get areStatuses(): boolean {
    const answered = this.texts.filter((text) => !/^0+$/.test(text));
    return 2 * answered.filter((text) => USUAL_STATUS.test(text)).length > answered.length;
  }

  get areMoments(): boolean {
    return this.texts.every((text) => text.length < 100) && this.mostly(MOMENT);
  }

  /** Whether the values are numbers that never fall. */
  get ascend(): boolean {
    return this.areNumbers && this.texts.every((text, at) => at === 0 || +text >= +this.texts[at - 1]);
  }

  /** The median of the numbers, or NaN if there are none. */
  get median(): number {
    const numbers = this.texts
      .map((text) => Number(text.replace(/,(?=\d\d?$)/, '.')))
      .filter((value) => value >= 0);
    return numbers.length > 0 ? median(numbers) : NaN;
  }

  /** For each row, the seconds by which this column's time is later than another's, or NaN. */
  secondsAfter(other: number): number[] {
    const seconds = (text = ''): number => {
      const value = text === '' ? NaN : Number(text);
      if (Number.isNaN(value)) return Date.parse(text) / 1000;
      return value < 1e11 ? value : value / 1000 ** Math.floor((Math.log10(value) - 8) / 3);
    };
    return this.schema.sample.map((cells) => seconds(cells[this.index]) - seconds(cells[other]));
  }
}

/** Compares each row's value with that of the first row for the same title, and counts the agreements. */
export function agreementByTitle(
  { sample }: Schema,
  content: number,
  valueOf: (row: number) => unknown,
): { same: number; different: number } {
  const firsts = new Map<string, unknown>();
  const counts = { same: 0, different: 0 };
  sample.forEach((cells, row) => {
    const [title, value] = [cells[content], valueOf(row)];
    if (!value) return;
    if (firsts.has(title)) counts[firsts.get(title) === value ? 'same' : 'different']++;
    else firsts.set(title, value);
  });
  return counts;
}
