import { directionsOf } from '../../src/topology/topology.js';
import { fairRates } from '../network/fair-rates.js';

/** Seconds within which a flow counts as finishing now. */
const INSTANT = 1e-8;

/** Every flow on its own, with all rates solved afresh after each start and finish. */
export class TwinNetwork {
  flows = [];

  /** `carried(direction, bytes, seconds)` hears of each flow's progress over each of its links. */
  constructor(topology, carried) {
    this.capacities = directionsOf(topology).map(({ capacityBps }) => capacityBps / 8);
    this.carried = carried;
  }

  start({ links, bytes, cap, finished }) {
    const flow = { links, bytes, cap, finished, sent: 0, rate: 0, readers: [] };
    this.flows.push(flow);
    this.share();
    return flow;
  }

  /** From `now` on, `viewing` plays the bytes that the flow sends between positions `first` and `last`. */
  follow(flow, viewing, now, first, last) {
    if (viewing.pace > 0 && last > first) flow.readers.push({ viewing, since: now, first, last });
  }

  secondsToNextFinish() {
    return Math.min(...this.flows.map(secondsLeft));
  }

  /** No flow may finish before `now + seconds`. */
  advance(now, seconds) {
    for (const flow of this.flows) {
      for (const reader of flow.readers) noteLag(reader, flow, now, seconds);
      const bytes = Math.min(flow.rate * seconds, flow.bytes - flow.sent);
      flow.sent += bytes;
      for (const link of flow.links) this.carried(link, bytes, seconds);
    }
  }

  finishDueFlows() {
    const due = this.flows.filter((flow) => secondsLeft(flow) <= INSTANT);
    if (due.length === 0) return;
    this.flows = this.flows.filter((flow) => !due.includes(flow));
    for (const flow of due) {
      for (const link of flow.links) this.carried(link, flow.bytes - flow.sent, 0);
      flow.finished();
    }
    this.share();
  }

  share() {
    fairRates(this.flows, this.capacities).forEach((rate, index) => (this.flows[index].rate = rate));
  }
}

function secondsLeft({ bytes, sent, rate }) {
  return (bytes - sent) / rate;
}

/** At a steady rate, lag peaks when the first or the last wanted byte arrives, or when the period ends. */
function noteLag({ viewing, since, first, last }, { sent, rate }, now, seconds) {
  const reached = sent + rate * seconds;
  for (const position of [first, last, reached]) {
    if (position < sent || position > Math.min(reached, last)) continue;
    const elapsed = now - since + (position - sent) / rate;
    viewing.lag = Math.max(viewing.lag, elapsed - Math.max(0, position - first) / viewing.pace);
  }
}
