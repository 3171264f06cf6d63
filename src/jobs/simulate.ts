import { resolveRun, type RunOptions } from '../engine/resolve.js';
import { runSimulation } from '../engine/run.js';
import type { RunResult } from '../metrics/result.js';
import { loadTopology } from '../topology/load.js';
import type { Topology } from '../topology/topology.js';
import type { Trace } from '../trace/trace.js';
import { loadHardware } from './hardware-file.js';

export interface SimulateOptions extends Omit<RunOptions, 'hardware'> {
  /** The hardware profile of every site's server: a built-in name, a file or `off`. The default is `modern`. */
  hardware?: string;
  /** A built-in name, a file or a loaded topology. The default is `warren`. */
  topology?: string | Topology;
}

/** Replays the trace under one policy, on this thread. */
export function simulate(trace: Trace, { topology = 'warren', ...options }: SimulateOptions): RunResult {
  const network = typeof topology === 'string' ? loadTopology(topology) : topology;
  const config = resolveRun(trace, network, { ...options, hardware: loadHardware(options.hardware) });
  return runSimulation(trace, config, undefined, { plugins: options.plugins });
}
