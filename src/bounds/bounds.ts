// Computes what `vodring bound` reports: the lower bounds on traffic, and the best fixed placement as a reference.
import { InputError } from '../base/errors.js';
import { stages, type Progress } from '../base/progress.js';
import type { BoundRow, StoredBounds } from '../store/bounds.js';
import { parentsOf } from '../topology/topology.js';
import type { Trace } from '../trace/trace.js';
import { type WhatIfs, withWhatIfs } from '../trace/what-ifs.js';
import { ViewerDemand, type BoundSetup } from './demand.js';
import { bestFixedBytes, whyTooLarge, type PlacementGoal } from './fixed-placement.js';
import { lowerBounds } from './lower-bound.js';

export interface BoundResult extends StoredBounds {
  readonly notes: readonly string[];
}

/**
 * Computes the lower bounds, and the best fixed placement for `goal`. With no goal, computes the placement for both
 * TLT and BLT unless the problem is too large or has parent caches.
 */
export async function findBounds(
  trace: Trace,
  { topology, warmupSeconds, seed, growth, bitrateFactor }: BoundSetup & WhatIfs,
  goal?: PlacementGoal,
  progress?: Progress,
): Promise<BoundResult> {
  const setup = { topology, warmupSeconds, seed, growth, bitrateFactor };
  const demand = new ViewerDemand(withWhatIfs(trace, setup), setup);
  const refusal = parentsOf(topology).some((site) => site.cacheBytes > 0)
    ? 'The best fixed placement does not cover parent caches.'
    : whyTooLarge(demand);
  if (refusal && goal) throw new InputError(`${refusal} For the lower bounds alone, leave out --goal.`);
  const goals: PlacementGoal[] = refusal ? [] : goal ? [goal] : ['tlt_bytes', 'blt_bytes'];
  const nextStage = stages(progress, goals.length > 0 ? 2 : 1);

  const { arrivalBytes, bltBytes } = lowerBounds(demand, nextStage());
  const rows: BoundRow[] = [
    { kind: 'bound', metric: 'arrival_bytes', bytes: arrivalBytes },
    { kind: 'bound', metric: 'tlt_bytes', bytes: arrivalBytes },
    { kind: 'bound', metric: 'blt_bytes', bytes: bltBytes },
  ];
  const nextGoal = stages(nextStage(), goals.length);
  for (const metric of goals)
    rows.push({ kind: 'reference', metric, bytes: await bestFixedBytes(demand, metric, nextGoal()) });
  const notes = [...demand.notes, ...(refusal ? [`There is no reference. ${refusal}`] : [])];
  return { setup, isDrawn: demand.isDrawn || growth !== undefined, rows, notes };
}
