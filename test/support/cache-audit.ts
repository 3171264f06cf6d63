import assert from 'node:assert/strict';
import { sum } from './workload.js';

/** Rounding a read to whole bytes moves its end by less than this many seconds. */
const ROUNDING = 1e-4;

/** An observer that rebuilds every cache from a run's events, and throws at the first broken rule. */
export function cacheAudit(clock, units, { topology, resolvedPolicy, admission }) {
  const watchingPins = !resolvedPolicy.includes('pin=off');
  const caches = topology.sites.map(() => new Map());
  const isVso = (site) => topology.sites[site].role === 'vso';
  const evictedButListed = new Set();
  let latestRead;

  const watch = (copy, read) => copy.watchers.push(read);
  const copyAt = (site, unit) => caches[site].get(unit) ?? assert.fail(`site ${site} lacks unit ${unit}`);

  /** A preloaded copy is listed while its multicast is still charged to the links. */
  function checkDirectory() {
    for (const copy of caches.flatMap((cache) => [...cache.values()])) {
      assert(copy.listed || copy.arriving, 'a complete copy is not listed');
      assert(!copy.listed || !copy.arriving || copy.placed, 'a partial copy is listed');
    }
    assert.equal(evictedButListed.size, 0, 'an evicted copy is listed');
  }

  return {
    checkDirectory,

    read({ request, site, unit, from, to, bytesPerSecond }, outcome) {
      checkDirectory();
      const copy = caches[site].get(unit);
      // With reservations or fill, a viewer whom a transfer could keep waiting asks for a stream.
      const mayStream = admission === 'reserve' || (copy?.placed && /fill=\d/.test(resolvedPolicy));
      const whileArriving = mayStream ? /delayed-hit|miss|refused/ : /delayed-hit|refused/;
      const expected = !copy ? /miss|refused/ : copy.listed ? /^hit/ : whileArriving;
      if (outcome !== 'failed') assert.match(outcome, expected);
      latestRead = {
        request,
        until: clock.now + (bytesPerSecond && watchingPins ? (to - from) / bytesPerSecond : 0),
      };
      if (copy && outcome.endsWith('hit')) watch(copy, latestRead);
    },

    /** A viewer whose video is lost no longer pins it. */
    lost({ request, site }) {
      for (const copy of caches[site].values())
        copy.watchers = copy.watchers.filter((watcher) => watcher.request !== request);
    },

    admitted(site, unit) {
      assert(!caches[site].has(unit), 'a unit is admitted twice');
      caches[site].set(unit, { arriving: true, listed: false, placed: false, sending: 0, watchers: [] });
      const used = sum([...caches[site].keys()], (held) => units.sizeBytes[held]);
      assert(used <= topology.sites[site].cacheBytes, 'a cache exceeds its capacity');
    },

    fetched({ site, unit }, source) {
      const copy = caches[site].get(unit);
      if (copy && !copy.isOnItsWay) watch(Object.assign(copy, { isOnItsWay: true }), latestRead);
      if (isVso(source)) return;
      assert(copyAt(source, unit).listed, 'an unlisted copy is a source');
      copyAt(source, unit).sending++;
    },

    /** A miss that is also copied in transit. */
    filled({ unit, source, destinations }) {
      watch(copyAt(destinations.at(-1), unit), latestRead);
      for (const site of destinations) copyAt(site, unit).isOnItsWay = true;
      if (isVso(source)) return;
      assert(copyAt(source, unit).listed, 'an unlisted copy is a source');
      copyAt(source, unit).sending++;
    },

    placed(site, unit, source) {
      Object.assign(copyAt(site, unit), { placed: true, isOnItsWay: true });
      if (isVso(source)) return;
      assert(copyAt(source, unit).listed, 'an unlisted copy is a source');
      copyAt(source, unit).sending++;
    },

    flowFinished({ kind, unit, source, destinations }) {
      if (!isVso(source)) copyAt(source, unit).sending--;
      if (kind !== 'stream') for (const site of destinations) copyAt(site, unit).arriving = false;
    },

    flowCut({ unit, source }) {
      if (!isVso(source)) copyAt(source, unit).sending--;
    },

    resumed({ unit, source }) {
      if (!isVso(source)) copyAt(source, unit).sending++;
    },

    evicted(site, unit) {
      const copy = copyAt(site, unit);
      assert(!copy.arriving, 'an arriving unit is evicted');
      assert.equal(copy.sending, 0, 'a unit is evicted while it is sent');
      assert(
        copy.watchers.every(({ until }) => until <= clock.now + ROUNDING),
        'a watched unit is evicted',
      );
      caches[site].delete(unit);
      evictedButListed.add(`${site} ${unit}`);
    },

    directoryUsed(site, unit, purpose) {
      if (purpose === 'list') copyAt(site, unit).listed = true;
      if (purpose === 'unlist') assert(evictedButListed.delete(`${site} ${unit}`), 'a held copy is unlisted');
    },
  };
}
