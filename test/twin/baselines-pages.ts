// Algorithms as they were published, for pages of one size. Each returns the positions of its misses.
import { agedCounts } from './baselines.js';

const remove = (list, page) => list.includes(page) && list.splice(list.indexOf(page), 1);
const missesOf = (pages, isHit) => [...pages.keys()].filter((position) => !isHit(pages[position]));

/** Megiddo and Modha's four cases. */
export function pagedArc(pages, c) {
  const [t1, t2, b1, b2] = [[], [], [], []];
  let p = 0;
  function replace(x) {
    if (t1.length > 0 && (t1.length > p || (b2.includes(x) && t1.length === p))) b1.push(t1.shift());
    else b2.push(t2.shift());
  }
  return missesOf(pages, (x) => {
    if (remove(t1, x) || remove(t2, x)) return t2.push(x);
    if (b1.includes(x) || b2.includes(x)) {
      if (b1.includes(x)) p = Math.min(c, p + Math.max(1, b2.length / b1.length));
      else p = Math.max(0, p - Math.max(1, b1.length / b2.length));
      replace(x);
      remove(b1.includes(x) ? b1 : b2, x);
      t2.push(x);
      return false;
    }
    const total = t1.length + t2.length + b1.length + b2.length;
    if (t1.length === c) {
      t1.shift();
    } else if (t1.length + b1.length === c) {
      b1.shift();
      replace(x);
    } else if (total >= c) {
      if (total === 2 * c) b2.shift();
      replace(x);
    }
    t1.push(x);
    return false;
  });
}

export function pagedWTinyLfu(pages, c, windowPages) {
  const [window, probation, guarded] = [[], [], []];
  const counts = agedCounts(10 * c);
  return missesOf(pages, (x) => {
    counts.add(x);
    if (remove(window, x)) return window.push(x);
    if (remove(probation, x) || remove(guarded, x)) {
      if (guarded.push(x) > 0.8 * (c - windowPages)) probation.push(guarded.shift());
      return true;
    }
    if (window.push(x) <= windowPages) return false;
    const candidate = window.shift();
    if (probation.push(candidate) + guarded.length <= c - windowPages) return false;
    remove(probation, counts.of(candidate) > counts.of(probation[0]) ? probation[0] : candidate);
    return false;
  });
}

/** The fewest misses, by trying every choice of victim, and with `bypass` that of storing nothing. */
export function fewestMisses(pages, c, bypass, held = []) {
  if (pages.length === 0) return 0;
  const [x, ...rest] = pages;
  if (held.includes(x)) return fewestMisses(rest, c, bypass, held);
  const choices = held.length < c ? [[...held, x]] : held.map((_, victim) => held.with(victim, x));
  if (bypass) choices.push(held);
  return 1 + Math.min(...choices.map((next) => fewestMisses(rest, c, bypass, next)));
}
