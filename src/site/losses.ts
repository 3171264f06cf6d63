import type { Clock } from '../base/clock.js';
import type { HarmReporter } from '../model/dependents.js';
import { durationOf, offsetOf, type Reads } from '../model/reads.js';
import { isUnderflow, type Loss, type Observer, type Read } from '../model/observer.js';
import type { PendingRead } from './flows.js';
import { blocksBetween, type Units } from '../model/units.js';

// The states of a viewing. LATE and LOST describe its current read, which has then been counted as unserved.
const PLAYING = 0;
const LATE = 1;
const LOST = 2;
const ENDED = 3;
const STATE_BITS = 2;
const STATE_MASK = 3;

/** A viewing due to end within this time counts as ended, since epoch seconds are no more precise. */
const END_TOLERANCE_SECONDS = 1e-6;

/** The methods of the hardware meter that charge for a viewing and refund the bytes that were never sent. */
interface SentWork {
  joined(site: number, title: number, seconds: number): void;
  streamed(read: Read): void;
  unsent(read: Read, start: number, bytes: number, isStreamed: boolean): void;
  left(site: number, title: number, end: number, bytes: number): void;
}

/** The input of the SSD stage, and where the stage reports its results. */
export interface LossContext {
  readonly clock: Clock;
  readonly units: Units;
  /** Undefined if the run models no hardware. */
  readonly work: SentWork | undefined;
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

/** A viewing that ended early, after playing seconds `from` to `to` of its title. */
export interface EarlyEnd {
  readonly viewing: number;
  readonly site: number;
  /** The last unit that it read. */
  readonly unit: number;
  readonly from: number;
  readonly to: number;
}

/**
 * Accounts for reads that arrive late or never, and for viewings that end early. Each byte of a viewing is counted
 * exactly once, as sent or as lost, and the hardware cost of a lost byte is refunded.
 */
export class Losses {
  /** Callbacks for each viewing that ends early. */
  readonly listeners: ((end: EarlyEnd) => void)[] = [];
  /** By viewing: its state in the low STATE_BITS bits, and the number of reads since its first in the high bits. */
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

  /** Records that a viewing's current read is streamed through to the viewer. */
  streamed(read: Read): void {
    this.run.work?.streamed(read);
  }

  /** Records that the last byte of a read has arrived. */
  arrived(read: PendingRead): void {
    if (isUnderflow(read.lag, this.run.bufferSeconds)) this.stalled(read);
  }

  private stalled(read: PendingRead): void {
    const { observer } = this.run;
    const { lag } = read;
    observer.lagged(read, lag);
    observer.impaired?.(read, read.madeAt, read.flow);
    this.report(read, 'stalled', read.from, read.to, lag);
    this.setState(read, LATE);
  }

  /** Records a read that no source could serve. A refusal also ends the viewing. */
  denied(read: Read, loss: 'failed' | 'refused'): void {
    const { observer, clock } = this.run;
    observer.read(read, loss);
    observer.impaired?.(read, clock.now, undefined);
    this.report(read, loss, read.from, read.to, 0);
    this.setState(read, LOST);
    if (loss === 'refused') this.end(read.viewing, loss);
  }

  /**
   * The first byte that a viewer who leaves now did not receive. Bytes that reached the VHO ahead of playback were
   * never sent to the home.
   */
  firstUnplayed({ from, madeAt, bytesPerSecond }: PendingRead, firstMissing: number): number {
    return Math.min(firstMissing, from + Math.round((this.run.clock.now - madeAt) * bytesPerSecond));
  }

  /**
   * Records that a read's bytes from `first` on will never arrive. `lag` is nonzero if the viewer ran out of patience.
   */
  lost(read: PendingRead, first: number, loss: Loss, lag: number): void {
    const { observer, work, countsBlocks, bufferSeconds } = this.run;
    const wasLate = isUnderflow(lag, bufferSeconds);
    const reads =
      countsBlocks && !wasLate && read.bytesPerSecond > 0 ? this.blocksFrom(read, first) : read.weight;
    observer.lost(read, read.to - first, reads);
    work?.unsent(read, read.madeAt, read.to - first, read.flow.isStream);
    observer.impaired?.(read, read.madeAt, read.flow);
    if (wasLate) this.report(read, 'stalled', read.from, first, lag);
    this.report(read, loss, first, read.to, lag);
    this.setState(read, LOST);
  }

  /**
   * Ends a viewing now, unless it has already ended. The rest of its current read is lost, and it makes no more reads.
   */
  end(viewing: number, loss: Loss): void {
    const { clock, units, reads, origin, observer, work, countsBlocks } = this.run;
    const state = this.progress[viewing] & STATE_MASK;
    const title = reads.title[viewing];
    const bytesPerSecond = units.bytesPerSecond[title];
    const startedAt = reads.start[viewing] - origin;
    const offset = offsetOf(reads, viewing);
    const duration = durationOf(reads, viewing);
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
      work?.left(site, title, endsAt, endByte - from);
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
    const first = units.at(title, units.firstByte(title, offsetOf(reads, viewing)));
    return first + (this.progress[viewing] >> STATE_BITS);
  }

  private blocksFrom({ chunk, bytesPerSecond, to }: Read, from: number): number {
    const start = this.run.units.chunkStartByte(chunk, bytesPerSecond);
    return blocksBetween(start + from, start + to, bytesPerSecond);
  }

  /** Reports harm to bytes `from` to `to` of the read's unit, converted to seconds of the title. */
  private report(read: Read, harm: Loss | 'stalled', from: number, to: number, lag: number): void {
    const { viewing, chunk, bytesPerSecond } = read;
    const start = this.run.units.chunkStartByte(chunk, bytesPerSecond);
    // An object has no playing time, so harm to any part counts as harm to the whole object.
    const isObject = bytesPerSecond === 0;
    this.run.reportHarm(viewing, {
      harm,
      from: isObject ? 0 : (start + from) / bytesPerSecond,
      to: isObject ? Infinity : (start + to) / bytesPerSecond,
      lag,
    });
  }

  private setState({ viewing, unit }: Read, state: number): void {
    if (!this.hasEnded(viewing) && unit === this.currentUnit(viewing))
      this.progress[viewing] = (this.progress[viewing] & ~STATE_MASK) | state;
  }
}
