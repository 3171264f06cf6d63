import type { Clock } from '../base/clock.js';
import type { IdBatch } from '../base/preload.js';
import { randomStream, type Random } from '../base/random.js';
import type { Directory } from '../directory/directory.js';
import type { Sources } from '../directory/sources.js';
import type { Observer, Read } from '../model/observer.js';
import { InFlightTransfers } from './in-flight-transfers.js';
import { badVictim, type CacheView, type Room, type SitePolicy, type SiteView } from './cache-policy.js';
import { FeedLimit } from './feed-limit.js';
import type { Fetcher } from './fetcher.js';
import type { Receiver, Transfer } from './flows.js';
import type { Losses } from './losses.js';
import { Pins, type PinWatch } from './pins.js';
import { ARRIVING, PRESENT, TAKEN, WAS_READ, type UnitRecords } from './unit-records.js';
import type { Upstream } from './upstream.js';
import type { Units } from '../model/units.js';

/** What the caches of a run share. */
export interface CacheContext {
  readonly clock: Clock;
  readonly units: Units;
  readonly observer: Observer;
  readonly directory: Directory;
  readonly sources: Sources;
  readonly fetcher: Fetcher;
  readonly losses: Losses;
  readonly upstream?: Upstream;
  readonly seed: number;
  readonly watchingPins: boolean;
  readonly feedLimit: number;
}

/** Collects a policy's victims. A pinned unit is skipped, and an absent or repeated unit is an error. */
class Victims implements Room {
  victims: number[] = [];
  private shortfall = 0;

  constructor(
    private readonly cache: CacheView,
    private readonly records: UnitRecords,
  ) {}

  get enough(): boolean {
    return this.shortfall <= 0;
  }

  begin(shortfallBytes: number): void {
    while (this.victims.length > 0) this.records.clearFlags(this.victims.pop()!, TAKEN);
    this.shortfall = shortfallBytes;
  }

  take(unit: number): boolean {
    if (!this.cache.has(unit) || this.records.is(unit, TAKEN)) throw badVictim(unit, this.cache.has(unit));
    if (this.cache.isPinned(unit)) return false;
    this.records.addFlags(unit, TAKEN);
    this.victims.push(unit);
    this.shortfall -= this.cache.sizeOf(unit);
    return true;
  }
}

/** The SSD tier of one site: the one loop that serves, admits and evicts for every policy. */
export class UnitCache implements SiteView, Receiver {
  readonly units: Units;
  readonly pins: Pins;
  readonly feeds: FeedLimit;
  readonly random: Random;
  policy!: SitePolicy;
  usedBytes = 0;
  /** A site that is down keeps its stored units, but serves no reads. */
  isDown = false;
  private readonly inFlight: InFlightTransfers;
  private readonly victims: Victims;
  /** The receivers of a transfer to this cache alone. */
  private readonly alone = [this];
  private readCount = 0;
  /** The flags that the current read found on its unit. */
  private flagsBeforeRead = 0;

  constructor(
    private readonly run: CacheContext,
    readonly site: number,
    readonly capacityBytes: number,
    private readonly records: UnitRecords,
  ) {
    this.units = run.units;
    this.inFlight = new InFlightTransfers(records, run.units.count);
    this.pins = new Pins(run.clock, this.records, run.units.sizeBytes);
    this.random = randomStream(run.seed, `policy/${site}`);
    this.feeds = new FeedLimit(run.feedLimit);
    this.victims = new Victims(this, this.records);
  }

  setPolicy(policyOf: (cache: SiteView) => SitePolicy): void {
    const policy = (this.policy = policyOf(this));
    if (policy.holdersChanged) this.run.directory.listeners.push((unit) => policy.holdersChanged!(unit));
    this.run.sources.choosers[this.site] = policy.chooseSource?.bind(policy);
  }

  /** Loads what reads of these units will use into the processor's cache, and returns a checksum. */
  preload(units: IdBatch): number {
    return this.records.preload(units) ^ (this.policy.preload?.(units) ?? 0);
  }

  /**
   * Begins a read by showing it to the policy, and returns whether it is a plain hit: the site is up, and holds every
   * byte of the unit. `serve` must follow or, for a plain hit, `servePlainHit` or its two steps.
   */
  request(unit: number): boolean {
    this.flagsBeforeRead = this.records.recordRead(unit, ++this.readCount);
    if (this.policy.requested !== undefined && this.isShown(unit)) this.policy.requested(unit);
    return this.isReady(unit);
  }

  serve(read: Read): void {
    const { unit } = read;
    const isFirstRead = (this.flagsBeforeRead & WAS_READ) === 0;
    if (!this.has(unit)) return this.miss(read, isFirstRead);
    if (!this.isReady(unit)) return this.hitUnready(read, isFirstRead);
    this.run.observer.read(read, 'hit');
    this.servePlainHit(read);
  }

  /** Serves a plain hit, which the caller counts. */
  servePlainHit({ unit, until }: Read): void {
    this.policy.hit?.(unit);
    this.watch(unit, until);
  }

  /** Looks up a read that missed at another site, and returns whether this cache can serve it. */
  lookUpFor(read: Read): boolean {
    this.askedFor(read.unit);
    const isHit = this.run.fetcher.canSend(this.site, read.unit, read.from);
    this.run.observer.upstreamRead(this.site, read, isHit);
    return isHit;
  }

  /** Shows the policy that another site wants a unit. */
  askedFor(unit: number): void {
    this.records.recordRead(unit, ++this.readCount);
    this.policy.requested?.(unit);
    if (this.has(unit)) this.policy.hit?.(unit);
  }

  /**
   * Reserves space for an absent unit, if it fits or the policy makes room. The caller must then start a flow to bring
   * the unit.
   * @param passingTo The site that the unit is going to, if this would be a copy in transit.
   */
  admit(unit: number, passingTo?: number): boolean {
    const { policy } = this;
    const size = this.sizeOf(unit);
    if (size > this.capacityBytes || !this.mayStore(unit)) return false;
    const isDeclined =
      passingTo === undefined ? policy.admits?.(unit) === false : !policy.admitsInTransit?.(unit, passingTo);
    if (isDeclined) return false;
    const shortfall = this.usedBytes + size - this.capacityBytes;
    if (shortfall > 0) {
      if (!this.pins.canFree(shortfall)) return false;
      this.victims.begin(shortfall);
      policy.makeRoom(unit, this.victims);
      if (!this.victims.enough) return false;
      const { victims } = this.victims;
      for (let taken = 0; taken < victims.length; taken++) this.evict(victims[taken]);
    }
    this.records.addFlags(unit, PRESENT | ARRIVING);
    this.usedBytes += size;
    this.pins.hold(unit);
    this.run.observer.admitted(this.site, unit);
    policy.admitted?.(unit);
    return true;
  }

  /**
   * Makes a unit that is fetched ahead the most recent. Ties between victims go to the least recent, so it would
   * otherwise be the first to go.
   */
  markRecent(unit: number): void {
    this.records.markRecent(unit, ++this.readCount);
  }

  awaits(transfer: Transfer): void {
    this.inFlight.set(transfer.unit, transfer);
  }

  arrived(unit: number): void {
    this.inFlight.delete(unit);
    this.records.clearFlags(unit, ARRIVING);
    this.pins.release(unit);
    this.run.directory.list(this.site, unit);
  }

  /**
   * Pins a unit while a viewer plays it. Called once the viewer's bytes have arrived; until then, the transfer pins the
   * unit.
   */
  watch(unit: number, until: number): void {
    if (this.run.watchingPins === true) this.pins.pinUntil(unit, until);
  }

  transferOf(unit: number): Transfer | undefined {
    return this.inFlight.get(unit);
  }

  /** Whether the unit's transfer was cut, and waits for a repair or for room. */
  isStranded(unit: number): boolean {
    return this.inFlight.get(unit)?.onNetwork === false;
  }

  private isReady(unit: number): boolean {
    return this.records.isComplete(unit) && this.isDown === false;
  }

  private isShown(unit: number): boolean {
    return this.run.upstream === undefined || this.has(unit) || this.mayStore(unit);
  }

  /** Under `source=hash`, a VHO stores only its own titles, and its policy sees no reads of the others. */
  private mayStore(unit: number): boolean {
    return this.run.directory.ownerFor(this.site, unit) === this.site;
  }

  /** Handles a read of a unit that has space in the cache, when the unit is still arriving or the site is down. */
  private hitUnready(read: Read, firstTime: boolean): void {
    const { observer, fetcher, losses } = this.run;
    const transfer = this.inFlight.get(read.unit);
    this.policy.hit?.(read.unit);
    if (!this.isDown && transfer?.isBackground && !transfer.onNetwork) return this.miss(read, firstTime);
    if (this.isDown || !transfer?.onNetwork)
      return losses.denied(read, !this.isDown && transfer?.awaitsRoom ? 'refused' : 'failed');
    if (!fetcher.canFollow(read, transfer)) return this.miss(read, firstTime);
    observer.read(read, 'delayed-hit');
    fetcher.follow(read, transfer, false);
  }

  private miss(read: Read, firstTime: boolean): void {
    const { observer, sources, fetcher, losses, upstream } = this.run;
    const source =
      this.isDown || this.feeds.isReached(this.now)
        ? 'failed'
        : (upstream?.find(read) ?? sources.choose(this.site, read.unit, read.bytesPerSecond));
    if (typeof source === 'string') return losses.denied(read, source);
    observer.read(read, firstTime ? 'first-miss' : 'miss');
    this.feeds.occupyUntil(read.until);
    if (upstream) upstream.fetch(read, source);
    else if (!this.has(read.unit) && this.admit(read.unit)) fetcher.transfer(read, source, this.alone);
    else fetcher.stream(read, source);
  }

  private evict(unit: number): void {
    this.records.clearFlags(unit, PRESENT);
    this.pins.discount(unit);
    this.usedBytes -= this.sizeOf(unit);
    this.run.observer.evicted(this.site, unit, this.policy.guaranteedHits?.(unit));
    this.policy.evicted?.(unit);
    this.run.directory.unlist(this.site, unit);
  }

  get unitCount(): number {
    return this.units.count;
  }

  get now(): number {
    return this.run.clock.now;
  }

  sizeOf(unit: number): number {
    return this.units.sizeBytes[unit];
  }

  titleOf(unit: number): number {
    return this.units.titleOf(unit);
  }

  chunkOf(unit: number): number {
    return this.units.chunkOf(unit);
  }

  has(unit: number): boolean {
    return this.records.is(unit, PRESENT);
  }

  isPinned(unit: number): boolean {
    return this.pins.has(unit);
  }

  lastRead(unit: number): number {
    return this.records.lastRead(unit);
  }

  hopsToHolder(unit: number): number {
    return this.run.sources.hopsToHolder(this.site, unit);
  }

  fetchCostPerByte(unit: number): number {
    return this.run.sources.fetchCostPerByte(this.site, unit);
  }

  newPinWatch(): PinWatch {
    return this.pins.newWatch();
  }
}
