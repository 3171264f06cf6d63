import { once } from 'node:events';
import { readdirSync, readFileSync, watch } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { records, sample, SEGMENTS } from '../trace/import/formats/samples.js';
import { EXAMPLE, workspace } from './harness.js';
import { slowTest } from '../support/full-run.js';

const outputs = (folder) =>
  readdirSync(folder).filter((name) => !(name in EXAMPLE) && !name.includes('.sqlite'));

describe('export', () => {
  slowTest('writes viewings that import as the same trace', async () => {
    const { ok, json } = workspace({ 'access.log': sample('hls-access.log') });
    await ok('import access.log --name a --segment-length 6s --segment-pattern', SEGMENTS.segmentPattern);
    expect((await ok('export a --out a.csv.gz')).stderr).toMatch(
      /4 requests to a.csv.gz and 2 titles to a-catalog.csv.gz/,
    );
    await ok('import a.csv.gz --catalog a-catalog.csv.gz --name b');
    const rows = await json('query', 'SELECT * FROM requests');
    const of = (name) => rows.filter(({ trace }) => trace === name).map((row) => ({ ...row, trace: '' }));
    expect(of('a')).toHaveLength(4);
    expect(of('b')).toEqual(of('a'));
  });

  slowTest('overwrites only when told to, and never the database', async () => {
    const { folder, ok, run } = workspace();
    await ok('import log.csv --catalog titles.csv --name t');
    const refusals = {
      '--out new.csv --catalog titles.csv': /titles.csv exists already.*--replace/,
      '--out ./vodring.sqlite --replace': /belongs to the database/,
      '--out a.csv --catalog ./a.csv': /the same file/,
      '--out a.csv --catalog nowhere/b.csv': /no such folder/,
      '--out a.bin.zst': /use .gz/,
    };
    for (const [flags, message] of Object.entries(refusals)) {
      expect(await run(`export t ${flags}`)).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(message),
      });
    }
    expect(outputs(folder)).toEqual([]);
    await ok('export t --out log.csv --as oracleGeneral --size-unit 1MB --replace');
    expect(readFileSync(join(folder, 'log.csv'))).toEqual(
      records([1709287200, 1, 1000, 2], [1709294400, 1, 1000, 3], [1709301600, 1, 1000]),
    );
  });

  it('leaves nothing behind on Ctrl-C', async () => {
    const { folder, ok, start } = workspace();
    await ok('generate cable --name t --set requests=100000 --set titles=100');
    const child = start('export t --out t.csv.gz');
    const watcher = watch(folder, (_, name) => {
      if (!name?.endsWith('.partial')) return;
      watcher.close();
      child.kill('SIGINT');
    });
    expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
    expect(outputs(folder)).toEqual([]);
  });
});

it('import reads standard input in its place among the files', async () => {
  const { start, json } = workspace({ a: '0 1 5\n', c: '0 3 5\n' });
  const child = start('import a --replace - c --name t');
  child.stdin.end(records([0, 2, 5]));
  expect(await once(child, 'close')).toEqual([0, null]);
  const rows = await json('query', 'SELECT content FROM requests');
  expect(rows.map(({ content }) => content)).toEqual(['1', '2', '3']);
});
