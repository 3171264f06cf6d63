import { statSync, truncateSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { openDatabase, inTransaction } from '../../src/store/database.js';
import { openStore } from '../../src/store/store.js';
import { loadTrace, saveTrace, traceNames } from '../../src/store/traces.js';
import { textTableOf } from '../../src/trace/text-table.js';
import { crashAfter, filesIn, REFUSED, SPILLING_WRITE } from './files.js';
import { scratchFolder, scratchStore, smallResult, smallTrace } from './fixtures.js';

const scratchFile = () => join(scratchFolder(), 'test.sqlite');

function opened(file = scratchFile()) {
  const db = openDatabase(file, true);
  onTestFinished(() => db.close());
  return db;
}

/** The -shm file holds no data: it is an index of the log, which every reader rebuilds after a crash. */
function dataBeside(file) {
  const files = filesIn(dirname(file));
  return Object.keys(files).map((name) => (name.endsWith('-shm') ? name : name + files[name]));
}

it.each(Object.keys(REFUSED))('refuses, untouched, a file that is %s', (kind) => {
  const [make, message] = REFUSED[kind];
  const file = scratchFile();
  make(file);
  const before = dataBeside(file);
  expect(before.length > 1).toBe(kind.includes('crash'));
  for (const create of [true, false]) expect(() => openDatabase(file, create)).toThrow(message);
  expect(dataBeside(file)).toEqual(before);
});

it('rolls back the journal of a crash in a file of its own', () => {
  const file = scratchFile();
  const db = opened(file);
  saveTrace(db, smallTrace());
  db.close();
  crashAfter(file, `PRAGMA journal_mode = DELETE; ${SPILLING_WRITE}`);
  expect(loadTrace(opened(file), 'small').trace).toEqual(smallTrace());
});

it('starts again after a crash while the file was being created', () => {
  const file = scratchFile();
  crashAfter(file, SPILLING_WRITE);
  expect(traceNames(opened(file))).toEqual([]);
});

it('says that a file was cut short', () => {
  const file = scratchFile();
  openStore(file).close();
  truncateSync(file, statSync(file).size / 2);
  expect(() => openStore(file)).toThrow(/test\.sqlite.*damaged/);
});

it('says that the disk is full, and goes on once there is room', () => {
  const db = opened();
  saveTrace(db, smallTrace());
  const requests = { start: new Float64Array(20_000), title: new Uint32Array(20_000) };
  const save = () => saveTrace(db, { ...smallTrace(), requests }, { replace: true });
  db.pragma(`max_page_count = ${db.pragma('page_count', { simple: true })}`);
  expect(save).toThrow(/disk is full.*free some space/);
  expect(loadTrace(db, 'small').trace).toEqual(smallTrace());
  db.pragma('max_page_count = 100000');
  save();
  expect(loadTrace(db, 'small').trace.requests.start).toHaveLength(20_000);
});

it('cuts a large write-ahead log back at the next write', () => {
  const db = opened();
  inTransaction(db, () => db.exec('CREATE TABLE big AS SELECT zeroblob(20e6)'));
  expect(statSync(`${db.name}-wal`).size).toBeGreaterThan(20e6);
  saveTrace(db, smallTrace());
  expect(statSync(`${db.name}-wal`).size).toBeLessThanOrEqual(16 * 2 ** 20);
});

it('loads stream ids for a replay only when there are offsets', () => {
  const db = opened();
  const stream = { codes: Uint32Array.of(0, 1, 0, 0), labels: textTableOf(['s1', 's2']) };
  const plain = smallTrace().requests;
  const stretches = { ...plain, stream, offset: new Float64Array(4) };
  saveTrace(db, { ...smallTrace('ids'), requests: { ...plain, stream } });
  saveTrace(db, { ...smallTrace('stretches'), requests: stretches });
  expect(loadTrace(db, 'ids').trace.requests).toEqual({ ...plain, stream });
  expect(loadTrace(db, 'ids', { forReplay: true }).trace.requests).toEqual(plain);
  expect(loadTrace(db, 'stretches', { forReplay: true }).trace.requests).toEqual(stretches);
});

it('lets no query change or create a file', () => {
  const { store, file } = scratchStore();
  store.saveRun(smallTrace(), smallResult());
  const before = dataBeside(file);
  const writes = [
    'DELETE FROM stored_run',
    'DELETE FROM stored_run RETURNING 1',
    'WITH one AS (SELECT 1) UPDATE stored_run SET seed = 2 RETURNING seed',
    'DROP VIEW flows',
    'SELECT 1; DROP VIEW flows',
    'CREATE TEMP TABLE t AS SELECT 1',
    'BEGIN IMMEDIATE',
    'ANALYZE',
    'VACUUM',
    'PRAGMA user_version = 9',
    'PRAGMA journal_mode = DELETE',
    'PRAGMA wal_checkpoint(TRUNCATE)',
    'PRAGMA optimize(0x10002)',
    'SELECT * FROM pragma_optimize(0x10002)',
    `VACUUM INTO '${file}.copy'`,
    `ATTACH '${file}.other' AS other`,
    `SELECT load_extension('${file}.absent')`,
  ];
  for (const sql of writes) expect.soft(() => store.query(sql), sql).toThrow(InputError);
  expect(dataBeside(file)).toEqual(before);
});
