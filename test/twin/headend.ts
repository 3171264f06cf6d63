import { DAY, sum } from '../support/workload.js';
import { compare } from './compare.js';

/** The VSO of sections 2 and 8. The sites' policies have `beginEpoch(units)` and `penalty(unit)`. */
export class TwinHeadend {
  nextEpoch = 0;
  schedule = [];
  sending = false;
  /** Epochs that began while a multicast was under way. */
  overruns = 0;
  /** By title: the time of every read. */
  readTimes = new Map();
  /** What is to be done now that a multicast has arrived, or an epoch has begun. */
  due = [];

  /** Without `epochSeconds` it never acts. */
  constructor(world, epochSeconds, multicastsNew) {
    Object.assign(this, { world, epochSeconds, multicastsNew });
    this.vhos = world.sites.filter(({ role }) => role === 'vho');
    if (!epochSeconds) this.nextEpoch = Infinity;
  }

  act() {
    if (this.world.now >= this.nextEpoch) this.beginEpoch();
    while (this.due.length > 0) {
      this.due.shift()();
      this.world.network.finishDueFlows();
    }
  }

  requested(unit) {
    const { now, unitsOf } = this.world;
    const times = this.readTimes.get(unit.title) ?? [];
    this.readTimes.set(unit.title, times);
    times.push(now);
    if (!this.multicastsNew || times.length > 1 || now < DAY) return;
    const units = unitsOf(unit.title);
    this.sendNew([...units.slice(unit.index), ...units.slice(0, unit.index)]);
    this.world.network.finishDueFlows();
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
    else this.due.unshift(() => this.sendScheduled());
    this.nextEpoch += this.epochSeconds;
    if (this.nextEpoch > viewings.at(-1).at) this.nextEpoch = Infinity;
  }

  sendScheduled() {
    this.sending = false;
    while (!this.sending && this.schedule.length > 0)
      this.sending = this.offer(this.schedule.shift(), false, () => this.sendScheduled());
  }

  sendNew([unit, ...rest]) {
    if (unit && !this.offer(unit, true, () => this.sendNew(rest))) this.sendNew(rest);
  }

  /** Returns whether any site takes the unit. */
  offer(unit, isNew, next) {
    const admissions = this.vhos
      .filter((site) => !site.copies.has(unit.id) && (isNew || site.policy.penalty(unit) > 0))
      .map((site) => ({ site, victims: site.victimsFor(unit, isNew) }))
      .filter(({ victims }) => victims);
    if (admissions.length === 0) return false;
    for (const copy of this.world.multicast(unit, admissions, () => this.due.push(next))) copy.isKept = isNew;
    return true;
  }
}
