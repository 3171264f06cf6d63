import { NONE } from '../base/indexed-heap.js';
import type { Reads } from '../model/reads.js';
import { nextEpisodes } from '../trace/series.js';
import type { Placement } from './placement.js';
import type { RunState } from './run-state.js';

/**
 * Implements `prefetch=`. When a viewing of an episode begins, the opening units of the next episode are offered to
 * the site's cache (under `source=hash`, the pointer VHO's), whose policy decides as it does for any placement. The units go one at a time, since each flow
 * books the title's bitrate.
 */
export class Prefetcher {
  private readonly next: Int32Array;
  /** By site: the titles that are being fetched ahead. */
  private readonly underWay: Set<number>[];

  /** @param seconds Units that begin this far into a title, or later, are not fetched. */
  constructor(
    private readonly state: RunState,
    private readonly placement: Placement,
    private readonly reads: Reads,
    private readonly seconds: number,
  ) {
    this.next = nextEpisodes(state.units.titles);
    this.underWay = state.caches.map(() => new Set());
  }

  /** Called after a viewing's first read, so that the viewer's own fetch comes first. */
  viewingBegan(viewing: number): void {
    const { units, losses, directory } = this.state;
    const { reads } = this;
    const title = this.next[reads.title[viewing]];
    if (title === NONE || losses.hasEnded(viewing)) return;
    if (!this.placement.isReleased(title)) return;
    const site = directory.ownerFor(reads.site[viewing], units.first[title]);
    if (!this.underWay[site].has(title)) this.continueFrom(site, title, units.first[title]);
  }

  /** Fetches the first opening unit from `unit` on that the site lacks, and then the rest, until one is declined. */
  private continueFrom(site: number, title: number, unit: number): void {
    const { caches, observer } = this.state;
    while (this.isOpening(title, unit) && caches[site].has(unit)) unit++;
    const done = (): void => this.continueFrom(site, title, unit + 1);
    if (!this.isOpening(title, unit) || !this.place(site, unit, done))
      return void this.underWay[site].delete(title);
    this.underWay[site].add(title);
    caches[site].markRecent(unit);
    observer.prefetched(site, unit);
  }

  /** An object is read all at once, so the whole of it is its opening. */
  private isOpening(title: number, unit: number): boolean {
    const { units } = this.state;
    if (unit === units.first[title + 1]) return false;
    return units.bytesPerSecond[title] === 0 || units.startSeconds(unit) < this.seconds;
  }

  /**
   * Starts a placement from the holder that a miss would use. Returns false if none can send or the policy declines.
   * `done` is called when the unit has arrived, and never before this returns.
   */
  private place(site: number, unit: number, done: () => void): boolean {
    const { clock, timers, topology, units, sources, observer, fetcher, caches } = this.state;
    const cache = caches[site];
    if (cache.isDown) return false;
    const source = sources.choose(site, unit, units.bytesPerSecond[units.title[unit]]);
    if (typeof source === 'string') return false;
    // What comes from the direction of the VSO is also looked up in the parents on the way, and offered to them.
    if (topology.sites[source.site].role !== 'vho')
      return this.placement.offer({ unit, sites: [site] }, done);
    if (!cache.admit(unit)) return false;
    observer.placed(site, unit, source.site);
    fetcher.multicast(unit, source, [cache], () => timers.at(clock.now, done));
    return true;
  }
}
