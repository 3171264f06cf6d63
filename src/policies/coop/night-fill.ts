import type { SiteView } from '../../site/cache-policy.js';
import type { VsoView } from '../policy.js';
import type { Offer } from '../run-view.js';
import type { PooledDemand } from './pooled-demand.js';

/**
 * Whenever the fill window opens, offers the released titles to the caches, the most wanted first. A cache that declines
 * a unit is not offered the rest of the title, which is watched less.
 */
export function fillEachNight(vsoView: VsoView, demand: PooledDemand, caches: readonly SiteView[]): void {
  const { first } = vsoView.units;
  let nights = 0;

  function* offers(night: number): Generator<Offer> {
    for (const title of demand.titlesByDemand()) {
      let takers = vsoView.isReleased(title) ? caches : [];
      for (let unit = first[title]; unit < first[title + 1] && takers.length > 0; unit++) {
        const sites = takers.filter((cache) => !cache.has(unit)).map(({ site }) => site);
        if (sites.length === 0) continue;
        yield { unit, sites };
        // What is left when the window closes gives way to the next night's list.
        if (night < nights) return;
        takers = takers.filter((cache) => cache.has(unit));
      }
    }
  }

  vsoView.nightly(() => vsoView.place(offers(++nights)));
}
