import { OPERATIONS, serviceSeconds, type HardwareProfile } from '../../model/hardware-profile.js';
import { ServiceTimes, type RoundFigures } from './service-times.js';
import { Timeline } from './timeline.js';
import type { WorkDay } from './work-days.js';

const KINDS = OPERATIONS.length;

export interface LoggedWork {
  readonly days: readonly WorkDay[];
  /** By site. */
  readonly rounds: readonly { readonly daily: RoundFigures[]; readonly whole: RoundFigures }[];
}

/** Adds operations to their day's totals and to their rounds, less what falls in the warm-up. */
export class WorkLog {
  private readonly services: ServiceTimes[];
  private readonly timeline: Timeline;
  /** Service seconds, by operation. */
  private readonly each: Float64Array;
  private readonly perByte: Float64Array;
  private readonly begin: number;
  /** The instant work of one round, by site and operation. It is entered in one go, as chunk reads are many. */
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
    this.services = Array.from({ length: sites }, () => new ServiceTimes(days));
    this.timeline = new Timeline(this.services);
    this.each = Float64Array.from(OPERATIONS, (operation) => serviceSeconds(profile, operation, 1, 0));
    this.perByte = Float64Array.from(OPERATIONS, (operation) => serviceSeconds(profile, operation, 0, 1));
    this.pending = new Float64Array(sites * KINDS);
    this.isPending = new Uint8Array(sites);
    this.pendingSites = new Uint32Array(sites);
    this.day = days[0];
    this.begin = this.day.from;
  }

  /** Work within one round. */
  instant(site: number, time: number, operation: number, count: number): void {
    if (time < this.begin || count === 0) return;
    this.enterRound(time);
    this.pending[site * KINDS + operation] += count;
    if (this.isPending[site]) return;
    this.isPending[site] = 1;
    this.pendingSites[this.pendingCount++] = site;
  }

  /** Work at an even rate, for so many viewers. Negative rates take some back. */
  steady(
    site: number,
    start: number,
    end: number,
    operation: number,
    countPerSecond: number,
    bytesPerSecond: number,
    viewers = 0,
  ): void {
    let from = Math.max(start, this.begin);
    if (end <= from) return;
    const rate = countPerSecond * this.each[operation] + bytesPerSecond * this.perByte[operation];
    // Work that is taken back can reach into rounds that have been summed. Only their day's totals are then corrected.
    const open = Math.max(from, this.timeline.openFrom);
    if (open < end) {
      this.timeline.addRate(site, open, rate);
      this.timeline.addRate(site, end, -rate);
    }
    while (from < end) {
      const day = this.dayAt(from);
      const to = Math.min(end, day.until);
      day.counts[site * KINDS + operation] += countPerSecond * (to - from);
      day.bytes[site * KINDS + operation] += bytesPerSecond * (to - from);
      day.viewerSeconds[site] += viewers * (to - from);
      if (to > day.endRound) day.endRound = Math.ceil(to);
      from = to;
    }
  }

  /** Work that begins at `time` will be told later. A negative count says that it has been. */
  expect(time: number, count: number): void {
    this.timeline.hold(Math.max(time, this.begin), count);
  }

  /** Only expected work will begin before `time`. */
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
    return { days: this.days, rounds: this.services.map((service) => service.finish()) };
  }

  private enterRound(time: number): void {
    const round = Math.floor(time);
    if (round === this.round) return;
    while (this.pendingCount > 0) this.enterPending(this.pendingSites[--this.pendingCount]);
    this.round = round;
  }

  private enterPending(site: number): void {
    const { pending, round } = this;
    const day = this.dayAt(Math.max(round, this.begin));
    let seconds = 0;
    for (let operation = 0, at = site * KINDS; operation < KINDS; operation++, at++) {
      day.counts[at] += pending[at];
      seconds += pending[at] * this.each[operation];
      pending[at] = 0;
    }
    if (round >= day.endRound) day.endRound = round + 1;
    this.timeline.addBurst(site, round, seconds);
    this.isPending[site] = 0;
  }

  private dayAt(time: number): WorkDay {
    const { day } = this;
    return time >= day.from && time < day.until ? day : this.turnTo(time);
  }

  private turnTo(time: number): WorkDay {
    while (time >= this.day.until) this.day = this.days[++this.dayIndex];
    while (time < this.day.from) this.day = this.days[--this.dayIndex];
    return this.day;
  }
}
