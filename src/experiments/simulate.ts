import { resolveRun, type RunOptions } from '../engine/resolve.js';
import { runSimulation } from '../engine/run.js';
import type { RunResult } from '../metrics/result.js';
import { loadTopology } from '../topology/load.js';
import type { Topology } from '../topology/topology.js';
import type { Trace } from '../trace/trace.js';

export interface SimulateOptions extends RunOptions {
  /** A built-in name, a file or a loaded topology. The default is `warren`. */
  topology?: string | Topology;
}

/** Replays the trace under one policy, on this thread. */
export function simulate(trace: Trace, { topology = 'warren', ...options }: SimulateOptions): RunResult {
  const network = typeof topology === 'string' ? loadTopology(topology) : topology;
  return runSimulation(trace, resolveRun(trace, network, options), undefined, { plugins: options.plugins });
}
