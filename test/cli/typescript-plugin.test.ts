import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { REDIS_SERVER, startRedis, startWorker } from '../jobs/queue-rig.js';
import { workspace } from './harness.js';
import { slowTest } from '../support/full-run.js';

const EXAMPLE = readFileSync('examples/night-fill.ts', 'utf8').replaceAll('\r\n', '\n');

const FILES = {
  'plugin.ts': EXAMPLE,
  'titles.csv': 'id,size_bytes,bitrate_bps\nfilm,1000000000,8000000\nshow,1000000000,8000000\n',
  'log.csv': `content,start,site
film,2024-03-01T20:00:00Z,v1
film,2024-03-01T21:00:00Z,v1
show,2024-03-01T22:00:00Z,v3
film,2024-03-02T20:00:00Z,v1
film,2024-03-02T20:00:00Z,v3
film,2024-03-02T20:01:00Z,v3
show,2024-03-02T22:00:00Z,v3
`,
  'grid.yaml':
    'trace: log\npolicy: [{ spec: night-fill, set: { fill: [2h..6h, 23h..1h] } }]\ncache: 1GB\nseeds: 1\n',
};
const REPLAY = 'replay log.csv --catalog titles.csv --cache 1GB';

// By hand, on the ring vso-v1-v2-v3-v4-vso, with room for one title at each site. Day 0's three viewings are streamed
// from the VSO over 1, 1 and 2 links. At night v3 expects 1 of the show and 0.5 of the film, and the others more of
// the film. So the film goes to v1, v2 and v4 over 3 links, and the show to v3 over 2. On day 1, v1 and the show hit,
// and v3 streams the film twice over 1 link.
const FIGURES = { hits: 2, tmt_bytes: 5e9, placement_bytes: 4e9, tlt_bytes: 11e9 };

it('runs the example on threads: it places at 2h, and fetches over the freest route', async () => {
  const { json } = workspace(FILES);
  const [run] = await json(`${REPLAY} --record flows --jobs 2 --plugin plugin.ts --policy night-fill lru`);
  expect(run).toMatchObject(FIGURES);
  expect(JSON.parse(run.config).plugin.sha256).toBe(createHash('sha256').update(EXAMPLE).digest('hex'));
  const flows = await json('query', `SELECT * FROM flows WHERE run_id = ${run.run_id} ORDER BY start`);
  const night = Date.UTC(2024, 2, 2, 2) / 1000;
  // 1 GB takes 8 s at 1 Gbps.
  expect(flows.slice(3, 5)).toMatchObject([
    { title: 'film', destination: 'v1,v2,v4', start: night, finish: night + 8 },
    { title: 'show', destination: 'v3', start: night + 8, finish: night + 16 },
  ]);
  // The second viewer at v3 avoids the link that the first is using.
  expect(flows.slice(5).map(({ source }) => source)).toEqual(['v2', 'v4']);
});

async function expectSweep(flags) {
  const { ok, json } = workspace(FILES);
  await ok('import log.csv --catalog titles.csv --name log');
  await ok(`sweep grid.yaml --plugin plugin.ts ${flags}`);
  expect(await json('query', 'SELECT * FROM run_summary')).toMatchObject([FIGURES, FIGURES]);
}

slowTest('sweeps the example over its window', () => expectSweep('--jobs 1'));

it.runIf(REDIS_SERVER)('runs the example on a queue worker', async () => {
  const { url } = await startRedis();
  await startWorker(url, { 'plugin.ts': EXAMPLE });
  await expectSweep(`--queue ${url}`);
});

slowTest('type-checks the example against the published types', () => {
  const wrong =
    "// @ts-expect-error The types are real.\nexport const wrong = (network: NetworkView) => network.loadOf('v1');\n";
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'NodeNext',
    target: 'ES2022',
    lib: ['ES2022'],
    types: [],
  };
  const { folder } = workspace({
    'plugin.mts': EXAMPLE + wrong,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/vodring'));
  const { status, stdout } = spawnSync(process.execPath, [resolve('node_modules/typescript/bin/tsc')], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect(status, stdout).toBe(0);
});

const TIMED = `import { definePolicy, type RunView } from 'vodring';
import { period } from './period.js';
export default definePolicy({ name: 'timed', options: { throws: false }, startRun(run: RunView, { throws }) {
  run.every(period, () => {
    if (throws) throw new Error('no idea');
  });
  return () => ({ makeRoom() {} });
} });`;

slowTest('hashes the files that a plug-in imports too, and names the line of an error', async () => {
  const { run, json, write } = workspace({ ...FILES, 'timed.ts': TIMED });
  const line = `${REPLAY} --jobs 1 --plugin timed.ts --policy`;
  write('period.ts', 'export const period: number = 3600;');
  expect((await run(line, 'timed', 'timed:throws=on')).stderr).toMatch(
    /Plug-in timed threw in a timer, 0 s into the run: no idea \(.*timed\.ts, line 5\)/,
  );
  write('period.ts', 'export const period: number = 7200;');
  await json(line, 'timed');
  const hashes = await json('query', "SELECT DISTINCT config ->> '$.plugin.sha256' FROM run_summary");
  expect(hashes).toHaveLength(2);
});

it.each([
  ['const size: = 1;', /Cannot load the plug-in bad.ts: .*bad\.ts:1/s],
  ['export const size: number = 1;', /exports no policy/],
])('refuses the module "%s"', async (text, message) => {
  const { code, stderr } = await workspace({ 'bad.ts': text }).run('policies --plugin bad.ts');
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});
