// LHD, least hit density. It learns how many hits a unit can be expected to bring for the space and time that it
// takes, from the ages at which earlier units were hit or evicted. Age is the number of reads at the site since the
// unit's own last read. Each victim is the unit of least density per byte in a random sample.
//
// Source: Beckmann, Chen and Cidon (2018), "LHD: Improving Cache Hit Rate by Maximizing Hit Density", USENIX NSDI;
// with libCacheSim's parameters.
import { NONE } from '../../base/indexed-heap.js';
import { option, optional, type OptionValues } from '../../base/options.js';
import type { CachePolicy, Room, SiteView } from '../../site/cache-policy.js';
import { sitePolicy } from '../policy.js';
import { BECKMANN } from '../references.js';
import { AGE_STEPS, HitDensity } from './hit-density.js';
import { UnitPool } from './unit-pool.js';

const OPTIONS = {
  interval: option.integer(2 ** 20, 'Reads at a site between two updates of the hit densities', { min: 1 }),
  candidates: optional(
    option.integer('auto', 'Units drawn for each victim. auto: 8, and 32 after 50 updates', {
      min: 1,
      max: 1000,
    }),
  ),
};

const CLASSES = 16;
/** Until the first update, a class has the density (FIRST_PRIOR + its number) / (age + 1). */
const FIRST_PRIOR = 17;
/** During this many updates LHD explores: it draws fewer candidates, and protects a few units to see them grow old. */
const EXPLORING_UPDATES = 50;
const CANDIDATES = { exploring: 8, settled: 32 };
/** The chance that a read makes its unit an explorer, while explorers take under this share of the cache. */
const EXPLORERS = { chance: 1 / 32, share: 0.01 };
/** This many of the latest admissions that ranked below the usual victim are candidates beside the sample. */
const DOUBTFUL_ADMISSIONS = 8;
/** The weight of a new victim in the moving average of the victims' ranks. */
const VICTIM_WEIGHT = 0.1;
/** The reads in a step of age, until the step is fitted to the cache at the updates of these numbers. */
const FIRST_STEP_READS = 1024;
const FITTING_UPDATES = [6, 26];
/** A fitted step makes the greatest age at least this many times the number of cached units. */
const AGE_RANGE = 100;

/** The class of a unit that has been hit, from the summed ages of its last two hits: one class for each halving. */
export function classOfHitAges(summedAge: number): number {
  return Math.max(0, Math.min(CLASSES - 1, Math.ceil(Math.log2(AGE_STEPS / summedAge))));
}

class LeastHitDensity implements CachePolicy {
  /** Before the first update, units that were hit sooner rank higher. Class 0 holds the units without a hit. */
  private readonly classes = Array.from(
    { length: CLASSES },
    (_, index) => new HitDensity(FIRST_PRIOR + index),
  );
  private readonly pool: UnitPool;
  /** By unit: `reads` at its last read, the age of its last hit, its class, and whether it is an explorer. */
  private readonly readAt: Float64Array;
  private readonly hitAge: Uint16Array;
  private readonly classOf: Uint8Array;
  private readonly isExplorer: Uint8Array;
  private readonly doubtful: number[] = [];
  private reads = 0;
  private updates = 0;
  private stepReads = FIRST_STEP_READS;
  private cachedUnits = 0;
  private explorerBytes = 0;
  private usualVictimRank = 0;

  constructor(
    private readonly cache: SiteView,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    this.pool = new UnitPool(cache);
    this.readAt = new Float64Array(cache.unitCount);
    this.hitAge = new Uint16Array(cache.unitCount);
    this.classOf = new Uint8Array(cache.unitCount);
    this.isExplorer = new Uint8Array(cache.unitCount);
  }

  requested(): void {
    if (this.reads++ === (this.updates + 1) * this.options.interval) this.update();
  }

  hit(unit: number): void {
    const age = this.ageOf(unit);
    this.endLifetime(unit, true);
    this.classOf[unit] = classOfHitAges(age + this.hitAge[unit]);
    this.hitAge[unit] = age;
    this.beginLifetime(unit);
  }

  admitted(unit: number): void {
    this.cachedUnits++;
    this.pool.add(unit);
    this.classOf[unit] = this.hitAge[unit] = 0;
    this.beginLifetime(unit);
    if (this.rankOf(unit) < this.usualVictimRank && this.doubtful.push(unit) > DOUBTFUL_ADMISSIONS)
      this.doubtful.shift();
  }

  evicted(unit: number): void {
    this.cachedUnits--;
    this.endLifetime(unit, false);
  }

  makeRoom(_unit: number, room: Room): void {
    this.pool.restoreUnpinned();
    while (!room.enough) {
      const victim = this.chooseVictim();
      this.pool.remove(victim);
      room.take(victim);
    }
  }

  private get isExploring(): boolean {
    return this.updates < EXPLORING_UPDATES;
  }

  /** The candidate of lowest rank, and on a tie the first drawn. */
  private chooseVictim(): number {
    const { pool, doubtful } = this;
    const draws = this.options.candidates ?? (this.isExploring ? CANDIDATES.exploring : CANDIDATES.settled);
    let victim = NONE;
    let lowest = Infinity;
    for (let index = 0; index < draws + doubtful.length; index++) {
      const unit = index < draws ? pool.draw() : doubtful[index - draws];
      if (index >= draws && !pool.offers(unit)) continue;
      const rank = this.rankOf(unit);
      if (victim === NONE || rank < lowest) {
        victim = unit;
        lowest = rank;
      }
    }
    if (Number.isFinite(lowest)) this.usualVictimRank += VICTIM_WEIGHT * (lowest - this.usualVictimRank);
    return victim;
  }

  /** The hit density per byte. A unit of the greatest age ranks below all others, and a younger explorer above. */
  private rankOf(unit: number): number {
    const age = this.ageOf(unit);
    if (age === AGE_STEPS - 1) return -Infinity;
    if (this.isExplorer[unit]) return Infinity;
    return this.classes[this.classOf[unit]].at(age) / this.cache.sizeOf(unit);
  }

  private ageOf(unit: number): number {
    return Math.min(AGE_STEPS - 1, Math.floor((this.reads - this.readAt[unit]) / this.stepReads));
  }

  private beginLifetime(unit: number): void {
    const { cache } = this;
    this.readAt[unit] = this.reads;
    const isInBudget = this.explorerBytes < Math.floor(EXPLORERS.share * cache.capacityBytes);
    if (this.isExploring && isInBudget && cache.random() < EXPLORERS.chance) {
      this.isExplorer[unit] = 1;
      this.explorerBytes += cache.sizeOf(unit);
    }
  }

  private endLifetime(unit: number, isHit: boolean): void {
    this.classes[this.classOf[unit]].recordLifetime(this.ageOf(unit), isHit);
    if (this.isExplorer[unit]) this.explorerBytes -= this.cache.sizeOf(unit);
    this.isExplorer[unit] = 0;
  }

  private update(): void {
    if (FITTING_UPDATES.includes(++this.updates)) {
      const fitted = 2 ** Math.max(1, Math.ceil(Math.log2((AGE_RANGE * this.cachedUnits) / AGE_STEPS)));
      for (const density of this.classes) density.rescale(fitted / this.stepReads);
      this.stepReads = fitted;
    }
    for (const density of this.classes) density.update();
  }
}

export const lhd = sitePolicy({
  name: 'lhd',
  summary:
    'Least hit density: learn the hits that a unit brings for its space and time, and evict the lowest',
  reference: `${BECKMANN}; with libCacheSim's parameters`,
  options: OPTIONS,
  create: (cache, options) => new LeastHitDensity(cache, options),
});
