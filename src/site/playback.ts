import { EventQueue } from '../base/event-queue.js';
import { PRELOADED_READS } from '../base/preload.js';
import type { Read } from '../model/observer.js';
import { durationOf, offsetOf, type ViewingBatch } from '../model/reads.js';
import type { LossContext, Losses } from './losses.js';
import { Preloader } from './preloader.js';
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

type PlaybackContext = Pick<LossContext, 'clock' | 'units' | 'work' | 'reads' | 'askedAt' | 'countsBlocks'>;

/** Counts a plain hit with no `Read`. The counts must equal those that the observer would make. */
export interface ChunkHitCounter {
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
  private readonly preloader: Preloader;
  private stepsSincePreload = 0;

  /** @param hits Without it, every read is shown to the observer. */
  constructor(
    private readonly run: PlaybackContext,
    private readonly caches: readonly UnitCache[],
    private readonly losses: Losses,
    private readonly hits?: ChunkHitCounter,
  ) {
    this.preloader = new Preloader(caches);
    losses.listeners.push(({ site, unit, from, to }) => caches[site].policy.viewerLeft?.(unit, from, to));
  }

  get nextEventTime(): number {
    return this.due.nextTime;
  }

  /** Begins a viewing of the batch, whose first unit has just been requested. */
  begin(batch: ViewingBatch, at: number, isPlainHit: boolean): void {
    const { viewing } = this;
    const { clock, units, work, reads } = this.run;
    const index = batch.first + at;
    const title = reads.title[index];
    const site = batch.sites[at];
    const unit = batch.firstUnits[at];
    const seconds = batch.seconds[at];
    const offset = offsetOf(reads, index);
    viewing[INDEX] = index;
    viewing[REQUEST] = reads.request === undefined ? index : reads.request[index];
    viewing[SITE] = site;
    viewing[ASKED_AT] = this.run.askedAt(viewing[REQUEST] | 0);
    viewing[BYTES_PER_SECOND] = batch.rates[at];
    viewing[STARTED_AT] = clock.now;
    viewing[OFFSET] = offset;
    viewing[END_BYTE] = units.endByte(title, offset, durationOf(reads, index));
    viewing[ENDS_AT] = clock.now + seconds;
    viewing[UNIT] = unit;
    viewing[CHUNK] = units.chunkOf(unit);
    work?.joined(site, title, seconds);
    this.read(units.firstByte(title, offset), isPlainHit);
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
    this.read(0, this.caches[viewing[SITE] | 0].request(viewing[UNIT] | 0));
  }

  private preloadChunks(): void {
    const { preloader, due } = this;
    const count = Math.min(PRELOADED_READS, due.inOrderCount);
    for (let place = 0; place < count; place++)
      if (due.peek(place, CHUNK) !== DONE)
        preloader.add(due.peek(place, SITE) | 0, (due.peek(place, UNIT) | 0) + 1);
    preloader.load();
    this.stepsSincePreload = 0;
  }

  /** Serves the current viewing's unit, which was just requested, skipping any part before byte `firstByte` of the title. */
  private read(firstByte: number, isPlainHit: boolean): void {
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
    if (isPlainHit && this.hits !== undefined && bytesPerSecond > 0) {
      this.hits.chunkHit(site, chunk, to - from, viewing[ASKED_AT]);
      cache.policy.hit?.(unit);
      cache.watch(unit, until);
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
