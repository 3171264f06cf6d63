// A lower bound on the bytes that must reach each VHO under any policy, by Lagrangian relaxation.
//
// A policy fetches F bytes, and holds x(s) <= C bytes on average in time slice s. For any multipliers m(s) >= 0,
//
//   F >= F + sum m(s) (x(s) - C) >= L(m), where L(m) = min [F + sum m(s) x(s)] - C sum m(s)
//
// and the minimum is over all schedules, with no limit on space. lagrangian-relaxation.ts computes that minimum, and
// multipliers.ts maximises L(m) by subgradient search. docs/reference/bounds.md has the whole argument.
import type { Progress } from '../base/progress.js';
import { randomStream } from '../base/random.js';
import { lowerBound } from '../base/search.js';
import { vhosOf } from '../topology/topology.js';
import type { ViewerDemand } from './demand.js';
import { searchMultipliers } from './multipliers.js';
import { Bands, Slices } from './bands.js';
import { LagrangianRelaxation } from './lagrangian-relaxation.js';

/**
 * The search for multipliers runs on a sample of the bands: one band per title at a VHO with this many reads, and
 * more at a VHO with fewer. The final bound uses every band.
 */
const MANY_READS = 2.5e6;

interface LowerBounds {
  /** The bound on miss traffic (TMT) plus placement traffic. Each such byte crosses a link, so it also bounds TLT. */
  readonly arrivalBytes: number;
  readonly bltBytes: number;
}

/**
 * Adds all the title's bands. If there are more than `maxBands`, adds an evenly spaced sample, weighted to stand for
 * the whole title. `phase`, from 0 to 1, shifts the sample.
 */
function addBands(bands: Bands, title: number, edges: number[], maxBands = Infinity, phase = 0): void {
  if (edges.length - 1 <= maxBands) {
    for (let band = 1; band < edges.length; band++) bands.add(title, edges[band - 1], edges[band]);
    return;
  }
  const share = edges.at(-1)! / maxBands;
  for (let probe = 0; probe < maxBands; probe++) {
    const band = lowerBound(edges, Math.floor((probe + phase) * share) + 1);
    bands.add(title, edges[band - 1], edges[band], share);
  }
}

/** The lower bound on the bytes that reach one VHO. */
function arrivalsAt(demand: ViewerDemand, vho: number): number {
  const { units, setup } = demand;
  const reads = demand.at(vho);
  const slices = new Slices(setup.warmupSeconds, reads.start);
  const bands = new Bands(units, reads, slices);
  const titles = [...units.sizeBytes.keys()].filter((title) => reads.first[title] < reads.first[title + 1]);
  const wantedBytes = titles.reduce((sum, title) => sum + units.sizeBytes[title], 0);
  const capacityBytes = Math.min(setup.topology.sites[vho].cacheBytes, wantedBytes);
  const edges = titles.map((title) => bands.edgesOf(title));

  const probes = Math.ceil(Math.sqrt(MANY_READS / reads.start.length));
  const random = randomStream(0, 'probes');
  titles.forEach((title, index) => addBands(bands, title, edges[index], probes, random()));
  const relaxation = new LagrangianRelaxation(searchMultipliers(bands, slices.count, capacityBytes));

  let cost = 0;
  titles.forEach((title, index) => {
    bands.clear();
    addBands(bands, title, edges[index]);
    cost += relaxation.solve(bands);
  });
  return Math.max(0, Math.round(cost - relaxation.holdingCostOf(capacityBytes)));
}

/** Combines the bounds of all VHOs into bounds on total traffic and on the busiest link's traffic (BLT). */
export function lowerBounds(demand: ViewerDemand, progress?: Progress): LowerBounds {
  const { topology } = demand.setup;
  const vhos = vhosOf(topology);
  let arrivalBytes = 0;
  let bltBytes = 0;
  vhos.forEach((vho, index) => {
    const bytes = arrivalsAt(demand, vho);
    arrivalBytes += bytes;
    // The bytes that reach a VHO arrive over its own links, so one of those links carries at least an even share.
    bltBytes = Math.max(bltBytes, bytes / topology.links.filter(({ a, b }) => a === vho || b === vho).length);
    progress?.((index + 1) / vhos.length);
  });
  return { arrivalBytes, bltBytes: Math.max(bltBytes, arrivalBytes / topology.links.length) };
}
