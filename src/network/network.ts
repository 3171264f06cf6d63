import { IndexedHeap } from '../base/indexed-heap.js';
import { SharedLink } from './demand.js';
import type { FlowClass, NetworkState } from './flow-class.js';
import { FlowClasses } from './flow-classes.js';
import { Reader, type Flow } from './flow.js';
import { LinkMeter } from './meter.js';
import type { Route } from './route.js';

/** How a network treats overload. By default it takes every flow, and no viewer leaves. */
export interface NetworkRules {
  /** The limit on a link's bookings, as a multiple of its capacity. */
  readonly bookingRatio?: number;
  /** Each booked flow is guaranteed its pace, and only the rest of the capacity is shared. */
  readonly guarantees?: boolean;
  /** The lag at which a stream or a reader is told that its viewer is out of patience. */
  readonly patienceSeconds?: number;
}

/** A reader of a flow that was cut: what `follow` needs to carry on with them on a flow of the owed bytes. */
export interface CutReader {
  readonly reader: Reader;
  readonly from: number;
  readonly to: number;
  readonly startedAt: number;
}

interface CutFlow {
  readonly flow: Flow;
  /** Whole bytes. */
  readonly owedBytes: number;
  readonly readers: CutReader[];
}

/** Forgives the rounding in a sum of paces. */
const BOOKING_SLACK = 1 + 1e-9;

/** Flows over one-way links that are shared max-min fairly. An event's cost follows the classes, not the flows. */
export class Network {
  readonly guarantees: boolean;
  /** Whether a link that carries its streams on time has room to book each of them twice. */
  readonly hasRoomToOverlap: boolean;
  private readonly bookingRatio: number;
  private readonly medium: NetworkState;
  private readonly classes: FlowClasses;
  private readonly meter: LinkMeter;

  /** @param capacities Bytes per second of each link; Infinity when unlimited. */
  constructor(
    clock: NetworkState['clock'],
    capacities: readonly number[],
    { bookingRatio = Infinity, guarantees = false, patienceSeconds = Infinity }: NetworkRules = {},
  ) {
    this.guarantees = guarantees;
    this.hasRoomToOverlap = bookingRatio >= 2;
    this.bookingRatio = bookingRatio * BOOKING_SLACK;
    this.medium = {
      clock,
      links: capacities.map((capacity, id) => new SharedLink(id, capacity)),
      due: new IndexedHeap(),
      patienceSeconds,
    };
    this.meter = new LinkMeter(capacities.length);
    this.classes = new FlowClasses(this.medium, this.meter, guarantees);
  }

  get idle(): boolean {
    return this.medium.due.size === 0;
  }

  /** When `step` must next be called; Infinity when idle. */
  get nextEventTime(): number {
    return this.medium.due.topKey;
  }

  /** Whether every link of the route can book `pace` more. Without guarantees, a link with no bookings always can. */
  hasRoom(route: Route, bytesPerSecond: number): boolean {
    if (bytesPerSecond === 0) return true;
    for (const id of route.links) {
      const { booked, bookings, capacity } = this.medium.links[id];
      if (booked + bytesPerSecond > this.bookingRatio * capacity && (bookings > 0 || this.guarantees))
        return false;
    }
    return true;
  }

  /** It does not check `hasRoom`. A flow that nothing limits finishes before this returns. */
  start(flow: Flow, route: Route): void {
    const flowClass = this.classes.classFor(flow, route);
    flow.startedAt = this.medium.clock.now;
    flowClass.addPending(flow.bytes);
    if (flowClass.instant) {
      this.classes.release(flowClass);
      flow.finished();
      return;
    }
    flowClass.settle();
    flowClass.addFlow(flow, 0);
    this.book(flowClass, flow, 1);
    this.classes.changeFlows(flowClass, 1);
  }

  /**
   * Follows the lag of `reader`, who from now on consumes bytes `from` to `to` of a transfer. If they have all
   * arrived, the reader finishes before this returns. One who reads to the end finishes at the same time as the
   * transfer, in either order.
   */
  follow(reader: Reader, flow: Flow, from: number, to: number, startedAt = this.medium.clock.now): void {
    const { flowClass } = flow;
    reader.flow = flow;
    reader.bytesPerSecond = flow.bytesPerSecond;
    reader.startedAt = startedAt;
    if (!flowClass) return reader.finished();
    flowClass.settle();
    reader.first = flow.first + from;
    reader.last = flow.first + to;
    if (reader.last <= flowClass.virtualTime) return reader.finished();
    flowClass.addReader(reader);
    flowClass.schedule();
  }

  /** Of a flow that is on the network. */
  sentBytes(flow: Flow): number {
    flow.flowClass!.settle();
    return flow.flowClass!.virtualTime - flow.first;
  }

  /** Takes a stream off the network, unfinished, and returns the whole bytes that it owes. */
  stop(stream: Flow): number {
    const flowClass = stream.flowClass!;
    flowClass.settle();
    const owedBytes = this.cancel(flowClass, stream);
    this.classes.changeFlows(flowClass, -1);
    return owedBytes;
  }

  /** Stops following a reader, whose `lag` is then final, and returns the whole bytes that they still lacked. */
  unfollow(reader: Reader): number {
    const flowClass = reader.flowClass!;
    flowClass.settle();
    flowClass.removeReader(reader);
    flowClass.schedule();
    return Math.max(0, Math.round(reader.last - Math.max(reader.first, flowClass.virtualTime)));
  }

  /** Handles the next event. The clock must stand at `nextEventTime`. */
  step(): void {
    const flowClass = this.classes.busy[this.medium.due.top]!;
    if (!flowClass.isMarkNext) return this.checkPatience(flowClass);
    const { finishTags: marks } = flowClass;
    flowClass.settle();
    flowClass.virtualTime = Math.max(flowClass.virtualTime, marks.next);
    const reached = marks.top;
    if (reached instanceof Reader) {
      this.passReader(flowClass, reached);
      return flowClass.schedule();
    }
    flowClass.remove(reached);
    // Its readers' marks can tie with its own, and must not outlive the class.
    while (flowClass.flows === 1 && marks.size > 0) this.passReader(flowClass, marks.top as Reader);
    this.book(flowClass, reached as Flow, -1);
    this.classes.changeFlows(flowClass, -1);
    reached.finished();
  }

  /** Takes every flow on the matching routes off the network, unfinished. */
  cut(isCut: (route: Route) => boolean): CutFlow[] {
    const cuts: CutFlow[] = [];
    // Each cut changes rates, which can move streams between the classes that remain.
    for (;;) {
      const flowClass = this.classes.busy.find((busy) => busy && isCut(busy.route));
      if (!flowClass) return cuts;
      for (const cut of this.cutClass(flowClass)) cuts.push(cut);
    }
  }

  /** Hands `read` what the links have carried since the last reading. */
  readMeter(read: (meter: LinkMeter) => void): void {
    for (const flowClass of this.classes.busy) {
      flowClass?.settle();
      flowClass?.report(this.meter);
    }
    read(this.meter);
    this.meter.reset();
  }

  /** How long the slowest link needs, at least, for what it owed at the last reading and no viewer can abandon. */
  backlogSeconds(): number {
    const seconds = new Float64Array(this.medium.links.length);
    const streamsEnd = this.medium.patienceSeconds < Infinity;
    for (const flowClass of this.classes.busy) {
      if (!flowClass || (streamsEnd && flowClass.isStream && flowClass.key > 0)) continue;
      for (const { id, capacity } of flowClass.links) seconds[id] += flowClass.owedBytes / capacity;
    }
    return seconds.reduce((most, each) => Math.max(most, each), 0);
  }

  private checkPatience(flowClass: FlowClass): void {
    const { leaver } = flowClass.patience;
    if (leaver) flowClass.patience.delete(leaver);
    flowClass.schedule();
    leaver?.outOfPatience();
  }

  private cutClass(flowClass: FlowClass): Iterable<CutFlow> {
    flowClass.settle();
    const { virtualTime: service, finishTags: marks } = flowClass;
    const cuts = new Map<Flow, CutFlow>();
    const readers: Reader[] = [];
    while (marks.size > 0) {
      const member = marks.top;
      if (member instanceof Reader) {
        flowClass.removeReader(member);
        readers.push(member);
      } else {
        const flow = member as Flow;
        cuts.set(flow, { flow, owedBytes: this.cancel(flowClass, flow), readers: [] });
      }
    }
    for (const reader of readers) {
      const cut = cuts.get(reader.flow);
      if (!cut) {
        reader.finished();
        continue;
      }
      // What has arrived is time in hand: the reader is like one who starts that much later on the rest.
      const startedAt =
        reader.startedAt + (reader.waiting ? 0 : (service - reader.first) / reader.bytesPerSecond);
      const [from, to] = [reader.first, reader.last].map((mark) =>
        Math.min(cut.owedBytes, Math.max(0, mark - service)),
      );
      cut.readers.push({ reader, from, to, startedAt });
    }
    this.classes.changeFlows(flowClass, -flowClass.flows);
    return cuts.values();
  }

  /** Removes an unfinished flow from its settled class, and returns the whole bytes that it owes. */
  private cancel(flowClass: FlowClass, flow: Flow): number {
    const owedBytes = flowClass.owedBy(flow);
    flowClass.owedBytes -= owedBytes;
    flowClass.remove(flow);
    this.book(flowClass, flow, -1);
    return owedBytes;
  }

  private book({ links }: FlowClass, { bytesPerSecond, isBooked }: Flow, change: number): void {
    if (bytesPerSecond === 0 || !isBooked) return;
    for (const link of links) {
      link.bookings += change;
      // An empty link starts again from exactly 0, so that rounding cannot build up.
      link.booked = link.bookings > 0 ? link.booked + change * bytesPerSecond : 0;
      if (this.guarantees) link.shared = Math.max(0, link.capacity - link.booked);
    }
  }

  private passReader(flowClass: FlowClass, reader: Reader): void {
    if (reader.waiting) return flowClass.startReader(reader);
    flowClass.removeReader(reader);
    reader.finished();
  }
}
