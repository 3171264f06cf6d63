import type { Clock } from '../../base/clock.js';
import type { BlockSource, Outcome, PlayedInterval, Read, RoutedFlow } from '../../model/observer.js';
import type { ViewingBatch } from '../../model/reads.js';
import type { Site } from '../../topology/topology.js';
import type { Units } from '../../model/units.js';
import { OPERATIONS, type HardwareProfile, type UpdateRule } from '../../model/hardware-profile.js';
import type { WorkDay } from './work-days.js';
import { MIN_SECONDS, WorkLog, type LoggedWork } from './work-log.js';

interface WorkContext {
  readonly clock: Clock;
  readonly units: Units;
  readonly sites: readonly Site[];
  readonly profile: HardwareProfile;
  readonly days: readonly WorkDay[];
  /** By site. */
  readonly updates: readonly (readonly UpdateRule[])[];
  readonly hasRamTier: boolean;
  /** Whether viewers share streams. If so, the delivery stage counts the viewers, by `watched`. */
  readonly sharesStreams: boolean;
}

const SEND = OPERATIONS.indexOf('send');
const RECEIVE = OPERATIONS.indexOf('receive');
const LOOKUP = OPERATIONS.indexOf('lookup');
const UPDATE = OPERATIONS.indexOf('update');
const EVICTION = OPERATIONS.indexOf('eviction');
const MESSAGE = OPERATIONS.indexOf('message');

/**
 * Turns a run's events into the operations that each site's server would carry out. A viewing of the SSD tier is
 * charged in advance as read from the SSD, and a read that turns out to be streamed is refunded, so a hit costs the
 * simulator nothing more.
 */
export class WorkMeter {
  private readonly log: WorkLog;
  /** The viewers that a stream to the homes counts as. */
  private readonly perStream: number;
  /** By site: 1 if its policy has the update rule, and otherwise 0. */
  private readonly perRead: Uint8Array;
  private readonly perAdmission: Uint8Array;
  private readonly ranksTitle: Uint8Array;
  private readonly ranksCache: Uint8Array;
  /** By site: the priority updates of a hit on a whole title. */
  private readonly perTitleHit: Uint8Array;
  /** The number of cached units and the free space, by site. */
  private readonly cachedUnits: Float64Array;
  private readonly freeBytes: Float64Array;

  constructor(private readonly run: WorkContext) {
    const { profile, days, sites, updates } = run;
    this.log = new WorkLog(profile, days, sites.length);
    this.perStream = Number(!run.sharesStreams);
    const sitesWith = (rule: UpdateRule): Uint8Array =>
      Uint8Array.from(updates, (rules) => Number(rules.includes(rule)));
    this.perRead = sitesWith('unit-on-read');
    this.perAdmission = sitesWith('unit-on-admission');
    this.ranksTitle = sitesWith('title-on-join');
    this.ranksCache = sitesWith('cache-on-shortage');
    this.perTitleHit = this.perRead.map((perRead, site) => perRead + this.ranksTitle[site]);
    this.cachedUnits = new Float64Array(sites.length);
    this.freeBytes = Float64Array.from(sites, (site) => site.cacheBytes);
  }

  /** Counts viewers of shared streams between two times. */
  watched(site: number, from: number, to: number, viewers: number): void {
    this.log.adjust(site, from, to, viewers, 0);
  }

  /** Charges for an interval played by the RAM tier. A feed is charged later, as a read of the SSD tier. */
  played(site: number, { title, startedAt, seconds }: PlayedInterval, blockSource: BlockSource): void {
    if (blockSource === 'feed' || blockSource === 'blocked' || blockSource === 'down') return;
    const end = startedAt + seconds;
    this.log.steady(site, startedAt, end, LOOKUP, 1, 0);
    if (blockSource === 'starved') return;
    this.log.steady(site, startedAt, end, UPDATE, 1, 0);
    this.log.steady(site, startedAt, end, SEND, 1, this.run.units.bytesPerSecond[title], this.perStream);
  }

  /** Refunds the last `bytes` of an interval that was to be played from memory until `end`, but never arrived. */
  playLost(site: number, title: number, end: number, bytes: number): void {
    const bytesPerSecond = this.run.units.bytesPerSecond[title];
    this.log.steady(site, end - bytes / bytesPerSecond, end, UPDATE, -1, 0);
    this.log.steady(site, end - bytes / bytesPerSecond, end, SEND, -1, -bytesPerSecond, -this.perStream);
  }

  ramDropped(site: number, time: number, blocks: number): void {
    this.log.instant(site, time, EVICTION, blocks);
  }

  /** Charges for all of a viewing's blocks at its start, which keeps each chunk read cheap to simulate. */
  joined(site: number, title: number, seconds: number): void {
    const { clock, units, hasRamTier } = this.run;
    const bytesPerSecond = units.bytesPerSecond[title];
    if (this.ranksTitle[site]) this.now(site, UPDATE, units.first[title + 1] - units.first[title]);
    if (seconds === 0) return;
    const end = clock.now + seconds;
    this.log.steady(site, clock.now, end, SEND, 1, bytesPerSecond, this.perStream, true);
    if (hasRamTier) this.log.steady(site, clock.now, end, LOOKUP, 1, 0);
  }

  /** Charges what `joined` and `read` would for hits on titles of one unit, with no RAM tier. */
  titleHits(batch: ViewingBatch): void {
    this.log.serve(batch, this.perTitleHit, this.perStream);
  }

  /** Charges what `read` would for a hit on a unit of video. */
  chunkHit(site: number): void {
    this.log.lookUp(site, this.run.clock.now, this.perRead[site]);
  }

  /** Refunds the SSD's part in a read that is streamed through to its viewer, and so is never stored. */
  streamed({ site, bytesPerSecond, from, to, until }: Read): void {
    const { now } = this.run.clock;
    if (bytesPerSecond > 0) return this.log.adjust(site, now, until, 0, -bytesPerSecond);
    const seconds = this.log.objectSeconds(now, to - from);
    this.log.adjust(site, now, now + seconds, 0, (from - to) / seconds);
  }

  /**
   * Refunds the last `bytes` of a viewing that was to play until `end`, but ended early. None of them is
   * streamed: a stream lasts as long as its read, and so is refunded by `unsent`.
   */
  left(site: number, title: number, end: number, bytes: number): void {
    const bytesPerSecond = this.run.units.bytesPerSecond[title];
    const start = end - bytes / bytesPerSecond;
    this.log.steady(site, start, end, SEND, -1, -bytesPerSecond, -this.perStream, true);
    if (this.run.hasRamTier) this.log.steady(site, start, end, LOOKUP, -1, 0);
  }

  /** Refunds the last `bytes` of a read made at `start`, which will never be sent. */
  unsent(read: Read, start: number, bytes: number, isStreamed: boolean): void {
    const { site, unit, bytesPerSecond, from, to, until } = read;
    if (bytesPerSecond > 0) {
      const first = until - bytes / bytesPerSecond;
      return this.log.steady(site, first, until, SEND, -1, -bytesPerSecond, -this.perStream, !isStreamed);
    }
    const seconds = this.log.objectSeconds(start, to - from);
    const blocks = bytes / this.run.units.sizeBytes[unit];
    this.log.steady(site, start, start + seconds, SEND, -blocks / seconds, -bytes / seconds, 0, !isStreamed);
  }

  /**
   * Charges for reranking the library at `sites`. Days without requests are skipped, or they would count as measured
   * rounds.
   */
  epochBegan(sites: readonly number[]): void {
    if (!this.log.isOnDayWithRequests(this.run.clock.now)) return;
    for (const site of sites) this.now(site, UPDATE, this.run.units.count);
  }

  lookedUp(site: number, unit: number, isMiss: boolean): void {
    const reranked = isMiss && this.ranksCache[site] ? this.unitsToRerank(site, unit) : 0;
    this.log.lookUp(site, this.run.clock.now, this.perRead[site] + reranked);
  }

  read(read: Read, outcome: Outcome): void {
    const { site } = read;
    this.lookedUp(site, read.unit, outcome === 'miss' || outcome === 'first-miss');
    if (outcome === 'failed' || outcome === 'refused')
      this.log.steady(
        site,
        this.run.clock.now,
        read.until,
        SEND,
        -1,
        -read.bytesPerSecond,
        -this.perStream,
        true,
      );
    else if (read.bytesPerSecond === 0 && read.to > read.from) this.sendObject(read);
  }

  admitted(site: number, unit: number): void {
    this.cachedUnits[site]++;
    this.freeBytes[site] -= this.run.units.sizeBytes[unit];
    if (this.perAdmission[site]) this.now(site, UPDATE, 1);
  }

  evicted(site: number, unit: number): void {
    this.cachedUnits[site]--;
    this.freeBytes[site] += this.run.units.sizeBytes[unit];
    this.now(site, EVICTION, 1);
  }

  messaged(site: number, messages: number): void {
    if (messages > 0) this.now(site, MESSAGE, messages);
  }

  flowBegan(receivers: number): void {
    this.log.expect(this.run.clock.now, receivers);
  }

  flowEnded(flow: RoutedFlow, bytes: number): void {
    const { kind, source, destinations, startedAt, bytesPerSecond } = flow;
    const { length } = destinations;
    this.log.expect(startedAt, -length);
    if (bytes === 0) return;
    const seconds = this.flowSeconds(flow, bytes);
    const end = startedAt + seconds;
    const blockRate = bytes / (bytesPerSecond || this.run.units.sizeBytes[flow.unit]) / seconds;
    // The source sends from its SSD. Each cache on the way of a miss sends the bytes on to the next, from memory.
    for (let stop = 0; stop < length; stop++) {
      const sender = stop === 0 ? source : destinations[stop - 1];
      if (stop === 0 || kind === 'transfer')
        this.log.steady(sender, startedAt, end, SEND, blockRate, bytes / seconds, 0, stop === 0);
      const isStored = kind !== 'stream';
      this.log.steady(destinations[stop], startedAt, end, RECEIVE, blockRate, bytes / seconds, 0, isStored);
    }
  }

  /** Sums the rounds that are over, and returns the time from which there will be more. Call it as a viewing begins. */
  closeRounds(): number {
    this.log.advanceTo(this.run.clock.now);
    return this.log.nextClosing;
  }

  finish(): LoggedWork {
    return this.log.finish();
  }

  private now(site: number, operation: number, count: number): void {
    this.log.instant(site, this.run.clock.now, operation, count);
  }

  private sendObject({ site, unit, from, to }: Read): void {
    const { clock, units } = this.run;
    const seconds = this.log.objectSeconds(clock.now, to - from);
    const blockRate = (to - from) / units.sizeBytes[unit] / seconds;
    this.log.steady(site, clock.now, clock.now + seconds, SEND, blockRate, (to - from) / seconds, 0, true);
  }

  /** The number of units that a miss must rerank: all cached units if an eviction is needed, and otherwise 0. */
  private unitsToRerank(site: number, unit: number): number {
    const size = this.run.units.sizeBytes[unit];
    return size > this.freeBytes[site] && size <= this.run.sites[site].cacheBytes
      ? this.cachedUnits[site]
      : 0;
  }

  /**
   * The time over which a flow that ends now is charged. An unlimited link takes no time, which no server could match.
   * In that case video is charged at its bitrate, and an object (one block) at the speed of the port.
   */
  private flowSeconds({ startedAt, bytesPerSecond }: RoutedFlow, bytes: number): number {
    const { now } = this.run.clock;
    const end = now > startedAt ? now : startedAt + bytes / (bytesPerSecond || this.log.portBytesPerSecond);
    return (end > startedAt + MIN_SECONDS ? end : startedAt + MIN_SECONDS) - startedAt;
  }
}
