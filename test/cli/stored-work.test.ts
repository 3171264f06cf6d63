import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { openStore } from '../../src/store/store.js';
import { smallResult, smallTrace } from '../store/fixtures.js';
import { oneIn, slowTest } from '../support/full-run.js';
import { workspace } from './harness.js';

/** Runs 1 to 3 are of trace a, and run 4 of trace b. */
function stocked() {
  const space = workspace();
  const store = openStore(join(space.folder, 'vodring.sqlite'));
  store.saveRun(smallTrace('a'), smallResult('none', 2000));
  store.saveRun(smallTrace('a'), smallResult('lru', 1000));
  store.saveRun(smallTrace('a'), smallResult('pbc', 800));
  store.saveRun(smallTrace('b', 1), smallResult('lru', 500));
  store.close();
  return space;
}

const counting = (rows) =>
  `WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c LIMIT ${rows}) SELECT n FROM c`;

describe('compare', () => {
  it.each([
    ['', [0, -0.5, -0.6, 0]],
    ['a --baseline lru', [1, 0, -0.2]],
    ['--baseline pbc', [1.5, 0.25, 0, null]],
    ['3 2', [0, 0.25]],
    ['2 --baseline 4', [1]],
    ['1 2 --daily', [0, -0.5, 0, -0.5]],
  ])('%s gives the change in TLT', async (line, changes) => {
    expect((await stocked().json(`compare ${line}`)).map((row) => row.tlt_change)).toEqual(changes);
  });

  it('prints human units, and only the setup that differs', async () => {
    const { stdout } = await stocked().ok('compare --baseline lru');
    expect(stdout).toMatch(/^run +trace +policy /);
    expect(stdout).toMatch(/none .* 20\.0% .* 2 kB +\+100\.0%/);
  });

  it.each(['9', 'c', '--baseline gds'])('refuses the unknown %s', async (line) => {
    expect((await stocked().run(`compare ${line}`)).code).toBe(2);
  });
});

describe('query', () => {
  it('runs saved queries and files', async () => {
    const { json, write } = stocked();
    write('mine.sql', '-- How many?\nSELECT count(*) AS runs FROM run_summary;\n');
    expect(await json('query --file mine.sql')).toEqual([{ runs: 4 }]);
    expect((await json('query busiest-links'))[0]).toMatchObject({ link: 'vso-v1', bytes: 700 });
  });

  it.each(oneIn(2, [0, 200, 401]))('prints %i rows in every format', async (count) => {
    const { json, ok } = stocked();
    const numbers = Array.from({ length: count }, (_, index) => index + 1);
    expect(await json('query', counting(count))).toEqual(numbers.map((n) => ({ n })));
    expect((await ok('query --format csv', counting(count))).stdout).toBe(
      `${['n', ...numbers].join('\n')}\n`,
    );
    expect((await ok('query', counting(count))).stdout.match(/\d+/g) ?? []).toEqual(numbers.map(String));
  });

  slowTest('keeps text from acting on a terminal or a spreadsheet', async () => {
    const { ok, json } = stocked();
    const sql = "SELECT char(27, 155) || '[2J' AS title, '=1+1' AS formula, -5 AS number";
    for (const format of ['table', 'csv', 'json']) {
      expect((await ok(`query --format ${format}`, sql)).stdout).toContain('\\u001b\\u009b[2J');
    }
    expect((await ok('query --format csv', sql)).stdout).toContain(`"'=1+1",-5`);
    expect(await json('query', sql)).toEqual([{ title: '\u001b\u009b[2J', formula: '=1+1', number: -5 }]);
  });

  it('names the views when the SQL is wrong', async () => {
    const { code, stderr } = await stocked().run('query', 'SELECT * FROM runs');
    expect(stderr).toMatch(/no such table: runs.*run_summary/);
    expect(code).toBe(2);
  });

  it('stops quietly when its reader leaves', async () => {
    const child = stocked().start('query --format csv', counting(-1));
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await Promise.all([text(child.stderr), once(child, 'close')])).toEqual(['', [0, null]]);
  });
});

slowTest('remove takes all that is named, or nothing', async () => {
  const { run, ok, json } = stocked();
  const stored = async () => (await json('list')).map((row) => row.run_id ?? row.trace);
  expect((await run('remove 1 9')).code).toBe(2);
  expect((await run('remove 1 a')).stderr).toMatch(/--with-runs/);
  expect(await stored()).toEqual(['a', 'b', 1, 2, 3, 4]);
  await ok('remove b 4 2');
  expect(await stored()).toEqual(['a', 1, 3]);
  await ok('remove a --with-runs');
  expect(await stored()).toEqual([]);
});

it('import overwrites a trace only with --replace', async () => {
  const { run, ok, json } = workspace();
  const line = 'import log.csv --catalog titles.csv --name 007';
  await ok(line);
  expect(await run(line)).toMatchObject({ code: 2, stderr: expect.stringContaining('--replace') });
  expect(await json(`${line} --replace`)).toMatchObject([
    { trace: '007', requests: 3, titles: 1, library_bytes: 1e9 },
  ]);
});

it('policies and generate list their options', async () => {
  const { ok, json } = workspace();
  expect((await ok('policies')).stdout).toMatch(/^pbc: [^]*csf=10/m);
  expect((await json('policies')).find((policy) => policy.name === 'nac').options).toContain(
    'source=least-loaded',
  );
  expect(await json('generate')).toContainEqual(expect.objectContaining({ model: 'cable', option: 'churn' }));
});

slowTest('import --replace says that it dropped the bounds', async () => {
  const { ok, json } = workspace();
  const line = 'import log.csv --catalog titles.csv --name t --replace';
  expect((await ok(line)).stderr).not.toContain('bound');
  await ok('bound t --topology single');
  const stored = await json('query', 'SELECT 1 FROM bounds');
  expect((await ok(line)).stderr).toContain(`dropped its ${stored.length} stored bounds`);
});

slowTest('a policy that runs out of memory under --jobs 1 fails alone', async () => {
  const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=64' };
  const { write, run, json } = workspace(undefined, { env });
  write(
    'hog.mjs',
    "export default { name: 'hog', summary: 'Leaks', create() { for (const all = []; ; ) all.push(Array(1e4).fill(0.5)); } };",
  );
  const failure = { code: 1, stderr: expect.stringMatching(/hog.*out of memory/) };
  expect(
    await run('replay log.csv --catalog titles.csv --plugin hog.mjs --jobs 1 --policy lru hog fifo'),
  ).toMatchObject(failure);
  write('grid.yaml', '{ trace: log, policy: [hog, none] }');
  expect(await run('sweep grid.yaml --plugin hog.mjs --jobs 1')).toMatchObject(failure);
  const runs = await json('query', 'SELECT policy FROM run_summary ORDER BY run_id');
  expect(runs.map(({ policy }) => policy)).toEqual(['lru', 'fifo', 'none']);
});
