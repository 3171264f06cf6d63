import type { IndexedHeap } from '../base/indexed-heap.js';
import { Demand, type SharedLink } from './demand.js';
import type { Flow, Reader } from './flow.js';
import { LagPeaks } from './lag-peaks.js';
import { Marks } from './marks.js';
import type { LinkMeter } from './meter.js';
import type { Route } from './route.js';

/** What all the classes of a network share. */
export interface Medium {
  readonly clock: { readonly now: number };
  readonly links: readonly SharedLink[];
  /** Busy classes by the time of their next mark. */
  readonly due: IndexedHeap;
}

/**
 * The flows of one route, kind and pace. They share a rate, so one service counter (bytes sent per flow) serves
 * them all, and a flow is just the mark on that counter at which it finishes.
 */
export class FlowClass extends Demand {
  /** Dense among the busy classes. */
  id = 0;
  service = 0;
  readonly marks = new Marks<Flow | Reader>();
  private readonly peaks = new LagPeaks();
  private settledAt = 0;

  /** Not yet on the meter: bytes promised, bytes carried, time spent by flows, and flows seen. */
  private owedBytes = 0;
  private carriedBytes = 0;
  private flowSeconds = 0;
  private oldFlows = 0;
  private newFlows = 0;

  constructor(
    private readonly medium: Medium,
    readonly route: Route,
    readonly pace: number,
    readonly isStream: boolean,
  ) {
    const limited = route.links
      .map((link) => medium.links[link])
      .filter(({ capacity }) => capacity < Infinity);
    super(limited, isStream && pace > 0 ? pace : Infinity);
  }

  /** True when nothing limits the rate, so that a flow takes no time. */
  get instant(): boolean {
    return this.cap === Infinity && this.links.length === 0;
  }

  /** Brings the counters up to now. Call it before the rate or the number of flows changes. */
  settle(): void {
    const { now } = this.medium.clock;
    const elapsed = now - this.settledAt;
    this.settledAt = now;
    if (elapsed === 0 || this.flows === 0) return;
    this.service += elapsed * this.rate;
    this.carriedBytes += elapsed * this.rate * this.flows;
    this.flowSeconds += elapsed * this.flows;
    if (this.rate < this.pace && !this.isStream) this.peaks.add(this.service, now - this.service / this.pace);
  }

  changeRate(rate: number): void {
    this.settle();
    this.rate = rate;
    this.schedule();
  }

  schedule(): void {
    const ahead = this.marks.next - this.service;
    this.medium.due.set(this.id, this.settledAt + (ahead > 0 ? ahead / this.rate : 0), this.id);
  }

  promise(bytes: number): void {
    this.owedBytes += bytes;
    this.newFlows++;
  }

  /** These promised bytes will not be sent. */
  forgive(bytes: number): void {
    this.owedBytes -= bytes;
  }

  /** The greatest lag that `reader` has had since its first byte. */
  lagOf(reader: Reader): number {
    return this.peaks.highestSince(reader.first) + reader.first / this.pace - reader.startedAt;
  }

  /** Moves what was carried onto the meter. Once the class is idle, that is exactly what was promised. */
  report(meter: LinkMeter): void {
    const idle = this.flows === 0;
    const bytes = idle
      ? this.owedBytes
      : Math.max(0, Math.min(this.owedBytes, Math.round(this.carriedBytes)));
    const present = this.isStream ? meter.streams : meter.transfers;
    const begun = this.isStream ? meter.newStreams : meter.newTransfers;
    for (const link of this.route.links) {
      meter.bytes[link] += bytes;
      meter.flowSeconds[link] += this.flowSeconds;
      present[link] += this.oldFlows + this.newFlows;
      begun[link] += this.newFlows;
    }
    this.owedBytes -= bytes;
    this.carriedBytes = idle ? 0 : this.carriedBytes - bytes;
    this.oldFlows = this.flows;
    this.flowSeconds = this.newFlows = 0;
    if (!idle) return;
    // A small counter keeps its precision.
    this.service = 0;
    this.peaks.clear();
  }
}
