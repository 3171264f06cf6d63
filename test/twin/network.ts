import { directionsOf } from '../../src/topology/topology.js';
import { fairRates } from '../network/fair-rates.js';
import { sum } from '../support/workload.js';

/** Seconds within which a flow counts as finishing now. */
const INSTANT = 1e-8;

/** Every flow on its own, with all rates solved afresh after each start and finish. */
export class TwinNetwork {
  flows = [];

  /** `carried(direction, bytes, seconds)` hears of each flow's progress over each of its links. */
  constructor(topology, { admission, patience }, carried) {
    this.capacities = directionsOf(topology).map(({ capacityBps }) => capacityBps / 8);
    this.reserves = admission === 'reserve';
    this.ratio = { off: Infinity, reserve: 1, overbook: 2 }[admission] ?? Number(admission.split('=')[1]);
    Object.assign(this, { patience, carried });
  }

  bookedOn(link) {
    return sum(this.flows, ({ links, booking }) => (links.includes(link) ? booking : 0));
  }

  hasRoom(links, bytesPerSecond) {
    const fits = (link) => this.bookedOn(link) + bytesPerSecond <= this.ratio * this.capacities[link];
    return (
      bytesPerSecond === 0 ||
      links.every((link) => fits(link) || (!this.reserves && this.bookedOn(link) === 0))
    );
  }

  /** `finished` is given the bytes that were sent. */
  start({ links, bytes, cap, booking, finished }) {
    const flow = { links, bytes, cap, booking, finished, sent: 0, rate: 0, readers: [] };
    this.flows.push(flow);
    this.share();
    return flow;
  }

  stop(flow) {
    this.flows = this.flows.filter((other) => other !== flow);
    flow.finished(Math.ceil(flow.sent));
    this.share();
  }

  /** From `now` on, the viewer of `read` plays the bytes that the flow sends between positions `first` and `last`. */
  follow(flow, read, now, first, last) {
    if (read.viewing.bytesPerSecond > 0 && last > first)
      flow.readers.push({ read, flow, since: now, first, last });
  }

  /** Those who still wait for a byte. */
  get readers() {
    return this.flows.flatMap(({ readers, sent, rate }) =>
      readers.filter(({ read, last }) => !read.viewing.hasLeft && last - sent > INSTANT * rate),
    );
  }

  secondsToNextEvent(now) {
    const leaving = this.readers.map((reader) => this.secondsToLeave(reader, now));
    return Math.min(...this.flows.map(secondsLeft), ...leaving);
  }

  /** The readers whose viewer has run out of patience. */
  leavers(now) {
    return this.readers.filter((reader) => lagOf(reader, now) >= this.patience - 1e-7);
  }

  /** At the flow's present rate. A viewer without their first byte falls behind by a second each second. */
  secondsToLeave(reader, now) {
    const { flow, first, last, since, read } = reader;
    const secondsTo = (position) => Math.max(0, position - flow.sent) / flow.rate || 0;
    if (flow.sent < first && now + secondsTo(first) - since >= this.patience)
      return since + this.patience - now;
    const growth = 1 - flow.rate / read.viewing.bytesPerSecond;
    const seconds = secondsTo(first) + (this.patience - lagOf(reader, now) - secondsTo(first)) / growth;
    return growth > 0 && seconds < secondsTo(last) ? seconds : Infinity;
  }

  /** No flow may finish before `now + seconds`. */
  advance(now, seconds) {
    for (const flow of this.flows) {
      for (const reader of flow.readers) if (!reader.read.viewing.hasLeft) noteLag(reader, now, seconds);
      const bytes = Math.min(flow.rate * seconds, flow.bytes - flow.sent);
      flow.sent += bytes;
      for (const link of flow.links) this.carried(link, bytes, seconds);
    }
  }

  finishDueFlows() {
    const due = this.flows.filter((flow) => secondsLeft(flow) <= (this.ratio < 2 ? 1e-4 : INSTANT));
    if (due.length === 0) return;
    this.flows = this.flows.filter((flow) => !due.includes(flow));
    for (const flow of due) {
      for (const link of flow.links) this.carried(link, flow.bytes - flow.sent, 0);
      flow.finished(flow.bytes);
    }
    this.share();
  }

  /** With reservations, each flow has its booking, and a fair share of what the bookings leave. */
  share() {
    const floorOf = ({ booking }) => (this.reserves ? booking : 0);
    const left = this.capacities.map(
      (capacity, link) => capacity - (this.reserves ? this.bookedOn(link) : 0),
    );
    const demands = this.flows.map((flow) => ({ links: flow.links, cap: flow.cap - floorOf(flow) }));
    fairRates(demands, left).forEach((rate, index) => {
      this.flows[index].rate = floorOf(this.flows[index]) + rate;
    });
  }
}

function secondsLeft({ bytes, sent, rate }) {
  return (bytes - sent) / rate;
}

function lagOf({ read, flow, since, first }, now) {
  return now - since - Math.max(0, flow.sent - first) / read.viewing.bytesPerSecond;
}

/** At a steady rate, lag peaks when the first or the last wanted byte arrives, or when the period ends. */
function noteLag({ read: { viewing }, flow: { sent, rate }, since, first, last }, now, seconds) {
  const reached = sent + rate * seconds;
  if (reached <= first && sent < last) viewing.lag = Math.max(viewing.lag, now + seconds - since);
  for (const position of [first, last, reached]) {
    if (position < sent || position > Math.min(reached, last) || rate === 0) continue;
    const elapsed = now - since + (position - sent) / rate;
    viewing.lag = Math.max(viewing.lag, elapsed - Math.max(0, position - first) / viewing.bytesPerSecond);
  }
}
