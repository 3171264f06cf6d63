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

/** Where a read's first and last bytes come in a transfer, which sends from its `entry` on and then wraps round. */
function placesOf({ unit, from, to }, { entry }) {
  const first = from >= entry ? from - entry : unit.size - entry + from;
  return [first, Math.min(unit.size, first + to - from)];
}

class Twin {
  now = 0;
  readsMade = 0;
  /** Sums by `day site column`, and by `day direction`. */
  counts = new Map();
  linkBytes = new Map();
  flows = [];

  /** `warmup` is whole minutes, in seconds. */
  constructor(workload, { policy, topology, warmup = 0, buffer = 2, seed = 1, ...rules }) {
    const { admission = 'overbook', patience = '5min' } = rules;
    const { definition, options, chunk } = parseSpec(policy);
    Object.assign(
      this,
      { titles: workload.titles, warmup, buffer, pins: options.pin !== 'off' },
      planReads(workload, chunk),
    );
    const createPolicy = (site) => definition.create(site, options);
    this.sites = topology.sites.map((site, index) => new TwinSite(this, site, index, createPolicy));
    this.sources = new TwinSources(this, topology, options.source ?? definition.source ?? 'nearest', seed);
    this.headend = new TwinHeadend(
      this,
      definition.places && parseDuration(options.epoch),
      options['multicast-new'] === 'on',
    );
    this.network = new TwinNetwork(
      topology,
      { admission, patience: parseDuration(patience) },
      (link, bytes, seconds) => {
        this.sources.links[link].flows.add(this.minute, seconds / MINUTE);
        this.tally(this.linkBytes, this.now, link, bytes);
      },
    );
  }

  get minute() {
    return Math.floor(this.now / MINUTE);
  }

  /** A schedule alone does not keep the run going, nor do the later reads of a viewing that has ended. */
  get isRunning() {
    const isQueued = ({ previous }) => !previous || previous.wasMade;
    return this.reads.findLastIndex(isQueued) >= this.readsMade || this.network.flows.length > 0;
  }

  run() {
    this.headend.act();
    for (const read of this.reads) {
      this.advanceTo(read.at);
      if (!read.viewing.endedBy) this.read(read);
      this.readsMade++;
      this.network.finishDueFlows();
      if (this.isRunning) this.headend.act();
    }
    while (this.network.flows.length > 0) this.advanceTo((this.minute + 1) * MINUTE);
    for (const { at, site, lag, endedBy } of this.viewings) {
      const stalled = lag > this.buffer + 1e-6;
      this.count(at, site, {
        requests: 1,
        underflows: Number(stalled || endedBy !== undefined),
        stall_seconds: stalled ? lag : 0,
        refused_requests: Number(endedBy === 'refused'),
        abandoned_requests: Number(endedBy === 'abandoned'),
      });
    }
    for (const { viewing, from, to, sentTo = from } of this.reads)
      this.count(viewing.at, viewing.site, { watched_bytes: to - from, unserved_bytes: to - sentTo });
    return this;
  }

  advanceTo(time) {
    while (this.now < time) {
      const next = Math.min(
        time,
        (this.minute + 1) * MINUTE,
        this.now + this.network.secondsToNextEvent(this.now),
      );
      this.network.advance(this.now, next - this.now);
      this.now = next;
      this.network.finishDueFlows();
      for (const { read } of this.network.leavers(this.now)) this.abandon(read.viewing);
      if (this.isRunning) this.headend.act();
    }
  }

  read(read) {
    const { viewing, unit, from, to } = read;
    const site = this.sites.find(({ id }) => id === viewing.site);
    const count = (amounts) => this.count(viewing.at, site.id, amounts);
    read.wasMade = true;
    const isFirst = !site.lastReads.has(unit.id);
    site.count(unit);
    this.headend.requested(unit);
    let copy = site.lookUp(unit);
    if (copy?.arriving && !this.canFollow(read, copy.arriving)) copy = undefined;
    count({ reads: 1 });
    if (copy) {
      count({ hits: 1, hit_bytes: to - from, delayed_hits: copy.arriving ? 1 : 0 });
    } else {
      const source = this.sources.choose(unit, site, viewing.bytesPerSecond);
      if (!source) return void (viewing.endedBy = 'refused');
      const victims =
        !site.copies.has(unit.id) && site.policy.storesMisses?.() !== false && site.victimsFor(unit);
      count({ tmt_bytes: victims ? unit.size : 0, first_time_misses: isFirst ? 1 : 0 });
      if (victims) copy = this.transfer(read, source, site, victims);
      else if (to > from) this.stream(read, source, site);
    }
    read.sentTo = to;
    if (copy && this.pins) copy.watchers.push(read);
    if (copy?.arriving)
      this.network.follow(copy.arriving.flow, read, this.now, ...placesOf(read, copy.arriving));
  }

  /** The viewer has been sent what had arrived, but nothing that they had yet to play. */
  abandon(viewing) {
    for (const { read, flow, first } of this.network.readers.filter(({ read }) => read.viewing === viewing)) {
      read.sentTo = read.from + Math.max(0, Math.round(flow.sent - first));
      read.isDropped = true;
      if (flow.cap < Infinity) this.network.stop(flow);
    }
    for (const read of this.reads.filter((read) => read.viewing === viewing && 'sentTo' in read))
      read.sentTo = Math.min(
        read.sentTo,
        read.from + Math.round((this.now - read.at) * viewing.bytesPerSecond),
      );
    viewing.hasLeft = true;
    viewing.endedBy ??= 'abandoned';
  }

  /** With reservations, a viewer plays from a transfer only if it cannot make them wait. */
  canFollow(read, arrival) {
    const [first, last] = placesOf(read, arrival);
    if (!this.network.reserves || read.viewing.bytesPerSecond === 0 || first === last) return true;
    return (arrival.flow.booking > 0 ? first : last) <= arrival.flow.sent;
  }

  transfer({ viewing, unit, from }, source, site, victims) {
    const copy = this.admit(unit, site, victims);
    const arrived = () => (copy.arriving = undefined);
    const flow = this.send(unit, source, [site], {
      kind: 'transfer',
      bytes: unit.size,
      cap: Infinity,
      booking: viewing.bytesPerSecond,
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
    const booking = this.network.reserves ? 0 : (this.titles[unit.title].bitrate ?? 0) / 8;
    const flow = this.send(unit, vso, sites, {
      kind: 'multicast',
      bytes: unit.size,
      cap: Infinity,
      booking,
      arrived,
    });
    for (const copy of copies) copy.arriving = { flow, entry: 0 };
    return copies;
  }

  admit(unit, site, victims) {
    this.count(this.now, site.id, { written_bytes: unit.size, evictions: victims.length });
    return site.admit(unit, victims);
  }

  stream(read, source, site) {
    const { viewing, unit, from, to } = read;
    const bytes = to - from;
    const arrived = (sent) => this.count(viewing.at, site.id, { tmt_bytes: sent });
    const cap = viewing.bytesPerSecond || Infinity;
    const flow = this.send(unit, source, [site], {
      kind: 'stream',
      bytes,
      cap,
      booking: viewing.bytesPerSecond,
      arrived,
    });
    this.network.follow(flow, read, this.now, 0, bytes);
  }

  send(unit, source, sites, { kind, bytes, cap, booking, arrived }) {
    const { title, index: chunk } = unit;
    const destination = sites.map(({ id }) => id).join();
    const row = { title, chunk, kind, source: source.id, destination, start: this.now, bytes };
    this.flows.push(row);
    const original = source.copies.get(unit.id);
    if (original) original.senders++;
    const finished = (sent) => {
      Object.assign(row, { finish: this.now, bytes: sent });
      if (original) original.senders--;
      arrived(sent);
    };
    const links = [...new Set(sites.flatMap((site) => this.sources.route(source, site)))];
    return this.network.start({ links, bytes, cap, booking, finished });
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
