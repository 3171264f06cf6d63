// Inputs that broke other simulators, where the right result is something said. test/engine/examples.test.ts
// has those that are figures.
import { join } from 'node:path';
import papa from 'papaparse';
import { describe, expect, it } from 'vitest';
import { workspace } from './harness.js';
import { slowTest } from '../support/full-run.js';

const REPLAY = 'replay log.csv --topology single';
const warningsIn = (stderr) => stderr.match(/^warning: .*/gm);

it('warns once, with a count, of sizes that change', async () => {
  const { ok } = workspace({ 'log.csv': 'time,id,size\n0,a,356\n1,a,35\n2,a,3\n' });
  const { stdout, stderr } = await ok(`${REPLAY} --policy none --format json`);
  expect(warningsIn(stderr)).toEqual([expect.stringMatching(/\b2 requests .*first size holds.*line 3/)]);
  expect(JSON.parse(stdout)).toMatchObject([{ tmt_bytes: 3 * 356 }]);
});

slowTest('names a row dated years from the others, and stores nothing for the empty years', async () => {
  const rows = [
    '2024-03-01T10:00:00Z',
    '2024-03-01T11:00:00Z',
    '2024-03-01T12:00:00Z',
    '2042-03-01T13:00:00Z',
  ];
  const { ok, json } = workspace({
    'log.csv': `time,id,size\n${rows.map((time) => `${time},a,10\n`).join('')}`,
  });
  const { stderr } = await ok(`${REPLAY} --policy lru --warmup 0`);
  expect(warningsIn(stderr)).toEqual([expect.stringMatching(/1 request dated far.*log\.csv, line 5/)]);
  const dates = ['run', 'site', 'link', 'hardware', 'operation'].map(
    (view) => `SELECT date FROM ${view}_daily`,
  );
  expect(await json('query', `${dates.join(' UNION ')} ORDER BY 1`)).toEqual([
    { date: '2024-03-01' },
    { date: '2042-03-01' },
  ]);
});

it('prints the length and bitrate that it assumes for a log without sizes', async () => {
  const { ok } = workspace({ 'log.csv': 'start,content\n2024-03-01T10:00:00Z,a\n' });
  const { stdout, stderr } = await ok('import log.csv --name a --format json');
  const [, minutes] = /length of ([\d.]+) min.*--default-length/.exec(stderr);
  const [, mbps] = /bitrate of ([\d.]+) Mbps.*--default-bitrate/.exec(stderr);
  expect(JSON.parse(stdout)[0].library_bytes).toBeCloseTo((minutes * 60 * mbps * 1e6) / 8, 0);
});

slowTest('keeps titles and labels as text, from the log to SQL, the terminal and CSV', async () => {
  const cells = {
    '007': '007',
    '1e3': '1e3',
    NULL: 'NULL',
    "x'); DROP TABLE stored_run;--": `"x'); DROP TABLE stored_run;--"`,
    '=1+1': `"'=1+1"`,
    '@SUM(1)': `"'@SUM(1)"`,
    '-2+3': `"'-2+3"`,
    'a;=1+1': '"a;=1+1"',
    'a\u001b[2J\u202eb': 'a\\u001b[2J\\u202eb',
  };
  const texts = Object.keys(cells);
  const log = papa.unparse(
    texts.map((text, time) => ({ time, id: text, size: 1, site: text })),
    { quotes: true },
  );
  const { ok, json } = workspace({ 'log.csv': log });
  const replayed = await ok(`${REPLAY} --policy lru --record flows`);
  const sql = 'SELECT content, site, title FROM requests JOIN flows ON title = content ORDER BY request';
  expect(await json('query', sql)).toEqual(texts.map((text) => ({ content: text, site: text, title: text })));
  expect((await ok('query --format csv', sql)).stdout.trimEnd().split('\n').slice(1)).toEqual(
    Object.values(cells).map((cell) => [cell, cell, cell].join()),
  );
  const table = (await ok('query', sql)).stdout;
  expect(table).toMatch(/^007 +007 +007\n1e3 /m);
  expect((table + replayed.stderr).replaceAll('\n', '')).toMatch(/^[ -~]+$/);
});

describe.runIf(process.env.VODRING_DATA)('real logs', () => {
  const log = (name) => join(process.env.VODRING_DATA, 'logs', name);

  it('explains the low hit ratio of the UMass log', async () => {
    const line = 'replay --topology single --cache 1000TB';
    const { stderr } = await workspace({}).ok(line, log('umass-youtube.dat'), '--policy', 'lru');
    // 4,513 titles in 5,771 requests.
    expect(stderr).toMatch(/hit ratio is low because 78\.2% .*first-time misses/);
  });

  it('prints what it assumes for the Nordic log', async () => {
    const line = 'import --name nordic --column start=dt+time --column content=house_number';
    const { stderr } = await workspace({}).ok(line, log('nordic-svod-starts.csv.gz'));
    expect(stderr).toMatch(/length of .* for 13,028 titles.*--default-length/);
    expect(stderr).toMatch(/bitrate of .* for 13,028 titles.*--default-bitrate/);
  });
});
