// The baselines over plain arrays, oldest first, for one site behind an unlimited link. A policy has
// `hit(unit)`, and `miss(unit)`, which may call `cache.evict` and returns whether the unit is stored.
import { sum } from '../support/workload.js';

const bytesOf = (units) => sum(units, ({ size }) => size);

function drop(unit, ...lists) {
  for (const list of lists) if (list.includes(unit)) list.splice(list.indexOf(unit), 1);
}

/** Evicts in `order`, unless `accepts` refuses one of the victims. */
function evictInOrder(cache, unit, order, accepts = () => true) {
  const victims = [];
  const short = () => cache.shortfall(unit) > bytesOf(victims);
  for (const victim of order.filter(cache.isFree)) if (short()) victims.push(victim);
  if (short() || !victims.every(accepts)) return false;
  victims.forEach(cache.evict);
  return true;
}

const leastRecentFirst = (cache) => cache.stored.toSorted((a, b) => cache.lastRead(a) - cache.lastRead(b));

function sieve(cache) {
  const marked = new Set();
  let hand = 0;
  return {
    hit: (unit) => marked.add(unit),
    miss(unit) {
      while (cache.shortfall(unit) > 0) {
        const under = cache.stored[hand];
        if (marked.delete(under) || !cache.isFree(under)) hand++;
        else cache.evict(under);
        if (hand === cache.stored.length) hand = 0;
      }
      return true;
    },
  };
}

function s3fifo(cache, { small: share = 0.1 }) {
  const [small, main, ghost] = [[], [], []];
  const hits = new Map();
  const quota = Math.trunc(share * cache.capacity);

  function stepMain() {
    const unit = main.find(cache.isFree);
    drop(unit, main);
    if (hits.get(unit) === 0) return cache.evict(unit);
    hits.set(unit, Math.min(3, hits.get(unit)) - 1);
    main.push(unit);
    stepMain();
  }

  function stepSmall() {
    const unit = small.find((each) => hits.get(each) >= 2 || cache.isFree(each));
    if (!unit) return stepMain();
    drop(unit, small);
    if (hits.get(unit) >= 2) {
      hits.set(unit, 0);
      main.push(unit);
      return stepSmall();
    }
    cache.evict(unit);
    ghost.push(unit);
    while (bytesOf(ghost) > Math.trunc((1 - share) * cache.capacity)) ghost.shift();
  }

  return {
    hit: (unit) => hits.set(unit, hits.get(unit) + 1),
    miss(unit) {
      if (unit.size >= quota) return false;
      const queue = ghost.includes(unit) ? main : small;
      drop(unit, ghost);
      while (cache.shortfall(unit) > 0) {
        if (bytesOf(main) > cache.capacity - quota && main.some(cache.isFree)) stepMain();
        else stepSmall();
      }
      hits.set(unit, 0);
      return queue.push(unit);
    },
  };
}

/** In bytes, for sizes with no common divisor. */
function arc(cache) {
  const [t1, t2, b1, b2] = [[], [], [], []];
  const c = cache.capacity;
  let p = 0;
  return {
    hit(unit) {
      drop(unit, t1, t2);
      t2.push(unit);
    },
    miss(unit) {
      const [inB1, inB2] = [b1.includes(unit), b2.includes(unit)];
      if (inB1) p = Math.min(c, p + unit.size * Math.max(1, bytesOf(b2) / bytesOf(b1)));
      if (inB2) p = Math.max(0, p - unit.size * Math.max(1, bytesOf(b1) / bytesOf(b2)));
      drop(unit, b1, b2);
      while (cache.shortfall(unit) > 0) {
        const t1First = bytesOf(t1) > p || (inB2 && bytesOf(t1) === p);
        const victim = (t1First ? [...t1, ...t2] : [...t2, ...t1]).find(cache.isFree);
        (t1.includes(victim) ? b1 : b2).push(victim);
        drop(victim, t1, t2);
        cache.evict(victim);
      }
      (inB1 || inB2 ? t2 : t1).push(unit);
      while (bytesOf([...t1, ...b1]) > c) b1.shift();
      while (bytesOf([...t1, ...b1, ...t2, ...b2]) > 2 * c) b2.shift();
      return true;
    },
  };
}

/** Counts to 15, and halves them all whenever the sample is full. */
export function agedCounts(sampleSize) {
  const counts = new Map();
  let sampled = 0;
  const of = (key) => counts.get(key) ?? 0;
  function add(key) {
    counts.set(key, Math.min(15, of(key) + 1));
    if (++sampled < sampleSize) return;
    sampled /= 2;
    for (const [each, count] of counts) counts.set(each, Math.floor(count / 2));
  }
  return { of, add };
}

function wtinylfu(cache, { window: share = 0.01 }) {
  const [window, probation, guarded] = [[], [], []];
  const windowQuota = Math.round(share * cache.capacity);
  const mainQuota = cache.capacity - windowQuota;
  const counts = agedCounts(10 * Math.ceil(cache.capacity / cache.meanSize));
  const beats = (unit, victim) => counts.of(unit) > counts.of(victim);
  const main = () => [...probation, ...guarded];
  const evict = (unit) => {
    drop(unit, window, probation, guarded);
    cache.evict(unit);
  };
  const graduate = (unit) => {
    drop(unit, window);
    probation.push(unit);
  };

  return {
    requested: counts.add,
    hit(unit) {
      const queue = window.includes(unit) ? window : guarded;
      drop(unit, window, probation, guarded);
      queue.push(unit);
      while (bytesOf(guarded) > 0.8 * mainQuota) probation.push(guarded.shift());
    },
    miss(unit) {
      const oversize = unit.size > windowQuota;
      if (oversize && !evictInOrder({ ...cache, evict }, unit, main(), (v) => beats(unit, v))) return false;
      while (cache.shortfall(unit) > 0) {
        const [candidate, victim] = [window.find(cache.isFree), main().find(cache.isFree)];
        if (!victim) evict(candidate);
        else if (!candidate || bytesOf(window) + unit.size <= windowQuota) evict(victim);
        else if (!beats(candidate, victim)) evict(candidate);
        else {
          evict(victim);
          graduate(candidate);
        }
      }
      (oversize ? probation : window).push(unit);
      for (const candidate of window.filter((each) => each !== unit && cache.isFree(each))) {
        if (bytesOf(window) <= windowQuota || bytesOf(main()) + candidate.size > mainQuota) break;
        graduate(candidate);
      }
      return true;
    },
  };
}

export const twinBaselines = {
  sieve,
  s3fifo,
  arc,
  wtinylfu,

  fifo: (cache) => ({ miss: (unit) => evictInOrder(cache, unit, cache.stored) }),

  'second-hit': (cache, { requests = 2, window = Infinity }) => ({
    miss(unit) {
      const past = cache.past();
      const recent = past.filter((read) => read.unit === unit && past.at(-1).at - read.at < window);
      return recent.length >= requests && evictInOrder(cache, unit, leastRecentFirst(cache));
    },
  }),

  prefix: (cache, { length = 600 }) => ({
    miss(unit) {
      const { bytesPerSecond } = cache.past().at(-1).viewing;
      return (
        (bytesPerSecond === 0 || unit.begin < Math.round(length * bytesPerSecond)) &&
        evictInOrder(cache, unit, leastRecentFirst(cache))
      );
    },
  }),

  belady: (cache, { bypass = 'on' }) => ({
    miss(unit) {
      const future = cache.future().map((read) => read.unit);
      const wait = (each) => (future.includes(each) ? future.indexOf(each) : future.length);
      const order = leastRecentFirst(cache).sort((a, b) => wait(b) - wait(a));
      return evictInOrder(cache, unit, order, (victim) => bypass === 'off' || wait(unit) < wait(victim));
    },
  }),
};

/** Makes one site's `reads` (see reads.ts), and returns its admissions and evictions, as `+id` and `-id`. */
export function runBaseline(create, options, plannedReads, { capacity, meanSize }) {
  const units = new Map(plannedReads.map(({ unit }) => [unit.id, unit]));
  const reads = plannedReads.map((read) => ({ ...read, unit: units.get(read.unit.id) }));
  const watchedUntil = new Map();
  const events = [];
  const stored = [];
  let made = 0;
  const cache = {
    capacity,
    meanSize,
    stored,
    past: () => reads.slice(0, made),
    future: () => reads.slice(made),
    lastRead: (unit) => reads.findLastIndex((read, index) => index < made && read.unit === unit),
    isFree: (unit) => options.pin === 'off' || watchedUntil.get(unit) <= reads[made - 1].at,
    shortfall: (unit) => bytesOf(stored) + unit.size - capacity,
    evict(unit) {
      drop(unit, stored);
      events.push(`-${unit.id}`);
    },
  };
  const policy = create(cache, options);
  for (const { unit, until } of reads) {
    made++;
    policy.requested?.(unit);
    if (stored.includes(unit)) {
      policy.hit?.(unit);
    } else {
      if (cache.shortfall(unit) > bytesOf(stored.filter(cache.isFree)) || !policy.miss(unit)) continue;
      stored.push(unit);
      events.push(`+${unit.id}`);
    }
    watchedUntil.set(unit, Math.max(watchedUntil.get(unit) ?? 0, until));
  }
  return events;
}
