import type { Clock } from '../base/clock.js';
import type { HarmReporter } from '../model/dependents.js';
import type { Reads } from '../model/reads.js';
import { isUnderflow, type Loss, type Observer, type Read } from '../model/observer.js';
import type { PendingRead } from './pending-reads.js';
import { blocksBetween, type Units } from '../model/units.js';

// The states of a viewing. LATE and LOST describe its current read, which has then been counted as unserved.
const PLAYING = 0;
const LATE = 1;
const LOST = 2;
const ENDED = 3;
const STATE_BITS = 2;
const STATE_MASK = 3;

/** A viewing that is due to end this soon has ended: epoch seconds are no more exact. */
const END_TOLERANCE_SECONDS = 1e-6;

/** The part of the hardware meter that charges for a viewing, and takes back the cost of bytes that were never sent. */
interface SentWork {
  joined(site: number, title: number, seconds: number): void;
  unsent(read: Read, start: number, bytes: number): void;
  left(site: number, title: number, end: number, bytes: number): void;
}

export interface LossContext {
  readonly clock: Clock;
  readonly units: Units;
  readonly work: SentWork;
  readonly observer: Observer;
  readonly reads: Reads;
  /** Epoch seconds at which the clock reads 0. */
  readonly origin: number;
  /** When a request of the trace was made. */
  readonly askedAt: (request: number) => number;
  /** Behind a RAM tier, a read counts once for each block in it. */
  readonly countsBlocks: boolean;
  readonly bufferSeconds: number;
  readonly reportHarm: HarmReporter;
}

/** A viewing that has ended before its time, having played its title between two positions. */
export interface EarlyEnd {
  readonly viewing: number;
  readonly site: number;
  /** The last unit that it read. */
  readonly unit: number;
  readonly from: number;
  readonly to: number;
}

/**
 * Accounts for the reads that come late or not at all, and for the viewings that end early. Each byte of a viewing
 * is either sent or lost, once, and a lost byte is taken back from the hardware's work.
 */
export class Losses {
  /** Each is told of every viewing that ends early. */
  readonly listeners: ((end: EarlyEnd) => void)[] = [];
  /** By viewing: its state, and above that the number of reads that it has made since its first. */
  private readonly progress: Int32Array;

  constructor(private readonly run: LossContext) {
    this.progress = new Int32Array(run.reads.start.length);
  }

  hasEnded(viewing: number): boolean {
    return (this.progress[viewing] & STATE_MASK) === ENDED;
  }

  /** The viewing moves on to its next read. */
  nextRead(viewing: number): void {
    this.progress[viewing] = ((this.progress[viewing] | STATE_MASK) + 1) | PLAYING;
  }

  /** The last byte of a read has arrived, and `lag` was its viewer's greatest. */
  arrived(read: Read, lag: number): void {
    const { observer, bufferSeconds } = this.run;
    if (!isUnderflow(lag, bufferSeconds)) return;
    observer.lagged(read, lag);
    this.report(read, 'stalled', read.from, read.to, lag);
    this.mark(read, LATE);
  }

  /** Nobody could serve a read. A refusal ends the viewing. */
  denied(read: Read, loss: 'failed' | 'refused'): void {
    this.run.observer.read(read, loss);
    this.report(read, loss, read.from, read.to, 0);
    this.mark(read, LOST);
    if (loss === 'refused') this.end(read.viewing, loss);
  }

  /** The first byte that a viewer who leaves now has not had. Bytes that came ahead of playback were not sent on. */
  firstUnplayed({ from, madeAt, bytesPerSecond }: PendingRead, firstMissing: number): number {
    return Math.min(firstMissing, from + Math.round((this.run.clock.now - madeAt) * bytesPerSecond));
  }

  /** A read will never get its bytes from `first` on. `lag` is that of a viewer who has run out of patience. */
  lost(read: PendingRead, first: number, loss: Loss, lag: number): void {
    const { observer, work, countsBlocks, bufferSeconds } = this.run;
    const wasLate = isUnderflow(lag, bufferSeconds);
    const reads =
      countsBlocks && !wasLate && read.bytesPerSecond > 0 ? this.blocksFrom(read, first) : read.weight;
    observer.lost(read, read.to - first, reads);
    work.unsent(read, read.madeAt, read.to - first);
    if (wasLate) this.report(read, 'stalled', read.from, first, lag);
    this.report(read, loss, first, read.to, lag);
    this.mark(read, LOST);
  }

  /** Ends a viewing now, unless it is over: the rest of its current read is lost, and no later one is made. */
  end(viewing: number, loss: Loss): void {
    const { clock, units, reads, origin, observer, work, countsBlocks } = this.run;
    const state = this.progress[viewing] & STATE_MASK;
    const title = reads.title[viewing];
    const bytesPerSecond = units.bytesPerSecond[title];
    const startedAt = reads.start[viewing] - origin;
    const offset = reads.offset?.[viewing] ?? 0;
    const duration = reads.duration?.[viewing] ?? Infinity;
    const endsAt = startedAt + units.playSeconds(title, offset, duration);
    const isOver = endsAt < clock.now || (loss === 'failed' && endsAt < clock.now + END_TOLERANCE_SECONDS);
    if (state === ENDED || isOver) return;

    const endByte = units.endByte(title, offset, duration);
    const unit = this.currentUnit(viewing);
    const readEnd = Math.min(endByte, units.chunkStartByte(units.chunkOf(unit) + 1, bytesPerSecond));
    const position = offset + clock.now - startedAt;
    const from = state === LOST ? readEnd : Math.min(readEnd, units.firstByte(title, position));
    const request = reads.request?.[viewing] ?? viewing;
    const site = reads.site[viewing];
    const viewer = { request, site, askedAt: this.run.askedAt(request), weight: 1 };
    const cutReads = countsBlocks ? blocksBetween(from, readEnd, bytesPerSecond) : 1;
    if (from < readEnd) observer.lost(viewer, readEnd - from, state === LATE ? 0 : cutReads);
    if (readEnd < endByte) observer.skipped(viewer, endByte - readEnd, 0);
    if (from < endByte) {
      work.left(site, title, endsAt, endByte - from);
      this.run.reportHarm(viewing, {
        harm: loss,
        from: from / bytesPerSecond,
        to: endByte / bytesPerSecond,
        lag: 0,
      });
    }
    this.progress[viewing] |= ENDED;
    for (const listener of this.listeners) listener({ viewing, site, unit, from: offset, to: position });
  }

  private currentUnit(viewing: number): number {
    const { units, reads } = this.run;
    const title = reads.title[viewing];
    const first = units.at(title, units.firstByte(title, reads.offset?.[viewing] ?? 0));
    return first + (this.progress[viewing] >> STATE_BITS);
  }

  private blocksFrom({ chunk, bytesPerSecond, to }: Read, from: number): number {
    const start = this.run.units.chunkStartByte(chunk, bytesPerSecond);
    return blocksBetween(start + from, start + to, bytesPerSecond);
  }

  /** `from` and `to` are bytes of the read's unit. */
  private report(read: Read, harm: Loss | 'stalled', from: number, to: number, lag: number): void {
    const { viewing, chunk, bytesPerSecond } = read;
    const start = this.run.units.chunkStartByte(chunk, bytesPerSecond);
    // An object has no playing time, so harm to any of it is harm to all.
    const isObject = bytesPerSecond === 0;
    this.run.reportHarm(viewing, {
      harm,
      from: isObject ? 0 : (start + from) / bytesPerSecond,
      to: isObject ? Infinity : (start + to) / bytesPerSecond,
      lag,
    });
  }

  private mark({ viewing, unit }: Read, state: number): void {
    if (!this.hasEnded(viewing) && unit === this.currentUnit(viewing))
      this.progress[viewing] = (this.progress[viewing] & ~STATE_MASK) | state;
  }
}
