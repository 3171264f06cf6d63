// Parses timestamps in logs: ISO 8601, other date formats, and epoch seconds to nanoseconds.
import { InputError } from '../../base/errors.js';
import { DAY, HOUR, MINUTE } from '../../base/quantity.js';
import { type DecimalMark, parseLocalNumber } from './amounts.js';
import { type DateOrder, provenOrder, toIso } from './dates.js';
import { BadRow, type Field, NO_VALUE, UNKNOWN_AMOUNT } from './field.js';
import type { Diagnostics } from './diagnostics.js';
import type { Row } from './rows.js';
import type { LocalClock } from './zone.js';

interface TimeStyle {
  readonly clock: LocalClock;
  readonly diagnostics: Diagnostics;
  readonly dateOrder?: DateOrder;
  readonly decimalMark: DecimalMark;
}

const [PLUS, COMMA, DASH, POINT, COLON, SPACE, T, Z] = Buffer.from('+,-.: TZ');
const YEAR_2200 = Date.UTC(2200, 0) / 1000;
const TICKS = new Map([
  ['s', 1],
  ['ms', 1e3],
  ['us', 1e6],
  ['ns', 1e9],
]);
const TICK_NAMES = new Map([
  [1, 'seconds'],
  [1e3, 'milliseconds'],
  [1e6, 'microseconds'],
  [1e9, 'nanoseconds'],
]);

/** Parses two ASCII digits. Returns 10,000, which fails every range check, if the bytes are not digits. */
function twoDigits(bytes: Buffer, at: number): number {
  const tens = bytes[at] - 48;
  const ones = bytes[at + 1] - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : 10_000;
}

/** The order of day and month, if the sample dates prove exactly one order. */
export function dateOrderOf(texts: readonly string[]): DateOrder | undefined {
  const proven = new Set(texts.map(provenOrder).filter(Boolean));
  return proven.size === 1 ? [...proven][0] : undefined;
}

/** Reads one column of times as epoch seconds. */
export class TimeReader {
  private lastDate = -1;
  private lastMidnight = NaN;
  private lastTicks = 0;
  private sawLocalTime = false;
  private readonly isUtc: boolean;
  private readonly statedTicks?: number;

  constructor(
    private readonly field: Field,
    private readonly style: TimeStyle,
  ) {
    this.isUtc = field.unit === 'utc';
    this.statedTicks = TICKS.get(field.unit);
  }

  /** The row's time, or NaN if the field is empty. */
  read(row: Row): number {
    const field = this.field.load(row);
    let time = this.fromIso(field.bytes, field.from, field.to);
    if (Number.isNaN(time)) time = this.fromNumber(field.plainNumber());
    if (Number.isNaN(time)) {
      const text = field.text();
      if (NO_VALUE.test(text) || (field.role === 'end' && UNKNOWN_AMOUNT.test(text))) return NaN;
      time = this.fromSpelled(text.replace(/^\[(.*)\]$/, '$1'));
    }
    if (time >= 0 && time < YEAR_2200) return time;
    const cause = Number.isNaN(time) ? 'is not a date and time' : 'is not between 1970 and 2200';
    throw new BadRow(
      `the ${field.describe()} ${cause}. Write it like 2024-01-31T20:15:00 or as epoch seconds`,
    );
  }

  /** What `read` gives for a plain number, if that is valid and in the unit of the last number read. Otherwise NaN. */
  inLastUnit(value: number): number {
    const time = value / this.lastTicks;
    return this.ticksOf(value) === this.lastTicks && time < YEAR_2200 ? time : NaN;
  }

  private fromSpelled(text: string): number {
    const iso = toIso(text, this.style.dateOrder);
    if (iso?.endsWith('T00:00:00') && !/:|0000$/.test(text)) this.style.diagnostics.count('dateOnly');
    if (iso !== undefined) return this.fromIso(Buffer.from(iso), 0, iso.length);
    const [, decimals, exponent] = /^\d[.,]?(\d*)e\+?(\d+)$/i.exec(text) ?? [];
    if (Number(exponent) >= 9 && decimals.length < 6) {
      throw new InputError(
        `the ${this.field.describe()} has lost digits, as in a spreadsheet. Export the times in full.`,
      );
    }
    return this.fromNumber(parseLocalNumber(text, this.style.decimalMark));
  }

  /** The ticks in a second of a time that is written as this number, or NaN if it is no count of ticks. */
  private ticksOf(value: number): number {
    if (Number.isNaN(value)) return NaN;
    if (this.statedTicks) return this.statedTicks;
    if (value < 1e11) return 1;
    // Digits such as 20240131201500 are a date. As epoch milliseconds they would be in the 27th century.
    if ((value >= 1970e10 && value < 2200e10) || (value >= 1990e8 && value < 2100e8)) return NaN;
    // Infer the unit from the size. Nanoseconds start only at 2001, since smaller values may be Windows or .NET
    // ticks, which have other epochs.
    return value < 1e14 ? 1e3 : value < 1e18 ? 1e6 : 1e9;
  }

  private fromNumber(value: number): number {
    const ticks = this.ticksOf(value);
    if (Number.isNaN(ticks)) return NaN;
    if (ticks !== this.lastTicks) {
      if (ticks > 1) this.style.diagnostics.note(`Read times as epoch ${TICK_NAMES.get(ticks)}.`);
      if (this.lastTicks > 0) this.style.diagnostics.count('otherUnit');
    }
    this.lastTicks = ticks;
    return value / ticks;
  }

  /** Reads `YYYY-MM-DDThh:mm:ss[.s][Z|+hh:mm]` without making a string. NaN for anything else. */
  private fromIso(bytes: Buffer, from: number, to: number): number {
    if (to - from < 19 || bytes[from + 4] !== DASH || bytes[from + 7] !== DASH) return NaN;
    if (bytes[from + 10] !== T && bytes[from + 10] !== SPACE) return NaN;
    if (bytes[from + 13] !== COLON || bytes[from + 16] !== COLON) return NaN;
    const minute = twoDigits(bytes, from + 14);
    const second = twoDigits(bytes, from + 17);
    const sinceMidnight = twoDigits(bytes, from + 11) * HOUR + minute * MINUTE + second;
    if (minute > 59 || second > 60 || sinceMidnight > DAY) return NaN;
    const wall = this.midnight(bytes, from) + sinceMidnight;
    if (Number.isNaN(wall)) return NaN;

    let at = from + 19;
    let fraction = 0;
    if (at < to && (bytes[at] === POINT || bytes[at] === COMMA)) {
      let scale = 1;
      for (at++; at < to && bytes[at] >= 48 && bytes[at] <= 57; at++, scale *= 10) {
        fraction = 10 * fraction + bytes[at] - 48;
      }
      fraction /= scale;
    }
    if (at === to) return this.fromLocal(wall) + fraction;
    if (at + 1 === to && bytes[at] === Z) return wall + fraction;
    if (at + 6 !== to || (bytes[at] !== PLUS && bytes[at] !== DASH) || bytes[at + 3] !== COLON) return NaN;
    const offset = twoDigits(bytes, at + 1) * HOUR + twoDigits(bytes, at + 4) * MINUTE;
    return offset > 14 * HOUR ? NaN : (bytes[at] === PLUS ? wall - offset : wall + offset) + fraction;
  }

  private midnight(bytes: Buffer, from: number): number {
    const century = twoDigits(bytes, from);
    const year = twoDigits(bytes, from + 2);
    const month = twoDigits(bytes, from + 5);
    const day = twoDigits(bytes, from + 8);
    if (century < 1 || century > 99 || year > 99 || month < 1 || month > 12 || day < 1 || day > 31)
      return NaN;
    const date = ((100 * century + year) * 100 + month) * 100 + day;
    if (date !== this.lastDate) {
      const midnight = new Date(Date.UTC(100 * century + year, month - 1, day));
      this.lastDate = date;
      this.lastMidnight = midnight.getUTCDate() === day ? midnight.getTime() / 1000 : NaN;
    }
    return this.lastMidnight;
  }

  private fromLocal(wall: number): number {
    if (this.isUtc) return wall;
    const { clock, diagnostics } = this.style;
    if (!this.sawLocalTime) diagnostics.note(`Read times that name no zone as ${clock.name} (--timezone).`);
    this.sawLocalTime = true;
    return clock.toEpoch(wall);
  }
}
