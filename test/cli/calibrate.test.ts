import { linkSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { filesIn } from '../store/files.js';
import { slowTest } from '../support/full-run.js';
import { workspace } from './harness.js';

it('calibrate and export write over no database, and calibrate over no other file unasked', async () => {
  const { folder, ok, run } = workspace();
  await ok('import log.csv --catalog titles.csv --name kept');
  await ok('import log.csv --catalog titles.csv --name kept --db results.sqlite');
  const before = filesIn(folder);
  const links = workspace({}).folder;
  symlinkSync(join(folder, 'results.sqlite'), join(links, 'soft'));
  symlinkSync(join(folder, 'vodring.sqlite-wal'), join(links, 'dangling'));
  linkSync(join(folder, 'vodring.sqlite'), join(links, 'hard'));
  for (const [command, out, message] of [
    ['export kept --replace', 'results.sqlite', 'belongs to a database'],
    ['export kept', 'results.sqlite-wal', 'belongs to a database'],
    ['calibrate --seconds 1', 'results.sqlite', 'belongs to a database'],
    ['calibrate --seconds 1', 'vodring.sqlite', 'belongs to the database'],
    ['calibrate --seconds 1', 'log.csv', '--replace'],
    ['calibrate --seconds 1 --replace', join(links, 'soft'), 'belongs to a database'],
    ['calibrate --seconds 1', join(links, 'dangling'), 'belongs to the database'],
    ['calibrate --seconds 1', join(links, 'hard'), 'belongs to the database'],
  ]) {
    expect(await run(`${command} --out`, out)).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  }
  expect(filesIn(folder)).toEqual(before);
});

slowTest('calibrate overwrites another file when told to, and its own profile unasked', async () => {
  const { folder, ok } = workspace();
  await ok('calibrate --seconds 1 --out log.csv --replace');
  symlinkSync('log.csv', join(folder, 'again.yaml'));
  await ok('calibrate --seconds 1 --out again.yaml');
  expect(readFileSync(join(folder, 'log.csv'), 'utf8')).toContain('name: again');
});
