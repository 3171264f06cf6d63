import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { workspace } from './harness.js';

it('calibrate does not write its profile over the database', async () => {
  const { folder, ok, run } = workspace();
  await ok('import log.csv --catalog titles.csv --name kept');
  const stored = () => readFileSync(join(folder, 'vodring.sqlite'));
  const before = stored();
  expect(await run('calibrate --seconds 1 --out vodring.sqlite')).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('belongs to the database'),
  });
  expect(stored().equals(before)).toBe(true);
});
