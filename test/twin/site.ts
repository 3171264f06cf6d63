import { sum } from '../support/workload.js';
import { compare } from './compare.js';
import { History } from './history.js';

/** One site's cache. Its policy (see policies.ts) only scores units and accepts or declines. */
export class TwinSite {
  /** By unit id. */
  copies = new Map();
  histories = new Map();
  lastReads = new Map();
  reads = 0;
  /** Units that the policy turned down, and those that pinned units left no room for. */
  declined = 0;
  crowdedOut = 0;

  constructor(world, { id, role, cacheBytes }, index, createPolicy) {
    Object.assign(this, { world, id, role, cacheBytes, index });
    this.policy = createPolicy(this);
  }

  holdsAllOf(unit) {
    return this.copies.has(unit.id) && !this.copies.get(unit.id).arriving;
  }

  historyOf(unit) {
    if (!this.histories.has(unit.id)) this.histories.set(unit.id, new History());
    return this.histories.get(unit.id);
  }

  count(unit) {
    this.lastReads.set(unit.id, ++this.reads);
    this.historyOf(unit).add(this.world.minute, 1);
  }

  /** The copy that the latest read hits, if any. */
  lookUp(unit) {
    const copy = this.copies.get(unit.id);
    if (copy) {
      copy.lastRead = this.reads;
      this.policy.hit?.(copy);
    }
    return copy;
  }

  /** The copies to evict for `unit`, or undefined when it is not to be stored. A forced unit is never declined. */
  victimsFor(unit, isForced = false) {
    if (!this.policy.score || unit.size > this.cacheBytes) return undefined;
    const copies = [...this.copies.values()];
    let missing = unit.size - (this.cacheBytes - sum(copies, (copy) => copy.unit.size));
    if (missing <= 0) return [];

    const order = this.policy.compare ?? compare;
    const isWatched = ({ watchers }) =>
      watchers.some((read) => !read.isDropped && read.until > this.world.now);
    const candidates = copies
      .filter((copy) => !copy.arriving && !copy.isKept && copy.senders === 0 && !isWatched(copy))
      .map((copy) => ({ copy, score: this.policy.score(copy) }))
      .sort((a, b) => order(a.score, b.score) || a.copy.lastRead - b.copy.lastRead);
    const victims = [];
    for (const { copy } of candidates) {
      if (missing <= 0) break;
      victims.push(copy);
      missing -= copy.unit.size;
    }

    if (missing > 0) this.crowdedOut++;
    else if (!isForced && this.policy.accepts?.(unit, victims) === false) this.declined++;
    else return victims;
    return undefined;
  }

  admit(unit, victims) {
    for (const victim of victims) {
      this.copies.delete(victim.unit.id);
      this.policy.evicted?.(victim);
    }
    const lastRead = this.lastReads.get(unit.id) ?? 0;
    const copy = { unit, lastRead, arriving: undefined, senders: 0, watchers: [] };
    this.copies.set(unit.id, copy);
    this.policy.admitted?.(copy);
    return copy;
  }
}
