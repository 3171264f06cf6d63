import { OPERATIONS, serviceSeconds, type HardwareProfile } from '../../model/hardware-profile.js';
import { ServiceTimes, type RoundFigures } from './service-times.js';
import { Timeline } from './timeline.js';
import type { WorkDay } from './work-days.js';

const KINDS = OPERATIONS.length;
const SEND = OPERATIONS.indexOf('send');
const LOOKUP = OPERATIONS.indexOf('lookup');
const UPDATE = OPERATIONS.indexOf('update');

/** In place of an operation: the span only adjusts the viewers and the SSD's bytes. */
const NO_OPERATION = -1;

// The fields of a queued span of work. The four rates are per second.
const SITE = 0;
const START = 1;
const END = 2;
const OPERATION = 3;
const COUNT_RATE = 4;
const BYTE_RATE = 5;
const SSD_BYTE_RATE = 6;
const VIEWERS = 7;
/** The priority updates that follow from a look-up at the span's start, or NO_LOOKUP. */
const UPDATES = 8;
const SPAN_FIELDS = 9;
const NO_LOOKUP = -1;

// The fields of a queued burst: a site's instantaneous operations in one round. SITE comes first.
const ROUND = 1;
/** The first of KINDS counts. */
const COUNTS = 2;
const BURST_FIELDS = COUNTS + KINDS;

const QUEUED_ROWS = 256;

export interface LoggedWork {
  readonly days: readonly WorkDay[];
  /** The statistics of the rounds, by site. */
  readonly rounds: readonly { readonly daily: RoundFigures[]; readonly whole: RoundFigures }[];
}

/**
 * Adds operations to their day's totals and to their rounds. Work during the warm-up is ignored. Work is queued as rows
 * of numbers and entered in batches, so that it costs the event loop only a few stores.
 */
export class WorkLog {
  /** The end of the warm-up. */
  readonly begin: number;
  private readonly serviceTimes: ServiceTimes[];
  private readonly timeline: Timeline;
  /** The service seconds per operation and per byte, by kind of operation. */
  private readonly perOperation: Float64Array;
  private readonly perByte: Float64Array;
  private readonly spans = new Float64Array(QUEUED_ROWS * SPAN_FIELDS);
  private spansEnd = 0;
  private readonly bursts = new Float64Array(QUEUED_ROWS * BURST_FIELDS);
  private burstsEnd = 0;
  /** By site: the round of its latest queued burst, or NaN, and that burst's place in the queue. */
  private readonly burstRounds: Float64Array;
  private readonly burstRows: Int32Array;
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
    this.burstRounds = new Float64Array(sites).fill(NaN);
    this.burstRows = new Int32Array(sites);
    this.day = days[0];
    this.begin = this.day.from;
  }

  /** The time from which `advanceTo` can close more rounds. */
  get nextClosing(): number {
    return this.timeline.nextClosing;
  }

  /** Adds operations that take place within one round. */
  instant(site: number, time: number, operation: number, count: number): void {
    const round = Math.floor(time);
    if (round !== this.burstRounds[site]) {
      this.queueBurst(site);
      this.burstRounds[site] = this.bursts[this.burstRows[site] + ROUND] = round;
    }
    // A branch that is first taken when the warm-up ends would have every caller compiled again.
    this.bursts[this.burstRows[site] + COUNTS + operation] += count * +(time >= this.begin);
  }

  /**
   * Adds work at a constant rate from `start` to `end`, on behalf of `viewers` viewers. Negative rates refund work.
   * With `usesSsd`, the bytes of a send are read from the SSD, and those of a receive are written to it.
   * @param updates If given, the work begins with a look-up in the cache, and this many priority updates.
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
    updates = NO_LOOKUP,
  ): void {
    if (this.spansEnd === this.spans.length) this.enterSpans();
    const { spans, spansEnd: row } = this;
    this.spansEnd = row + SPAN_FIELDS;
    spans[row + SITE] = site;
    spans[row + START] = start;
    spans[row + END] = end;
    spans[row + OPERATION] = operation;
    spans[row + COUNT_RATE] = countPerSecond;
    spans[row + BYTE_RATE] = bytesPerSecond;
    spans[row + SSD_BYTE_RATE] = usesSsd ? bytesPerSecond : 0;
    spans[row + VIEWERS] = viewers;
    spans[row + UPDATES] = updates;
  }

  /** Adds viewers, and bytes read from the SSD, to the days' totals alone. Neither takes any service time. */
  adjust(site: number, start: number, end: number, viewers: number, ssdBytesPerSecond: number): void {
    this.steady(site, start, end, NO_OPERATION, 0, ssdBytesPerSecond, viewers, true);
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
    if (time < this.nextClosing) return;
    this.enterSpans();
    this.enterBursts();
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

  private queueBurst(site: number): void {
    if (this.burstsEnd === this.bursts.length) this.enterBursts();
    this.bursts[this.burstsEnd + SITE] = site;
    this.burstRows[site] = this.burstsEnd;
    this.burstsEnd += BURST_FIELDS;
  }

  private enterBursts(): void {
    const { bursts, burstsEnd, perOperation } = this;
    for (let row = 0; row < burstsEnd; row += BURST_FIELDS) {
      const site = bursts[row + SITE] | 0;
      const round = bursts[row + ROUND];
      this.burstRounds[site] = NaN;
      if (round + 1 <= this.begin) continue;
      const day = this.dayAt(Math.max(round, this.begin));
      let count = 0;
      let seconds = 0;
      for (let operation = 0; operation < KINDS; operation++) {
        const each = bursts[row + COUNTS + operation];
        day.counts[site * KINDS + operation] += each;
        count += each;
        seconds += each * perOperation[operation];
      }
      if (count === 0) continue;
      if (round >= day.endRound) day.endRound = round + 1;
      this.timeline.addBurst(site, round, seconds);
    }
    bursts.fill(0, 0, burstsEnd);
    this.burstsEnd = 0;
  }

  private enterSpans(): void {
    const { spans, spansEnd, begin } = this;
    for (let row = 0; row < spansEnd; row += SPAN_FIELDS) {
      if (spans[row + END] < begin) continue;
      if (spans[row + OPERATION] !== NO_OPERATION) this.addToRounds(row);
      this.addToDays(row);
    }
    this.spansEnd = 0;
  }

  private addToRounds(row: number): void {
    const { spans, perOperation, timeline } = this;
    const site = spans[row + SITE] | 0;
    const start = spans[row + START];
    const end = spans[row + END];
    const operation = spans[row + OPERATION] | 0;
    const updates = spans[row + UPDATES];
    const rate =
      spans[row + COUNT_RATE] * perOperation[operation] + spans[row + BYTE_RATE] * this.perByte[operation];
    // A refund can reach into rounds that are already summed. For those rounds, only the day's totals are corrected.
    const from = Math.max(start, this.begin, timeline.openFrom);
    const looksUp = updates !== NO_LOOKUP && start === from;
    const burst = looksUp ? perOperation[LOOKUP] + updates * perOperation[UPDATE] : 0;
    if (looksUp || from < end) timeline.addSpan(site, from, end, rate, burst);
  }

  private addToDays(row: number): void {
    const { spans } = this;
    const site = spans[row + SITE] | 0;
    const end = spans[row + END];
    const operation = spans[row + OPERATION] | 0;
    let from = spans[row + START];
    if (from < this.begin) {
      from = this.begin;
    } else if (spans[row + UPDATES] !== NO_LOOKUP) {
      const day = this.dayAt(from);
      day.counts[site * KINDS + LOOKUP]++;
      day.counts[site * KINDS + UPDATE] += spans[row + UPDATES];
      if (from >= day.endRound) day.endRound = Math.floor(from) + 1;
    }
    const at = site * KINDS + (operation === NO_OPERATION ? SEND : operation);
    while (from < end) {
      const day = this.dayAt(from);
      const to = end < day.until ? end : day.until;
      const seconds = to - from;
      day.ssdBytes[at] += spans[row + SSD_BYTE_RATE] * seconds;
      day.viewerSeconds[site] += spans[row + VIEWERS] * seconds;
      from = to;
      if (operation === NO_OPERATION) continue;
      day.counts[at] += spans[row + COUNT_RATE] * seconds;
      day.bytes[at] += spans[row + BYTE_RATE] * seconds;
      if (to > day.endRound) day.endRound = Math.ceil(to);
    }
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
