// Stores, reads and removes runs.
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import type { RunConfig } from '../model/config.js';
import { DEFAULT_HARDWARE } from '../model/hardware-profile.js';
import type { LinkMinutes, RunResult } from '../metrics/result.js';
import { inTransaction } from './database.js';
import { type ColumnReaders, finiteOrNull, insertColumns, insertRows } from './insert.js';
import { toJson } from './json.js';
import { programVersion } from './package-files.js';
import type { Row } from './query.js';

/** Reserves `count` consecutive run ids, which are never reused, and returns the first. */
export function reserveRunIds(db: Database, count: number): number {
  const advance = db.prepare(
    'UPDATE stored_run_counter SET last_run_id = last_run_id + ? RETURNING last_run_id',
  );
  return inTransaction(db, () => advance.pluck().get(count) as number) - count + 1;
}

function runRow({ config, origin }: RunResult): object {
  const { name, sites, links } = config.topology;
  const caches = sites.filter((site) => site.role === 'vho').map((site) => site.cacheBytes);
  return {
    topology: name,
    policy: config.policy,
    resolved_policy: config.resolvedPolicy,
    delivery: config.delivery,
    seed: config.seed,
    status: 'complete',
    vho_cache_bytes: finiteOrNull(caches.reduce((sum, bytes) => sum + bytes, 0) / caches.length),
    link_capacity_bps: finiteOrNull(
      links.reduce((least, link) => Math.min(least, link.capacityBps), Infinity),
    ),
    hardware: config.hardware.name,
    warmup_seconds: config.warmupSeconds,
    warmup_repeat: Number(config.warmupRepeat),
    admission: config.admission,
    patience_seconds: finiteOrNull(config.patienceSeconds),
    growth: config.growth ?? 1,
    bitrate_factor: config.bitrateFactor ?? 1,
    origin,
    config: toJson(config),
    version: programVersion(),
  };
}

/** The rows of a result, by the table that holds them. */
function tablesOf(result: RunResult): Record<string, readonly object[]> {
  return {
    stored_summary: [result.summary],
    stored_daily: result.daily,
    stored_site: result.sites,
    stored_site_daily: result.siteDaily,
    stored_link: result.links.map((link, direction) => ({ ...link, direction })),
    stored_link_daily: result.linkDaily,
    stored_overload: result.overloads,
    stored_peer_traffic: result.peerTraffic,
    stored_ram: result.ram,
    stored_ram_daily: result.ramDaily,
    stored_hardware: result.hardware,
    stored_hardware_daily: result.hardwareDaily,
    stored_operation: result.operations,
    stored_operation_daily: result.operationDaily,
    stored_delivery: result.delivery,
    stored_delivery_daily: result.deliveryDaily,
    stored_chunk: result.chunkHits,
    stored_eviction: result.evictionValues,
    stored_flow: result.flows,
    stored_note: result.notes.map((note) => ({ note })),
  };
}

function insertLinkMinutes(db: Database, runId: number, minutes: LinkMinutes): void {
  const columns: ColumnReaders = { run_id: () => runId };
  for (const name of Object.keys(minutes) as (keyof LinkMinutes)[]) {
    const column = minutes[name];
    columns[name] = (row) => column[row];
  }
  insertColumns(db, 'stored_link_minute', minutes.minute.length, columns);
}

export function hasRun(db: Database, runId: number): boolean {
  return db.prepare('SELECT 1 FROM stored_run WHERE run_id = ?').get(runId) !== undefined;
}

/** Stores a run's result in one transaction. `minutes: false` omits the per-minute link traffic. */
export function saveRun(
  db: Database,
  runId: number,
  traceId: number,
  result: RunResult,
  { minutes = true } = {},
): void {
  inTransaction(db, () => {
    if (!db.prepare('SELECT 1 FROM stored_trace WHERE trace_id = ?').get(traceId)) {
      throw new InputError('The trace was removed or replaced during the run. Replay it again.');
    }
    insertRows(db, 'stored_run', [runRow(result)], { run_id: runId, trace_id: traceId });
    for (const [table, rows] of Object.entries(tablesOf(result)))
      insertRows(db, table, rows, { run_id: runId });
    if (minutes) insertLinkMinutes(db, runId, result.linkMinutes);
  });
}

function unknownRun(runId: number): InputError {
  return new InputError(`There is no run ${runId}. "vodring list" shows the stored runs.`);
}

export function removeRun(db: Database, runId: number): void {
  if (db.prepare('DELETE FROM stored_run WHERE run_id = ?').run(runId).changes === 0) throw unknownRun(runId);
}

/** A row of `run_summary`. */
export interface RunSummary extends Row {
  run_id: number;
  trace: string;
  policy: string;
  config: string;
}

/** The settings that runs stored in formats 1 to 3 were made with, but which their stored `config` omits. */
const UNSTATED = { admission: 'off', patienceSeconds: Infinity, warmupRepeat: false };

/** Parses a stored run's configuration. As in a file, a key that its hardware profile lacks takes the default. */
export function configOf({ config }: Pick<RunSummary, 'config'>): RunConfig {
  const stored = JSON.parse(config) as RunConfig;
  return { ...UNSTATED, ...stored, hardware: { ...DEFAULT_HARDWARE, ...stored.hardware } };
}

export function runSummary(db: Database, runId: number): RunSummary {
  const row = db.prepare<[number], RunSummary>('SELECT * FROM run_summary WHERE run_id = ?').get(runId);
  if (!row) throw unknownRun(runId);
  return row;
}

export function runSummaries(db: Database): RunSummary[] {
  return db.prepare<[], RunSummary>('SELECT * FROM run_summary ORDER BY run_id').all();
}

/** A run's rows of the `run_daily` view. */
export function runDays(db: Database, runId: number): Row[] {
  return db.prepare<[number], Row>('SELECT * FROM run_daily WHERE run_id = ? ORDER BY day').all(runId);
}
