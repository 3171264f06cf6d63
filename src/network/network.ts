import { SharedLink } from './demand.js';
import { DueQueue } from './due-queue.js';
import { classOf, type FlowClass, type NetworkState } from './flow-class.js';
import { FlowClasses } from './flow-classes.js';
import { Reader, type Flow } from './flow.js';
import { LinkMeter } from './meter.js';
import { RelayClass, Relays } from './relays.js';
import type { Route } from './route.js';

/** How a network treats overload. By default it admits every flow, and no viewer leaves. */
export interface NetworkRules {
  /** The limit on a link's bookings, as a multiple of its capacity. */
  readonly bookingRatio?: number;
  /** Each booked flow is guaranteed its bitrate, and only the rest of the capacity is shared. */
  readonly guarantees?: boolean;
  /** The lag, in seconds, at which the viewer of a stream or reader gives up. */
  readonly patienceSeconds?: number;
  /** Called with the link on which `hasRoom` found none. */
  readonly onFull?: (link: number) => void;
}

/** A reader whose flow was cut, with the arguments that `follow` needs to attach it to the replacement flow. */
export interface CutReader {
  readonly reader: Reader;
  readonly from: number;
  readonly to: number;
  readonly startedAt: number;
}

interface CutFlow {
  readonly flow: Flow;
  /** The whole bytes that were not yet sent. */
  readonly owedBytes: number;
  readonly readers: CutReader[];
}

/** The tolerance for rounding in a sum of booked bitrates. */
const BOOKING_SLACK = 1 + 1e-9;

/**
 * A fluid (flow-level) model of a network whose one-way links are shared with max-min fairness. The cost of an event
 * grows with the number of flow classes, not the number of flows.
 */
export class Network {
  readonly guarantees: boolean;
  /**
   * Whether the booking limit is at least twice the capacity, so that consecutive chunks of a stream can both be
   * booked.
   */
  readonly hasRoomToOverlap: boolean;
  private readonly bookingRatio: number;
  private readonly state: NetworkState;
  private readonly classes: FlowClasses;
  private readonly relays: Relays;
  private readonly meter: LinkMeter;
  private readonly onFull: NetworkRules['onFull'];

  /** @param capacities Bytes per second of each link; Infinity when unlimited. */
  constructor(
    clock: NetworkState['clock'],
    capacities: readonly number[],
    { bookingRatio = Infinity, guarantees = false, patienceSeconds = Infinity, onFull }: NetworkRules = {},
  ) {
    this.guarantees = guarantees;
    this.onFull = onFull;
    this.hasRoomToOverlap = bookingRatio >= 2;
    this.bookingRatio = bookingRatio * BOOKING_SLACK;
    this.state = {
      clock,
      links: capacities.map((capacity, id) => new SharedLink(id, capacity)),
      due: new DueQueue(),
      patienceSeconds,
    };
    this.meter = new LinkMeter(capacities.length);
    this.classes = new FlowClasses(this.state, this.meter, guarantees);
    this.relays = new Relays(this.classes);
  }

  get idle(): boolean {
    return this.state.due.size === 0;
  }

  /** When `step` must next be called; Infinity when idle. */
  get nextEventTime(): number {
    return this.state.due.nextTime;
  }

  /**
   * Admission control: whether every link of the route can book `bytesPerSecond` more. Without guarantees, a link with
   * no bookings always can.
   */
  hasRoom(route: Route, bytesPerSecond: number): boolean {
    if (bytesPerSecond === 0 || this.bookingRatio === Infinity) return true;
    for (let hop = 0; hop < route.links.length; hop++) {
      const id = route.links[hop];
      const { booked, bookings, capacity } = this.state.links[id];
      if (booked + bytesPerSecond > this.bookingRatio * capacity && (bookings > 0 || this.guarantees)) {
        this.onFull?.(id);
        return false;
      }
    }
    return true;
  }

  /** The present load of a link, without its background flows. */
  loadOf(link: number): { bytesPerSecond: number; flows: number } {
    const load = { bytesPerSecond: 0, flows: 0 };
    for (const flowClass of this.classes.busy) {
      if (!flowClass || flowClass.isBackground || !flowClass.route.links.includes(link)) continue;
      load.bytesPerSecond += flowClass.flows * flowClass.totalRate;
      load.flows += flowClass.flows;
    }
    return load;
  }

  /** Starts a flow, without checking `hasRoom`. A flow that nothing limits finishes before this returns. */
  start(flow: Flow, route: Route): void {
    const flowClass = this.classes.classFor(flow, route);
    flow.startedAt = this.state.clock.now;
    flowClass.addPending(flow.bytes);
    if (flowClass.instant) {
      this.classes.release(flowClass);
      flow.finished();
      return;
    }
    flowClass.settle();
    flowClass.addFlow(flow, 0);
    this.book(flowClass, flow, 1);
    this.changeFlows(flowClass, 1);
  }

  /**
   * Starts a flow that forwards the transfer `feed`, which is on the network, and never gets ahead of it.
   * @param lead The bytes of the feed that come before the flow's first byte.
   */
  relay(flow: Flow, route: Route, feed: Flow, lead: number): void {
    const relay = this.classes.relayClassFor(flow, route, feed, lead);
    flow.startedAt = this.state.clock.now;
    relay.addPending(flow.bytes);
    relay.settle();
    relay.addFlow(flow, 0);
    this.book(relay, flow, 1);
    this.relays.active.push(relay);
    this.changeFlows(relay, 1);
  }

  /**
   * Tracks the lag of `reader`, who starts to play bytes `from` to `to` of a transfer. If those bytes have all arrived,
   * the reader finishes before this returns. A reader of the last byte finishes at the same time as the transfer, in
   * either order.
   */
  follow(reader: Reader, flow: Flow, from: number, to: number, startedAt = this.state.clock.now): void {
    reader.flow = flow;
    reader.bytesPerSecond = flow.bytesPerSecond;
    reader.startedAt = startedAt;
    if (!flow.onNetwork) return reader.finished();
    const flowClass = classOf(flow);
    flowClass.settle();
    reader.first = flow.first + from;
    reader.last = flow.first + to;
    if (reader.last <= flowClass.virtualTime) return reader.finished();
    flowClass.addReader(reader);
    flowClass.schedule();
  }

  /** The bytes sent so far by a flow, which must be on the network. */
  sentBytes(flow: Flow): number {
    classOf(flow).settle();
    return classOf(flow).virtualTime - flow.first;
  }

  /** Removes an unfinished stream from the network, and returns the whole bytes that were not sent. */
  stop(stream: Flow): number {
    const flowClass = classOf(stream);
    flowClass.settle();
    const owedBytes = this.cancel(flowClass, stream);
    this.changeFlows(flowClass, -1);
    return owedBytes;
  }

  /**
   * Stops tracking a reader, whose `lag` is then final, and returns the whole bytes that the reader had not received.
   */
  unfollow(reader: Reader): number {
    const flowClass = classOf(reader);
    flowClass.settle();
    flowClass.removeReader(reader);
    flowClass.schedule();
    return Math.max(0, Math.round(reader.last - Math.max(reader.first, flowClass.virtualTime)));
  }

  /** Handles the next event. The clock must stand at `nextEventTime`. */
  step(): void {
    const flowClass = this.state.due.top;
    if (!flowClass.isTagNext) return this.stepBetweenTags(flowClass);
    const { finishTags } = flowClass;
    flowClass.settle();
    if (finishTags.next > flowClass.virtualTime) flowClass.virtualTime = finishTags.next;
    const reached = finishTags.top;
    if (reached instanceof Reader) {
      this.passReader(flowClass, reached);
      return flowClass.schedule();
    }
    flowClass.remove(reached);
    // The finish tags of the last flow's readers can tie with the flow's own. Finish them before the class goes idle.
    while (flowClass.flows === 1 && finishTags.size > 0) this.passReader(flowClass, finishTags.top as Reader);
    this.book(flowClass, reached as Flow, -1);
    this.changeFlows(flowClass, -1);
    reached.finished();
  }

  /**
   * Removes from the network, unfinished, every flow on the matching routes and every relay that depends on one. A
   * relay is listed after its feed.
   */
  cut(isCut: (route: Route) => boolean): CutFlow[] {
    const relays = this.relays.takeCut(isCut);
    const cuts: CutFlow[] = [];
    // Each cut changes rates, which can move streams between the classes that remain.
    for (;;) {
      const flowClass = this.classes.busy.find((busy) => busy && isCut(busy.route) && !relays.has(busy));
      if (!flowClass) break;
      for (const cut of this.cutClass(flowClass)) cuts.push(cut);
    }
    for (const relay of relays) cuts.push(...this.cutClass(relay));
    this.updateDependentRates();
    return cuts;
  }

  /** Calls `read` with what the links have carried since the last reading, and then resets the meter. */
  readMeter(read: (meter: LinkMeter) => void): void {
    for (const flowClass of this.classes.busy) {
      flowClass?.settle();
      flowClass?.report(this.meter);
    }
    read(this.meter);
    this.meter.reset();
  }

  /**
   * A lower bound on the time to drain the most backlogged link, as of the last meter reading. Streams that a viewer
   * could abandon are left out.
   */
  backlogSeconds(): number {
    const seconds = new Float64Array(this.state.links.length);
    const streamsEnd = this.state.patienceSeconds < Infinity;
    for (const flowClass of this.classes.busy) {
      if (!flowClass || (streamsEnd && flowClass.isStream && flowClass.key > 0)) continue;
      for (const { id, capacity } of flowClass.links) seconds[id] += flowClass.owedBytes / capacity;
    }
    return seconds.reduce((longest, each) => Math.max(longest, each), 0);
  }

  private changeFlows(flowClass: FlowClass, change: number): void {
    this.classes.changeFlows(flowClass, change);
    this.updateDependentRates();
  }

  /** Updates the flows whose rates follow from those of others: relays, and then background flows. */
  private updateDependentRates(): void {
    const { background } = this.classes;
    if (this.relays.active.length > 0) this.relays.pace();
    if (background.demands.size > 0) background.update();
  }

  /** Handles a relay that meets its feed, or a check of viewers' patience. */
  private stepBetweenTags(flowClass: FlowClass): void {
    if (flowClass instanceof RelayClass && flowClass.isMeetingNext) {
      flowClass.meet();
      return this.updateDependentRates();
    }
    const { nextToAbandon } = flowClass.patience;
    if (nextToAbandon) flowClass.patience.delete(nextToAbandon);
    else flowClass.patience.expireScan();
    flowClass.schedule();
    nextToAbandon?.outOfPatience();
  }

  private cutClass(flowClass: FlowClass): Iterable<CutFlow> {
    flowClass.settle();
    const { virtualTime, finishTags } = flowClass;
    const cuts = new Map<Flow, CutFlow>();
    const readers: Reader[] = [];
    while (finishTags.size > 0) {
      const member = finishTags.top;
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
      // Bytes already received are buffered playing time, so the reader is treated as starting that much later on the
      // remainder.
      const startedAt =
        reader.startedAt + (reader.waiting ? 0 : (virtualTime - reader.first) / reader.bytesPerSecond);
      const [from, to] = [reader.first, reader.last].map((tag) =>
        Math.min(cut.owedBytes, Math.max(0, tag - virtualTime)),
      );
      cut.readers.push({ reader, from, to, startedAt });
    }
    this.changeFlows(flowClass, -flowClass.flows);
    return cuts.values();
  }

  /** Removes an unfinished flow from its settled class, and returns the whole bytes that were not sent. */
  private cancel(flowClass: FlowClass, flow: Flow): number {
    const owedBytes = flowClass.owedBy(flow);
    flowClass.owedBytes -= owedBytes;
    flowClass.remove(flow);
    this.book(flowClass, flow, -1);
    return owedBytes;
  }

  private book({ links }: FlowClass, { bytesPerSecond, isBooked }: Flow, change: number): void {
    if (bytesPerSecond === 0 || !isBooked) return;
    for (let hop = 0; hop < links.length; hop++) {
      const link = links[hop];
      link.bookings += change;
      // Reset an empty link to exactly 0, so that rounding errors cannot accumulate.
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
