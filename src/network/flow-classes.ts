/*
 * Sorts a network's flows into classes, since the cost of an event grows with the number of busy classes.
 *
 * With few bitrates, a class holds the flows of one route, kind and bitrate. But a library can have a different
 * bitrate for each title, which would give a class for each flow. So flows that get their route's fair rate regardless
 * of bitrate are pooled: one class for the route's transfers, and one for its throttled streams. A stream leaves its
 * pool when the fair rate exceeds its bitrate, and returns when it is throttled again.
 */
import FlatQueue from 'flatqueue';
import { IdPool } from '../base/id-pool.js';
import { Background } from './background.js';
import { classOf, FlowClass, type ClassKind, type NetworkState } from './flow-class.js';
import type { Flow } from './flow.js';
import { MaxMinSolver } from './max-min.js';
import type { LinkMeter } from './meter.js';
import { RelayClass } from './relays.js';
import type { Route } from './route.js';

/** A route keeps idle classes for reuse while it has no more classes than this. */
const KEPT_CLASSES = 16;
/** Pooling begins once a network exceeds both counts: distinct bitrates seen, and busy classes. */
const POOL_ABOVE = { bitrates: 4, classes: 16 };
/** The keys of the pools. Any other class's key is its bytes per second for streams, or -1 minus that for transfers. */
const STREAM_POOL = Infinity;
const TRANSFER_POOL = -Infinity;
/** The key of a route's background transfers, which lies between those of its streams and its other transfers. */
const BACKGROUND = -0.5;

/** The class that pools the throttled streams of one route: those whose fair rate is below their bitrate. */
class StreamPool extends FlowClass {
  /** The streams by ascending bitrate. A stream that has left the pool is deleted lazily, on reaching the top. */
  private readonly byBitrate = new FlatQueue<Flow>();

  /** A stream whose bitrate is below the pool's rate, and which must therefore leave the pool, if there is one. */
  get unthrottled(): Flow | undefined {
    const { byBitrate } = this;
    while (byBitrate.length > 0 && !this.holds(byBitrate.peek()!, byBitrate.peekValue()!)) byBitrate.pop();
    return byBitrate.length > 0 && byBitrate.peekValue()! < this.rate ? byBitrate.peek() : undefined;
  }

  override addFlow(flow: Flow, sentBytes: number): void {
    if (this.finishTags.size === 0) this.byBitrate.clear();
    super.addFlow(flow, sentBytes);
    this.byBitrate.push(flow, flow.bytesPerSecond);
  }

  /** Whether an entry is current. The object of a finished stream may be back in the pool, with another bitrate. */
  private holds(flow: Flow, bytesPerSecond: number): boolean {
    return flow.flowClass === this && flow.bytesPerSecond === bytesPerSecond;
  }
}

/** The flow classes of one network, with the max-min solver that sets their rates. */
export class FlowClasses {
  /** The classes that have flows, by id. */
  readonly busy: (FlowClass | undefined)[] = [];
  readonly background: Background;
  private readonly solver = new MaxMinSolver();
  /** By route, then by key. */
  private readonly byRoute: Map<number, FlowClass>[] = [];
  private readonly ids = new IdPool();
  private readonly bitrates = new Set<number>();
  private isPooling = false;
  /** Since the last `regroup`: pools whose rate has changed, and other classes of streams that were throttled. */
  private readonly changedPools: StreamPool[] = [];
  private readonly throttled: FlowClass[] = [];

  /**
   * @param guarantees Whether a booked flow is guaranteed its bitrate. If so, rates differ by bitrate and nothing is
   * pooled.
   */
  constructor(
    private readonly state: NetworkState,
    private readonly meter: LinkMeter,
    private readonly guarantees: boolean,
  ) {
    this.background = new Background(state.links);
  }

  /** The class in which a new flow belongs. */
  classFor(
    { bytesPerSecond: ownBytesPerSecond, isStream, isBooked, isBackground }: Flow,
    route: Route,
  ): FlowClass {
    if (isBackground) return this.backgroundClassOf(route);
    const bytesPerSecond = isBooked ? ownBytesPerSecond : 0;
    if (this.isPooling && bytesPerSecond > 0) {
      const pool = this.poolOf(route, isStream);
      if (!isStream || (pool.flows > 0 && pool.rate < bytesPerSecond)) return pool;
    }
    return this.ownClassOf(route, isStream, bytesPerSecond);
  }

  /** A new class for a flow that forwards `feed`, from `lead` bytes into it. */
  relayClassFor(flow: Flow, route: Route, feed: Flow, lead: number): RelayClass {
    return new RelayClass(
      this.state,
      route,
      this.kindOf(flow.isStream, flow.isBooked ? flow.bytesPerSecond : 0),
      flow,
      feed,
      lead,
    );
  }

  /** Sets each relay's cap to `capOf` it, and recomputes all rates. */
  changeCaps(relays: readonly RelayClass[], capOf: (relay: RelayClass) => number): void {
    for (const relay of relays) this.solver.changeCap(relay, capOf(relay));
    this.solver.solveAll(relays);
    if (this.isPooling) this.regroup();
  }

  /** Lifts a relay's cap. A stream can last for hours, so it joins the ordinary class of its route. */
  detach(relay: RelayClass): void {
    const { flow, route } = relay;
    relay.setMeeting(Infinity);
    if (!flow.isStream || flow.bytesPerSecond === 0) return this.changeCaps([relay], () => relay.ownCap);
    const flowClass = this.ownClassOf(route, true, flow.bytesPerSecond);
    this.move(flow, flowClass);
    this.solver.solve(flowClass);
    if (this.isPooling) this.regroup();
  }

  /** Records that `change` flows were added to a settled class (removed, if negative), and recomputes all rates. */
  changeFlows(flowClass: FlowClass, change: number): void {
    this.count(flowClass, change);
    const { rate } = flowClass;
    if (flowClass.isBackground) this.background.solve(flowClass);
    else this.solver.solve(flowClass);
    if (flowClass.flows === 0) this.retire(flowClass);
    // A change of rate has scheduled the class already.
    else if (flowClass.rate === rate) flowClass.schedule();
    if (this.isPooling) this.regroup();
    else if (this.bitrates.size > POOL_ABOVE.bitrates && this.state.due.size > POOL_ABOVE.classes)
      this.beginPooling();
  }

  /** Meters an idle class, and discards it if its route has many classes. */
  release(flowClass: FlowClass): void {
    flowClass.report(this.meter);
    const classes = this.classesOf(flowClass.route);
    if (classes.size > KEPT_CLASSES && Number.isFinite(flowClass.key)) classes.delete(flowClass.key);
  }

  private beginPooling(): void {
    this.isPooling = true;
    this.state.streamRateChanged = (flowClass) => {
      if (flowClass instanceof StreamPool) this.changedPools.push(flowClass);
      else if (flowClass.rate < flowClass.cap && flowClass.cap < Infinity) this.throttled.push(flowClass);
    };
  }

  /**
   * Moves streams out of pools until all rates are max-min fair, and then moves throttled streams in, which changes no
   * rate.
   */
  private regroup(): void {
    const { changedPools, throttled } = this;
    while (changedPools.length > 0) {
      const pool = changedPools.pop()!;
      if (!pool.unthrottled) continue;
      for (let flow: Flow | undefined = pool.unthrottled; flow; flow = pool.unthrottled)
        this.move(flow, this.ownClassOf(pool.route, true, flow.bytesPerSecond));
      this.solver.solve(pool);
    }
    while (throttled.length > 0) {
      const flowClass = throttled.pop()!;
      if (flowClass.flows === 0 || flowClass.rate === flowClass.cap || flowClass instanceof RelayClass)
        continue;
      const pool = this.poolOf(flowClass.route, true);
      const { rate } = flowClass;
      while (flowClass.flows > 0) this.move(flowClass.finishTags.top as Flow, pool);
      pool.rate = rate;
      pool.schedule();
    }
  }

  private move(flow: Flow, to: FlowClass): void {
    const from = classOf(flow);
    from.settle();
    to.settle();
    const owedBytes = Math.min(from.owedBy(flow), from.owedBytes);
    from.owedBytes -= owedBytes;
    to.owedBytes += owedBytes;
    from.remove(flow);
    to.addFlow(flow, from.virtualTime - flow.first);
    this.count(to, 1);
    this.count(from, -1);
    to.schedule();
    if (from.flows === 0) this.retire(from);
    else from.schedule();
  }

  private count(flowClass: FlowClass, change: number): void {
    if (flowClass.flows === 0) this.busy[(flowClass.id = this.ids.acquire())] = flowClass;
    this.solver.changeFlows(flowClass, change);
  }

  private retire(flowClass: FlowClass): void {
    this.state.due.delete(flowClass);
    this.busy[flowClass.id] = undefined;
    this.ids.release(flowClass.id);
    this.release(flowClass);
  }

  private poolOf(route: Route, isStream: boolean): FlowClass {
    const key = isStream ? STREAM_POOL : TRANSFER_POOL;
    return this.classesOf(route).get(key) ?? this.create(route, key, { isStream, floor: 0, cap: Infinity });
  }

  private backgroundClassOf(route: Route): FlowClass {
    const kind = { isStream: false, floor: 0, cap: Infinity, isBackground: true };
    return this.classesOf(route).get(BACKGROUND) ?? this.create(route, BACKGROUND, kind);
  }

  private ownClassOf(route: Route, isStream: boolean, bytesPerSecond: number): FlowClass {
    const key = isStream ? bytesPerSecond : -1 - bytesPerSecond;
    const known = this.classesOf(route).get(key);
    if (known) return known;
    if (!this.guarantees && bytesPerSecond > 0 && this.bitrates.size <= POOL_ABOVE.bitrates)
      this.bitrates.add(bytesPerSecond);
    return this.create(route, key, this.kindOf(isStream, bytesPerSecond));
  }

  private kindOf(isStream: boolean, bytesPerSecond: number): ClassKind {
    const floor = this.guarantees ? bytesPerSecond : 0;
    return { isStream, floor, cap: isStream && bytesPerSecond > 0 ? bytesPerSecond - floor : Infinity };
  }

  private create(route: Route, key: number, kind: ClassKind): FlowClass {
    const state = kind.isBackground ? { ...this.state, links: this.background.links } : this.state;
    const flowClass = new (key === STREAM_POOL ? StreamPool : FlowClass)(state, route, key, kind);
    this.classesOf(route).set(key, flowClass);
    return flowClass;
  }

  private classesOf({ id }: Route): Map<number, FlowClass> {
    while (this.byRoute.length <= id) this.byRoute.push(new Map());
    return this.byRoute[id];
  }
}
