import type { Clock } from '../base/clock.js';
import type { Reads } from '../delivery/reads.js';
import { EventQueue } from '../engine/event-queue.js';
import type { Read } from '../metrics/observer.js';
import type { UnitCache } from './unit-cache.js';
import { blocksBetween, byteAt, type Units } from './units.js';

/** A viewer on their way through a title, and the read that they are at. */
class Viewing implements Read {
  request = 0;
  site = 0;
  askedAt = 0;
  weight = 1;
  unit = 0;
  chunk = 0;
  from = 0;
  to = 0;
  pace = 0;
  until = 0;
  /** Among the reads that were given, whose order settles ties. */
  index = 0;
  startedAt = 0;
  offset = 0;
  endByte = 0;
  endsAt = 0;
  /** Nothing is left to read. */
  done = false;
}

export interface PlaybackContext {
  readonly clock: Clock;
  readonly units: Units;
  /** When a request of the trace was made. */
  readonly askedAt: (request: number) => number;
  /** Behind a RAM tier, a read counts once for each block in it. */
  readonly countsBlocks: boolean;
}

/** Turns each viewing into reads of units, made when playback reaches them. */
export class Playback {
  private readonly due = new EventQueue();
  /** Reused, so that a viewing allocates nothing. */
  private readonly viewings: Viewing[] = [];
  private readonly freeSlots: number[] = [];

  constructor(
    private readonly run: PlaybackContext,
    private readonly reads: Reads,
    private readonly caches: readonly UnitCache[],
  ) {}

  get nextEventTime(): number {
    return this.due.nextTime;
  }

  begin(index: number): void {
    const { reads } = this;
    const { clock, units } = this.run;
    const slot = this.freeSlots.pop() ?? this.viewings.push(new Viewing()) - 1;
    const viewing = this.viewings[slot];
    const title = reads.title[index];
    const size = units.titles.sizeBytes[title];
    const pace = units.pace[title];
    const offset = reads.offset ? reads.offset[index] : 0;
    const duration = reads.duration ? reads.duration[index] : Infinity;
    const firstByte = Math.min(size, byteAt(offset, pace));

    viewing.index = index;
    viewing.request = reads.request ? reads.request[index] : index;
    viewing.site = reads.site[index];
    viewing.askedAt = this.run.askedAt(viewing.request);
    viewing.startedAt = clock.now;
    viewing.pace = pace;
    viewing.offset = offset;
    viewing.endByte = pace > 0 ? Math.min(size, byteAt(offset + duration, pace)) : size;
    viewing.endsAt = clock.now + (pace > 0 ? Math.max(0, Math.min(duration, size / pace - offset)) : 0);
    viewing.unit = units.at(title, firstByte);
    viewing.chunk = viewing.unit - units.first[title];
    viewing.from = firstByte - units.startByte[viewing.unit];
    this.caches[viewing.site].policy.viewerJoined?.(viewing.unit);
    this.read(slot);
  }

  /** The next viewer leaves their unit. The clock must stand at `nextEventTime`. */
  step(): void {
    const slot = this.due.pop();
    const viewing = this.viewings[slot];
    if (viewing.done) {
      this.caches[viewing.site].policy.viewerLeft?.(viewing.unit);
      this.freeSlots.push(slot);
      return;
    }
    viewing.unit++;
    viewing.chunk++;
    viewing.from = 0;
    this.read(slot);
  }

  private read(slot: number): void {
    const viewing = this.viewings[slot];
    const { units } = this.run;
    const { unit, index } = viewing;
    const cache = this.caches[viewing.site];
    const wanted = viewing.endByte - units.startByte[unit];
    viewing.done = wanted <= units.sizeBytes[unit];
    viewing.to = viewing.done ? wanted : units.sizeBytes[unit];
    viewing.until =
      viewing.done || viewing.pace === 0
        ? viewing.endsAt
        : viewing.startedAt + Math.max(0, units.startSeconds(unit + 1) - viewing.offset);
    if (this.run.countsBlocks) {
      const base = units.startByte[unit];
      viewing.weight =
        viewing.pace > 0 ? blocksBetween(base + viewing.from, base + viewing.to, viewing.pace) : 1;
    }
    cache.read(viewing);

    if (!viewing.done) this.due.push(slot, viewing.until, index);
    // A negative rank ends viewings before any read of the same instant.
    else if (cache.policy.viewerLeft) this.due.push(slot, viewing.until, index - this.reads.start.length);
    else this.freeSlots.push(slot);
  }
}
