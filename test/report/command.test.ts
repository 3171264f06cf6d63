import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { workspace } from '../cli/harness.js';
import { parse, textsOf } from './fixtures.js';
import { slowTest } from '../support/full-run.js';

slowTest('report writes the named runs, and replaces nothing but a report', async () => {
  const { folder, ok, run } = workspace();
  await ok('replay log.csv --catalog titles.csv --policy lru fifo --jobs 1');
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const policies = () => textsOf(parse(read('vodring-report.html')), 'tbody th');
  expect(await ok('report')).toMatchObject({
    stdout: '',
    stderr: 'note: Wrote vodring-report.html, on 2 runs.\n',
  });
  expect(policies()).toEqual(['lru', 'fifo']);
  await ok('report 2 2');
  expect(policies()).toEqual(['fifo']);

  symlinkSync(folder, join(folder, 'here'));
  const contents = () => readdirSync(folder).map((name) => name === 'here' || [name, read(name)]);
  const before = contents();
  for (const [line, message] of [
    ['--out vodring.sqlite', 'belongs to the database'],
    ['--out here/vodring.sqlite-journal', 'belongs to the database'],
    ['--out log.csv', 'is not a report'],
    ['--out missing/a.html', 'no such folder'],
    ['9', 'There is no run 9'],
    ['--sweep lost', 'Unknown sweep "lost"'],
  ]) {
    expect(await run(`report ${line}`)).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  }
  expect(contents()).toEqual(before);
  await ok('report --out log.csv --replace');
  expect(read('log.csv')).toContain('<!doctype html>');
});
