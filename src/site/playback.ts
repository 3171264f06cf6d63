import { EventQueue } from '../base/event-queue.js';
import type { Read } from '../model/observer.js';
import type { LossContext, Losses } from './losses.js';
import type { UnitCache } from './unit-cache.js';
import { blocksBetween } from '../model/units.js';

// The fields of a viewing, which is stored in the event queue as a row of numbers.
/** The viewing's index in the input reads, which also breaks ties between events. */
const INDEX = 0;
const REQUEST = 1;
const SITE = 2;
const ASKED_AT = 3;
const BYTES_PER_SECOND = 4;
const STARTED_AT = 5;
const OFFSET = 6;
const END_BYTE = 7;
const ENDS_AT = 8;
/** The unit that the viewer is in, and its number within the title. */
const UNIT = 9;
const CHUNK = 10;
const FIELD_COUNT = 11;

/** The value of the CHUNK field once nothing is left to read. */
const DONE = -1;

type PlaybackContext = Pick<
  LossContext,
  'clock' | 'units' | 'work' | 'reads' | 'origin' | 'askedAt' | 'countsBlocks'
>;

/** Turns each viewing into reads of units, made when playback reaches them. */
export class Playback {
  /** The current viewing's row, which the queue copies in and out. */
  private readonly viewing = new Float64Array(FIELD_COUNT);
  private readonly due = new EventQueue(this.viewing);
  /** Reused, so that a read allocates nothing. */
  private readonly current = {
    viewing: 0,
    request: 0,
    site: 0,
    askedAt: 0,
    weight: 1,
    unit: 0,
    chunk: 0,
    from: 0,
    to: 0,
    bytesPerSecond: 0,
    until: 0,
  } satisfies Read;
  private begun = 0;
  private longestSeconds = 0;

  constructor(
    private readonly run: PlaybackContext,
    private readonly caches: readonly UnitCache[],
    private readonly losses: Losses,
  ) {
    losses.listeners.push(({ site, unit, from, to }) => caches[site].policy.viewerLeft?.(unit, from, to));
  }

  get nextEventTime(): number {
    return this.due.nextTime;
  }

  /** An upper bound on the end time of every viewing that has begun. */
  get endsBy(): number {
    return this.run.clock.now + this.longestSeconds;
  }

  begin(index: number): void {
    const { viewing } = this;
    const { clock, units, work, reads } = this.run;
    const site = reads.site[index];
    const title = reads.title[index];
    const request = reads.request ? reads.request[index] : index;
    const bytesPerSecond = units.bytesPerSecond[title];
    const offset = reads.offset ? reads.offset[index] : 0;
    const duration = reads.duration ? reads.duration[index] : Infinity;
    const seconds = units.playSeconds(title, offset, duration);
    const firstByte = units.firstByte(title, offset);
    const unit = units.at(title, firstByte);

    viewing[INDEX] = index;
    viewing[REQUEST] = request;
    viewing[SITE] = site;
    viewing[ASKED_AT] = this.run.askedAt(request);
    viewing[BYTES_PER_SECOND] = bytesPerSecond;
    viewing[STARTED_AT] = clock.now;
    viewing[OFFSET] = offset;
    viewing[END_BYTE] = units.endByte(title, offset, duration);
    viewing[ENDS_AT] = clock.now + seconds;
    viewing[UNIT] = unit;
    viewing[CHUNK] = unit - units.first[title];
    this.begun = index + 1;
    if (seconds > this.longestSeconds) this.longestSeconds = seconds;
    work.joined(site, title, seconds);
    this.caches[site].policy.viewerJoined?.(unit);
    this.read(firstByte);
  }

  /** Moves the next viewer on to the following unit, or ends the viewing. The clock must stand at `nextEventTime`. */
  step(): void {
    const { viewing } = this;
    this.due.pop();
    if (this.losses.hasEnded(viewing[INDEX] | 0)) return;
    if (viewing[CHUNK] === DONE) {
      const to = viewing[OFFSET] + viewing[ENDS_AT] - viewing[STARTED_AT];
      this.caches[viewing[SITE] | 0].policy.viewerLeft?.(viewing[UNIT] | 0, viewing[OFFSET], to);
      return;
    }
    viewing[UNIT]++;
    viewing[CHUNK]++;
    this.losses.nextRead(viewing[INDEX] | 0);
    this.read(0);
  }

  /** The viewings at a site that have begun, and are not yet due to have ended. */
  viewingsAt(site: number): number[] {
    const { clock, units, reads, origin } = this.run;
    const viewings = [];
    for (let index = this.begun - 1; index >= 0; index--) {
      const elapsed = clock.now - (reads.start[index] - origin);
      if (elapsed > this.longestSeconds) break;
      if (reads.site[index] !== site) continue;
      const [offset, duration] = [reads.offset?.[index] ?? 0, reads.duration?.[index] ?? Infinity];
      if (elapsed < units.playSeconds(reads.title[index], offset, duration)) viewings.push(index);
    }
    return viewings;
  }

  /** Reads the current viewing's unit, skipping any part before byte `firstByte` of the title. */
  private read(firstByte: number): void {
    const { viewing, current: read } = this;
    const { units, countsBlocks } = this.run;
    const chunk = viewing[CHUNK] | 0;
    const bytesPerSecond = viewing[BYTES_PER_SECOND];
    const unitStart = units.chunkStartByte(chunk, bytesPerSecond);
    const from = Math.max(unitStart, firstByte);
    const to = Math.min(units.chunkStartByte(chunk + 1, bytesPerSecond), viewing[END_BYTE]);
    const isLast = to === viewing[END_BYTE];

    read.viewing = viewing[INDEX] | 0;
    read.request = viewing[REQUEST] | 0;
    read.site = viewing[SITE] | 0;
    read.askedAt = viewing[ASKED_AT];
    read.unit = viewing[UNIT] | 0;
    read.chunk = chunk;
    read.bytesPerSecond = bytesPerSecond;
    read.from = from - unitStart;
    read.to = to - unitStart;
    read.until =
      isLast || bytesPerSecond === 0
        ? viewing[ENDS_AT]
        : viewing[STARTED_AT] +
          Math.max(0, units.chunkStartSeconds(chunk + 1, bytesPerSecond) - viewing[OFFSET]);
    if (countsBlocks) read.weight = bytesPerSecond > 0 ? blocksBetween(from, to, bytesPerSecond) : 1;
    const cache = this.caches[read.site];
    cache.read(read);

    if (!isLast) {
      this.due.push(read.until, viewing[INDEX]);
    } else if (cache.policy.viewerLeft) {
      viewing[CHUNK] = DONE;
      // A negative rank ends viewings before any read of the same instant.
      this.due.push(read.until, viewing[INDEX] - this.run.reads.start.length);
    }
  }
}
