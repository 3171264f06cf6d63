// Section III of Hong et al., word for word, on one cache behind an unlimited link: a counter for every chunk, a
// loop over all scores at each viewing, and a sort of the whole cache at each miss.
import { sum } from '../support/workload.js';
import { planReads } from './reads.js';

export class TwinCc {
  /** Each read, admission and eviction, with the unit's guaranteed hits at the time. */
  log = [];
  /** How often the rarer rules came into play. */
  met = { ceiling: 0, floorTie: 0, meanScore: 0, pinned: 0, declined: 0, spared: 0, manyVictims: 0 };
  scores = new Map();
  hits = new Map();
  /** By unit id. */
  copies = new Map();
  reads = 0;

  constructor({ titles, requests }, { cache, chunk, pin, bonus, initial, limit }) {
    const everyTitle = Object.keys(titles).map((title) => ({ at: 0, title }));
    this.units = planReads({ titles, requests: everyTitle }, chunk).reads.map(({ unit }) => unit);
    const meanSize = sum(Object.values(titles), ({ size }) => size) / everyTitle.length;
    const held = Math.min(everyTitle.length, Math.max(1, Math.round(cache / meanSize)));
    Object.assign(this, { cache, pin, initial, bonus: bonus ?? 2 * held, limit: limit ?? 60 * held });
    this.chunked = this.units.length > everyTitle.length;

    const watching = new Map();
    const { reads } = planReads({ titles, requests }, chunk);
    const lastReads = new Set(new Map(reads.map((read) => [read.viewing, read])).values());
    for (const read of reads) {
      for (const [viewing, current] of watching) {
        if (!lastReads.has(current) || current.until > read.at) continue;
        this.addHitsFrom(current.unit, -1);
        watching.delete(viewing);
      }
      const finished = watching.get(read.viewing)?.unit;
      if (finished) this.hits.set(finished.id, this.hitsOf(finished) - 1);
      else this.join(read.unit);
      watching.set(read.viewing, read);
      this.read(read);
    }
  }

  hitsOf(unit) {
    return this.hits.get(unit.id) ?? 0;
  }

  addHitsFrom({ title, index }, change) {
    for (const unit of this.units) {
      if (unit.title === title && unit.index >= index) this.hits.set(unit.id, this.hitsOf(unit) + change);
    }
  }

  join(unit) {
    const { scores, limit } = this;
    this.addHitsFrom(unit, 1);
    const earned = scores.has(unit.title) ? scores.get(unit.title) + this.bonus : this.firstScore();
    for (const [title, score] of scores) scores.set(title, Math.max(-limit, score - 1));
    scores.set(unit.title, Math.min(limit, earned));
    if (earned > limit) this.met.ceiling++;
  }

  firstScore() {
    if (this.initial !== undefined) return this.initial;
    const cached = [...new Set([...this.copies.values()].map(({ unit }) => unit.title))];
    const mean = Math.floor(sum(cached, (title) => this.scores.get(title)) / cached.length);
    if (!(mean > this.bonus)) return this.bonus;
    this.met.meanScore++;
    return mean;
  }

  /** Below 0 when copy `a` ranks below `b`. */
  compare(a, b) {
    return (
      (this.chunked ? this.hitsOf(a.unit) - this.hitsOf(b.unit) : 0) ||
      this.scores.get(a.unit.title) - this.scores.get(b.unit.title) ||
      b.unit.index - a.unit.index ||
      a.lastRead - b.lastRead
    );
  }

  read({ unit, at, until }) {
    this.note('requested', unit);
    const copy = this.copies.get(unit.id) ?? { unit, pinnedUntil: 0 };
    copy.lastRead = ++this.reads;
    if (this.pin) copy.pinnedUntil = Math.max(copy.pinnedUntil, until);
    if (this.copies.has(unit.id)) return;
    const victims = this.victimsFor(copy, at);
    if (!victims) return;
    for (const victim of victims) {
      this.copies.delete(victim.unit.id);
      this.note('evicted', victim.unit);
    }
    this.copies.set(unit.id, copy);
    this.note('admitted', unit);
  }

  victimsFor(newcomer, now) {
    const { met } = this;
    const ranked = [...this.copies.values()].sort((a, b) => this.compare(a, b));
    let missing = newcomer.unit.size + sum(ranked, ({ unit }) => unit.size) - this.cache;
    const atFloor = ranked.slice(0, 2).filter(({ unit }) => this.scores.get(unit.title) === -this.limit);
    if (missing > 0 && new Set(atFloor.map(({ unit }) => unit.title)).size > 1) met.floorTie++;
    const victims = [];
    for (const copy of ranked) {
      if (missing <= 0) break;
      if (copy.pinnedUntil > now) {
        met.pinned++;
      } else if (this.compare(copy, newcomer) > 0) {
        met[victims.length > 0 ? 'spared' : 'declined']++;
        return undefined;
      } else {
        victims.push(copy);
        missing -= copy.unit.size;
      }
    }
    if (missing > 0) return undefined;
    if (victims.length > 1) met.manyVictims++;
    return victims;
  }

  note(event, unit) {
    this.log.push({ event, unit: unit.id, guaranteed: this.hitsOf(unit) });
  }
}
