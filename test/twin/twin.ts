// The whole model, written from its description to be obvious and not fast. It shares only routes, the
// parsing of quantities and the random stream with the engine. Times are seconds since midnight of day 0.
import { parseBytes, parseDuration } from '../../src/base/quantity.js';
import { DAY, MINUTE } from '../support/workload.js';
import { TwinHeadend } from './headend.js';
import { TwinNetwork } from './network.js';
import { twinPolicies } from './policies.js';
import { planReads } from './reads.js';
import { TwinSite } from './site.js';
import { TwinSources } from './sources.js';

function parseSpec(spec) {
  const [name, list] = spec.split(':');
  const definition = twinPolicies[name];
  const given = Object.fromEntries(list?.split(',').map((pair) => pair.split('=')) ?? []);
  const options = { ...definition.defaults, ...given };
  const { chunk: text } = options;
  const chunk = text && (text.endsWith('s') ? { seconds: parseFloat(text) } : { bytes: parseBytes(text) });
  return { definition, options, chunk };
}

class Twin {
  now = 0;
  readsMade = 0;
  /** Sums by `day site column`, and by `day direction`. */
  counts = new Map();
  linkBytes = new Map();
  flows = [];

  /** `warmup` is whole minutes, in seconds. */
  constructor(workload, { policy, topology, warmup = 0, buffer = 2, seed = 1 }) {
    const { definition, options, chunk } = parseSpec(policy);
    Object.assign(this, { warmup, buffer, pins: options.pin !== 'off' }, planReads(workload, chunk));
    const createPolicy = (site) => definition.create(site, options);
    this.sites = topology.sites.map((site, index) => new TwinSite(this, site, index, createPolicy));
    this.sources = new TwinSources(this, topology, options.source ?? definition.source ?? 'nearest', seed);
    this.headend = new TwinHeadend(this, definition.places && parseDuration(options.epoch));
    this.network = new TwinNetwork(topology, (link, bytes, seconds) => {
      this.sources.links[link].flows.add(this.minute, seconds / MINUTE);
      this.tally(this.linkBytes, this.now, link, bytes);
    });
  }

  get minute() {
    return Math.floor(this.now / MINUTE);
  }

  run() {
    this.headend.act();
    for (const read of this.reads) {
      this.advanceTo(read.at);
      this.read(read);
      this.readsMade++;
      this.network.finishDueFlows();
    }
    while (this.network.flows.length > 0) this.advanceTo((this.minute + 1) * MINUTE);
    for (const viewing of this.viewings) {
      const stalled = viewing.lag > this.buffer + 1e-6;
      const stall = stalled ? { underflows: 1, stall_seconds: viewing.lag } : {};
      this.count(viewing.at, viewing.site, { requests: 1, ...stall });
    }
    return this;
  }

  advanceTo(time) {
    while (this.now < time) {
      const next = Math.min(time, (this.minute + 1) * MINUTE, this.now + this.network.secondsToNextFinish());
      this.network.advance(this.now, next - this.now);
      this.now = next;
      this.network.finishDueFlows();
      // A schedule alone does not keep the run going.
      if (this.readsMade < this.reads.length || this.network.flows.length > 0) this.headend.act();
    }
  }

  read(read) {
    const { viewing, unit, from, to } = read;
    const site = this.sites.find(({ id }) => id === viewing.site);
    const count = (amounts) => this.count(viewing.at, site.id, amounts);
    const isFirst = !site.lastReads.has(unit.id);
    let copy = site.lookUp(unit);
    count({ reads: 1, watched_bytes: to - from });
    if (copy) {
      count({ hits: 1, hit_bytes: to - from, delayed_hits: copy.arriving ? 1 : 0 });
    } else {
      const source = this.sources.choose(unit, site);
      const victims = site.policy.storesMisses?.() !== false && site.victimsFor(unit);
      count({ tmt_bytes: victims ? unit.size : to - from, first_time_misses: isFirst ? 1 : 0 });
      if (victims) copy = this.transfer(read, source, site, victims);
      else if (to > from) this.stream(read, source, site);
    }
    if (copy && this.pins) copy.watchedUntil = Math.max(copy.watchedUntil, read.until);
    if (copy?.arriving) this.followTransfer(read, copy.arriving);
  }

  transfer({ unit, from }, source, site, victims) {
    const copy = this.admit(unit, site, victims);
    const arrived = () => (copy.arriving = undefined);
    const flow = this.send(unit, source, [site], {
      kind: 'transfer',
      bytes: unit.size,
      cap: Infinity,
      arrived,
    });
    copy.arriving = { flow, entry: from };
    return copy;
  }

  multicast(unit, admissions, done) {
    const sites = admissions.map(({ site }) => site);
    const copies = admissions.map(({ site, victims }) => this.admit(unit, site, victims));
    for (const site of sites) this.count(this.now, site.id, { placement_bytes: unit.size });
    const arrived = () => {
      for (const copy of copies) copy.arriving = undefined;
      done();
    };
    const vso = this.sites.find(({ role }) => role === 'vso');
    const flow = this.send(unit, vso, sites, { kind: 'multicast', bytes: unit.size, cap: Infinity, arrived });
    for (const copy of copies) copy.arriving = { flow, entry: 0 };
  }

  admit(unit, site, victims) {
    this.count(this.now, site.id, { written_bytes: unit.size, evictions: victims.length });
    return site.admit(unit, victims);
  }

  /** A transfer sends from its `entry` to the unit's end, and then the part before. */
  followTransfer({ viewing, unit, from, to }, { flow, entry }) {
    const first = from >= entry ? from - entry : unit.size - entry + from;
    this.network.follow(flow, viewing, this.now, first, Math.min(unit.size, first + to - from));
  }

  stream({ viewing, unit, from, to }, source, site) {
    const bytes = to - from;
    const flow = this.send(unit, source, [site], { kind: 'stream', bytes, cap: viewing.pace || Infinity });
    this.network.follow(flow, viewing, this.now, 0, bytes);
  }

  send(unit, source, sites, { kind, bytes, cap, arrived }) {
    const { title, index: chunk } = unit;
    const destination = sites.map(({ id }) => id).join();
    const row = { title, chunk, kind, source: source.id, destination, start: this.now, bytes };
    this.flows.push(row);
    const original = source.copies.get(unit.id);
    if (original) original.senders++;
    const finished = () => {
      row.finish = this.now;
      if (original) original.senders--;
      arrived?.();
    };
    const links = [...new Set(sites.flatMap((site) => this.sources.route(source, site)))];
    return this.network.start({ links, bytes, cap, finished });
  }

  count(time, site, amounts) {
    for (const [column, amount] of Object.entries(amounts)) {
      this.tally(this.counts, time, `${site} ${column}`, amount);
    }
  }

  tally(sums, time, what, amount) {
    const key = `${Math.floor(time / DAY)} ${what}`;
    if (time >= this.warmup) sums.set(key, (sums.get(key) ?? 0) + amount);
  }
}

export function runTwin(workload, options) {
  return new Twin(workload, options).run();
}
