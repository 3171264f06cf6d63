import { Overlay } from '../../src/directory/overlay.js';
import { buildTopology, siteWithDefaults } from '../../src/topology/build.js';
import { textTableOf } from '../../src/trace/text-table.js';

const ROLE_BY_LETTER = { v: 'vho', p: 'parent', r: 'router' };

/**
 * `links` maps names like `vso-p1` to Mbps or to `[Mbps, weight]`. A site's first letter gives its role, and `given`
 * its other settings.
 */
export function networkOf(links, given = {}) {
  const ids = [...new Set(Object.keys(links).flatMap((name) => name.split('-')))];
  return buildTopology(
    'test',
    ids.map((id) => siteWithDefaults(id, id === 'vso' ? id : ROLE_BY_LETTER[id[0]], given[id])),
    Object.entries(links).map(([name, value]) => {
      const [a, b] = name.split('-').map((id) => ids.indexOf(id));
      const [mbps, weight = 1] = [value].flat();
      return { a, b, capacityBps: mbps * 1e6, weight };
    }),
  );
}

/** An id that begins with `title`, and that `source=hash` gives to `owner` among the equal VHOs `vhos`. */
export function idOwnedBy(title, owner, vhos) {
  const nodes = vhos.map((name, site) => ({ site, name, cacheBytes: 1 }));
  for (let first = 0; ; first += vhos.length) {
    const ids = vhos.map((_, offset) => `${title}/${first + offset}`);
    const overlay = new Overlay(nodes, textTableOf(ids), true);
    const found = ids.find((_, index) => vhos[overlay.pointerOf(index)] === owner);
    if (found) return found;
  }
}

/** The policy that matches each of Icarus's strategies. */
export const STRATEGIES = {
  NO_CACHE: 'none',
  EDGE: 'lru:source=origin',
  LCE: 'lru:source=path',
  LCD: 'lru:source=path,copy=down',
  HR_SYMM: 'lru:source=hash',
};

/** A run of equal objects, in the terms in which Icarus's results are recorded. */
export function icarusFigures({ summary, sites, links }, objectBytes) {
  const aboveZero = (entries) => Object.fromEntries(entries.filter(([, count]) => count > 0));
  return {
    hits_at: aboveZero(sites.map(({ site, hits, upstream_hits }) => [site, hits + upstream_hits])),
    origin_fetches: summary.origin_bytes / objectBytes,
    link_crossings: aboveZero(
      links.map(({ source, destination, bytes }) => [`${source}>${destination}`, bytes / objectBytes]),
    ),
    total_crossings: summary.tlt_bytes / objectBytes,
  };
}
