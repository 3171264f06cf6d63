import type { HardwareProfile } from './hardware-profile.js';
import type { Outage } from '../topology/failures.js';
import type { Topology } from '../topology/topology.js';

export interface PluginFile {
  readonly file: string;
  readonly sha256: string;
}

/** Everything that decides a run's results, besides the trace. Plain data; Infinity stands for unlimited. */
export interface RunConfig {
  /** The policy as the user wrote it: the run's label. */
  readonly policy: string;
  /** The same with every option spelled out. */
  readonly resolvedPolicy: string;
  /** With the overrides of cache, RAM and link applied. */
  readonly topology: Topology;
  /** Where the policy comes from, if it is a user's. */
  readonly plugin?: PluginFile;
  readonly hardware: HardwareProfile;
  /** With every option spelled out. */
  readonly delivery: string;
  readonly outages: readonly Outage[];
  /** The admission control rule, with every option spelled out. */
  readonly admission: string;
  /** The lag at which a viewer leaves. */
  readonly patienceSeconds: number;
  readonly warmupSeconds: number;
  /** The whole log is played once before it is measured. `warmupSeconds` is then 0. */
  readonly warmupRepeat: boolean;
  /** The lag that a viewer's start-up buffer hides. */
  readonly bufferSeconds: number;
  readonly seed: number;
  readonly recordFlows: boolean;
}
