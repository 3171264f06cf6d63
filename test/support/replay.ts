import { simulate } from '../../src/jobs/simulate.js';
import { ORIGIN, traceOf } from './workload.js';

/** Replays a workload, by default under LRU on one cache behind an unlimited link, and records its flows. */
export function replay(workload, options = {}) {
  return simulate(traceOf(workload), { policy: 'lru', topology: 'single', recordFlows: true, ...options });
}

/** Object requests a second apart, one for each letter of `order`. A title has one byte unless `sizes` says. */
export function objects(order, sizes = {}) {
  const requests = [...order].map((title, at) => ({ at, title }));
  return { titles: Object.fromEntries([...order].map((id) => [id, { size: sizes[id] ?? 1 }])), requests };
}

/** The recorded flows by rising start, with times in seconds since `ORIGIN`, to the millisecond. */
export function flowsOf({ flows }) {
  const relative = (time) => Math.round((time - ORIGIN) * 1000) / 1000;
  return flows
    .map((flow) => ({ ...flow, start: relative(flow.start), finish: relative(flow.finish) }))
    .sort((a, b) => a.start - b.start);
}
