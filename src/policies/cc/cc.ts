// CC, chunk-based caching. A viewer who is at one chunk will soon read the next, so chunks are ranked first by their
// guaranteed hits: the viewers who have yet to finish the chunk. The title's score, which follows recent demand, breaks
// ties, and is the only criterion when titles are not cut into chunks.
//
// Source: Hong, De Vleeschauwer and Baccelli (2010), "A chunk-based caching algorithm for streaming video", NET-COOP.
import { option, optional, type Option, type OptionValues } from '../../base/options.js';
import { preloadFrom, IdBatch } from '../../base/preload.js';
import type { Room, SitePolicy, SiteView } from '../../site/cache-policy.js';
import { sitePolicy } from '../policy.js';
import { HONG } from '../references.js';
import { Audience } from '../structures/audience.js';
import { ChunkRanking } from './chunk-ranking.js';
import { TitleScores, type Scoring } from './title-scores.js';

function points(help: string): Option<number | undefined> {
  return optional(option.integer('auto', help, { max: 1e9 }));
}

const OPTIONS = {
  bonus: points("What a viewing adds to its title's score. auto: 2 for each title that the cache holds"),
  initial: points("A new title's score. auto: the cached titles' mean score, and at least the bonus"),
  limit: points('How far a score can go either side of 0. auto: 60 for each title that the cache holds'),
};

/**
 * Fills in the default scoring. The paper's defaults scale with L, the cache size in titles, taken here as titles of
 * the mean size.
 */
function scoringOf(cache: SiteView, options: OptionValues<typeof OPTIONS>): Scoring {
  const sizes = cache.units.titles.sizeBytes;
  const libraryBytes = sizes.reduce((sum, size) => sum + size, 0);
  const held = Math.max(1, Math.round(sizes.length * Math.min(1, cache.capacityBytes / libraryBytes)));
  return { bonus: options.bonus ?? 2 * held, initial: options.initial, limit: options.limit ?? 60 * held };
}

/** The order of titles that breaks ties between chunks with equal guaranteed hits. */
export interface TitleOrder {
  /** A whole number below 2^33. The title with the lower one is evicted first. */
  orderKey(title: number): number;
  viewed(title: number): void;
  unitAdmitted(title: number): void;
  unitEvicted(title: number): void;
}

/** Ranks chunks by guaranteed hits, and then by an order of titles. */
export class ChunkCaching implements SitePolicy {
  private readonly audience: Audience;
  private readonly scores: TitleOrder;
  private readonly ranking: ChunkRanking;
  private readonly titles = new IdBatch();

  /** @param orderOf Creates the order of titles, which must call `fell` for each cached title whose key decreases. */
  constructor(
    private readonly cache: SiteView,
    orderOf: (fell: (title: number) => void) => TitleOrder,
  ) {
    this.audience = new Audience(cache.units);
    this.scores = orderOf((title) => this.ranking.titleFell(title));
    this.ranking = new ChunkRanking(cache, this.audience, this.scores);
  }

  preload(units: IdBatch): number {
    const { titles } = this;
    const { title } = this.cache.units;
    for (let at = 0; at < units.count; at++) titles.ids[at] = title[units.ids[at]];
    titles.count = units.count;
    return preloadFrom(this.audience.hits, units) ^ this.ranking.preload(units, titles);
  }

  viewerJoined(unit: number): void {
    this.audience.join(unit);
    this.scores.viewed(this.cache.titleOf(unit));
  }

  requested(unit: number): void {
    if (this.audience.read(unit)) this.ranking.unitFell(unit - 1);
  }

  viewerLeft(unit: number): void {
    this.audience.leave(unit);
    this.ranking.titleFell(this.cache.titleOf(unit));
  }

  guaranteedHits(unit: number): number {
    return this.audience.guaranteedHits(unit);
  }

  makeRoom(unit: number, room: Room): void {
    this.ranking.fill(unit, room);
  }

  admitted(unit: number): void {
    this.scores.unitAdmitted(this.cache.titleOf(unit));
    this.ranking.add(unit);
  }

  evicted(unit: number): void {
    this.scores.unitEvicted(this.cache.titleOf(unit));
    this.ranking.remove(unit);
  }
}

export const cc = sitePolicy({
  name: 'cc',
  summary:
    'Keep the chunks that present viewers have yet to read, then those of the titles with the best score',
  reference: HONG,
  options: OPTIONS,
  updates: ['unit-on-read', 'title-on-join'],
  needsOwnViewers: true,
  create: (cache, options) =>
    new ChunkCaching(
      cache,
      (fell) => new TitleScores(cache.units.bytesPerSecond.length, scoringOf(cache, options), fell),
    ),
});
