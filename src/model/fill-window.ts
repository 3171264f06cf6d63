// Off-peak fill: the hours of each day in which placement may start.
import { InputError } from '../base/errors.js';
import { optional, type Option } from '../base/options.js';
import { DAY, MINUTE, parseSpan } from '../base/quantity.js';
import type { Calendar } from './calendar.js';

/** Two times of day, in seconds from 00:00 on the trace's wall clock. If `to` is the lower, it is on the next day. */
export interface FillWindow {
  readonly from: number;
  readonly to: number;
}

export const WHOLE_DAY: FillWindow = { from: 0, to: DAY };

function parseWindow(text: string): FillWindow {
  const ends = text.split('..').map((end) => end.trim());
  // A bare number would be read as seconds, which nobody means.
  if (ends.length !== 2 || !ends.every((end) => /^(0|\d.*[a-z])$/i.test(end)))
    throw new InputError(`"${text}" is not a window. Write it like 2h..6h, 22h30m..4h or off.`);
  const [from, to] = ends.map(parseSpan);
  if ([from, to].some((time) => time > DAY || time % MINUTE !== 0))
    throw new InputError(`The ends of "${text}" must be times of day: whole minutes from 0h to 24h.`);
  if (from % DAY === to) throw new InputError(`"${text}" is an empty window. The whole day is 0h..24h.`);
  return { from: from % DAY, to };
}

/** The `fill` option, which every policy that places titles has. */
export const fillOption: Option<FillWindow | undefined> = optional({
  default: 'off',
  help: 'Place titles only in these hours, such as 2h..6h, and only with the capacity that viewers leave',
  parse: parseWindow,
});

/** One occurrence of a window, on the run's clock. */
interface Period {
  readonly opens: number;
  readonly closes: number;
}

/** Finds when a daily window is open, on the run's clock. */
export class FillTimes {
  /** The latest answer of `periodAt`, which holds from `askedAt` until it closes. */
  private latest: Period = { opens: 0, closes: 0 };
  private askedAt = 0;

  constructor(
    private readonly calendar: Calendar,
    private readonly window: FillWindow,
  ) {}

  isOpen(time: number): boolean {
    return this.periodAt(time).opens <= time;
  }

  /** The first time, at or after `time`, at which the window opens. */
  openingFrom(time: number): number {
    const { opens, closes } = this.periodAt(time);
    return opens >= time ? opens : this.openingFrom(closes);
  }

  /** The period that contains `time`, or else the next. */
  private periodAt(time: number): Period {
    if (time < this.askedAt || time >= this.latest.closes) this.latest = this.find((this.askedAt = time));
    return this.latest;
  }

  private find(time: number): Period {
    const { calendar, window } = this;
    const lead = calendar.leadSeconds;
    if (time < lead) {
      // The first pass of a repeated log has the windows of the second, clock changes included.
      const { opens, closes } = this.find(time + lead);
      return opens < 2 * lead ? { opens: opens - lead, closes: closes - lead } : this.find(lead);
    }
    for (let day = calendar.dayAt(time).day - 1; ; day++) {
      const opens = calendar.timeOn(day, window.from);
      const closes = calendar.timeOn(day, window.to + (window.to < window.from ? DAY : 0));
      // A clock change can skip the whole window.
      if (closes > time && closes > opens) return { opens, closes };
    }
  }
}
