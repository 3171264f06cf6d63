import { parseDuration } from '../../src/base/quantity.js';
import { DAY, MINUTE, sum } from '../support/workload.js';
import { compare } from './compare.js';

const minutesIn = (text) => parseDuration(text) / MINUTE;

/** Equation 2, with victims taken by rising penalty per byte. */
function byPenalty(penalty, csf) {
  return {
    score: ({ unit }) => penalty(unit) / unit.size,
    accepts: (unit, victims) => compare(csf * sum(victims, (copy) => penalty(copy.unit)), penalty(unit)) < 0,
  };
}

// Definition 6.1 and algorithm 1.
function networkAware(site, { csf = 1, epoch = '1d', horizon = '60min', 'size-factor': sizeFactor = 'off' }) {
  const [epochMinutes, horizonMinutes] = [epoch, horizon].map(minutesIn);
  return byPenalty((unit) => {
    const { minute, sources } = site.world;
    const requests = site.historyOf(unit).scaledForecast(minute, horizonMinutes, minute + 1, epochMinutes);
    return requests * sources.fetchCost(unit, site) * (sizeFactor === 'on' ? unit.size : 1);
  }, Number(csf));
}

/**
 * `create(site, options)` gives one site's policy:
 * - `score(copy)`: the lowest goes first, ties to the least recently read. Without it nothing is stored.
 * - `compare(a, b)`: may order scores in place of compare.ts.
 * - `storesMisses()`: may have every miss streamed.
 * - `accepts(unit, victims)`: may decline an exchange.
 * - `admitted(copy)`, `hit(copy)`, `evicted(copy)`: may keep notes on the copy.
 *
 * `source` is the default rule, where that is not `nearest`, and `defaults` holds other options' defaults. A policy
 * that `places` is offered units by headend.ts each `epoch`.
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
    create: (site, { csf = 10, epoch = '6h', beta: shape = 'linear' }) =>
      byPenalty((unit) => {
        const { minute } = site.world;
        const length = minutesIn(epoch);
        const elapsed = minute % length;
        const [from, to] = [minute - elapsed, minute - elapsed + length];
        const beta =
          shape === 'linear' ? elapsed / length : Math.log(Math.max(1, elapsed)) / Math.log(length);
        const history = site.historyOf(unit);
        return (
          unit.size * (beta * history.observed(from, to) + (1 - beta) * history.forecast(minute, from, to))
        );
      }, Number(csf)),
  },

  nac: { source: 'least-loaded', create: networkAware },

  // Section 7.
  'nac-seg': { source: 'least-loaded', defaults: { chunk: '500MB' }, create: networkAware },

  // Section 8.
  spa: {
    source: 'least-loaded',
    defaults: { epoch: '6h' },
    places: true,
    create(site, { csf = 1, epoch, 'first-day': firstDay = 'empty' }) {
      const penalties = new Map();
      const penalty = (unit) => penalties.get(unit.id);
      const beginEpoch = (units) => {
        const { minute, sources } = site.world;
        for (const unit of units) {
          const requests = site.historyOf(unit).forecast(minute, minute, minute + minutesIn(epoch));
          penalties.set(unit.id, requests * sources.fetchCost(unit, site));
        }
      };
      const rule = byPenalty(penalty, Number(csf));
      const isLru = () => firstDay === 'lru' && site.world.now < DAY;
      return {
        penalty,
        beginEpoch,
        storesMisses: isLru,
        score: (copy) => (isLru() ? copy.lastRead : rule.score(copy)),
        accepts: (unit, victims) => isLru() || rule.accepts(unit, victims),
      };
    },
  },
};
