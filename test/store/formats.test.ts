// Databases that earlier versions wrote. Every migration must carry them over. formats/make.sh says what they hold.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { setupOf } from '../../src/experiments/comparison.js';
import { simulate } from '../../src/jobs/simulate.js';
import { migrations, savedQueries } from '../../src/store/package-files.js';
import { openStore } from '../../src/store/store.js';
import { scratchFolder } from './fixtures.js';

/** The SHA-256 of each migration. To change the schema, add a migration and its line. */
const RELEASED = [
  '7fd09b63f3544eb2724dee4b090c23d2c30b0352d230a71e2c5ccdc372e48027',
  '31194e862b199f80dfb64544df417364678828cf2cc064a035f1a65b56c811a0',
  '6a34792781669b8626f8216165e5e0f2d30112fa6f0ee006fe3cfb37e15029af',
  '7ef4664eb404e35012d6ee7fa06b824811d799e72cfbe1d3eb246fb3af547c60',
];

const MB = 1e6;
const FIRST_START = Date.parse('2024-03-15T18:00:00Z') / 1000;

// Worked out from the sample log. Under lru, run 1, the sites fetch evening-news (810 MB) twice, and
// harbour-lights (2,700 MB), night-train (10,800 MB) and a garden-hour (1,215 MB) three times each.
const TMT = (2 * 810 + 3 * (2700 + 10_800 + 1215)) * MB;
// Three of those fetches cross a second link.
const TLT = TMT + (2700 + 2 * 1215) * MB;
// With vso-v1 down, run 4, the first fetch crosses three more links and the third one more.
const TLT_WITH_FAILURE = TLT + (3 * 810 + 2700) * MB;
const FIRST_LINK = "run_id = 1 AND source = 'vso' AND destination = 'v1'";
const VSO_SENDS = "run_id = 1 AND site = 'vso' AND operation = 'send'";

/** For each view: columns, a condition, and the rows. */
const FIGURES = {
  traces: [
    'trace, requests, titles, timezone',
    "trace NOT IN ('with-series', 'viewings')",
    [
      ['objects', 10, 6, 'UTC'],
      ['sample', 16, 6, 'Europe/Oslo'],
      ['stretches', 4, 6, 'UTC'],
    ],
  ],
  titles: [
    'id, size_bytes, bitrate_bps',
    "id LIKE '%7'",
    [
      ['007', 9000, null],
      ['7', 64_000, null],
    ],
  ],
  requests: [
    'stream_id, content, start, duration_seconds, ip',
    "trace = 'sample' AND request = 2",
    [['s02', 'evening-news', FIRST_START + 330, 870, '10.2.4.20']],
  ],
  run_summary: [
    'run_id, status, hits, tmt_bytes, tlt_bytes',
    "policy = 'lru' AND run_id <= 5",
    [
      [1, 'complete', 5, TMT, TLT],
      [4, 'complete', 5, TMT, TLT_WITH_FAILURE],
      [5, 'complete', 4, 17_823_000, 17_823_000],
    ],
  ],
  // The tenth request comes after midnight in Oslo.
  run_daily: [
    'date, requests, hits',
    'run_id = 1',
    [
      ['2024-03-15', 9, 2],
      ['2024-03-16', 7, 3],
    ],
  ],
  run_notes: [
    'note',
    "run_id = 5 AND note LIKE 'The hit%'",
    [[expect.stringContaining('60.0% of reads are first-time misses')]],
  ],
  site_summary: ['requests, hits, tmt_bytes', "run_id = 1 AND site = 'v1'", [[4, 2, (810 + 10_800) * MB]]],
  site_daily: [
    'day, tmt_bytes',
    "run_id = 1 AND site = 'v1'",
    [
      [0, 810 * MB],
      [1, 10_800 * MB],
    ],
  ],
  link_summary: ['bytes, transfers', FIRST_LINK, [[(810 + 2700 + 10_800) * MB, 3]]],
  link_daily: [
    'day, bytes',
    FIRST_LINK,
    [
      [0, (810 + 2700) * MB],
      [1, 10_800 * MB],
    ],
  ],
  link_minute: [
    'start, bytes, utilisation',
    `${FIRST_LINK} AND minute = 19 * 60`,
    [[FIRST_START, 810 * MB, 6.48 / 60]],
  ],
  // The title's bitrate is more than the link of run 10 can reserve, so all four requests are refused.
  overloads: [
    'run_id, link, start, requests, underflows',
    'true',
    [[10, 'vso-v1', FIRST_START + 7200, 4, 4]],
  ],
  peer_traffic: ['bytes', "run_id = 1 AND day = 0 AND source = 'v1'", [[810 * MB]]],
  flows: [
    'source, destination, start, finish',
    "title = 'evening-news'",
    [
      ['v1', 'v2', FIRST_START + 330, FIRST_START + 336.48],
      ['vso', 'v1', FIRST_START, FIRST_START + 6.48],
    ],
  ],
  ram_summary: ['run_id, site, ram_bytes, blocked_viewings', 'true', [[3, 'v1', 14e9, 0]]],
  ram_daily: ['date, ram_bytes', 'true', [['2024-03-15', 14e9]]],
  hardware_summary: [
    'role, missed_deadlines',
    'run_id = 5',
    [
      ['vho', 0],
      ['vso', 0],
    ],
  ],
  hardware_daily: ['date', "run_id = 1 AND site = 'v1'", [['2024-03-15'], ['2024-03-16']]],
  // The VSO sends evening-news and each garden-hour once, and the two films again on the second day.
  operation_summary: ['bytes', VSO_SENDS, [[(810 + 2 * (2700 + 10_800 + 1215)) * MB]]],
  operation_daily: ['bytes', `${VSO_SENDS} AND day = 1`, [[(10_800 + 2700) * MB]]],
  delivery_summary: ['viewings, resumes, forward_jumps, back_jumps', 'true', [[2, 1, 1, 0]]],
  delivery_daily: ['date, site, viewings', 'true', [['2024-03-15', 'v1', 2]]],
  // All but two of the 16 viewings last over ten minutes, and seven over ninety.
  chunk_hits: [
    'chunk, reads',
    'run_id = 2 AND chunk IN (0, 1, 9)',
    [
      [0, 16],
      [1, 14],
      [9, 7],
    ],
  ],
  eviction_values: [
    'run_id, sum(evictions) = (SELECT evictions FROM run_summary WHERE run_id = 2)',
    'true',
    [[2, 1]],
  ],
  // All six objects fit, so each is fetched once.
  bounds: [
    'kind, topology, vho_cache_bytes, seed, bytes',
    "metric = 'tlt_bytes'",
    [
      ['bound', 'single', 4e12, null, 17_823_000],
      ['reference', 'single', 4e12, null, 17_823_000],
    ],
  ],
  run_bounds: [
    'run_id, bound_bytes, run_bytes, distance_ratio',
    "metric = 'arrival_bytes'",
    [[5, 17_823_000, 17_823_000, 0]],
  ],
  // Each of the six objects is fetched once, within one hour.
  explanations: ['count(*), sum(bytes)', 'run_id = 5', [[6, 17_823_000]]],
  hourly_titles: ['count(*), min(source)', 'run_id = 5', [[5, 'vso']]],
  // One viewer needs more than 10 Mbps, which leaves the dearer port.
  plans: ['policy, cost', 'true', [['none', 5]]],
  plan_designs: [
    'kind, cost',
    'true',
    [
      ['chosen', 5],
      ['no-margin', 5],
    ],
  ],
  plan_components: ['name, capacity_bps', "design = 1 AND kind = 'link'", [['vso-v1', 1e9]]],
  plan_samples: [
    'sample, unseen',
    'design = 1',
    [
      [0, 0],
      [1, 0],
      [2, 0],
      [3, 1],
    ],
  ],
  // All six objects fit, so each misses once in the ten requests.
  curves: ['policy, miss_ratio', 'true', [['lru', 0.6]]],
  sweeps: ['sweep, points, runs, finished_runs', 'true', [['sweep', 2, 4, 4]]],
  sweep_points: ['point, workload, cache, baseline_point', "policy = 'lru'", [[2, 'objects', '1GB', 1]]],
  sweep_values: ['name, value', 'point = 1', [['policy', 'none']]],
  sweep_runs: ['run_id, tlt_bytes', 'point = 2 AND seed = 2', [[9, 17_823_000]]],
  sweep_means: ['seeds, mean, difference_low', "point = 2 AND metric = 'hits'", [[2, 4, 4]]],
};

const schemaOf = (db) => db.prepare('SELECT name, sql FROM sqlite_schema ORDER BY name').all();
const namesOf = (db, type) =>
  db
    .prepare("SELECT name FROM sqlite_schema WHERE type = ? AND name NOT GLOB 'sqlite_*' ORDER BY name")
    .pluck()
    .all(type);
const viewsOf = (db) => namesOf(db, 'view').filter((name) => !name.startsWith('stored_'));

function closedAfterTest(openThing) {
  onTestFinished(() => void openThing.close());
  return openThing;
}

function schemaAt(format) {
  return closedAfterTest(new Sqlite(':memory:')).exec(migrations().slice(0, format).join('\n'));
}

it('no released migration has changed', () => {
  const digest = (sql) => createHash('sha256').update(sql.replaceAll('\r\n', '\n')).digest('hex');
  expect(migrations().map(digest)).toEqual(RELEASED);
});

it('db/schema.sql makes what the migrations make', async () => {
  const db = schemaAt(RELEASED.length);
  const own = db
    .prepare("SELECT sql FROM sqlite_schema WHERE name NOT GLOB 'sqlite_*' ORDER BY rowid")
    .pluck()
    .all();
  const filled = [...namesOf(db, 'table'), 'sqlite_stat1'].flatMap((table) => {
    const values = db.pragma(`table_info(${table})`).map(({ name }) => `quote("${name}")`);
    const rows = db
      .prepare(`SELECT ${values.join(" || ', ' || ")} FROM ${table}`)
      .pluck()
      .all();
    return rows.map((row) => `INSERT INTO ${table} VALUES (${row})`);
  });
  const statements = [...own, 'ANALYZE sqlite_schema', ...filled, 'ANALYZE sqlite_schema'];
  const heading =
    '-- A new database. Made from the migrations by: npx vitest run test/store/formats.test.ts --update -t schema.sql\n';
  const sql = heading + statements.map((statement) => `${statement};\n`).join('');
  await expect(sql).toMatchFileSnapshot('../../db/schema.sql');
  expect(schemaOf(closedAfterTest(new Sqlite(':memory:')).exec(sql))).toEqual(schemaOf(db));
});

it('every view is documented, and has figures here', () => {
  const views = viewsOf(schemaAt(RELEASED.length));
  const manual = readFileSync(new URL('../../docs/reference/sql.md', import.meta.url), 'utf8').split(
    '## Saved queries',
  )[0];
  expect(manual.match(/(?<=^\| `)\w+/gm).sort()).toEqual(views);
  expect(Object.keys(FIGURES).sort()).toEqual(views);
});

describe.each(RELEASED.map((_, index) => index + 1))('a database of format %i', (format) => {
  const bytes = gunzipSync(readFileSync(new URL(`formats/${format}.sqlite.gz`, import.meta.url)));
  function copy() {
    const file = join(scratchFolder(), 'old.sqlite');
    writeFileSync(file, bytes);
    return file;
  }
  const asWritten = () => closedAfterTest(new Sqlite(copy()));

  it('has the schema of its migrations, every table filled, and no path', () => {
    const db = asWritten();
    expect(db.pragma('user_version', { simple: true })).toBe(format);
    expect(schemaOf(db)).toEqual(schemaOf(schemaAt(format)));
    expect(namesOf(db, 'table').filter((table) => !db.prepare(`SELECT 1 FROM ${table}`).get())).toEqual([]);
    expect(bytes.toString('latin1').match(/["\s](\/[a-z]+\/|[A-Z]:\\\\)/)?.[0]).toBeUndefined();
  });

  it('keeps every row and column of every view', () => {
    const [old, store] = [asWritten(), closedAfterTest(openStore(copy()))];
    const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
    for (const view of viewsOf(old)) {
      const columns = old.pragma(`table_info(${view})`).map(({ name }) => `${view}."${name}"`);
      const sql = `SELECT ${columns.join()} FROM ${view}`;
      expect(sorted(store.query(sql)), view).toEqual(sorted(old.prepare(sql).all()));
    }
    for (const { sql } of savedQueries()) expect(() => store.query(sql)).not.toThrow();
  });

  it('keeps the position of every column', () => {
    const [old, store] = [asWritten(), closedAfterTest(openStore(copy()))];
    for (const view of viewsOf(old)) {
      const before = old.pragma(`table_info(${view})`).map(({ name }) => name);
      const after = store.query('SELECT name FROM pragma_table_info(?)', view).map(({ name }) => name);
      expect(after.slice(0, before.length), view).toEqual(before);
    }
  });

  it('shows the known figures', () => {
    const store = closedAfterTest(openStore(copy()));
    const near = (value) => (typeof value === 'number' ? expect.closeTo(value, 3) : value);
    for (const view of viewsOf(asWritten())) {
      const [columns, condition, rows] = FIGURES[view];
      const found = store.query(`SELECT ${columns} FROM ${view} WHERE ${condition} ORDER BY 1`);
      expect.soft(found.map(Object.values), view).toEqual(rows.map((row) => row.map(near)));
    }
  });

  it('replays its traces, and takes new runs of them', () => {
    const store = closedAfterTest(openStore(copy()));
    const [{ last }] = store.query('SELECT max(run_id) AS last FROM run_summary');
    for (const [name, options] of Object.entries({
      sample: { topology: 'warren' },
      objects: { topology: 'single' },
      stretches: { topology: 'single', delivery: 'patching' },
    })) {
      const trace = store.loadTrace(name);
      store.saveRun(trace, simulate(trace, { policy: 'lru', ...options }));
    }
    const added = 'SELECT run_id, trace, tlt_bytes FROM run_summary WHERE run_id > ? ORDER BY 1';
    expect(store.query(added, last).map(Object.values)).toEqual([
      [last + 1, 'sample', TLT],
      [last + 2, 'objects', 17_823_000],
      [last + 3, 'stretches', 10_800 * MB],
    ]);
    expect(store.query('SELECT viewings FROM delivery_summary WHERE run_id > ?', last)).toEqual([
      { viewings: 2 },
    ]);
    expect(store.query('SELECT * FROM pragma_integrity_check')).toEqual([{ integrity_check: 'ok' }]);
    expect(store.query('SELECT * FROM pragma_foreign_key_check')).toEqual([]);
  });
});

it('counts the harm in runs that were stored before it was counted', () => {
  const file = join(scratchFolder(), 'old.sqlite');
  writeFileSync(file, gunzipSync(readFileSync(new URL('formats/3.sqlite.gz', import.meta.url))));
  new Sqlite(file)
    .exec(
      `UPDATE stored_summary SET underflows = 3, failed_requests = 1, access_bytes = watched_bytes - 500 WHERE run_id = 1;
       UPDATE stored_summary SET underflows = 10, failed_requests = 10 WHERE run_id = 2;
       UPDATE stored_delivery SET waiting_defections = 1`,
    )
    .close();
  const sql =
    'SELECT harmed_requests, harmed_ratio, unserved_bytes FROM run_summary WHERE run_id <= 3 ORDER BY run_id';
  expect(closedAfterTest(openStore(file)).query(sql).map(Object.values)).toEqual([
    [4, 4 / 16, 500],
    [16, 1, 0],
    [1, 1 / 4, 0],
  ]);
});

it("compares new runs with those that were stored before profiles had the SSD's speeds", () => {
  const file = join(scratchFolder(), 'old.sqlite');
  writeFileSync(file, gunzipSync(readFileSync(new URL('formats/3.sqlite.gz', import.meta.url))));
  const store = closedAfterTest(openStore(file));
  const trace = store.loadTrace('objects');
  const options = { policy: 'lfu', topology: 'single', admission: 'off', patience: 'unlimited' };
  store.saveRun(trace, simulate(trace, options));
  const runs = store.query(
    `SELECT config, ssd_read_bytes FROM run_summary JOIN hardware_summary USING (run_id, trace)
     WHERE trace = 'objects' AND site = 'vso' ORDER BY run_id`,
  );
  expect([runs[0].ssd_read_bytes, runs.at(-1).ssd_read_bytes]).toEqual([null, 17_823_000]);
  expect(setupOf(runs[0])).toBe(setupOf(runs.at(-1)));
});

it('derives what the VSO sent in stored runs, unless they multicast to several VHOs', () => {
  const file = join(scratchFolder(), 'old.sqlite');
  writeFileSync(file, gunzipSync(readFileSync(new URL('formats/3.sqlite.gz', import.meta.url))));
  new Sqlite(file).exec('UPDATE stored_summary SET placement_bytes = 1 WHERE run_id IN (2, 5)').close();
  const store = closedAfterTest(openStore(file));
  const column = (sql) => store.query(sql).flatMap(Object.values);
  const sent = (810 + 2 * (2700 + 10_800 + 1215)) * MB;
  expect(column('SELECT origin_bytes FROM run_summary WHERE run_id IN (1, 2, 5) ORDER BY run_id')).toEqual([
    sent,
    null,
    17_823_000,
  ]);
  expect(column('SELECT origin_bytes FROM run_daily WHERE run_id = 1 AND day = 1')).toEqual([
    (10_800 + 2700) * MB,
  ]);
  expect(
    column('SELECT (1 - origin_offload_ratio) * access_bytes FROM run_summary WHERE run_id = 1'),
  ).toEqual([expect.closeTo(sent, 0)]);
});

it('keeps stored series and the bytes that were fetched ahead', () => {
  const file = join(scratchFolder(), 'old.sqlite');
  writeFileSync(file, gunzipSync(readFileSync(new URL('formats/4.sqlite.gz', import.meta.url))));
  const store = closedAfterTest(openStore(file));
  const rows = (sql) => store.query(sql).map(Object.values);
  expect(
    rows('SELECT id, season, episode, release FROM titles WHERE series IS NOT NULL ORDER BY id'),
  ).toEqual([
    ['last-stop', 1, 2, Date.UTC(2024, 2, 1) / 1000],
    ['night-train', 1, 1, null],
  ]);
  // Nobody watches last-stop, which is 3,000 s at 1 MB/s.
  expect(
    rows('SELECT prefetch_bytes, unwatched_prefetch_bytes FROM run_summary WHERE prefetch_bytes > 0'),
  ).toEqual([[3000 * MB, 3000 * MB]]);
  const again = simulate(store.loadTrace('with-series'), {
    policy: 'lru:prefetch=10min',
    topology: 'single',
  });
  expect(again.summary.prefetch_bytes).toBe(3000 * MB);
});
