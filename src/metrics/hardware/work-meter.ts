import type { Clock } from '../../base/clock.js';
import type { FlowFacts, Outcome, Read, PlayedInterval, BlockSource } from '../../model/observer.js';
import type { Site } from '../../topology/topology.js';
import type { Units } from '../../model/units.js';
import {
  OPERATIONS,
  portBytesPerSecond,
  type HardwareProfile,
  type UpdateRule,
} from '../../model/hardware-profile.js';
import type { WorkDay } from './work-days.js';
import { WorkLog, type LoggedWork } from './work-log.js';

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
const MIN_SECONDS = 1e-3;

// The fields of a hit that waits to be charged.
const SITE = 0;
const TITLE = 1;
const START = 2;
const SECONDS = 3;
const FIELD_COUNT = 4;
const BATCH_HITS = 512;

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
  /** The number of cached units and the free space, by site. */
  private readonly cachedUnits: Float64Array;
  private readonly freeBytes: Float64Array;
  /** Hits on whole titles are charged in batches, since a loop that does nothing else runs several times as fast. */
  private readonly batch = new Float64Array(BATCH_HITS * FIELD_COUNT);
  private batchEnd = 0;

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
    if (clock.now >= this.log.nextClosing) this.closeRounds();
    if (this.ranksTitle[site]) this.now(site, UPDATE, units.first[title + 1] - units.first[title]);
    if (seconds === 0) return;
    const end = clock.now + seconds;
    this.log.steady(site, clock.now, end, SEND, 1, bytesPerSecond, this.perStream, true);
    if (hasRamTier) this.log.steady(site, clock.now, end, LOOKUP, 1, 0);
  }

  /** Charges what `joined` and `read` would for a hit on a title that is one unit, with no RAM tier. */
  titleHit(site: number, title: number, seconds: number): void {
    const { batch } = this;
    const { now } = this.run.clock;
    if (now >= this.log.nextClosing) this.closeRounds();
    const row = this.batchEnd;
    batch[row + SITE] = site;
    batch[row + TITLE] = title;
    batch[row + START] = now;
    batch[row + SECONDS] = seconds;
    if ((this.batchEnd += FIELD_COUNT) === batch.length) this.chargeBatch();
  }

  /** Charges what `read` would for a hit on a unit of video. */
  chunkHit(site: number): void {
    this.log.lookUp(site, this.run.clock.now, this.perRead[site]);
  }

  /** Refunds the SSD's part in a read that is streamed through to its viewer, and so is never stored. */
  streamed({ site, bytesPerSecond, from, to, until }: Read): void {
    const { now } = this.run.clock;
    if (bytesPerSecond > 0) return this.log.adjust(site, now, until, 0, -bytesPerSecond);
    const seconds = this.objectSeconds(now, to - from);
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
    const seconds = this.objectSeconds(start, to - from);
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
    else if (read.bytesPerSecond === 0)
      this.move(site, SEND, this.run.clock.now, read.unit, read.to - read.from, true);
  }

  admitted(site: number, unit: number): void {
    this.cachedUnits[site]++;
    this.freeBytes[site] -= this.run.units.sizeBytes[unit];
    this.now(site, UPDATE, this.perAdmission[site]);
  }

  evicted(site: number, unit: number): void {
    this.cachedUnits[site]--;
    this.freeBytes[site] += this.run.units.sizeBytes[unit];
    this.now(site, EVICTION, 1);
  }

  messaged(site: number, messages: number): void {
    this.now(site, MESSAGE, messages);
  }

  flowBegan(receivers: number): void {
    this.log.expect(this.run.clock.now, receivers);
  }

  flowEnded({ kind, source, destinations, startedAt, unit }: FlowFacts, bytes: number): void {
    this.move(source, SEND, startedAt, unit, bytes, true);
    for (const site of destinations) this.move(site, RECEIVE, startedAt, unit, bytes, kind !== 'stream');
    // Each cache on the way of a miss sends the bytes on to the next, from memory.
    if (kind === 'transfer' && destinations.length > 1)
      for (const site of destinations.slice(0, -1)) this.move(site, SEND, startedAt, unit, bytes, false);
    this.log.expect(startedAt, -destinations.length);
  }

  finish(): LoggedWork {
    this.chargeBatch();
    return this.log.finish();
  }

  private closeRounds(): void {
    this.chargeBatch();
    this.log.advanceTo(this.run.clock.now);
  }

  private chargeBatch(): void {
    const { batch, batchEnd, log, perRead, ranksTitle, perStream } = this;
    const { bytesPerSecond, sizeBytes } = this.run.units;
    for (let row = 0; row < batchEnd; row += FIELD_COUNT) {
      const site = batch[row + SITE] | 0;
      const title = batch[row + TITLE] | 0;
      const start = batch[row + START];
      const isObject = bytesPerSecond[title] === 0;
      const seconds = isObject ? this.objectSeconds(start, sizeBytes[title]) : batch[row + SECONDS];
      const updates = perRead[site] + ranksTitle[site];
      if (isObject)
        log.serve(site, start, start + seconds, 1 / seconds, sizeBytes[title] / seconds, 0, updates);
      else log.serve(site, start, start + seconds, 1, bytesPerSecond[title], perStream, updates);
    }
    this.batchEnd = 0;
  }

  private now(site: number, operation: number, count: number): void {
    this.log.instant(site, this.run.clock.now, operation, count);
  }

  /** The time that sending `bytes` of an object to its user takes, at the speed of the port. */
  private objectSeconds(start: number, bytes: number): number {
    return Math.max(start + bytes / portBytesPerSecond(this.run.profile), start + MIN_SECONDS) - start;
  }

  /** The number of units that a miss must rerank: all cached units if an eviction is needed, and otherwise 0. */
  private unitsToRerank(site: number, unit: number): number {
    const size = this.run.units.sizeBytes[unit];
    return size > this.freeBytes[site] && size <= this.run.sites[site].cacheBytes
      ? this.cachedUnits[site]
      : 0;
  }

  /**
   * Charges for bytes moved between `start` and now. An unlimited link takes no time, which no server could match. In
   * that case video is charged at its bitrate, and an object (one block) at the speed of the port.
   */
  private move(
    site: number,
    operation: number,
    start: number,
    unit: number,
    bytes: number,
    usesSsd: boolean,
  ): void {
    const { clock, units, profile } = this.run;
    const bytesPerSecond = units.bytesPerSecond[units.title[unit]];
    const blocks = bytes / (bytesPerSecond || units.sizeBytes[unit]);
    const end =
      clock.now > start ? clock.now : start + bytes / (bytesPerSecond || portBytesPerSecond(profile));
    // Enforce a minimum duration, or the work would be lost to the clock's precision.
    const seconds = Math.max(end, start + MIN_SECONDS) - start;
    if (bytes > 0)
      this.log.steady(site, start, start + seconds, operation, blocks / seconds, bytes / seconds, 0, usesSsd);
  }
}
