import type { Clock } from '../base/clock.js';
import { durationOf, offsetOf, type Reads, type TitleHits } from '../model/reads.js';
import type { Units } from '../model/units.js';
import type { Playback } from './playback.js';
import { PRELOADED_READS, Preloader } from './preloader.js';
import type { UnitCache } from './unit-cache.js';

/** The most viewings in a batch. */
const BATCH_READS = 4096;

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
  titleHits(hits: TitleHits): void;
}

/**
 * Begins the viewings in order, and runs the events between them. Most are plain hits on whole titles, which need no
 * playback. Only what a cache must know is done as each arrives. Measuring them before and counting them afterwards are
 * loops of their own over a batch, since a loop that does one thing runs several times as fast.
 */
export class Arrivals {
  /** Called after each viewing that is not counted as a plain hit has begun. */
  onBegin?: (read: number) => void = undefined;
  private readonly hits: { -readonly [K in keyof TitleHits]: TitleHits[K] };
  /** `counter`, if each title is one unit and each viewing is one request. */
  private readonly counter?: TitleHitCounter = undefined;
  private readonly preloader: Preloader;
  /** The batch's first read. For each of its reads: the first unit, and the playing time. */
  private first = 0;
  private readonly firstUnits = new Int32Array(BATCH_READS);
  private readonly seconds = new Float64Array(BATCH_READS);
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
    const { units, reads, origin } = run;
    const [indexes, seconds] = [new Uint32Array(BATCH_READS), new Float64Array(BATCH_READS)];
    this.hits = { reads, origin, indexes, seconds, count: 0 };
    this.preloader = new Preloader(caches);
    if (units.count === units.bytesPerSecond.length && !reads.request) this.counter = counter;
  }

  /** An upper bound on the end time of every viewing that has begun. */
  get endsBy(): number {
    return this.run.clock.now + this.longestSeconds;
  }

  /** Begins a batch of viewings from read `first` on, and returns the read that follows it. */
  playFrom(first: number): number {
    const { reads, origin, work } = this.run;
    this.events.advanceTo(reads.start[first] - origin);
    this.first = first;
    const end = this.measure(work?.closeRounds() ?? Infinity);
    for (let from = first; from < end; from += PRELOADED_READS) {
      const to = Math.min(end, from + PRELOADED_READS);
      this.preload(from, to);
      this.begin(from, to);
    }
    this.counter?.titleHits(this.hits);
    this.hits.count = 0;
    return (this.begun = end);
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

  /** Fills the batch with reads that start before the time `until`, and returns the read that follows them. */
  private measure(until: number): number {
    const { first, firstUnits, seconds } = this;
    const { units, reads, origin } = this.run;
    const { start } = reads;
    const count = Math.min(BATCH_READS, start.length - first);
    const isChunked = units.count > units.bytesPerSecond.length;
    let place = 0;
    for (; place < count && start[first + place] - origin < until; place++) {
      const title = reads.title[first + place];
      const offset = offsetOf(reads, first + place);
      firstUnits[place] = isChunked ? units.at(title, units.firstByte(title, offset)) : title;
      seconds[place] = units.playSeconds(title, offset, durationOf(reads, first + place));
      if (seconds[place] > this.longestSeconds) this.longestSeconds = seconds[place];
    }
    return first + place;
  }

  private preload(from: number, to: number): void {
    const { preloader, firstUnits, first } = this;
    const { site } = this.run.reads;
    for (let read = from; read < to; read++) preloader.add(site[read], firstUnits[read - first]);
    preloader.load();
  }

  private begin(from: number, to: number): void {
    const { caches, events, hits, first, firstUnits, seconds } = this;
    const { clock, reads, origin } = this.run;
    const { start, site } = reads;
    for (let read = from; read < to; read++) {
      const time = start[read] - origin;
      if (events.isQuietThrough(time)) clock.now = time;
      else this.advanceTo(read);
      const cache = caches[site[read]];
      const unit = firstUnits[read - first];
      cache.policy.viewerJoined?.(unit);
      cache.request(unit);
      // A policy that wants to know when a viewer leaves needs playback, even for a plain hit.
      if (this.counter && !cache.policy.viewerLeft && cache.isReady(unit)) {
        hits.indexes[hits.count] = read;
        hits.seconds[hits.count++] = seconds[read - first];
        cache.servePlainHit(unit, time + seconds[read - first]);
      } else {
        this.playback.begin(read, unit);
        this.onBegin?.(read);
      }
    }
  }

  /** Runs the events that come before a read. */
  private advanceTo(read: number): void {
    this.begun = read;
    this.events.advanceTo(this.run.reads.start[read] - this.run.origin);
  }
}
