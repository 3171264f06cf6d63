// The bytes that must reach a VHO, whatever the policy. A policy's fetches are at least its fetches plus its rent, less
// the rent of a full cache; and no policy pays less in fetches and rent than the cheapest tenancy. docs/reference/bounds.md has
// the whole argument.
import type { Progress } from '../base/progress.js';
import { randomStream } from '../base/random.js';
import { lowerBound } from '../base/search.js';
import { vhosOf } from '../topology/topology.js';
import { Bands } from './bands.js';
import type { ViewerDemand } from './demand.js';
import { searchPrices } from './multipliers.js';
import { Slices } from './slices.js';
import { LagrangianRelaxation } from './lagrangian-relaxation.js';

/** The search for prices samples one band of each title at a VHO with this many reads, and more where it has fewer. */
const MANY_READS = 2.5e6;

interface LowerBounds {
  /** TMT and placement together, and so also TLT. */
  readonly arrivalBytes: number;
  readonly bltBytes: number;
}

/** Adds all the title's bands, or if they are too many, those at evenly spaced bytes, each standing for its share. */
function addBands(bands: Bands, title: number, edges: number[], most = Infinity, phase = 0): void {
  if (edges.length - 1 <= most) {
    for (let band = 1; band < edges.length; band++) bands.add(title, edges[band - 1], edges[band]);
    return;
  }
  const share = edges.at(-1)! / most;
  for (let probe = 0; probe < most; probe++) {
    const band = lowerBound(edges, Math.floor((probe + phase) * share) + 1);
    bands.add(title, edges[band - 1], edges[band], share);
  }
}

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
  const tenancy = new LagrangianRelaxation(searchPrices(bands, slices.count, capacityBytes));

  let cost = 0;
  titles.forEach((title, index) => {
    bands.clear();
    addBands(bands, title, edges[index]);
    cost += tenancy.solve(bands);
  });
  return Math.max(0, Math.round(cost - tenancy.rentOf(capacityBytes)));
}

export function lowerBounds(demand: ViewerDemand, progress?: Progress): LowerBounds {
  const { topology } = demand.setup;
  const vhos = vhosOf(topology);
  let arrivalBytes = 0;
  let bltBytes = 0;
  vhos.forEach((vho, index) => {
    const bytes = arrivalsAt(demand, vho);
    arrivalBytes += bytes;
    // What reaches a VHO comes over one of its own links.
    bltBytes = Math.max(bltBytes, bytes / topology.links.filter(({ a, b }) => a === vho || b === vho).length);
    progress?.((index + 1) / vhos.length);
  });
  return { arrivalBytes, bltBytes: Math.max(bltBytes, arrivalBytes / topology.links.length) };
}
