/*
 * Relays: flows that forward a transfer (the feed) while the feed is still arriving at their source.
 *
 * A relay cannot send a byte that has not arrived. It waits for its first byte, runs freely while it is behind the
 * feed, and is capped at the feed's rate once it has caught up. Each relay has a flow class of its own, whose cap is
 * revised after every change of rates.
 */
import { classOf, FlowClass, sentBy, type ClassKind, type NetworkState } from './flow-class.js';
import type { Flow } from './flow.js';
import type { Route } from './route.js';

/** The rate of a relay that nothing limits. It is finite, so that the relay has a time at which it catches up. */
const UNLIMITED_BYTES_PER_SECOND = 1e13;
/** A relay this close to its feed has caught up. */
const TOLERANCE_BYTES = 1;
const RATE_TOLERANCE = 1e-9;
/** A new cap can change the rate of a feed in turn. The limit ends the rare case in which that goes on and on. */
const MAX_ROUNDS = 100;

/** The class of a single relay. */
export class RelayClass extends FlowClass {
  /** Whether the next event is the relay meeting its feed: the first byte arrives, or the relay catches up. */
  isMeetingNext = false;
  /** The cap that the flow would have without a feed. */
  readonly ownCap: number;
  private meetsAt = Infinity;

  /** @param lead The bytes of the feed that come before the relay's first byte. */
  constructor(
    state: NetworkState,
    route: Route,
    kind: ClassKind,
    readonly flow: Flow,
    readonly feed: Flow,
    private lead: number,
  ) {
    super(state, route, NaN, { ...kind, cap: 0 });
    this.ownCap = this.links.length > 0 ? kind.cap : Math.min(kind.cap, UNLIMITED_BYTES_PER_SECOND);
  }

  /** Whether the feed has yet to bring some byte of the relay. */
  get needsFeed(): boolean {
    return this.feed.onNetwork && sentBy(this.feed) < this.lead + this.flow.bytes;
  }

  /** The highest rate, besides the guaranteed one, at which the relay stays behind its feed. */
  get allowedCap(): number {
    const { backlog, ownCap } = this;
    if (backlog > TOLERANCE_BYTES) return ownCap;
    if (this.isWaiting(backlog)) return 0;
    return Math.min(ownCap, Math.max(0, classOf(this.feed).totalRate - this.floor));
  }

  /** Whether the relay is too fast, or is held back by an old cap. A cap that does not bind can stay as it is. */
  get needsNewCap(): boolean {
    const { rate, cap, allowedCap } = this;
    return (
      rate > allowedCap * (1 + RATE_TOLERANCE) || (rate === cap && cap < allowedCap * (1 - RATE_TOLERANCE))
    );
  }

  /** Schedules the next meeting with the feed, at the current rates. */
  planMeeting(): void {
    const { backlog } = this;
    const closing = this.totalRate - classOf(this.feed).totalRate;
    const meets = backlog > TOLERANCE_BYTES ? closing > 0 : this.isWaiting(backlog) && closing < 0;
    this.setMeeting(meets ? this.state.clock.now + backlog / closing : Infinity);
  }

  setMeeting(time: number): void {
    if (time === this.meetsAt) return;
    this.meetsAt = time;
    this.schedule();
  }

  /** Records that the relay is level with its feed, which the rounding of times could otherwise hide. */
  meet(): void {
    this.lead += this.backlog;
    this.setMeeting(Infinity);
  }

  override schedule(): void {
    super.schedule();
    this.isMeetingNext = this.meetsAt < this.dueAt;
    if (!this.isMeetingNext) return;
    this.isTagNext = false;
    this.dueAt = this.meetsAt;
    this.state.due.update(this);
  }

  /** The bytes that have arrived and are not yet sent on. Negative until the relay's first byte arrives. */
  private get backlog(): number {
    return sentBy(this.feed) - this.lead - sentBy(this.flow);
  }

  private isWaiting(backlog: number): boolean {
    return backlog < -TOLERANCE_BYTES && sentBy(this.flow) === 0;
  }
}

interface RateSetter {
  changeCaps(relays: readonly RelayClass[], capOf: (relay: RelayClass) => number): void;
  /** Lets a relay that no longer needs its feed run like any other flow. */
  detach(relay: RelayClass): void;
}

/** The relays of a network that still need their feeds. */
export class Relays {
  /** In order of starting, so a relay comes after any relay that feeds it. */
  active: RelayClass[] = [];

  constructor(private readonly classes: RateSetter) {}

  /** Brings every relay's cap and next meeting up to date. Call this whenever rates may have changed. */
  pace(): void {
    this.detachFinished();
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const outdated = this.active.filter((relay) => relay.needsNewCap);
      if (outdated.length === 0) break;
      this.classes.changeCaps(outdated, (relay) => relay.allowedCap);
    }
    for (const relay of this.active) relay.planMeeting();
  }

  /** Stops pacing, and returns, the relays whose own route or whose feed is cut. */
  takeCut(isCut: (route: Route) => boolean): Set<FlowClass> {
    this.pace();
    const cut = new Set<FlowClass>();
    for (const relay of this.active) {
      const feed = classOf(relay.feed);
      if (isCut(relay.route) || isCut(feed.route) || cut.has(feed)) cut.add(relay);
    }
    this.active = this.active.filter((relay) => !cut.has(relay));
    return cut;
  }

  private detachFinished(): void {
    const { active } = this;
    let kept = 0;
    for (const relay of active) {
      if (!relay.flow.onNetwork) continue;
      if (relay.needsFeed) active[kept++] = relay;
      else this.classes.detach(relay);
    }
    active.length = kept;
  }
}
