import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readTrace } from '../../../../src/trace/import/read-trace.js';
import { read, rowsOf, save } from '../logs.js';
import { access, pick, records, said, sample, T0 } from './samples.js';

describe('webcachesim', () => {
  it('is found and named', async () => {
    const log = await read('5 7 100\n6 007 30\n');
    expect(pick(log, 'start', 'id', 'size', 'bitrate')).toEqual([
      [5, '7', 100, 0],
      [6, '007', 30, 0],
    ]);
    expect(said(log)).toMatch(/a webcachesim trace/);
  });

  it('needs the flag when it has further columns', async () => {
    const text = '5 7 100 1 2\n6 8 30 1 3\n';
    await expect(read(text)).rejects.toThrow(/no start or content column/);
    expect(pick(await read(text, { logFormat: 'webcachesim' }), 'id', 'size')).toEqual([
      ['7', 100],
      ['8', 30],
    ]);
  });

  it('gives way to a header or to numbered columns', async () => {
    expect(pick(await read('id size time\n7 100 5\n8 1 6\n'), 'start')).toEqual([[5], [6]]);
    const log = await read('7 100 5\n', { columns: ['start=3', 'content=1', 'size=2'] });
    expect(pick(log, 'start', 'id', 'size')).toEqual([[5, '7', 100]]);
  });
});

describe('oracleGeneral', () => {
  const whole = records(
    [10, 2n ** 64n - 1n, 2 ** 32 - 1, 3],
    [11, 5, 0],
    [12, 2n ** 64n - 1n, 9, 2n ** 63n - 1n],
  );

  it.each([whole, gzipSync(whole)])('keeps all 64 bits of an id and all 32 of a size', async (bytes) => {
    const log = await read(bytes);
    expect(pick(log, 'start', 'id', 'size')).toEqual([
      [10, '18446744073709551615', 4294967295],
      [12, '18446744073709551615', 4294967295],
    ]);
    expect(said(log)).toMatch(/1 request for an object of size 0: left out .*line 2/);
  });

  it('reads records that straddle two reads of the file', async () => {
    const rows = Array.from({ length: 12_000 }, (_, row) => [row, row, row + 1]);
    const log = await read(records(...rows));
    expect(pick(log, 'start', 'id', 'size').join()).toBe(rows.join());
  });

  it('refuses a cut record unless told to skip it', async () => {
    await expect(read(whole.subarray(0, 60))).rejects.toThrow(
      /line 3: the last record has 12 of its 24 bytes/,
    );
    expect((await read(whole.subarray(0, 60), { skipBadRows: true })).rows).toHaveLength(1);
  });

  it('refuses shifted records, even when bad rows are skipped', async () => {
    const good = records(...Array.from({ length: 200 }, (_, row) => [1e9 + row, 1e9, 500]));
    const shifted = Buffer.concat([good.subarray(0, 3600), good.subarray(3604)]);
    await expect(read(shifted, { skipBadRows: true })).rejects.toThrow(
      /line 151: this is no oracleGeneral record/,
    );
  });

  it('needs the flag when next requests were never filled in', async () => {
    const blank = records([1, 2, 3, 0], [2, 2, 3, 0]);
    await expect(read(blank)).rejects.toThrow(/not a text file/);
    expect(said(await read(blank, { logFormat: 'oracleGeneral' }))).toMatch(
      /2 records whose next request cannot be one/,
    );
  });
});

describe('UMass YouTube', () => {
  it('takes the client, not either server, and counts the verbs', async () => {
    const log = await read(sample('umass.dat'));
    expect(pick(log, 'start', 'id', 'ip')[1]).toEqual([1181102417.5, '-exampleBB2', '198.51.100.7']);
    expect(said(log)).toMatch(/anonymised[^]*3 GETVIDEO, 1 LLNWD[^]*Assumed a length/);
  });
});

describe('several formats in one import', () => {
  it('reads each file in its own', async () => {
    const log = await read([
      `${T0 + 3} 3 10`,
      records([T0 + 1, 1, 10]),
      `time,id,size\n${T0 + 2},2,10`,
      access(0, '/a', 10),
    ]);
    expect(pick(log, 'id').flat()).toEqual(['/a', '1', '2', '3']);
  });

  it('takes the same apostrophes off in a log and its catalogue', async () => {
    const catalog = save("id,size\n'=a,5\n''=a,6\n'tis,7\n");
    const log = await read("time,id\n0,=a\n1,''=a\n2,'tis\n", { catalog });
    expect(pick(log, 'id', 'size')).toEqual([
      ['=a', 5],
      ["'=a", 6],
      ["'tis", 7],
    ]);
    expect(said(log)).toMatch(/took off the apostrophe/);
  });
});

describe.runIf(process.env.VODRING_DATA)('real logs', () => {
  const path = (name = '') => join(process.env.VODRING_DATA, 'logs', name);
  // Requests and titles, as the files' publishers or `sort -u` count them.
  const LOGS = {
    'cloudphysics-first-1000.oracleGeneral.bin': [1000, 353],
    'cloudphysics.csv': [113_872, 48_974],
    'nordic-svod-starts.csv.gz': [109_642, 13_028],
    'umass-youtube.dat': [5771, 4513],
  };

  it('are all covered here', () => {
    expect(readdirSync(path()).sort()).toEqual([...Object.keys(LOGS), 'flow-catalog.csv.gz'].sort());
  });

  it.each(Object.entries(LOGS))('%s loads with no flags', async (name, counts) => {
    const { trace } = await readTrace([path(name)]);
    expect([trace.requests.start.length, trace.titles.sizeBytes.length]).toEqual(counts);
  });

  it('the catalogue loads', async () => {
    const log = await read('asset_id,tunein\n15188,2021-01-01 20:00:00\n', {
      catalog: path('flow-catalog.csv.gz'),
    });
    expect(log.trace.titles.sizeBytes).toHaveLength(33_144);
    expect(log.rows[0].size).toBe((48 * 60 * 3.7e6) / 8);
  });

  it('the binary trace equals the first rows of its CSV', async () => {
    const [binary, text] = await Promise.all(
      Object.keys(LOGS)
        .slice(0, 2)
        .map((name) => readTrace([path(name)])),
    );
    expect(rowsOf(binary.trace)).toEqual(rowsOf(text.trace).slice(0, 1000));
  });
});
