import type { IndexedHeap } from '../base/indexed-heap.js';
import { Demand, type SharedLink } from './demand.js';
import type { Flow, Member, Reader } from './flow.js';
import { LagPeaks } from './lag-peaks.js';
import { FinishTags } from './finish-tags.js';
import type { LinkMeter } from './meter.js';
import { LAG_TOLERANCE, PatienceWatch } from './patience-watch.js';
import type { Route } from './route.js';

/** What all the classes of a network share. */
export interface NetworkState {
  readonly clock: { readonly now: number };
  readonly links: readonly SharedLink[];
  /** Busy classes by the time of their next event. */
  readonly due: IndexedHeap;
  readonly patienceSeconds: number;
  /** Hears of each class of streams whose rate has changed. */
  streamRateChanged?: (flowClass: FlowClass) => void;
}

/** What the flows of a class have in common, besides their route. */
export interface ClassKind {
  readonly isStream: boolean;
  /** The rate that each flow is guaranteed. */
  readonly floor: number;
  /** The most that each flow takes on top of that. */
  readonly cap: number;
}

/**
 * Flows of one route that have the same rate. One service counter (bytes sent per flow) serves them all, and a flow
 * is just the mark on that counter at which it finishes.
 */
export class FlowClass extends Demand {
  /** Dense among the busy classes. */
  id = 0;
  virtualTime = 0;
  readonly isStream: boolean;
  readonly finishTags = new FinishTags();
  readonly patience: PatienceWatch;
  /** Whether the next event is a mark, and not the patience watch's. */
  isMarkNext = true;
  private readonly floor: number;
  private readonly peaks = new LagPeaks();
  private settledAt = 0;
  /** Of the flows with a pace since the class was last idle. */
  private minBytesPerSecond = Infinity;
  private maxBytesPerSecond = 0;
  private waitingReaders = 0;

  /** Not yet on the meter: bytes promised, bytes carried, time spent by flows, and flows seen. */
  owedBytes = 0;
  private carriedBytes = 0;
  private flowSeconds = 0;
  private oldFlows = 0;
  private newFlows = 0;

  /** @param key Tells the class from the others of its route. */
  constructor(
    private readonly medium: NetworkState,
    readonly route: Route,
    readonly key: number,
    { isStream, floor, cap }: ClassKind,
  ) {
    const limited = route.links
      .map((link) => medium.links[link])
      .filter(({ capacity }) => capacity < Infinity);
    super(limited, cap);
    this.isStream = isStream;
    this.floor = floor;
    this.patience = new PatienceWatch(medium.patienceSeconds);
  }

  /** True when nothing limits the rate, so that a flow takes no time. */
  get instant(): boolean {
    return this.cap === Infinity && this.links.length === 0;
  }

  /** Brings the counters up to now. Call it before the rate or the number of flows changes. */
  settle(): void {
    const { now } = this.medium.clock;
    const elapsed = now - this.settledAt;
    const rate = this.floor + this.rate;
    this.settledAt = now;
    if (elapsed === 0 || this.flows === 0) return;
    this.virtualTime += elapsed * rate;
    this.carriedBytes += elapsed * rate * this.flows;
    this.flowSeconds += elapsed * this.flows;
    if (rate < this.maxBytesPerSecond && !this.isStream)
      this.peaks.add(this.virtualTime, now, this.minBytesPerSecond);
  }

  changeRate(rate: number): void {
    this.settle();
    this.rate = rate;
    this.schedule();
    if (this.isStream) this.medium.streamRateChanged?.(this);
  }

  /** A last byte that arrives just as its viewer's patience ends comes first. */
  schedule(): void {
    const { clock, due } = this.medium;
    const rate = this.floor + this.rate;
    const ahead = this.finishTags.next - this.virtualTime;
    let time = this.settledAt + (ahead > 0 ? ahead / rate : 0);
    this.isMarkNext = true;
    if (rate < this.maxBytesPerSecond || this.waitingReaders > 0 || this.patience.hasViewersAtRisk) {
      const virtualTime = this.virtualTime + (clock.now - this.settledAt) * rate;
      const watchTime = this.patience.nextTime(clock.now, virtualTime, rate);
      this.isMarkNext = time <= watchTime + LAG_TOLERANCE;
      if (!this.isMarkNext) time = watchTime;
    }
    due.set(this.id, time, this.id);
  }

  /** Adds a flow of which `sentBytes` have gone already. The class must be settled, and the solver told next. */
  addFlow(flow: Flow, sentBytes: number): void {
    flow.flowClass = this;
    flow.first = this.virtualTime - sentBytes;
    this.finishTags.push(flow, flow.first + flow.bytes);
    if (flow.bytesPerSecond === 0) return;
    if (flow.bytesPerSecond < this.minBytesPerSecond) this.minBytesPerSecond = flow.bytesPerSecond;
    if (flow.bytesPerSecond > this.maxBytesPerSecond) this.maxBytesPerSecond = flow.bytesPerSecond;
    if (flow.isStream) this.patience.add(flow, this.settledAt, this.virtualTime);
  }

  /** The class must be settled. */
  addReader(reader: Reader): void {
    reader.flowClass = this;
    reader.waiting = reader.first > this.virtualTime;
    if (reader.waiting) this.waitingReaders++;
    this.finishTags.push(reader, reader.waiting ? reader.first : reader.last);
    if (reader.bytesPerSecond > 0) this.patience.add(reader, this.settledAt, this.virtualTime);
  }

  /** The first byte of a waiting reader has arrived. */
  startReader(reader: Reader): void {
    this.noteLag(reader);
    reader.waiting = false;
    this.waitingReaders--;
    this.finishTags.delete(reader);
    this.finishTags.push(reader, reader.last);
  }

  removeReader(reader: Reader): void {
    this.noteLag(reader);
    if (reader.waiting) this.waitingReaders--;
    this.remove(reader);
  }

  remove(member: Member): void {
    member.flowClass = undefined;
    this.finishTags.delete(member);
    this.patience.delete(member);
  }

  /** The whole bytes of a flow that have yet to be sent. The class must be settled. */
  owedBy(flow: Flow): number {
    return Math.max(0, Math.floor(flow.first + flow.bytes - this.virtualTime));
  }

  addPending(bytes: number): void {
    this.owedBytes += bytes;
    this.newFlows++;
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
    this.virtualTime = 0;
    this.minBytesPerSecond = Infinity;
    this.maxBytesPerSecond = 0;
    this.peaks.clear();
  }

  /** Brings the greatest lag of a reader up to now. */
  private noteLag(reader: Reader): void {
    const { first, bytesPerSecond, startedAt } = reader;
    if (bytesPerSecond === 0) return;
    const lag = reader.waiting
      ? this.medium.clock.now - startedAt
      : this.peaks.highestSince(first, bytesPerSecond, this.minBytesPerSecond === this.maxBytesPerSecond) +
        first / bytesPerSecond -
        startedAt;
    if (lag > reader.lag) reader.lag = lag;
  }
}
