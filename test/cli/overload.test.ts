import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { slowTest } from '../support/full-run.js';
import { workspace } from './harness.js';

// Four viewers, a minute apart, each watch half of a 1 GB title at 8 Mbps. The link has room for one flow.
// With no cache, three are refused and 0.5 GB is carried. With one, all four share a transfer of 1 GB.
const FILES = {
  'titles.csv': 'id,size_bytes,bitrate_bps\nfilm,1e9,8e6\n',
  'log.csv': `content,start,duration\n${[0, 1, 2, 3].map((minute) => `film,2024-03-01T10:0${minute}:00Z,500\n`).join('')}`,
};
const NARROW = '--topology single --link 8Mbps --admission reserve --jobs 1';

async function imported() {
  const space = workspace(FILES);
  await space.ok('import log.csv --catalog titles.csv --name log --timezone Europe/Oslo');
  return space;
}

slowTest('replay and compare lead with harm, and show no saving that comes from refusals', async () => {
  const { ok, json } = await imported();
  const { stdout, stderr } = await ok(
    `replay log --policy lru none none:source=origin ${NARROW} --patience 1min`,
  );
  expect(stdout).toMatch(/^run +policy +harmed .*\n.*\n +2 +none +75.0% /);
  expect(stderr).toContain('none: 3 refused, 0 left, 1.5 GB unserved');
  expect(stderr.match(/.*overloaded.*/g)).toEqual([
    expect.stringMatching(/from vso to v1 .* on 2024-03-01 from 11:00 to 12:00 \(Europe\/Oslo\)/),
  ]);
  expect(stderr).toContain('none, none:source=origin: Clearly fewer viewers are served.');

  expect((await ok('compare 1 2')).stdout).not.toContain('-50.0%');
  expect(await json('compare 1 2')).toMatchObject([
    { comparable: 1, admission: 'reserve', patience_seconds: 60, warmup_repeat: 0 },
    { comparable: 0, tlt_change: -0.5, refused_requests: 3 },
  ]);
  expect(await json('query', 'SELECT start, requests, underflows FROM overloads WHERE run_id = 2')).toEqual([
    { start: Date.parse('2024-03-01T10:00Z') / 1000, requests: 4, underflows: 3 },
  ]);
});

slowTest('no bound is held against a run that refuses viewers or repeats the log', async () => {
  const { ok, run, json } = await imported();
  await ok(`replay log --policy lru none ${NARROW}`);
  await ok(`replay log --policy lru ${NARROW} --warmup repeat`);
  await ok('bound log --topology single');
  expect(await json('query', 'SELECT DISTINCT run_id FROM run_bounds')).toEqual([{ run_id: 1 }]);
  expect((await ok('list runs')).stdout).toMatch(/\n +3 .* repeat /);
  expect(await run('bound log --warmup repeat')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('No bound covers'),
  });
});

slowTest('a sweep takes admission, patience and a repeat as axes', async () => {
  const { ok, json, write } = await imported();
  write(
    'grid.yaml',
    `{ trace: log, topology: single, link: 8Mbps, policy: [lru, none], metrics: tlt_bytes, warmup: [0, repeat],
       admission: [reserve, { spec: overbook, set: { ratio: [1, 4] } }], patience: unlimited }`,
  );
  const { stdout, stderr } = await ok('sweep grid.yaml --jobs 1');
  expect(stdout).toMatch(/reserve .* none +75.0% +500 MB +not comparable/);
  expect(stderr.match(/overloaded/g)).toHaveLength(1);
  const sql =
    "SELECT admission, patience_seconds, refused_requests FROM sweep_runs WHERE policy = 'none' AND warmup_repeat ORDER BY point";
  expect((await json('query', sql)).map(Object.values)).toEqual([
    ['reserve', null, 3],
    ['overbook:ratio=1', null, 3],
    ['overbook:ratio=4', null, 0],
  ]);
});

slowTest('tune does not save traffic by turning viewers away', async () => {
  // 450 titles are watched at once, and each needs a feed. With 446, 0.89% fail, and with 445, 1.11%.
  const ids = Array.from({ length: 450 }, (_, index) => `t${index}`);
  const { json } = workspace({
    'titles.csv': `id,size_bytes,bitrate_bps\n${ids.map((id) => `${id},1e7,8e5\n`).join('')}`,
    'log.csv': `content,start\n${ids.map((id) => `${id},2024-03-01T10:00:00Z\n`).join('')}`,
  });
  const rows = await json(
    'tune log.csv --catalog titles.csv --topology single --option feeds --range 442..450 --step 1 --goal tlt_bytes --jobs 1',
  );
  expect(rows.filter((row) => row.best)).toMatchObject([{ value: '446', eligible: 1 }]);
  expect(await json('query', 'SELECT failed_requests FROM run_summary')).toEqual([{ failed_requests: 4 }]);
});

it('a plan that lets everyone stall still does not pass by refusing them', async () => {
  const { json } = await imported();
  const rows = await json(
    'plan log --policy none --topology single --admission reserve --find link --link 8Mbps..40Mbps:step=8Mbps --target underflows=100% --jobs 1',
  );
  expect(rows).toMatchObject([{ link_bps: 32e6, refused_requests: 0, miss: '1 viewer turned away' }]);
});

slowTest('runs of format 3 say how they were made, and stand beside new runs made the same way', async () => {
  const old = gunzipSync(readFileSync(new URL('../store/formats/3.sqlite.gz', import.meta.url)));
  const { ok, json, folder } = workspace({ 'vodring.sqlite': old });
  const sql =
    'SELECT admission, patience_seconds, refused_requests, harmed_ratio, unserved_bytes FROM run_summary WHERE run_id = 1';
  expect((await json('query', sql)).map(Object.values)).toEqual([['off', null, 0, 0, 0]]);
  await ok('replay sample --policy fifo --admission off --patience unlimited');
  await ok('replay sample --policy fifo');
  await ok('report 1 10 11 --sweep sweep --out all.html');
  const page = readFileSync(`${folder}/all.html`, 'utf8');
  expect(page.match(/<article/g)).toHaveLength(3);
  expect(page).toContain('lru and fifo tie on total link traffic');
});
