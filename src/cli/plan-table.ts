// Prints the output of `vodring plan`.
import type { PlanRow } from '../experiments/planning/answers.js';
import { formatCost, heldText, kindName } from '../experiments/planning/sentences.js';
import type { DesignRecord } from '../store/plans.js';
import type { Format } from './flags.js';
import { type Headings, printRows } from './output.js';
import { print } from './terminal.js';

const HEADINGS = {
  run_id: 'run',
  cache_bytes: 'cache',
  link_bps: 'link',
  meets: 'meets',
  link_down: 'down',
  harmed_ratio: 'harmed',
  underflows: 'underflows',
  peak_utilisation: 'peak',
  p95_utilisation: 'p95',
  ssd_life_years: 'SSD years',
  cost: 'cost',
  cheapest: 'cheapest',
  below_bytes: 'step below',
  below_bps: 'step below',
  miss: 'misses by',
};

const DESIGN_HEADINGS = {
  run_id: 'run',
  kind: 'design',
  policy: 'policy',
  cost: 'cost',
  total_cache_bytes: 'all caches',
  total_link_bps: 'all links',
  ssd_life_years: 'SSD years',
  held: 'samples held',
  miss: 'misses by',
};

const COMPONENT_HEADINGS = {
  name: 'buy for',
  cache_bytes: 'cache',
  capacity_bps: 'link',
  units: 'bought',
  cost: 'cost',
  ssd_life_years: 'SSD years',
  utilisation: 'mean load',
  busy_utilisation: 'busiest hour',
};

/** Prints rows. A table leaves out the columns that are empty. */
function printFilled(rows: PlanRow[], format: Format, headings: Headings): Promise<void> {
  const filled = Object.entries(headings).filter(([key]) => rows.some((row) => (row[key] ?? null) !== null));
  return printRows(rows, format, { headings: Object.fromEntries(filled) });
}

/** Rounds a row's cost and SSD life for a table. */
function readable(row: { cost: number | null; ssd_life_years: number | null }): PlanRow {
  const { cost, ssd_life_years: life } = row;
  return {
    ...row,
    cost: cost && Number(formatCost(cost).replaceAll(',', '')),
    ssd_life_years: life && Number(life.toPrecision(3)),
  };
}

/** Prints a row for each design. A table is followed by the chosen design's caches and links. */
export async function printDesigns(
  designs: readonly DesignRecord[],
  planId: number | undefined,
  runIds: readonly (number | null)[],
  format: Format,
): Promise<void> {
  if (format !== 'table')
    return printRows(
      designs.map(({ row }, at) => ({ plan_id: planId ?? null, design: at + 1, run_id: runIds[at], ...row })),
      format,
    );
  const rows = designs.map(({ row }, at): PlanRow => ({
    ...readable(row),
    run_id: runIds[at],
    kind: kindName(row),
    total_cache_bytes: row.total_cache_bytes ?? Infinity,
    total_link_bps: row.total_link_bps ?? Infinity,
    held: heldText(row),
  }));
  await printFilled(rows, format, DESIGN_HEADINGS);
  const chosen = designs.find(({ row }) => row.kind === 'chosen');
  if (!chosen) return;
  await print('\n');
  const components = chosen.components.map((row) => {
    const size = row.kind === 'cache' ? 'cache_bytes' : 'capacity_bps';
    return { ...readable(row), [size]: row[size] ?? Infinity };
  });
  await printFilled(components, format, COMPONENT_HEADINGS);
}

export function printFrontier(rows: PlanRow[], format: Format): Promise<void> {
  // An unlimited size is null in the rows. A table would show null as a dash, so it gets Infinity instead.
  const shown = rows.map((row): PlanRow => {
    if (format !== 'table') return row;
    const sizes = { cache_bytes: row.cache_bytes ?? Infinity, link_bps: row.link_bps ?? Infinity };
    return { ...row, ...sizes, meets: row.meets ? 'yes' : 'no', cheapest: row.cheapest ? 'yes' : null };
  });
  return printFilled(shown, format, HEADINGS);
}
