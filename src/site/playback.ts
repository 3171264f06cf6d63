import type { Clock } from '../base/clock.js';
import type { Reads } from '../delivery/reads.js';
import { EventQueue } from '../engine/event-queue.js';
import type { Observer, Read } from '../metrics/observer.js';
import type { UnitCache } from './unit-cache.js';
import { byteAt, type Units } from './units.js';

/** A viewer on their way through a title, and the read that they are at. */
class Viewing implements Read {
  request = 0;
  site = 0;
  askedAt = 0;
  unit = 0;
  chunk = 0;
  from = 0;
  to = 0;
  pace = 0;
  until = 0;
  offset = 0;
  endByte = 0;
  endsAt = 0;
  /** Nothing is left to read. */
  done = false;
}

/** Turns each viewing into reads of units, made when playback reaches them. */
export class Playback {
  private readonly due = new EventQueue();
  /** Reused, so that a viewing allocates nothing. */
  private readonly viewings: Viewing[] = [];
  private readonly freeSlots: number[] = [];

  constructor(
    private readonly run: { clock: Clock; units: Units; observer: Observer },
    private readonly reads: Reads,
    private readonly caches: readonly UnitCache[],
  ) {}

  get nextEventTime(): number {
    return this.due.nextTime;
  }

  begin(request: number): void {
    const { reads } = this;
    const { clock, units, observer } = this.run;
    const slot = this.freeSlots.pop() ?? this.viewings.push(new Viewing()) - 1;
    const viewing = this.viewings[slot];
    const title = reads.title[request];
    const size = units.titles.sizeBytes[title];
    const pace = units.pace[title];
    const offset = reads.offset ? reads.offset[request] : 0;
    const duration = reads.duration ? reads.duration[request] : Infinity;
    const firstByte = Math.min(size, byteAt(offset, pace));

    viewing.request = request;
    viewing.site = reads.site[request];
    viewing.askedAt = clock.now;
    viewing.pace = pace;
    viewing.offset = offset;
    viewing.endByte = pace > 0 ? Math.min(size, byteAt(offset + duration, pace)) : size;
    viewing.endsAt = clock.now + (pace > 0 ? Math.max(0, Math.min(duration, size / pace - offset)) : 0);
    viewing.unit = units.at(title, firstByte);
    viewing.chunk = viewing.unit - units.first[title];
    viewing.from = firstByte - units.startByte[viewing.unit];
    observer.requested(viewing);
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
    const { unit, request } = viewing;
    const cache = this.caches[viewing.site];
    const wanted = viewing.endByte - units.startByte[unit];
    viewing.done = wanted <= units.sizeBytes[unit];
    viewing.to = viewing.done ? wanted : units.sizeBytes[unit];
    viewing.until =
      viewing.done || viewing.pace === 0
        ? viewing.endsAt
        : viewing.askedAt + Math.max(0, units.startSeconds(unit + 1) - viewing.offset);
    cache.read(viewing);

    if (!viewing.done) this.due.push(slot, viewing.until, request);
    // A negative rank ends viewings before any read of the same instant.
    else if (cache.policy.viewerLeft) this.due.push(slot, viewing.until, request - this.reads.start.length);
    else this.freeSlots.push(slot);
  }
}
