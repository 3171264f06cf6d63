import { IndexedHeap } from '../base/indexed-heap.js';
import { SharedLink } from './demand.js';
import { FlowClass, type Medium } from './flow-class.js';
import { Reader, type Flow } from './flow.js';
import { MaxMinSolver } from './max-min.js';
import { LinkMeter } from './meter.js';
import type { Route } from './route.js';

/** Idle classes are kept for reuse up to this many a route: a library can have a bitrate per title. */
const KEPT_CLASSES = 16;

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

function keyOf({ pace, isStream }: Flow | FlowClass): number {
  return isStream ? pace : -1 - pace;
}

/** Flows over one-way links that are shared max-min fairly. An event's cost follows the classes, not the flows. */
export class Network {
  private readonly medium: Medium;
  private readonly solver: MaxMinSolver;
  private readonly meter: LinkMeter;
  /** By route, then by `keyOf`. */
  private readonly classes: Map<number, FlowClass>[] = [];
  private readonly busy: (FlowClass | undefined)[] = [];
  private readonly freeIds: number[] = [];

  /** @param capacities Bytes per second of each link; Infinity when unlimited. */
  constructor(clock: Medium['clock'], capacities: readonly number[]) {
    this.medium = {
      clock,
      links: capacities.map((capacity, id) => new SharedLink(id, capacity)),
      due: new IndexedHeap(),
    };
    this.solver = new MaxMinSolver(this.medium.links);
    this.meter = new LinkMeter(capacities.length);
  }

  get idle(): boolean {
    return this.medium.due.size === 0;
  }

  /** When `step` must next be called; Infinity when idle. */
  get nextEventTime(): number {
    return this.medium.due.topKey;
  }

  /** A flow that nothing limits finishes before this returns. */
  start(flow: Flow, route: Route): void {
    const flowClass = this.classOf(flow, route);
    flow.startedAt = this.medium.clock.now;
    flowClass.promise(flow.bytes);
    if (flowClass.instant) {
      this.release(flowClass);
      flow.finished();
      return;
    }
    if (flowClass.flows === 0) this.busy[(flowClass.id = this.freeIds.pop() ?? this.busy.length)] = flowClass;
    flowClass.settle();
    flow.base = flowClass.service;
    flow.onNetwork = true;
    flowClass.marks.push(flow, flow.base + flow.bytes);
    this.solver.changeFlows(flowClass, 1);
    flowClass.schedule();
  }

  /**
   * Follows the lag of `reader`, who from now on consumes bytes `from` to `to` of a transfer. If they have all
   * arrived, the reader finishes before this returns. One who reads to the end finishes at the same time as the
   * transfer, in either order.
   */
  follow(
    reader: Reader,
    flow: Flow,
    route: Route,
    from: number,
    to: number,
    startedAt = this.medium.clock.now,
  ): void {
    reader.flow = flow;
    reader.startedAt = startedAt;
    if (!flow.onNetwork) return reader.finished();
    const flowClass = this.classOf(flow, route);
    flowClass.settle();
    reader.first = flow.base + from;
    reader.last = flow.base + to;
    if (reader.last <= flowClass.service) return reader.finished();
    reader.waiting = reader.first > flowClass.service;
    flowClass.marks.push(reader, reader.waiting ? reader.first : reader.last);
    flowClass.schedule();
  }

  /** Handles the next mark. The clock must stand at `nextEventTime`. */
  step(): void {
    const flowClass = this.busy[this.medium.due.top]!;
    flowClass.settle();
    flowClass.service = Math.max(flowClass.service, flowClass.marks.next);
    const reached = flowClass.marks.pop();
    if (reached instanceof Reader) {
      this.passReader(flowClass, reached);
    } else {
      reached.onNetwork = false;
      // Its readers' marks can tie with its own, and must not outlive the class.
      while (flowClass.flows === 1 && flowClass.marks.size > 0) {
        this.passReader(flowClass, flowClass.marks.pop() as Reader);
      }
      this.solver.changeFlows(flowClass, -1);
      if (flowClass.flows === 0) this.retire(flowClass);
      reached.finished();
    }
    if (flowClass.flows > 0) flowClass.schedule();
  }

  /** Takes every flow on the matching routes off the network, unfinished. */
  cut(isCut: (route: Route) => boolean): CutFlow[] {
    const classes = this.busy.filter((flowClass) => flowClass && isCut(flowClass.route)) as FlowClass[];
    return classes.flatMap((flowClass) => this.cutClass(flowClass));
  }

  /** Hands `read` what the links have carried since the last reading. */
  readMeter(read: (meter: LinkMeter) => void): void {
    for (const flowClass of this.busy) {
      flowClass?.settle();
      flowClass?.report(this.meter);
    }
    read(this.meter);
    this.meter.reset();
  }

  private cutClass(flowClass: FlowClass): CutFlow[] {
    flowClass.settle();
    const { service, marks, pace } = flowClass;
    const cuts = new Map<Flow, CutFlow>();
    const readers: Reader[] = [];
    while (marks.size > 0) {
      const marked = marks.pop();
      if (marked instanceof Reader) {
        readers.push(marked);
        continue;
      }
      const owedBytes = Math.max(0, Math.floor(marked.base + marked.bytes - service));
      cuts.set(marked, { flow: marked, owedBytes, readers: [] });
      flowClass.forgive(owedBytes);
      marked.onNetwork = false;
    }
    for (const reader of readers) {
      const cut = cuts.get(reader.flow);
      this.noteLag(flowClass, reader);
      if (!cut) {
        reader.finished();
        continue;
      }
      // What has arrived is time in hand: the reader is like one who starts that much later on the rest.
      const startedAt = reader.startedAt + (reader.waiting ? 0 : (service - reader.first) / pace);
      const [from, to] = [reader.first, reader.last].map((mark) =>
        Math.min(cut.owedBytes, Math.max(0, mark - service)),
      );
      cut.readers.push({ reader, from, to, startedAt });
    }
    this.solver.changeFlows(flowClass, -flowClass.flows);
    this.retire(flowClass);
    return [...cuts.values()];
  }

  private noteLag(flowClass: FlowClass, reader: Reader): void {
    if (flowClass.pace === 0) return;
    const lag = reader.waiting ? this.medium.clock.now - reader.startedAt : flowClass.lagOf(reader);
    if (lag > reader.lag) reader.lag = lag;
  }

  private passReader(flowClass: FlowClass, reader: Reader): void {
    this.noteLag(flowClass, reader);
    if (!reader.waiting) return reader.finished();
    reader.waiting = false;
    flowClass.marks.push(reader, reader.last);
  }

  private classOf(flow: Flow, route: Route): FlowClass {
    while (this.classes.length <= route.id) this.classes.push(new Map());
    const classes = this.classes[route.id];
    let flowClass = classes.get(keyOf(flow));
    if (!flowClass) {
      flowClass = new FlowClass(this.medium, route, flow.pace, flow.isStream);
      classes.set(keyOf(flow), flowClass);
    }
    return flowClass;
  }

  private retire(flowClass: FlowClass): void {
    this.medium.due.delete(flowClass.id);
    this.busy[flowClass.id] = undefined;
    this.freeIds.push(flowClass.id);
    this.release(flowClass);
  }

  private release(flowClass: FlowClass): void {
    flowClass.report(this.meter);
    const classes = this.classes[flowClass.route.id];
    if (classes.size > KEPT_CLASSES) classes.delete(keyOf(flowClass));
  }
}
