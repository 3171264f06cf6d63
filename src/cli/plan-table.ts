// Prints the output of `vodring plan`.
import type { PlanRow } from '../experiments/planning/answers.js';
import type { Format } from './flags.js';
import { printRows } from './output.js';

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

export function printFrontier(rows: PlanRow[], format: Format): Promise<void> {
  // An unlimited size is null in the rows. A table would show null as a dash, so it gets Infinity instead.
  const shown = rows.map((row): PlanRow => {
    if (format !== 'table') return row;
    const sizes = { cache_bytes: row.cache_bytes ?? Infinity, link_bps: row.link_bps ?? Infinity };
    return { ...row, ...sizes, meets: row.meets ? 'yes' : 'no', cheapest: row.cheapest ? 'yes' : null };
  });
  const filled = Object.entries(HEADINGS).filter(([key]) => shown.some((row) => (row[key] ?? null) !== null));
  return printRows(shown, format, { headings: Object.fromEntries(filled) });
}
