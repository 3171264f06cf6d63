import { Info, type Zone } from 'luxon';
import { InputError } from '../../base/errors.js';
import { DAY } from '../../base/quantity.js';
import type { Diagnostics } from './diagnostics.js';

/** The UTC offsets in seconds before and after a clock change near one day, and the time of that change. */
interface DayOffsets {
  before: number;
  after: number;
  change: number;
}

/** Abbreviations that Node takes for a zone far from the one usually meant, with the usual one. */
const MISREAD = new Map([
  ['BST', 'Europe/London'],
  ['AST', 'America/Halifax'],
  ['NST', 'America/St_Johns'],
  ['SST', 'Asia/Singapore'],
  ['ART', 'America/Argentina/Buenos_Aires'],
  ['ACT', 'Australia/Sydney'],
  ['ECT', 'America/Guayaquil'],
]);
/** Abbreviations that several zones share, or that Node takes for a zone with no summer time. */
const AMBIGUOUS = /^(IST|CST|EST|MST)$/i;

/** Converts local times to epoch seconds. Time zone look-ups are slow, so they are cached for each day. */
export class LocalClock {
  readonly name: string;
  private readonly zone: Zone;
  private readonly days = new Map<number, DayOffsets>();

  constructor(
    name: string,
    private readonly diagnostics: Diagnostics,
  ) {
    try {
      // Intl takes some time to start, which the default zone is spared.
      this.name =
        name === 'UTC'
          ? name
          : new Intl.DateTimeFormat('en-US', { timeZone: name }).resolvedOptions().timeZone;
    } catch {
      throw new InputError(
        `Unknown time zone "${name}". Give an IANA name such as Europe/Stockholm, or UTC.`,
      );
    }
    const meant = MISREAD.get(name.toUpperCase());
    if (meant) {
      throw new InputError(
        `The time zone "${name}" is ambiguous, and would be taken as ${this.name}. Give an IANA name such as ${meant}.`,
      );
    }
    if (AMBIGUOUS.test(name))
      diagnostics.warn(
        `Took the time zone "${name}" as ${this.name}. If another is meant, give its IANA name.`,
      );
    this.zone = Info.normalizeZone(this.name);
  }

  /** Converts a wall-clock time, given as the epoch seconds that it would be in UTC. */
  toEpoch(wall: number): number {
    const day = Math.floor(wall / DAY);
    const { before, after, change } = this.days.get(day) ?? this.learn(day);
    const fitsBefore = wall - before < change;
    const fitsAfter = wall - after >= change;
    if (fitsBefore === fitsAfter) this.diagnostics.count(fitsBefore ? 'clockBack' : 'clockForward');
    return wall - (fitsAfter && !fitsBefore ? after : before);
  }

  private learn(day: number): DayOffsets {
    const offsetAt = (time: number): number => 60 * this.zone.offset(1000 * time);
    let [low, high] = [(day - 1) * DAY, (day + 2) * DAY];
    const [before, after] = [offsetAt(low), offsetAt(high)];
    while (before !== after && high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (offsetAt(middle) === before) low = middle;
      else high = middle;
    }
    const offsets = { before, after, change: high };
    this.days.set(day, offsets);
    return offsets;
  }
}
