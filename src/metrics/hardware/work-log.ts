import {
  OPERATIONS,
  portBytesPerSecond,
  serviceSeconds,
  type HardwareProfile,
} from '../../model/hardware-profile.js';
import type { ViewingBatch } from '../../model/reads.js';
import { ServiceTimes, type RoundFigures } from './service-times.js';
import { Timeline } from './timeline.js';
import type { WorkDay } from './work-days.js';

const KINDS = OPERATIONS.length;
const SEND = OPERATIONS.indexOf('send');
const LOOKUP = OPERATIONS.indexOf('lookup');
const UPDATE = OPERATIONS.indexOf('update');

/** The shortest time over which work is spread, or it would be lost to the clock's precision. */
export const MIN_SECONDS = 1e-3;
/** In place of a round: the warm-up, whose work is dropped. */
const NO_ROUND = -1;

/** What some hits at one site add to a day's totals. */
class HitSums {
  hits = 0;
  updates = 0;
  blocks = 0;
  bytes = 0;
  viewerSeconds = 0;
}

export interface LoggedWork {
  readonly days: readonly WorkDay[];
  /** The statistics of the rounds, by site. */
  readonly rounds: readonly { readonly daily: RoundFigures[]; readonly whole: RoundFigures }[];
}

/** Adds operations to their day's totals and to their rounds. Work during the warm-up is ignored. */
export class WorkLog {
  /** A sum of what was preloaded, which keeps the compiler from dropping the loads. */
  checksum = NaN;
  readonly portBytesPerSecond: number;
  private readonly serviceTimes: ServiceTimes[];
  private readonly timeline: Timeline;
  /** The service seconds per operation and per byte, by kind of operation. */
  private readonly perOperation: Float64Array;
  private readonly perByte: Float64Array;
  private readonly begin: number;
  /**
   * The instantaneous operations of each site's latest round, by site and operation. They are entered together, because
   * a miss has several and chunk reads are frequent.
   */
  private readonly pending: Float64Array;
  private readonly pendingRounds: Float64Array;
  /** By site: the sums of the hits that are not yet in the totals of `hitsDay`. */
  private readonly hitSums: HitSums[];
  private hitsDay: WorkDay;
  private dayIndex = 0;
  private day: WorkDay;

  constructor(
    profile: HardwareProfile,
    private readonly days: readonly WorkDay[],
    sites: number,
  ) {
    this.serviceTimes = Array.from({ length: sites }, () => new ServiceTimes(days));
    this.timeline = new Timeline(this.serviceTimes);
    this.perOperation = Float64Array.from(OPERATIONS, (operation) =>
      serviceSeconds(profile, operation, 1, 0),
    );
    this.perByte = Float64Array.from(OPERATIONS, (operation) => serviceSeconds(profile, operation, 0, 1));
    this.pending = new Float64Array(sites * KINDS);
    this.pendingRounds = new Float64Array(sites).fill(NO_ROUND);
    this.hitSums = Array.from({ length: sites }, () => new HitSums());
    this.portBytesPerSecond = portBytesPerSecond(profile);
    this.day = this.hitsDay = days[0];
    this.begin = this.day.from;
  }

  /** The time from which `advanceTo` can close more rounds. */
  get nextClosing(): number {
    return this.timeline.nextClosing;
  }

  /** Adds operations that take place within one round. */
  instant(site: number, time: number, operation: number, count: number): void {
    this.pending[this.pendingRow(site, time) + operation] += count;
  }

  /** Adds a look-up in the cache, and the priority updates that follow from it. */
  lookUp(site: number, time: number, updates: number): void {
    const row = this.pendingRow(site, time);
    this.pending[row + LOOKUP]++;
    this.pending[row + UPDATE] += updates;
  }

  /** The time that sending `bytes` of an object to its user takes, at the speed of the port. */
  objectSeconds(start: number, bytes: number): number {
    const seconds = bytes / this.portBytesPerSecond;
    return start + (seconds > MIN_SECONDS ? seconds : MIN_SECONDS) - start;
  }

  /**
   * Adds a `lookUp` and a `steady` send from the SSD for each plain hit of a batch. That takes one step for a hit that
   * falls within the batch's first day, as most do.
   * @param updates By site: the priority updates of a look-up.
   * @param viewers What a viewing of video counts as.
   */
  serve(batch: ViewingBatch, updates: Uint8Array, viewers: number): void {
    const { count, isPlainHit, sites, times, seconds: played, rates, sizes } = batch;
    const { begin, timeline, hitSums, perOperation } = this;
    const day = this.sumHitsOf(this.dayAt(Math.max(times[0], begin)));
    if (times[0] >= begin && rates[0] > 0) this.preloadEnds(batch);
    const { until } = day;
    const perBlock = perOperation[SEND];
    const perByte = this.perByte[SEND];
    const perLookUp = perOperation[LOOKUP];
    const perUpdate = perOperation[UPDATE];
    let lastEnd = 0;
    for (let at = 0; at < count; at++) {
      if (isPlainHit[at] === 0) continue;
      const site = sites[at];
      const start = times[at];
      const isObject = rates[at] === 0;
      const seconds = isObject ? this.objectSeconds(start, sizes[at]) : played[at];
      const end = start + seconds;
      if (end < begin) continue;
      const blockRate = isObject ? 1 / seconds : 1;
      const byteRate = isObject ? sizes[at] / seconds : rates[at];
      const viewerRate = isObject ? 0 : viewers;
      const updated = updates[site];
      if (start < begin || end >= until || end === start) {
        this.lookUp(site, start, updated);
        this.steady(site, start, end, SEND, blockRate, byteRate, viewerRate, true);
        continue;
      }
      const burst = perLookUp + updated * perUpdate;
      timeline.addSpan(site, start, end, blockRate * perBlock + byteRate * perByte, burst);
      const sums = hitSums[site];
      sums.hits++;
      sums.updates += updated;
      sums.blocks += blockRate * (end - start);
      sums.bytes += byteRate * (end - start);
      sums.viewerSeconds += viewerRate * (end - start);
      if (end > lastEnd) lastEnd = end;
    }
    if (lastEnd > day.endRound) day.endRound = Math.ceil(lastEnd);
  }

  /**
   * Adds work at a constant rate from `start` to `end`, on behalf of `viewers` viewers. Negative rates refund work.
   * With `usesSsd`, the bytes of a send are read from the SSD, and those of a receive are written to it.
   */
  steady(
    site: number,
    start: number,
    end: number,
    operation: number,
    countPerSecond: number,
    bytesPerSecond: number,
    viewers = 0,
    usesSsd = false,
  ): void {
    let from = start > this.begin ? start : this.begin;
    if (end <= from) return;
    const rate = countPerSecond * this.perOperation[operation] + bytesPerSecond * this.perByte[operation];
    // A refund can reach into rounds that are already summed. For those rounds, only the day's totals are corrected.
    const open = from > this.timeline.openFrom ? from : this.timeline.openFrom;
    if (open < end) this.timeline.addSpan(site, open, end, rate, 0);
    const at = site * KINDS + operation;
    while (from < end) {
      const day = this.dayAt(from);
      const to = end < day.until ? end : day.until;
      const seconds = to - from;
      day.counts[at] += countPerSecond * seconds;
      day.bytes[at] += bytesPerSecond * seconds;
      if (usesSsd) day.ssdBytes[at] += bytesPerSecond * seconds;
      day.viewerSeconds[site] += viewers * seconds;
      if (to > day.endRound) day.endRound = Math.ceil(to);
      from = to;
    }
  }

  /** Adds viewers, and bytes read from the SSD, to the days' totals alone. Neither takes any service time. */
  adjust(site: number, start: number, end: number, viewers: number, ssdBytesPerSecond: number): void {
    for (let from = Math.max(start, this.begin); from < end;) {
      const day = this.dayAt(from);
      const to = end < day.until ? end : day.until;
      day.viewerSeconds[site] += viewers * (to - from);
      day.ssdBytes[site * KINDS + SEND] += ssdBytesPerSecond * (to - from);
      from = to;
    }
  }

  /**
   * Announces work that begins at `time` and will be added later. A negative count says that the work has now been
   * added.
   */
  expect(time: number, count: number): void {
    this.timeline.hold(time > this.begin ? time : this.begin, count);
  }

  /** Closes the rounds before `time`. Only work announced by `expect` may still begin earlier. */
  advanceTo(time: number): void {
    if (time < this.nextClosing) return;
    for (let site = 0; site < this.pendingRounds.length; site++) this.enterPending(site);
    this.timeline.closeBefore(time);
  }

  isOnDayWithRequests(time: number): boolean {
    if (time < this.begin) return false;
    const { from, to } = this.dayAt(time).day;
    return time >= from && time < to;
  }

  finish(): LoggedWork {
    this.enterHitSums();
    this.advanceTo(Infinity);
    return { days: this.days, rounds: this.serviceTimes.map((times) => times.finish()) };
  }

  /** The site's row in `pending`, for the round that contains `time`. */
  private pendingRow(site: number, time: number): number {
    const second = Math.floor(time);
    const round = time < this.begin ? NO_ROUND : second;
    if (round !== this.pendingRounds[site]) {
      this.enterPending(site);
      this.pendingRounds[site] = round;
    }
    return site * KINDS;
  }

  private enterPending(site: number): void {
    const { pending, perOperation } = this;
    const round = this.pendingRounds[site];
    const row = site * KINDS;
    if (round === NO_ROUND) return void pending.fill(0, row, row + KINDS);
    const day = this.dayAt(round > this.begin ? round : this.begin);
    let seconds = 0;
    for (let operation = 0; operation < KINDS; operation++) {
      const count = pending[row + operation];
      if (count === 0) continue;
      pending[row + operation] = 0;
      day.counts[row + operation] += count;
      seconds += count * perOperation[operation];
      if (round >= day.endRound) day.endRound = round + 1;
    }
    if (seconds > 0) this.timeline.addSpan(site, round, round, 0, seconds);
  }

  /** Viewings of video end all over the timeline. */
  private preloadEnds({ count, sites, times, seconds }: ViewingBatch): void {
    const { timeline } = this;
    let sum = 0;
    for (let at = 0; at < count; at++) sum += timeline.preload(sites[at], times[at] + seconds[at]);
    this.checksum = sum;
  }

  private sumHitsOf(day: WorkDay): WorkDay {
    if (day !== this.hitsDay) this.enterHitSums();
    return (this.hitsDay = day);
  }

  private enterHitSums(): void {
    const { counts, bytes, ssdBytes, viewerSeconds } = this.hitsDay;
    this.hitSums.forEach((sums, site) => {
      counts[site * KINDS + LOOKUP] += sums.hits;
      counts[site * KINDS + UPDATE] += sums.updates;
      counts[site * KINDS + SEND] += sums.blocks;
      bytes[site * KINDS + SEND] += sums.bytes;
      ssdBytes[site * KINDS + SEND] += sums.bytes;
      viewerSeconds[site] += sums.viewerSeconds;
      this.hitSums[site] = new HitSums();
    });
  }

  private dayAt(time: number): WorkDay {
    const { day } = this;
    return time >= day.from && time < day.until ? day : this.seekDay(time);
  }

  private seekDay(time: number): WorkDay {
    while (time >= this.day.until) this.day = this.days[++this.dayIndex];
    while (time < this.day.from) this.day = this.days[--this.dayIndex];
    return this.day;
  }
}
