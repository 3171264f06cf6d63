// Finds the best fixed placement of titles in hindsight, by Dantzig-Wolfe column generation.
//
// The titles are divided into blocks, and a column is one placement of one block. The master linear program picks a
// convex combination of each block's known columns, subject to the cache sizes. Its dual values are prices for cache
// space and links. The pricing subproblem (holder-sets.ts) finds each block's cheapest placement at those prices.
// Those placements become new columns, and their cost gives a lower bound on the optimum, which tells when to stop.
import highsModule, { type Highs } from 'highs';
import type { Progress } from '../base/progress.js';
import { formatCount } from '../base/quantity.js';
import { vhosOf } from '../topology/topology.js';
import type { ViewerDemand } from './demand.js';
import { HolderSets, type DualPrices, type Usage } from './holder-sets.js';

export type PlacementGoal = 'tlt_bytes' | 'blt_bytes';

// The package's types describe its CommonJS build, but Node imports the ES module.
const loadHighs = highsModule as unknown as typeof highsModule.default;
let solver: Promise<Highs> | undefined;

const BLOCKS = 64;
/** The search stops within this share of the optimum, plus NOISE for the solver's rounding. */
const TOLERANCE = 1e-4;
const NOISE = 1e-6;
/** The linear program's units are chosen so that the library's size and the watched bytes both equal this number. */
const SCALE = 1000;
const MAX_ROUNDS = 500;
const MAX_VHOS = 14;
/** The limit on titles x sets of holders. Every round tries all of these combinations. */
const MAX_CHOICES = 6e7;

interface Column extends Usage {
  readonly block: number;
}

/** An error message if the placement cannot be found in reasonable time; otherwise undefined. */
export function whyTooLarge({ setup, units }: ViewerDemand): string | undefined {
  const vhos = vhosOf(setup.topology).length;
  const maxVhos = Math.min(MAX_VHOS, Math.max(1, Math.floor(Math.log2(MAX_CHOICES / units.count))));
  if (vhos <= maxVhos) return undefined;
  return (
    `The best fixed placement of ${formatCount(units.count, 'title')} can be found for up to ` +
    `${formatCount(maxVhos, 'VHO')}, and the topology has ${vhos}. Use fewer VHOs, or fewer titles with --sample.`
  );
}

const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);
const dot = (values: Float64Array, prices: readonly number[]): number =>
  values.reduce((total, value, index) => total + value * prices[index], 0);

/**
 * The master linear program. Space is counted in `spaceUnit` bytes and traffic in `trafficUnit` bytes, to keep the
 * coefficients near 1.
 */
class MasterProgram {
  readonly columns: Column[] = [];

  constructor(
    private readonly highs: Highs,
    private readonly goal: PlacementGoal,
    private readonly capacities: Float64Array,
    private readonly spaceUnit: number,
    private readonly trafficUnit: number,
  ) {}

  solve(blockCount: number): { bytes: number; prices: DualPrices } {
    const { columns, goal, capacities, spaceUnit, trafficUnit } = this;
    const terms = (factor: (column: Column) => number): string =>
      columns
        .map((column, index) => (factor(column) > 0 ? `+ ${factor(column)} x${index}\n` : ''))
        .join('') || '0 x0';
    const links = [...columns[0].links.keys()];
    const rows = [
      ...[...capacities].map(
        (bytes, vho) => `${terms(({ space }) => space[vho] / spaceUnit)} <= ${bytes / spaceUnit}`,
      ),
      ...(goal === 'blt_bytes' ? links : []).map(
        (link) => `${terms((column) => column.links[link] / trafficUnit)} - busiest <= 0`,
      ),
      ...Array.from(
        { length: blockCount },
        (_, block) => `${terms((column) => Number(column.block === block))} = 1`,
      ),
    ];
    const objective = goal === 'blt_bytes' ? 'busiest' : terms((column) => sum(column.links) / trafficUnit);
    const constraints = rows.map((row, index) => `r${index}: ${row}`).join('\n');
    const solution = this.highs.solve(`Minimize\ntraffic: ${objective}\nSubject To\n${constraints}\nEnd`);
    if (solution.Status !== 'Optimal')
      throw new Error(`The linear program of the placement ended as "${solution.Status}".`);
    const duals = solution.Rows.map((row) => ('Dual' in row ? Math.max(0, -row.Dual) : 0));
    return {
      bytes: solution.ObjectiveValue * trafficUnit,
      prices: {
        space: duals.slice(0, capacities.length).map((dual) => (dual * trafficUnit) / spaceUnit),
        links: links.map((link) => (goal === 'blt_bytes' ? duals[capacities.length + link] : 1)),
      },
    };
  }
}

/** The least TLT or BLT of a placement that never changes, with every miss streamed from a holder or the VSO. */
export async function bestFixedBytes(
  demand: ViewerDemand,
  goal: PlacementGoal,
  progress?: Progress,
): Promise<number> {
  const { topology } = demand.setup;
  const sets = new HolderSets(demand);
  const blockCount = Math.min(BLOCKS, sets.titles.length);
  if (blockCount === 0) return 0;
  const libraryBytes = sets.titles.reduce((total, title) => total + title.sizeBytes, 0);
  const watched = sets.titles.reduce((total, title) => total + sum(title.watchedBytes), 0);
  const capacities = Float64Array.from(vhosOf(topology), (vho) =>
    Math.min(libraryBytes, topology.sites[vho].cacheBytes),
  );
  const master = new MasterProgram(
    await (solver ??= loadHighs()),
    goal,
    capacities,
    libraryBytes / SCALE,
    watched / SCALE,
  );
  const propose = (prices: DualPrices): Usage[] => {
    const blocks = sets.cheapest(prices, blockCount);
    master.columns.push(...blocks.map((usage, block) => ({ ...usage, block })));
    return blocks;
  };

  // The first columns store nothing, because space has an infinite price. They make the master program feasible.
  propose({ space: [...capacities].fill(Infinity), links: topology.links.map(() => 1) });
  let floor = 0;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const { bytes, prices } = master.solve(blockCount);
    const cost = propose(prices).reduce(
      (total, { space, links }) => total + dot(space, prices.space) + dot(links, prices.links),
      0,
    );
    floor = Math.max(floor, cost - dot(capacities, prices.space));
    const allowed = TOLERANCE * bytes + (NOISE * watched) / SCALE;
    if (bytes - floor <= allowed) return Math.max(0, Math.round(bytes));
    progress?.(Math.log((bytes - floor) / bytes) / Math.log(TOLERANCE));
  }
  throw new Error(`The placement did not settle in ${MAX_ROUNDS} rounds.`);
}
