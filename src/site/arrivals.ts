import type { Clock } from '../base/clock.js';
import { durationOf, offsetOf, ViewingBatch, type Reads } from '../model/reads.js';
import { playSecondsOf, type Units } from '../model/units.js';
import type { Playback } from './playback.js';
import { Preloader } from './preloader.js';
import type { UnitCache } from './unit-cache.js';

interface ArrivalsContext {
  readonly clock: { -readonly [K in keyof Clock]: Clock[K] };
  readonly units: Units;
  readonly reads: Reads;
  readonly origin: number;
  /** The hardware meter, if the run has one. It sums its rounds between batches, and says when it must next do so. */
  readonly work: { closeRounds(): number } | undefined;
}

/** The run's event loop. */
interface EventLoop {
  isQuietThrough(time: number): boolean;
  advanceTo(time: number): void;
}

/** Counts plain hits with no `Read`. The counts must equal those that the observer and the hardware meter would make. */
export interface TitleHitCounter {
  titleHits(batch: ViewingBatch): void;
}

/**
 * Begins the viewings in order, and runs the events between them. Most are plain hits on whole titles, which need no
 * playback. Only what a cache must know is done as each arrives. Measuring them before and counting them afterwards are
 * loops of their own over a batch, which keeps each loop small enough for V8 to inline what it calls.
 */
export class Arrivals {
  /** Called after each viewing that is not left to the counter has begun. */
  onBegin?: (read: number) => void = undefined;
  /** The counter, if each title is one unit and each viewing is one request. */
  private readonly counter?: TitleHitCounter = undefined;
  private readonly batch: ViewingBatch;
  private readonly preloader: Preloader;
  private longestSeconds = 0;
  /** The number of viewings that had begun when events last ran. */
  private begun = 0;

  /** @param counter Without it, every viewing goes to `playback`. */
  constructor(
    private readonly run: ArrivalsContext,
    private readonly caches: readonly UnitCache[],
    private readonly playback: Playback,
    private readonly events: EventLoop,
    counter?: TitleHitCounter,
  ) {
    this.batch = new ViewingBatch(run.reads, run.origin, run.units);
    this.preloader = new Preloader(caches);
    if (!run.units.isChunked && !run.reads.request) this.counter = counter;
  }

  /** An upper bound on the end time of every viewing that has begun. */
  get endsBy(): number {
    return this.run.clock.now + this.longestSeconds;
  }

  /** Begins a batch of viewings from read `first` on, and returns the read that follows it. */
  playFrom(first: number): number {
    const { batch } = this;
    const { reads, origin, work } = this.run;
    this.events.advanceTo(reads.start[first] - origin);
    batch.fill(first, work?.closeRounds() ?? Infinity);
    this.measure();
    this.preloader.load();
    this.begin();
    this.counter?.titleHits(batch);
    return (this.begun = first + batch.count);
  }

  /** The viewings at a site that have begun, and are not yet due to have ended. */
  viewingsAt(site: number): number[] {
    const { clock, units, reads, origin } = this.run;
    const viewings = [];
    for (let read = this.begun - 1; read >= 0; read--) {
      const elapsed = clock.now - (reads.start[read] - origin);
      if (elapsed > this.longestSeconds) break;
      if (reads.site[read] !== site) continue;
      if (elapsed < units.playSeconds(reads.title[read], offsetOf(reads, read), durationOf(reads, read)))
        viewings.push(read);
    }
    return viewings;
  }

  private measure(): void {
    const { preloader } = this;
    const { first, count, seconds, sites, firstUnits, rates, sizes } = this.batch;
    const { units, reads } = this.run;
    const isChunked = units.isChunked === true;
    let longest = this.longestSeconds;
    for (let at = 0; at < count; at++) {
      const title = reads.title[first + at];
      const offset = offsetOf(reads, first + at);
      const unit = isChunked ? units.at(title, units.firstByte(title, offset)) : title;
      const played = playSecondsOf(sizes[at], rates[at], offset, durationOf(reads, first + at));
      firstUnits[at] = unit;
      seconds[at] = played;
      if (played > longest) longest = played;
      preloader.add(sites[at], unit);
    }
    this.longestSeconds = longest;
  }

  private begin(): void {
    const { caches, events } = this;
    const { clock } = this.run;
    const { count, times, seconds, sites, firstUnits } = this.batch;
    const hasCounter = this.counter !== undefined;
    for (let at = 0; at < count; at++) {
      const time = times[at];
      if (events.isQuietThrough(time)) clock.now = time;
      else this.runEventsBefore(at);
      const cache = caches[sites[at]];
      const { policy } = cache;
      const unit = firstUnits[at];
      policy.viewerJoined?.(unit);
      const isPlainHit = cache.request(unit);
      // A policy that wants to know when a viewer leaves needs playback, even for a plain hit.
      if (isPlainHit && hasCounter && policy.viewerLeft === undefined) {
        policy.hit?.(unit);
        cache.watch(unit, time + seconds[at]);
      } else this.play(at, isPlainHit);
    }
  }

  private runEventsBefore(at: number): void {
    this.begun = this.batch.first + at;
    this.events.advanceTo(this.batch.times[at]);
  }

  private play(at: number, isPlainHit: boolean): void {
    const { batch } = this;
    batch.isPlainHit[at] = 0;
    this.playback.begin(batch, at, isPlainHit);
    this.onBegin?.(batch.first + at);
  }
}
