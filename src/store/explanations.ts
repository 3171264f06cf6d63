// Stores and reads what `explain` finds. Fields have the names of the SQL columns that they fill.
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import { inTransaction } from './database.js';
import { insertRows } from './insert.js';
import { hasRun } from './runs.js';

/**
 * Why bytes crossed a link. The site had never been asked for the unit, had evicted it, had not stored it when last
 * asked, or could not play from a copy that was still arriving. Or they were placed ahead of demand, with no miss.
 */
export const MISS_KINDS = ['first_time', 'evicted', 'not_admitted', 'arriving', 'placed'] as const;
export type MissKind = (typeof MISS_KINDS)[number];

/** One title's traffic on one link direction, in a period. */
export type TitleRow = {
  link: string;
  source: string;
  destination: string;
  /** Epoch seconds. */
  start: number;
  /** From 1, the heaviest title. */
  rank: number;
  title: string;
  bytes: number;
  /** The title's share of the link direction's bytes in the period. */
  share_ratio: number;
  /** The kind with the most bytes. Null if every viewer of the title was refused. */
  miss_kind: MissKind | null;
  /** The title's viewers who stalled, were refused or left because of this link direction in the period. */
  harmed_requests: number;
};

/** One title of a spell of congestion, or of the busiest hour. */
export type SpellRow = TitleRow &
  Record<`${MissKind}_bytes`, number> & {
    /** From 1, the worst spell. */
    spell: number;
    /** 0 for the busiest hour of a run with no congestion. */
    congested: 0 | 1;
    end: number;
    /** The mean over the spell; 0 on an unlimited link. */
    utilisation: number;
  };

export interface Explanation {
  /** Every title of every spell, by spell and rank. */
  readonly spells: readonly SpellRow[];
  /** The heaviest titles of each link direction in each hour, by rank within each. */
  readonly hours: readonly TitleRow[];
}

export function isExplained(db: Database, runId: number): boolean {
  return db.prepare('SELECT 1 FROM stored_explained WHERE run_id = ?').get(runId) !== undefined;
}

export function saveExplanation(db: Database, runId: number, { spells, hours }: Explanation): void {
  inTransaction(db, () => {
    if (!hasRun(db, runId)) throw new InputError(`Run ${runId} was removed while it was being explained.`);
    // Another command may have stored the same rows meanwhile.
    if (isExplained(db, runId)) return;
    insertRows(db, 'stored_explained', [{ run_id: runId }]);
    insertRows(db, 'stored_explanation', spells, { run_id: runId });
    insertRows(db, 'stored_hourly_title', hours, { run_id: runId });
  });
}

/** The stored explanation of a run, if it has one. */
export function loadExplanation(db: Database, runId: number): Explanation | undefined {
  if (!isExplained(db, runId)) return undefined;
  const rowsOf = <Row>(table: string): Row[] =>
    db.prepare<[number], Row>(`SELECT * FROM ${table} WHERE run_id = ? ORDER BY rowid`).all(runId);
  return { spells: rowsOf('stored_explanation'), hours: rowsOf('stored_hourly_title') };
}
