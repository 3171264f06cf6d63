// The observer that traces each link's bytes to titles, and each harmed viewer to the links that may be at fault.
import type { Clock } from '../../base/clock.js';
import { MINUTE } from '../../base/quantity.js';
import type { RunConfig } from '../../model/config.js';
import { isUnderflow } from '../../model/observer.js';
import type { FlowFacts, Harm, Observer, Outcome, Read, RoutedFlow, Viewer } from '../../model/observer.js';
import type { Units } from '../../model/units.js';
import type { MissKind } from '../../store/explanations.js';
import { directionsOf } from '../../topology/topology.js';
import { TitleTraffic } from './title-traffic.js';

/** Where and when a viewer came to harm. */
export interface Incident {
  readonly title: number;
  /** The link directions that had no room for the viewer, or that the viewer's video crossed. */
  readonly directions: readonly number[];
  /** Counted from the start of day 0. */
  readonly minute: number;
}

interface TracedFlow {
  readonly flow: RoutedFlow;
  readonly title: number;
  readonly kind: MissKind;
  /** Its own link directions, and those of any transfer that it relays. */
  readonly directions: readonly number[];
  /** The whole bytes that are accounted for, and the time up to which they are. */
  countedBytes: number;
  countedAt: number;
  /** The minute in which the flow fell furthest behind its bitrate. */
  slowest?: { readonly time: number; readonly shortBytes: number; readonly directions: readonly number[] };
}

/** The kind of a miss that is not the site's first for the unit, by the last thing that happened to the unit there. */
const REPEAT_MISSES = ['not_admitted', 'arriving', 'evicted'] as const;
const [NOT_STORED, STORED, EVICTED] = REPEAT_MISSES.keys();

/** Identifies the legs of a flow that is rerouted. */
function keyOf({ unit, requester, askedAt }: FlowFacts): string {
  return `${unit} ${requester} ${askedAt}`;
}

export class Tracer implements Partial<Observer> {
  readonly traffic: TitleTraffic;
  /** By request: its first harm that a link may have done. */
  readonly incidents = new Map<number, Incident>();
  /** How long the clock runs before day 0 begins. */
  private readonly leadSeconds: number;
  /** A viewer can be harmed after the flow has ended, so `traced` outlasts `running`. */
  private readonly traced = new WeakMap<FlowFacts, TracedFlow>();
  private readonly running = new Set<TracedFlow>();
  private readonly cut = new Map<string, TracedFlow>();
  private earlierLeg?: TracedFlow;
  /** By site and unit: an index into REPEAT_MISSES. */
  private readonly unitStates: Uint8Array[] = [];
  private latestMiss: MissKind = 'first_time';
  /** The link directions that had no room in the latest search for a route. It ends in a flow or a refusal. */
  private search = { time: -1, full: [] as number[], hasEnded: true };
  private latest?: { late?: Incident; refused?: Incident };

  constructor(
    private readonly clock: Clock,
    readonly units: Units,
    private readonly config: RunConfig,
  ) {
    this.traffic = new TitleTraffic(directionsOf(config.topology).length);
    this.leadSeconds = config.warmupRepeat ? config.warmupSeconds : 0;
  }

  admitted(site: number, unit: number): void {
    this.statesAt(site)[unit] = STORED;
  }

  evicted(site: number, unit: number): void {
    this.statesAt(site)[unit] = EVICTED;
  }

  read({ site, unit }: Read, outcome: Outcome): void {
    if (outcome !== 'miss' && outcome !== 'first-miss') return;
    const states = this.statesAt(site);
    this.latestMiss = outcome === 'miss' ? REPEAT_MISSES[states[unit]] : 'first_time';
    if (states[unit] === EVICTED) states[unit] = NOT_STORED;
  }

  resumed(flow: FlowFacts): void {
    this.earlierLeg = this.cut.get(keyOf(flow));
  }

  flowStarted(flow: RoutedFlow, feed: FlowFacts | undefined): void {
    const { links } = flow.route;
    const traced = {
      flow,
      title: this.units.title[flow.unit],
      kind: flow.kind === 'multicast' ? 'placed' : (this.earlierLeg?.kind ?? this.latestMiss),
      directions: feed ? [...links, ...(this.traced.get(feed)?.directions ?? [])] : links,
      countedBytes: 0,
      countedAt: this.clock.now,
      slowest: this.earlierLeg?.slowest,
    };
    this.earlierLeg = undefined;
    this.search.hasEnded = true;
    this.traced.set(flow, traced);
    this.running.add(traced);
  }

  flowFinished(flow: FlowFacts): void {
    this.end(flow, flow.bytes);
  }

  flowCut(flow: FlowFacts, owedBytes: number): void {
    const traced = this.end(flow, flow.bytes - owedBytes);
    if (this.config.outages.length > 0) this.cut.set(keyOf(flow), traced);
  }

  metered(since: number): void {
    for (const traced of this.running) this.count(traced, traced.flow.sentBytes);
    this.traffic.endMinute(since < this.config.warmupSeconds ? undefined : this.minuteAt(since));
  }

  linkFull(direction: number): void {
    const { now } = this.clock;
    if (this.search.hasEnded || this.search.time !== now)
      this.search = { time: now, full: [], hasEnded: false };
    this.search.full.push(direction);
  }

  impaired({ unit }: Read, madeAt: number, flow: FlowFacts | undefined): void {
    const { now } = this.clock;
    const title = this.units.title[unit];
    const traced = flow && this.traced.get(flow);
    const late = traced && {
      title,
      directions: (traced.slowest ?? traced).directions,
      minute: this.minuteAt(Math.max(madeAt, traced.slowest?.time ?? 0)),
    };
    const { time, full } = this.search;
    const refused = time === now ? { title, directions: full, minute: this.minuteAt(now) } : undefined;
    this.search.hasEnded = true;
    this.latest = { late, refused };
  }

  harmed({ request, askedAt }: Viewer, harm: Harm, lagSeconds: number): void {
    const { warmupSeconds, bufferSeconds } = this.config;
    if (askedAt < warmupSeconds || this.incidents.has(request)) return;
    const isLate = harm === 'abandoned' || (harm === 'stalled' && isUnderflow(lagSeconds, bufferSeconds));
    const incident = isLate ? this.latest?.late : harm === 'refused' && this.latest?.refused;
    if (incident) this.incidents.set(request, incident);
  }

  private end(flow: FlowFacts, sentBytes: number): TracedFlow {
    const traced = this.traced.get(flow)!;
    this.count(traced, sentBytes);
    this.running.delete(traced);
    return traced;
  }

  /** Accounts for what a flow has sent since it was last counted, which lies within one minute. */
  private count(traced: TracedFlow, sentBytes: number): void {
    const { flow, title, kind, directions, countedBytes, countedAt } = traced;
    const bytes = Math.max(0, Math.round(sentBytes) - countedBytes);
    this.traffic.add(flow.route.links, title, kind, bytes);
    // One byte of the shortfall can be rounding.
    const shortBytes = flow.bytesPerSecond * (this.clock.now - countedAt) - bytes;
    if (shortBytes > (traced.slowest?.shortBytes ?? 1))
      traced.slowest = { time: countedAt, shortBytes, directions };
    traced.countedBytes += bytes;
    traced.countedAt = this.clock.now;
  }

  private minuteAt(time: number): number {
    return Math.floor((Math.max(time, this.config.warmupSeconds) - this.leadSeconds) / MINUTE);
  }

  private statesAt(site: number): Uint8Array {
    return (this.unitStates[site] ??= new Uint8Array(this.units.count));
  }
}
