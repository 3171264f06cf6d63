import { sum } from '../support/workload.js';
import { compare } from './compare.js';

/** Equation 2, with victims taken by rising penalty per byte. */
function byPenalty(penalty, csf) {
  return {
    score: ({ unit }) => penalty(unit) / unit.size,
    accepts: (unit, victims) => compare(csf * sum(victims, (copy) => penalty(copy.unit)), penalty(unit)) < 0,
  };
}

/**
 * `create(site, options)` gives one site's policy:
 * - `score(copy)`: the lowest goes first, ties to the least recently read. Without it nothing is stored.
 * - `compare(a, b)`: may order scores in place of compare.ts.
 * - `accepts(unit, victims)`: may decline an exchange.
 * - `admitted(copy)`, `hit(copy)`, `evicted(copy)`: may keep notes on the copy.
 *
 * `source` is the default rule, where that is not `nearest`.
 */
export const twinPolicies = {
  none: { create: () => ({}) },

  lru: { create: () => ({ score: (copy) => copy.lastRead }) },

  lfu: {
    create: () => ({
      admitted: (copy) => (copy.count = 1),
      hit: (copy) => copy.count++,
      score: (copy) => copy.count,
    }),
  },

  gds: {
    create(site) {
      let inflation = 0;
      const revalue = (copy) =>
        (copy.value = inflation + site.world.sources.fewestHops(copy.unit, site) / copy.unit.size);
      return {
        admitted: revalue,
        hit: revalue,
        evicted: (copy) => (inflation = Math.max(inflation, copy.value)),
        score: (copy) => copy.value,
        // Values are running sums of doubles, as in other simulators, so only equal doubles tie.
        compare: (a, b) => a - b,
      };
    },
  },

  // Section 5.1.
  pbc: {
    create: (site, { csf = 10, beta: shape = 'linear' }) =>
      byPenalty((unit) => {
        const { minute } = site.world;
        const elapsed = minute % 360;
        const [from, to] = [minute - elapsed, minute - elapsed + 360];
        const beta = shape === 'linear' ? elapsed / 360 : Math.log(Math.max(1, elapsed)) / Math.log(360);
        const history = site.historyOf(unit);
        return (
          unit.size * (beta * history.observed(from, to) + (1 - beta) * history.forecast(minute, from, to))
        );
      }, Number(csf)),
  },

  // Definition 6.1 and algorithm 1.
  nac: {
    source: 'least-loaded',
    create: (site, { csf = 1, 'size-factor': sizeFactor = 'off' }) =>
      byPenalty((unit) => {
        const { minute, sources } = site.world;
        const requests = site.historyOf(unit).scaledForecast(minute, 60, minute + 1);
        return requests * sources.fetchCost(unit, site) * (sizeFactor === 'on' ? unit.size : 1);
      }, Number(csf)),
  },
};
