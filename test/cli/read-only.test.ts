import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../src/store/store.js';
import { crashAfter, filesIn } from '../store/files.js';
import { scratchFolder } from '../store/fixtures.js';
import { workspace } from './harness.js';
import { slowTest } from '../support/full-run.js';

const FORMAT_3 = gunzipSync(readFileSync(new URL('../store/formats/3.sqlite.gz', import.meta.url)));
const RENAME = "UPDATE stored_trace SET name = 'renamed' WHERE name = 'sample'";
// The column admission is not in format 3.
const FIRST_RUN = 'SELECT trace, admission FROM run_summary WHERE run_id = 1';

// Root ignores permissions, so root runs the program as the user nobody, who may be unable to reach a checkout in /root.
const USER = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};
const PROBE = ['-e', 'fs.readFileSync(process.argv[1])', resolve('dist/cli/main.js')];
const it = test.runIf(spawnSync(process.execPath, PROBE, USER).status === 0);

function reader({ old = false, fileMode = 0o666, folderMode = 0o777, prepare = (file) => file } = {}) {
  const temporary = scratchFolder();
  chmodSync(temporary, 0o777);
  const env = { ...process.env, TMPDIR: temporary };
  const space = workspace({ 'vodring.sqlite': FORMAT_3 }, { env, ...USER });
  const file = join(space.folder, 'vodring.sqlite');
  if (!old) openStore(file).close();
  prepare(file);
  for (const name of readdirSync(space.folder)) chmodSync(join(space.folder, name), fileMode);
  chmodSync(space.folder, folderMode);
  onTestFinished(() => chmodSync(space.folder, 0o700));
  return { ...space, temporary };
}

const crashed = (file) => crashAfter(file, RENAME);

it.each([
  ['a read-only file', { fileMode: 0o444 }, 'sample'],
  ['a read-only folder', { folderMode: 0o555 }, 'sample'],
  ['an old format', { old: true }, 'sample'],
  [
    'a read-only file with rows in its log',
    { fileMode: 0o444, folderMode: 0o555, prepare: crashed },
    'renamed',
  ],
  ['an old read-only file with rows in its log', { old: true, fileMode: 0o444, prepare: crashed }, 'renamed'],
])('query reads %s, and changes nothing', async (_, setup, trace) => {
  const { folder, temporary, json } = reader(setup);
  const before = filesIn(folder);
  expect(await json('query', FIRST_RUN)).toEqual([{ trace, admission: 'off' }]);
  expect(filesIn(folder)).toEqual(before);
  expect(readdirSync(temporary)).toEqual([]);
});

it('query sees what another user has committed to a file that is still open', async () => {
  const prepare = (file) => {
    const db = new Sqlite(file).exec(RENAME);
    onTestFinished(() => void db.close());
  };
  expect(await reader({ fileMode: 0o444, prepare }).json('query', FIRST_RUN)).toEqual([
    { trace: 'renamed', admission: 'off' },
  ]);
});

slowTest(
  'the other commands that read leave an old read-only file alone, and those that write refuse it',
  async () => {
    const { folder, temporary, ok, run } = reader({ old: true, fileMode: 0o444 });
    const before = filesIn(folder);
    for (const line of ['list', 'compare', 'inspect sample']) expect((await ok(line)).stdout).not.toBe('');
    await ok('export sample --out', join(temporary, 'sample.csv'));
    await ok('report 1 --out', join(temporary, 'report.html'));
    expect(await run('remove 1')).toMatchObject({ code: 1, stderr: expect.stringContaining('read-only') });
    expect(filesIn(folder)).toEqual(before);
  },
);
