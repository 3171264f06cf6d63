import type { HardwareProfile } from './hardware-profile.js';
import type { Outage } from '../topology/failures.js';
import type { Topology } from '../topology/topology.js';
import type { WhatIfs } from '../trace/what-ifs.js';

export interface PluginFile {
  readonly file: string;
  readonly sha256: string;
}

/** Everything that decides a run's results, besides the trace. Plain data; Infinity stands for unlimited. */
export interface RunConfig extends WhatIfs {
  /** The policy as the user wrote it: the run's label. */
  readonly policy: string;
  /** The policy with every option spelled out. */
  readonly resolvedPolicy: string;
  /** The topology, with the overrides of cache, RAM and link applied. */
  readonly topology: Topology;
  /** The file that defines the policy, if the policy is a plug-in. */
  readonly plugin?: PluginFile;
  readonly hardware: HardwareProfile;
  /** The delivery scheme, with every option spelled out. */
  readonly delivery: string;
  readonly outages: readonly Outage[];
  /** The admission control rule, with every option spelled out. */
  readonly admission: string;
  /** The lag at which a viewer leaves. */
  readonly patienceSeconds: number;
  readonly warmupSeconds: number;
  /** Whether the whole log is played once as a warm-up before it is measured. `warmupSeconds` is then 0. */
  readonly warmupRepeat: boolean;
  /** The lag that a viewer's start-up buffer hides. */
  readonly bufferSeconds: number;
  readonly seed: number;
  readonly recordFlows: boolean;
}
