import { OPERATIONS, serviceSeconds, type HardwareProfile } from '../../model/hardware-profile.js';
import { ServiceTimes, type RoundFigures } from './service-times.js';
import { Timeline } from './timeline.js';
import type { WorkDay } from './work-days.js';

const KINDS = OPERATIONS.length;
const SEND = OPERATIONS.indexOf('send');
const LOOKUP = OPERATIONS.indexOf('lookup');
const UPDATE = OPERATIONS.indexOf('update');

export interface LoggedWork {
  readonly days: readonly WorkDay[];
  /** The statistics of the rounds, by site. */
  readonly rounds: readonly { readonly daily: RoundFigures[]; readonly whole: RoundFigures }[];
}

/** Adds operations to their day's totals and to their rounds. Work during the warm-up is ignored. */
export class WorkLog {
  private readonly serviceTimes: ServiceTimes[];
  private readonly timeline: Timeline;
  /** The service seconds per operation and per byte, by kind of operation. */
  private readonly perOperation: Float64Array;
  private readonly perByte: Float64Array;
  private readonly begin: number;
  /**
   * The instantaneous operations of the current round, by site and operation. They are batched because chunk reads are
   * frequent.
   */
  private readonly pending: Float64Array;
  private readonly isPending: Uint8Array;
  private readonly pendingSites: Uint32Array;
  private pendingCount = 0;
  private round = 0;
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
    this.isPending = new Uint8Array(sites);
    this.pendingSites = new Uint32Array(sites);
    this.day = days[0];
    this.begin = this.day.from;
  }

  /** The time from which `advanceTo` can close more rounds. */
  get nextClosing(): number {
    return this.timeline.nextClosing;
  }

  /** Adds operations that take place within one round. */
  instant(site: number, time: number, operation: number, count: number): void {
    if (time >= this.begin && count !== 0) this.pending[this.pendingRow(site, time) + operation] += count;
  }

  /** Adds a look-up in the cache, and the priority updates that follow from it. */
  lookUp(site: number, time: number, updates: number): void {
    if (time < this.begin) return;
    const row = this.pendingRow(site, time);
    this.pending[row + LOOKUP]++;
    this.pending[row + UPDATE] += updates;
  }

  /** Adds a `lookUp`, and a `steady` send from the SSD. It takes one step when both fall within a day, as most do. */
  serve(
    site: number,
    start: number,
    end: number,
    countPerSecond: number,
    bytesPerSecond: number,
    viewers: number,
    updates: number,
  ): void {
    const { day, perOperation } = this;
    if (start < day.from || end >= day.endRound || end >= day.until) {
      if (end < this.begin) return;
      this.lookUp(site, start, updates);
      return this.steady(site, start, end, SEND, countPerSecond, bytesPerSecond, viewers, true);
    }
    const rate = countPerSecond * perOperation[SEND] + bytesPerSecond * this.perByte[SEND];
    this.timeline.addSpan(site, start, end, rate, perOperation[LOOKUP] + updates * perOperation[UPDATE]);
    const { counts } = day;
    const row = site * KINDS;
    const seconds = end - start;
    counts[row + LOOKUP]++;
    counts[row + UPDATE] += updates;
    counts[row + SEND] += countPerSecond * seconds;
    day.bytes[row + SEND] += bytesPerSecond * seconds;
    day.ssdBytes[row + SEND] += bytesPerSecond * seconds;
    day.viewerSeconds[site] += viewers * seconds;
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
    let from = Math.max(start, this.begin);
    if (end <= from) return;
    const rate = countPerSecond * this.perOperation[operation] + bytesPerSecond * this.perByte[operation];
    // A refund can reach into rounds that are already summed. For those rounds, only the day's totals are corrected.
    const open = Math.max(from, this.timeline.openFrom);
    if (open < end) this.timeline.addSpan(site, open, end, rate, 0);
    const at = site * KINDS + operation;
    while (from < end) {
      const day = this.dayAt(from);
      const to = Math.min(end, day.until);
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
      const to = Math.min(end, day.until);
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
    this.timeline.hold(Math.max(time, this.begin), count);
  }

  /** Closes the rounds before `time`. Only work announced by `expect` may still begin earlier. */
  advanceTo(time: number): void {
    this.enterRound(time);
    this.timeline.closeBefore(time);
  }

  isOnDayWithRequests(time: number): boolean {
    if (time < this.begin) return false;
    const { from, to } = this.dayAt(time).day;
    return time >= from && time < to;
  }

  finish(): LoggedWork {
    this.advanceTo(Infinity);
    return { days: this.days, rounds: this.serviceTimes.map((times) => times.finish()) };
  }

  /** The site's row in `pending`, for the round that contains `time`. */
  private pendingRow(site: number, time: number): number {
    if (Math.floor(time) !== this.round) this.enterRound(time);
    if (!this.isPending[site]) {
      this.isPending[site] = 1;
      this.pendingSites[this.pendingCount++] = site;
    }
    return site * KINDS;
  }

  private enterRound(time: number): void {
    while (this.pendingCount > 0) this.enterPending(this.pendingSites[--this.pendingCount]);
    this.round = Math.floor(time);
  }

  private enterPending(site: number): void {
    const { pending, round } = this;
    const day = this.dayAt(Math.max(round, this.begin));
    let seconds = 0;
    for (let operation = 0, at = site * KINDS; operation < KINDS; operation++, at++) {
      day.counts[at] += pending[at];
      seconds += pending[at] * this.perOperation[operation];
      pending[at] = 0;
    }
    if (round >= day.endRound) day.endRound = round + 1;
    this.timeline.addBurst(site, round, seconds);
    this.isPending[site] = 0;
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
