import { grown } from '../base/columns.js';
import { EventQueue } from '../base/event-queue.js';
import { IdPool } from '../base/id-pool.js';
import { preloadFrom, IdBatch, PRELOADED_READS } from '../base/preload.js';
import type { Read } from '../model/observer.js';
import { durationOf, offsetOf, type ViewingBatch } from '../model/reads.js';
import { blocksBetween } from '../model/units.js';
import type { LossContext, Losses } from './losses.js';
import { Preloader } from './preloader.js';
import type { UnitCache } from './unit-cache.js';

// A viewing in progress is a row of 64 bytes. These are its integers,
/** The viewing's index in the input reads, which also breaks ties between events. */
const INDEX = 0;
const SITE = 1;
/** The unit that the viewer is in, and its number within the title. */
const UNIT = 2;
const CHUNK = 3;
const INTEGERS = 16;
// and these its floats.
const ASKED_AT = 2;
const BYTES_PER_SECOND = 3;
const STARTED_AT = 4;
const OFFSET = 5;
const END_BYTE = 6;
const ENDS_AT = 7;
const FLOATS = 8;

/** The value of the CHUNK field once nothing is left to read. */
const DONE = -1;

type PlaybackContext = Pick<LossContext, 'clock' | 'units' | 'work' | 'reads' | 'askedAt' | 'countsBlocks'>;

/** Counts a plain hit, whose unit is video. The counts must equal those that the observer would make. */
export interface ChunkHitCounter {
  chunkHit(read: Pick<Read, 'site' | 'chunk' | 'from' | 'to' | 'askedAt'>): void;
}

/** Turns each viewing into reads of units, made when playback reaches them. */
export class Playback {
  /** The rows, by slot. */
  private floats = new Float64Array(FLOATS);
  private integers = new Int32Array(this.floats.buffer);
  private readonly slots = new IdPool();
  private readonly due = new EventQueue();
  /** Reused, so that a read allocates nothing. */
  private readonly current = {
    viewing: 0,
    request: 0,
    site: 0,
    askedAt: NaN,
    weight: 1,
    unit: 0,
    chunk: 0,
    from: NaN,
    to: NaN,
    bytesPerSecond: NaN,
    until: NaN,
  } satisfies Read;
  private readonly preloader: Preloader;
  private readonly coming = new IdBatch();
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
    const slot = this.acquireSlot();
    const { integers, floats } = this;
    const { clock, units, work, reads } = this.run;
    const index = batch.first + at;
    const title = reads.title[index];
    const site = batch.sites[at];
    const unit = batch.firstUnits[at];
    const seconds = batch.seconds[at];
    const offset = offsetOf(reads, index);
    integers[slot * INTEGERS + INDEX] = index;
    integers[slot * INTEGERS + SITE] = site;
    integers[slot * INTEGERS + UNIT] = unit;
    integers[slot * INTEGERS + CHUNK] = units.chunkOf(unit);
    const row = slot * FLOATS;
    floats[row + ASKED_AT] = reads.request === undefined ? clock.now : this.run.askedAt(reads.request[index]);
    floats[row + BYTES_PER_SECOND] = batch.rates[at];
    floats[row + STARTED_AT] = clock.now;
    floats[row + OFFSET] = offset;
    floats[row + END_BYTE] = units.endByte(title, offset, durationOf(reads, index));
    floats[row + ENDS_AT] = clock.now + seconds;
    work?.joined(site, title, seconds);
    this.read(slot, units.firstByte(title, offset), isPlainHit);
  }

  /** Moves the next viewer on to the following unit, or ends the viewing. The clock must stand at `nextEventTime`. */
  step(): void {
    if (++this.stepsSincePreload === PRELOADED_READS) this.preload();
    const { integers } = this;
    const slot = this.due.pop();
    const row = slot * INTEGERS;
    const index = integers[row + INDEX];
    if (this.losses.hasEnded(index)) return this.slots.release(slot);
    if (integers[row + CHUNK] === DONE) return this.end(slot);
    integers[row + CHUNK]++;
    this.losses.nextRead(index);
    this.read(slot, 0, this.caches[integers[row + SITE]].request(++integers[row + UNIT]));
  }

  private acquireSlot(): number {
    const slot = this.slots.acquire();
    if (slot * FLOATS === this.floats.length) {
      this.floats = grown(this.floats, 0);
      this.integers = new Int32Array(this.floats.buffer);
    }
    return slot;
  }

  private preload(): void {
    const { preloader, coming, integers } = this;
    coming.count = this.due.peekInOrder(coming.ids);
    // A row may lie in two lines of the processor's cache.
    preloader.checksum ^=
      preloadFrom(integers, coming, INTEGERS) ^ preloadFrom(integers, coming, INTEGERS, INTEGERS - 1);
    for (let at = 0; at < coming.count; at++) {
      const row = coming.ids[at] * INTEGERS;
      if (integers[row + CHUNK] !== DONE) preloader.add(integers[row + SITE], integers[row + UNIT] + 1);
    }
    preloader.load();
    this.stepsSincePreload = 0;
  }

  /** Serves a viewing's unit, which was just requested, skipping any part before byte `firstByte` of the title. */
  private read(slot: number, firstByte: number, isPlainHit: boolean): void {
    const { integers, floats, current: read } = this;
    const { units } = this.run;
    const row = slot * FLOATS;
    const index = integers[slot * INTEGERS + INDEX];
    const chunk = integers[slot * INTEGERS + CHUNK];
    const bytesPerSecond = floats[row + BYTES_PER_SECOND];
    const unitStart = units.chunkStartByte(chunk, bytesPerSecond);
    const unitEnd = units.chunkStartByte(chunk + 1, bytesPerSecond);
    const isLast = unitEnd >= floats[row + END_BYTE];
    const played = units.chunkStartSeconds(chunk + 1, bytesPerSecond) - floats[row + OFFSET];
    const until =
      isLast || bytesPerSecond === 0
        ? floats[row + ENDS_AT]
        : floats[row + STARTED_AT] + (played > 0 ? played : 0);
    read.viewing = index;
    read.site = integers[slot * INTEGERS + SITE];
    read.unit = integers[slot * INTEGERS + UNIT];
    read.chunk = chunk;
    read.askedAt = floats[row + ASKED_AT];
    read.bytesPerSecond = bytesPerSecond;
    read.from = firstByte > unitStart ? firstByte - unitStart : 0;
    read.to = (isLast ? floats[row + END_BYTE] : unitEnd) - unitStart;
    read.until = until;
    const cache = this.caches[read.site];
    if (isPlainHit && this.hits !== undefined && bytesPerSecond > 0) {
      this.hits.chunkHit(read);
      cache.servePlainHit(read);
    } else this.serve(cache);
    if (isLast) this.finishReading(slot, cache);
    else this.due.push(slot, until, index);
  }

  /** Completes the current read, and serves it by the general path. */
  private serve(cache: UnitCache): void {
    const { current: read } = this;
    const { units, reads, countsBlocks } = this.run;
    const { viewing, chunk, from, to, bytesPerSecond } = read;
    read.request = reads.request === undefined ? viewing : reads.request[viewing];
    if (countsBlocks) {
      const start = units.chunkStartByte(chunk, bytesPerSecond);
      read.weight = bytesPerSecond > 0 ? blocksBetween(start + from, start + to, bytesPerSecond) : 1;
    }
    cache.serve(read);
  }

  /** Forgets a viewing that has made its last read, unless the policy wants to know when its viewer leaves. */
  private finishReading(slot: number, { policy }: UnitCache): void {
    if (policy.viewerLeft === undefined) return this.slots.release(slot);
    this.integers[slot * INTEGERS + CHUNK] = DONE;
    // A negative rank ends viewings before any read of the same instant.
    const rank = this.integers[slot * INTEGERS + INDEX] - this.run.reads.start.length;
    this.due.push(slot, this.floats[slot * FLOATS + ENDS_AT], rank);
  }

  private end(slot: number): void {
    const { integers, floats } = this;
    const row = slot * FLOATS;
    const to = floats[row + OFFSET] + floats[row + ENDS_AT] - floats[row + STARTED_AT];
    const { policy } = this.caches[integers[slot * INTEGERS + SITE]];
    policy.viewerLeft?.(integers[slot * INTEGERS + UNIT], floats[row + OFFSET], to);
    this.slots.release(slot);
  }
}
