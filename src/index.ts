// Whatever is exported here must keep working in every later version.
export { InputError } from './base/errors.js';
export { simulate, type SimulateOptions } from './jobs/simulate.js';
export type { RunResult } from './metrics/result.js';
export { definePolicy } from './policies/plugin.js';
export type { LinkInfo, LinkLoad, NetworkView, Offer, RunView, TitleInfo } from './policies/run-view.js';
export type { CachePolicy, CacheView, Room } from './site/cache-policy.js';
export { openStore, type Store } from './store/store.js';
export { loadTopology } from './topology/load.js';
export type { Topology } from './topology/topology.js';
export { type ImportOptions, readTrace } from './trace/import/read-trace.js';
export type { Trace } from './trace/trace.js';
export { generateTrace } from './trace/workloads/generate.js';
