import { parseDuration } from '../../src/base/quantity.js';
import { DAY, HOUR, MINUTE, sum } from '../support/workload.js';
import { compare } from './compare.js';

const minutesIn = (text) => parseDuration(text) / MINUTE;

/** Equation 2, with victims taken by rising penalty per byte. */
function byPenalty(penalty, csf) {
  return {
    score: ({ unit }) => penalty(unit) / unit.size,
    accepts: (unit, victims) => compare(csf * sum(victims, (copy) => penalty(copy.unit)), penalty(unit)) < 0,
  };
}

// Definition 6.1 and algorithm 1. With `csf=off`, as in section 7, every miss is stored.
function networkAware(site, options) {
  const { csf = 1, epoch = '1d', horizon = '60min', 'size-factor': sizeFactor = 'off' } = options;
  const [epochMinutes, horizonMinutes] = [epoch, horizon].map(minutesIn);
  const requestsOf = (history, minute) => {
    const start = minute - (minute % epochMinutes);
    const observed = history.observed(start, minute);
    if (options['new-titles'] !== 'off' && observed > 0 && history.forecast(minute, start, minute) === 0)
      return (observed * horizonMinutes) / Math.max(30, minute - start);
    return history.scaledForecast(minute, horizonMinutes, epochMinutes);
  };
  const rule = byPenalty((unit) => {
    const { minute, sources } = site.world;
    const requests = requestsOf(site.historyOf(unit), minute);
    return requests * sources.fetchCost(unit, site) * (sizeFactor === 'on' ? unit.size : 1);
  }, Number(csf));
  return csf === 'off' ? { score: rule.score } : rule;
}

/** SPA's forecast under `new-titles=on`. `times` are those of every read of the title, at any site. */
function forecastByAge(history, times, { now, minute }, epochMinutes) {
  if (now < DAY || now - times.at(-1) > DAY) return 0;
  const age = now - times[0];
  if (age < DAY) return (history.observed(0, Infinity) * epochMinutes * MINUTE) / Math.max(age, HOUR);
  return history.forecast(minute, minute, minute + epochMinutes, Math.floor(age / DAY));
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
  'nac-seg': { source: 'least-loaded', defaults: { chunk: '500MB', csf: 'off' }, create: networkAware },

  // Section 8.
  spa: {
    source: 'least-loaded',
    defaults: { epoch: '6h', 'multicast-new': 'on' },
    places: true,
    create(site, { csf = 1, epoch, 'first-day': firstDay = 'empty', 'new-titles': newTitles = 'on' }) {
      const penalties = new Map();
      const penalty = (unit) => penalties.get(unit.id) ?? 0;
      const beginEpoch = (units) => {
        const { minute, sources, headend } = site.world;
        for (const copy of site.copies.values()) copy.isKept = false;
        for (const unit of units) {
          const history = site.historyOf(unit);
          const requests =
            newTitles === 'on'
              ? forecastByAge(history, headend.readTimes.get(unit.title), site.world, minutesIn(epoch))
              : history.forecast(minute, minute, minute + minutesIn(epoch));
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
