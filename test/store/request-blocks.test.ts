// The `requests` view must show a trace's own columns, whether they were stored as blocks or as rows.
import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { removeTrace } from '../../src/store/traces.js';
import { textAt, textTableOf } from '../../src/trace/text-table.js';
import { scratchStore, smallTrace, withConnection } from './fixtures.js';

/** Just over one block. */
const COUNT = 4100;
const EPOCH = 1_700_000_000;
const SITES = ['7', '', 'Ærø "x", \\ \'', ' v1 ', 'a\0b'];

function traceOf(name, startOf, durationOf, hasSites) {
  const random = randomStream(1, name);
  const column = (type, valueOf) => type.from({ length: COUNT }, (_, at) => valueOf(at, random));
  const choices = (count) => column(Uint32Array, () => count * random());
  const requests = {
    start: column(Float64Array, startOf),
    title: choices(3),
    ...(durationOf && { duration: column(Float64Array, durationOf) }),
    ...(hasSites && { site: { codes: choices(SITES.length), labels: textTableOf(SITES) } }),
  };
  return { ...smallTrace(name), requests };
}

function rowsOf({ name, titles, requests: { start, title, duration, site } }) {
  return Array.from(start, (time, at) => {
    const seconds = Number.isFinite(duration?.[at]) ? duration[at] : null;
    const label = (site && textAt(site.labels, site.codes[at])) || null;
    const [id, size, bitrate] = [
      textAt(titles.ids, title[at]),
      titles.sizeBytes[title[at]],
      titles.bitrateBps[title[at]],
    ];
    const end = seconds === null ? null : time + seconds;
    return [name, at + 1, null, id, time, end, seconds, null, label, null, size, bitrate || null];
  });
}

const someEnds = (at, random) => (at % 7 === 0 ? Infinity : at % 7 === 1 ? 0 : Math.floor(9000 * random()));

/** Each trace, and the number of blocks that it should take. */
const CASES = [
  [traceOf('whole seconds', (at) => at >> 2), 2],
  [traceOf('sites and ends', (at) => EPOCH + 9 * at, someEnds, true), 2],
  [
    traceOf(
      'no ends at all',
      (at) => EPOCH + at,
      () => Infinity,
    ),
    2,
  ],
  [
    traceOf(
      'milliseconds',
      (at) => (1000 * EPOCH + 77 * at) / 1000,
      (at) => at / 1000,
      true,
    ),
    2,
  ],
  [traceOf('microseconds', (at) => (1e6 * EPOCH + 1234 * at) / 1e6), 2],
  [traceOf('any double', (at, random) => EPOCH + at + random()), 2],
  [
    traceOf(
      'nearly too wide',
      (at) => at,
      (at) => (at % 2) * 7e11,
    ),
    2,
  ],
  [
    traceOf(
      'too wide',
      (at) => at,
      (at) => (at % 2) * 8e11,
    ),
    0,
  ],
  [traceOf('too fine in its last block', (at) => (at === COUNT - 1 ? at + 1 / 3 : at), someEnds, true), 0],
  [traceOf('negative', (at) => at - 5), 0],
];

describe('the requests view', () => {
  it.each(CASES.map(([trace, blocks]) => [trace.name, trace, blocks]))(
    'is exact for %s',
    (_, trace, blocks) => {
      const { store } = scratchStore();
      store.saveTrace(trace);
      expect(store.query('SELECT count(*) AS blocks FROM stored_request_block')).toEqual([{ blocks }]);
      const texts = (rows) => rows.map((row) => JSON.stringify(Object.values(row))).join('\n');
      expect(texts(store.query('SELECT * FROM requests'))).toBe(texts(rowsOf(trace)));
    },
  );

  it('keeps rows and blocks apart as traces come and go', () => {
    const { store, file } = scratchStore();
    const [rows, blocks] = [CASES.at(-1)[0], CASES[0][0]];
    [blocks, rows, blocks, rows].forEach((trace, at) => store.saveTrace({ ...trace, name: `t${at}` }));
    withConnection(file, (db) => ['t1', 't2'].forEach((name) => removeTrace(db, name)));
    const sql = 'SELECT trace, count(*), min(request), min(start) FROM requests GROUP BY 1';
    expect(store.query(sql).map(Object.values)).toEqual([
      ['t0', COUNT, 1, 0],
      ['t3', COUNT, 1, -5],
    ]);
    expect(store.query('SELECT count(*) AS n FROM stored_request')).toEqual([{ n: COUNT }]);
  });

  it.runIf(spawnSync('sqlite3', ['-version']).status === 0)('has its types in a plain client', () => {
    const { store, file } = scratchStore();
    store.saveTrace(smallTrace());
    const input = `SELECT typeof(request), typeof(start), typeof("end"), typeof(duration_seconds), typeof(site)
      FROM requests WHERE content = '007' AND start = '100'; SELECT start FROM requests WHERE content = 7;`;
    expect(spawnSync('sqlite3', [file], { input, encoding: 'utf8' }).stdout).toBe(
      'integer|real|real|real|text\n200.5\n',
    );
  });

  it('is indexed for a join, and not read again for each row', () => {
    const { store, file } = scratchStore();
    store.saveTrace(smallTrace());
    for (const other of [
      'titles o ON o.trace = r.trace AND o.id = r.content',
      'requests o ON o.start = r.start',
    ]) {
      const sql = `EXPLAIN QUERY PLAN SELECT * FROM requests r JOIN ${other}`;
      withConnection(file, (db) =>
        expect(JSON.stringify(db.prepare(sql).all())).toMatch(
          /AUTOMATIC COVERING INDEX \([^)]*(id|content|start)=/,
        ),
      );
    }
  });
});

it('a column that is stored in a narrower type comes back to the last bit', () => {
  const { store } = scratchStore();
  for (const last of [255, 256, 65_535, 65_536, 2 ** 32 - 1, 2 ** 32, 0.5, -0, -1]) {
    const trace = smallTrace(`${Object.is(last, -0) ? 'minus zero' : last}`);
    trace.requests.duration.set([0, 1, 2, last]);
    store.saveTrace(trace);
    expect(store.loadTrace(trace.name)).toEqual(trace);
  }
  const sizes =
    "SELECT length(data) AS bytes FROM stored_column WHERE path = 'requests.duration' ORDER BY trace_id";
  expect(store.query(sizes).map(({ bytes }) => bytes / 4)).toEqual([1, 2, 2, 4, 4, 8, 8, 8, 8]);
});
