import { sum } from '../support/workload.js';
import { compare } from './compare.js';

/** The VSO of section 8. The sites' policies have `beginEpoch(units)` and `penalty(unit)`. */
export class TwinHeadend {
  nextEpoch = 0;
  schedule = [];
  sending = false;
  /** Epochs that began while a multicast was under way. */
  overruns = 0;

  /** Without `epochSeconds` it never acts. */
  constructor(world, epochSeconds) {
    Object.assign(this, { world, epochSeconds });
    this.vhos = world.sites.filter(({ role }) => role === 'vho');
    if (!epochSeconds) this.nextEpoch = Infinity;
  }

  act() {
    if (this.world.now >= this.nextEpoch) this.beginEpoch();
    while (!this.sending && this.schedule.length > 0) {
      this.offer(this.schedule.shift());
      this.world.network.finishDueFlows();
    }
  }

  beginEpoch() {
    const { reads, viewings, now } = this.world;
    // Each unit once, the most recently read first. One that was never read has no forecast.
    const latestFirst = reads.filter(({ at, wasMade }) => wasMade && at < now).reverse();
    const units = [...new Map(latestFirst.map(({ unit }) => [unit.id, unit])).values()];
    for (const site of this.vhos) site.policy.beginEpoch(units);
    const globalPenalty = (unit) => sum(this.vhos, (site) => site.policy.penalty(unit));
    this.schedule = units.sort((a, b) => compare(globalPenalty(b), globalPenalty(a)));
    if (this.sending) this.overruns++;
    this.nextEpoch += this.epochSeconds;
    if (this.nextEpoch > viewings.at(-1).at) this.nextEpoch = Infinity;
  }

  offer(unit) {
    const admissions = this.vhos
      .filter((site) => !site.copies.has(unit.id) && site.policy.penalty(unit) > 0)
      .map((site) => ({ site, victims: site.victimsFor(unit) }))
      .filter(({ victims }) => victims);
    if (admissions.length === 0) return;
    this.sending = true;
    this.world.multicast(unit, admissions, () => (this.sending = false));
  }
}
