import { readdirSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { workspace } from './harness.js';
import { slowTest } from '../support/full-run.js';

describe('vodring inspect', () => {
  slowTest('describes a file without storing it, and a stored trace alike', async () => {
    const { ok, json, folder } = workspace();
    const { stdout } = await ok('inspect log.csv --catalog titles.csv');
    expect(stdout).toMatch(/^hit ceiling, one cache +66\.7%$/m);
    expect(stdout).toMatch(/^watched in all +3 GB$/m);
    expect(readdirSync(folder).sort()).toEqual(['log.csv', 'titles.csv']);
    await ok('import log.csv --catalog titles.csv --name week');
    expect(await json('inspect week')).toMatchObject([
      { trace: 'week', requests: 3, max_site_hit_ratio: 1 / 3 },
    ]);
  });
});
