import { basename } from 'node:path';
import type { Database } from 'better-sqlite3';
import type { RunSummary } from '../store/runs.js';
import { curveParts } from './curves/part.js';
import { page } from './page.js';
import { Palette } from './palette.js';
import { planPart } from './plans/part.js';
import { runParts } from './runs/parts.js';
import { sweepPart } from './sweeps/part.js';

/** The runs, sweeps, plans and curves that a report covers. */
export interface Subject {
  readonly runs: readonly RunSummary[];
  readonly sweeps: readonly string[];
  readonly plans?: readonly number[];
  /** The traces whose miss-ratio curves are drawn. */
  readonly curves?: readonly string[];
}

/**
 * Renders the whole page. All data is read in one transaction, so the figures agree even while a sweep is running.
 */
export function renderReport(db: Database, { runs, sweeps, plans = [], curves = [] }: Subject): string {
  const palette = new Palette();
  const read = db.transaction(() => [
    ...plans.map((id) => planPart(db, id)),
    ...runParts(db, runs, palette),
    ...sweeps.map((name) => sweepPart(db, name, palette)),
    ...curves.flatMap((trace) => curveParts(db, trace, palette)),
  ]);
  const isPlansOnly = plans.length > 0 && runs.length + sweeps.length + curves.length === 0;
  return page(read(), basename(db.name), isPlansOnly ? 'Caches and links planned' : undefined);
}
