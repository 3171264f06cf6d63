import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { toJson } from '../../src/store/json.js';
import { savedQueries } from '../../src/store/package-files.js';
import { removeRun, saveRun } from '../../src/store/runs.js';
import { removeTrace, requireTrace, saveTrace } from '../../src/store/traces.js';
import { openDatabase } from '../../src/store/database.js';
import { textTableOf } from '../../src/trace/text-table.js';
import { scratchStore, smallResult, smallTrace, withConnection } from './fixtures.js';

const VIEWS = `traces titles requests run_summary run_daily run_notes site_summary site_daily link_summary
  link_daily link_minute peer_traffic flows`.split(/\s+/);

const values = (rows) => rows.map(Object.values);

describe('traces', () => {
  it('come back as they went in, in shared memory', () => {
    const { store } = scratchStore();
    store.saveTrace(smallTrace());
    const loaded = store.loadTrace('small');
    expect(loaded).toEqual(smallTrace());
    expect(loaded.requests.start.buffer).toBeInstanceOf(SharedArrayBuffer);
  });

  it('may span several pieces, and have more labels than are kept decoded', () => {
    const { store } = scratchStore();
    const count = 530_001;
    const codes = Uint32Array.from({ length: count }, (_, row) => row);
    const stream = { codes, labels: textTableOf(Array.from(codes, (row) => `é${row}`)) };
    const requests = { start: Float64Array.from(codes), title: new Uint32Array(count), stream };
    store.saveTrace({ ...smallTrace(), requests });
    const { start } = store.loadTrace('small').requests;
    expect([start.length, start.every((time, row) => time === row)]).toEqual([count, true]);
    const matching =
      "SELECT count(*) FROM requests WHERE stream_id = 'é' || (request - 1) AND start = request - 1";
    expect(values(store.query(matching))).toEqual([[count]]);
  });

  it('are rows in SQL, with ids as text and blanks as NULL', () => {
    const { store } = scratchStore();
    store.saveTrace(smallTrace('other', 5));
    store.saveTrace(smallTrace());
    expect(
      values(store.query('SELECT content, start, end, site FROM requests WHERE trace = ?', 'small')),
    ).toEqual([
      ['007', 100, 160, 'v1'],
      ['7', 200.5, null, 'v2'],
      ['007', 300, 310, null],
      ['007', 400, 420, 'v1'],
    ]);
    expect(values(store.query("SELECT id, length_seconds FROM titles WHERE trace = 'small'"))).toEqual([
      ['007', 5000],
      ['7', 2000],
      ["Ærø'); DROP TABLE x;--", null],
    ]);
  });

  it('are overwritten only on request, and never while they have runs', () => {
    const { store } = scratchStore();
    store.saveTrace(smallTrace());
    expect(() => store.saveTrace(smallTrace('small', 1))).toThrow(/already stored/);
    store.saveTrace(smallTrace('small', 2), { replace: true });
    store.saveRun(smallTrace('small', 2), smallResult());
    expect(() => store.saveTrace(smallTrace('small', 3), { replace: true })).toThrow(/1 stored run/);
    expect(values(store.query('SELECT count(*), min(start) FROM requests'))).toEqual([[4, 2]]);
  });

  it.each([
    ['skip the log if large and the first', false],
    ['keep the log, and do not wait, if another connection is open', true],
  ])('%s', (_, isShared) => {
    const { store, file } = scratchStore();
    const requests = { start: new Float64Array(200_000), title: new Uint32Array(200_000) };
    store.close();
    const other = openDatabase(file, false);
    onTestFinished(() => other.close());
    if (!isShared) other.close();
    withConnection(file, (db) => {
      const modes = ['first', 'second'].map((name) => {
        let mode;
        const progress = () => (mode = db.pragma('journal_mode', { simple: true }));
        saveTrace(db, { ...smallTrace(name), requests }, { progress });
        return mode;
      });
      expect(modes).toEqual([isShared ? 'wal' : 'delete', 'wal']);
    });
  });

  it('are reused by content, and other content gets another name', () => {
    const { store } = scratchStore();
    for (const firstStart of [1, 2, 1, 2]) store.saveRun(smallTrace('log', firstStart), smallResult());
    expect(values(store.query('SELECT trace FROM run_summary ORDER BY run_id')).flat()).toEqual([
      'log',
      'log-2',
      'log',
      'log-2',
    ]);
  });

  it('keep the old content when a replacement fails midway', () => {
    const { store, file } = scratchStore();
    store.saveTrace(smallTrace());
    const progress = () => {
      throw new Error('interrupted');
    };
    withConnection(file, (db) =>
      expect(() => saveTrace(db, smallTrace('small', 1), { replace: true, progress })).toThrow('interrupted'),
    );
    expect(store.loadTrace('small')).toEqual(smallTrace());
    expect(values(store.query('SELECT count(*), min(start) FROM requests'))).toEqual([[4, 100]]);
  });

  it('take only their own rows when removed', () => {
    const { store, file } = scratchStore();
    ['a', 'b', 'c'].forEach((name, index) => store.saveRun(smallTrace(name, index), smallResult()));
    withConnection(file, (db) => removeTrace(db, 'b', { withRuns: true }));
    store.saveTrace(smallTrace('d', 3));
    expect(values(store.query('SELECT trace, count(*), min(start) FROM requests GROUP BY trace'))).toEqual([
      ['a', 4, 0],
      ['c', 4, 2],
      ['d', 4, 3],
    ]);
    const left =
      'SELECT (SELECT count(*) FROM stored_request_block), (SELECT count(*) FROM stored_link_minute)';
    expect(values(store.query(left))).toEqual([[3, 10]]);
  });
});

describe('runs', () => {
  it('keep their configuration, Infinity included, and the version', () => {
    const { store } = scratchStore();
    store.saveRun(smallTrace(), smallResult());
    const [row] = store.query('SELECT * FROM run_summary');
    expect(JSON.parse(row.config)).toEqual(smallResult().config);
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(row).toMatchObject({ version, status: 'complete', vho_cache_bytes: 200, link_capacity_bps: 1000 });
  });

  it('name the link and the time of each minute', () => {
    const { store } = scratchStore();
    store.saveRun(smallTrace(), smallResult());
    expect(
      values(store.query('SELECT source, destination, start, bytes FROM link_minute WHERE minute = 119')),
    ).toEqual([['v1', 'vso', 86_400 + 7140, 100]]);
  });

  it('are stored whole or not at all', () => {
    const { store } = scratchStore();
    const broken = { ...smallResult(), flows: [{ no_such_column: 1 }] };
    expect(() => store.saveRun(smallTrace(), broken)).toThrow(/no_such_column/);
    expect(
      values(store.query('SELECT (SELECT count(*) FROM stored_run), (SELECT count(*) FROM stored_daily)')),
    ).toEqual([[0, 0]]);
  });

  it('never get a used id', () => {
    const { store, file } = scratchStore();
    withConnection(file, (db) => removeRun(db, store.saveRun(smallTrace(), smallResult())));
    expect(store.saveRun(smallTrace(), smallResult())).toBe(2);
  });

  it('are refused when their trace was replaced meanwhile', () => {
    const { store, file } = scratchStore();
    store.saveTrace(smallTrace());
    withConnection(file, (db) => {
      const { id } = requireTrace(db, 'small');
      store.saveTrace(smallTrace('small', 1), { replace: true });
      expect(() => saveRun(db, 1, id, smallResult())).toThrow(/replaced during the run/);
    });
  });

  it('show a new field once its table has the column', () => {
    const { store, file } = scratchStore();
    withConnection(file, (db) => db.exec('ALTER TABLE stored_daily ADD COLUMN novel_bytes REAL'));
    store.saveRun(smallTrace(), { ...smallResult(), daily: [{ day: 0, date: '', novel_bytes: 7 }] });
    expect(store.query('SELECT novel_bytes FROM run_daily')).toEqual([{ novel_bytes: 7 }]);
  });

  it('show every stored figure in run_summary, which names its columns', () => {
    const missing = `SELECT name FROM pragma_table_info('stored_summary')
      EXCEPT SELECT name FROM pragma_table_info('run_summary')`;
    expect(scratchStore().store.query(missing)).toEqual([]);
  });
});

describe('the file', () => {
  it('gives repeated column names and large integers without loss', () => {
    expect(scratchStore().store.query('SELECT 1 AS a, 9007199254740993 AS a')).toEqual([
      { a: 1, 'a:2': 9007199254740993n },
    ]);
  });

  it.runIf(spawnSync('sqlite3', ['-version']).status === 0)(
    'answers every view and saved query in the sqlite3 shell',
    () => {
      const { store, file } = scratchStore();
      store.saveRun(smallTrace(), smallResult());
      for (const sql of [
        ...VIEWS.map((view) => `SELECT * FROM ${view};`),
        ...savedQueries().map((saved) => saved.sql),
      ]) {
        const { stdout } = spawnSync('sqlite3', ['-json', file], { input: sql, encoding: 'utf8' });
        expect(JSON.parse(stdout), sql).toEqual(store.query(sql));
      }
    },
  );
});

it('toJson agrees with JSON.stringify on ordinary data', () => {
  fc.assert(fc.property(fc.jsonValue(), (value) => toJson(value) === JSON.stringify(value)));
});
