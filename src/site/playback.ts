import { EventQueue } from '../base/event-queue.js';
import type { Read } from '../model/observer.js';
import type { LossContext, Losses } from './losses.js';
import { PRELOADED_READS, Preloader } from './preloader.js';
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

/**
 * Counts plain hits, which are most reads, from a few numbers and with no `Read`. The counts must equal those that the
 * observer and the hardware meter would make.
 */
export interface HitCounter {
  /** A viewing of a title that is one unit, which plays for `seconds`. It replaces the meter's `joined` too. */
  titleHit(site: number, title: number, bytes: number, seconds: number): void;
  chunkHit(site: number, chunk: number, bytes: number, askedAt: number): void;
}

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
  private readonly preloader: Preloader;
  private stepsSincePreload = 0;
  private longestSeconds = 0;
  /** `hits`, if each title is one unit and each viewing is one request. */
  private readonly titleHits?: HitCounter = undefined;

  /** @param hits Without it, every read is shown to the observer. */
  constructor(
    private readonly run: PlaybackContext,
    private readonly caches: readonly UnitCache[],
    private readonly losses: Losses,
    private readonly hits?: HitCounter,
  ) {
    const { units, reads } = run;
    this.preloader = new Preloader(caches);
    if (units.count === units.bytesPerSecond.length && !reads.request) this.titleHits = hits;
    losses.listeners.push(({ site, unit, from, to }) => caches[site].policy.viewerLeft?.(unit, from, to));
  }

  get nextEventTime(): number {
    return this.due.nextTime;
  }

  /** An upper bound on the end time of every viewing that has begun. */
  get endsBy(): number {
    return this.run.clock.now + this.longestSeconds;
  }

  /** Begins a viewing. A plain hit on a whole title ends here, unless the policy wants to know when its viewer leaves. */
  begin(index: number): void {
    const { clock, units, reads } = this.run;
    const site = reads.site[index];
    const title = reads.title[index];
    const offset = reads.offset ? reads.offset[index] : 0;
    const duration = reads.duration ? reads.duration[index] : Infinity;
    const seconds = units.playSeconds(title, offset, duration);
    const firstByte = units.firstByte(title, offset);
    const endByte = units.endByte(title, offset, duration);
    const unit = this.titleHits ? title : units.at(title, firstByte);
    const cache = this.caches[site];
    this.begun = index + 1;
    if (seconds > this.longestSeconds) this.longestSeconds = seconds;
    cache.policy.viewerJoined?.(unit);
    cache.request(unit);
    if (this.titleHits && !cache.policy.viewerLeft && cache.isReady(unit)) {
      this.titleHits.titleHit(site, title, endByte - firstByte, seconds);
      cache.servePlainHit(unit, clock.now + seconds);
      return;
    }
    this.viewing[OFFSET] = offset;
    this.viewing[END_BYTE] = endByte;
    this.beginInFull(index, unit, firstByte, seconds);
  }

  /** Moves the next viewer on to the following unit, or ends the viewing. The clock must stand at `nextEventTime`. */
  step(): void {
    const { viewing } = this;
    if (++this.stepsSincePreload === PRELOADED_READS) this.preloadChunks();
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
    this.caches[viewing[SITE] | 0].request(viewing[UNIT] | 0);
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

  /** Prepares for the viewings from `first` up to `end`, which may be at most PRELOADED_READS. */
  preloadViewings(first: number, end: number): void {
    const { preloader } = this;
    const { units, reads } = this.run;
    let sum = 0;
    for (let index = first; index < end; index++) {
      const title = reads.title[index];
      preloader.add(reads.site[index], this.titleHits ? title : units.first[title]);
      sum += units.bytesPerSecond[title] + units.titles.sizeBytes[title];
    }
    preloader.checksum ^= sum;
    preloader.load();
  }

  private preloadChunks(): void {
    const { preloader, due } = this;
    const count = Math.min(PRELOADED_READS, due.inOrderCount);
    for (let place = 0; place < count; place++)
      if (due.peek(place, CHUNK) !== DONE)
        preloader.add(due.peek(place, SITE) | 0, due.peek(place, UNIT) + 1);
    preloader.load();
    this.stepsSincePreload = 0;
  }

  /** Completes the row of a viewing that begins now, and makes its first read. */
  private beginInFull(index: number, unit: number, firstByte: number, seconds: number): void {
    const { viewing } = this;
    const { clock, units, work, reads } = this.run;
    const title = reads.title[index];
    const request = reads.request ? reads.request[index] : index;
    viewing[INDEX] = index;
    viewing[REQUEST] = request;
    viewing[SITE] = reads.site[index];
    viewing[ASKED_AT] = this.run.askedAt(request);
    viewing[BYTES_PER_SECOND] = units.bytesPerSecond[title];
    viewing[STARTED_AT] = clock.now;
    viewing[ENDS_AT] = clock.now + seconds;
    viewing[UNIT] = unit;
    viewing[CHUNK] = unit - units.first[title];
    work?.joined(reads.site[index], title, seconds);
    this.read(firstByte);
  }

  /** Serves the current viewing's unit, which was just requested, skipping any part before byte `firstByte` of the title. */
  private read(firstByte: number): void {
    const { viewing } = this;
    const { units } = this.run;
    const site = viewing[SITE] | 0;
    const unit = viewing[UNIT] | 0;
    const chunk = viewing[CHUNK] | 0;
    const bytesPerSecond = viewing[BYTES_PER_SECOND];
    const from = Math.max(units.chunkStartByte(chunk, bytesPerSecond), firstByte);
    const to = Math.min(units.chunkStartByte(chunk + 1, bytesPerSecond), viewing[END_BYTE]);
    const isLast = to === viewing[END_BYTE];
    const until =
      isLast || bytesPerSecond === 0
        ? viewing[ENDS_AT]
        : viewing[STARTED_AT] +
          Math.max(0, units.chunkStartSeconds(chunk + 1, bytesPerSecond) - viewing[OFFSET]);
    const cache = this.caches[site];
    if (this.hits && bytesPerSecond > 0 && cache.isReady(unit)) {
      this.hits.chunkHit(site, chunk, to - from, viewing[ASKED_AT]);
      cache.servePlainHit(unit, until);
    } else {
      cache.serve(this.describe(from, to, until));
    }

    if (!isLast) {
      this.due.push(until, viewing[INDEX]);
    } else if (cache.policy.viewerLeft) {
      viewing[CHUNK] = DONE;
      // A negative rank ends viewings before any read of the same instant.
      this.due.push(until, viewing[INDEX] - this.run.reads.start.length);
    }
  }

  /** The current viewing's read of bytes `from` to `to` of its title. */
  private describe(from: number, to: number, until: number): Read {
    const { viewing, current: read } = this;
    const { units, countsBlocks } = this.run;
    const bytesPerSecond = viewing[BYTES_PER_SECOND];
    read.viewing = viewing[INDEX] | 0;
    read.request = viewing[REQUEST] | 0;
    read.site = viewing[SITE] | 0;
    read.askedAt = viewing[ASKED_AT];
    read.unit = viewing[UNIT] | 0;
    read.chunk = viewing[CHUNK] | 0;
    read.bytesPerSecond = bytesPerSecond;
    const unitStart = units.chunkStartByte(read.chunk, bytesPerSecond);
    read.from = from - unitStart;
    read.to = to - unitStart;
    read.until = until;
    if (countsBlocks) read.weight = bytesPerSecond > 0 ? blocksBetween(from, to, bytesPerSecond) : 1;
    return read;
  }
}
