import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { writeAtomically } from '../../../src/trace/export/atomic-write.js';
import { objectsFile } from '../../../src/trace/export/objects.js';
import { catalogCsv, requestsCsv } from '../../../src/trace/export/text.js';
import { generateTrace } from '../../../src/trace/workloads/generate.js';
import { scratchFolder } from '../../store/fixtures.js';
import { read, rowsOf, save } from '../import/logs.js';
import { records, sample, SEGMENTS } from '../import/formats/samples.js';

const bytesOf = (content) => Buffer.concat([...content].map((piece) => Buffer.from(piece)));
const exported = (trace, format, unit = 1) => bytesOf(objectsFile(trace, format, unit).content);

async function expectRoundTrip(trace) {
  const catalog = save(bytesOf(catalogCsv(trace.titles)));
  const again = await read(bytesOf(requestsCsv(trace.requests, trace.titles)), { catalog });
  expect(again.rows).toEqual(rowsOf(trace));
  expect(again.trace.titles).toEqual(trace.titles);
}

describe('requests and their catalogue', () => {
  it.each([['requests.csv'], ['objects.csv'], ['umass.dat'], ['squid.log'], ['hls-access.log', SEGMENTS]])(
    'come back the same from sample-%s',
    async (name, options?) => {
      await expectRoundTrip((await read(sample(name), options)).trace);
    },
  );

  it('come back the same with series', async () => {
    const catalog = save(
      'id,size,series,episode,release\na,1,"=Ä, b",S02E03,1970-06-01\nb,1,,,2024-01-31 20:00\n',
    );
    const { trace } = await read('time,id\n1,a\n2,b\n', { catalog });
    expect(Object.keys(trace.titles)).toEqual(
      expect.arrayContaining(['series', 'season', 'episode', 'release']),
    );
    expect(bytesOf(catalogCsv(trace.titles)).toString()).toContain(`"'=Ä, b",2,3,`);
    await expectRoundTrip(trace);
  });

  it('come back the same from a generated trace', async () => {
    await expectRoundTrip(generateTrace('cable', { settings: { requests: 500, titles: 50, days: 2 } }));
  });

  it.each([
    'time_seconds,id,size\n40000.5,a,1\n40001,a,1\n',
    'id,start,duration,offset,bitrate,length\na,1.1250,0.12345678,1e-7,100.1250,80\nb,2,,0,8,1\n',
  ])('keep numbers that could be misread: %j', async (text) => {
    await expectRoundTrip((await read(text)).trace);
  });

  it('keep any text, and start no cell like a formula', async () => {
    const text = fc
      .string({ unit: fc.constantFrom(...`='+-@",;|\t\n\r é07a`), minLength: 1 })
      .filter((id) => id.trim());
    await fc.assert(
      fc.asyncProperty(fc.array(text, { minLength: 1 }), async (ids) => {
        const cells = ids.map((id) => `"${id.replaceAll('"', '""')}"`);
        const { trace } = await read(
          `content,start,site\n${cells.map((id, at) => `${id},${at},${id}\n`).join('')}`,
        );
        await expectRoundTrip(trace);
        const written = bytesOf(requestsCsv(trace.requests, trace.titles)).toString();
        const starts = written.match(/"(?:[^"]|"")*"|[^,\n]+/g);
        expect(starts.filter((cell) => /^"?\s*[=+\-@]/.test(cell))).toEqual([]);
      }),
      { numRuns: 40 },
    );
  });
});

describe('object formats', () => {
  it.each(['objects', 'webcachesim', 'oracleGeneral'])('%s comes back the same', async (format) => {
    const { trace, rows } = await read('0 18446744073709551615 4294967295\n1 0 5\n1 0 5\n');
    expect((await read(exported(trace, format))).rows).toEqual(rows);
    expect(objectsFile(trace, format, 1).warnings).toEqual([]);
  });

  it('number ids that would meet, point to next requests, and say what is lost', async () => {
    const { trace } = await read('time,id,size,site\n0.9,7,10,x\n1,007,20,x\n2,7,10,x\n3,7,10,x\n');
    expect(exported(trace, 'oracleGeneral')).toEqual(
      records([0, 1, 10, 3], [1, 2, 20], [2, 1, 10, 4], [3, 1, 10]),
    );
    expect(exported(trace, 'webcachesim').toString()).toBe('0 1 10\n1 2 20\n2 1 10\n3 1 10\n');
    expect(objectsFile(trace, 'webcachesim', 1).warnings.join()).toMatch(
      /leaves out sites.*rounded down.*numbered from 1/,
    );
  });

  it('never wrap a size or a time', async () => {
    const { trace } = await read('0 1 4294967296\n1 2 1\n');
    expect(() => exported(trace, 'oracleGeneral')).toThrow(/"1" is 4.29 GB.*--size-unit 1kB/);
    expect(exported(trace, 'oracleGeneral', 1000)).toEqual(records([0, 1, 4294968], [1, 2, 1]));
    const late = await read('4294967296 1 1\n');
    expect(() => exported(late.trace, 'oracleGeneral')).toThrow(/2106/);
  });

  it.runIf(process.env.VODRING_DATA)("match libCacheSim's own conversion", async () => {
    const file = (name) => readFileSync(join(process.env.VODRING_DATA, 'logs', name));
    const [csv, reference] = [file('cloudphysics.csv'), file('cloudphysics-first-1000.oracleGeneral.bin')];
    const whole = exported((await read(csv)).trace, 'oracleGeneral');
    expect(whole.subarray(0, 24_000).equals(reference)).toBe(true);
    // Cut off from the rest, the first rows have no next request beyond row 1,000.
    for (let at = 16; at < 24_000; at += 24)
      if (reference.readBigInt64LE(at) > 1000n) reference.writeBigInt64LE(-1n, at);
    const first = await read(csv.toString().split('\n').slice(0, 1001).join('\n'));
    expect(exported(first.trace, 'oracleGeneral').equals(reference)).toBe(true);
  });
});

describe('whole files', () => {
  it('leave earlier files as they were when the second fails halfway', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'a'), 'old');
    function* failing() {
      yield 'half';
      throw new Error('no space');
    }
    const files = [
      { file: join(folder, 'a'), content: ['new'] },
      { file: join(folder, 'b'), content: failing() },
    ];
    await expect(writeAtomically(files, true)).rejects.toThrow('no space');
    expect([readdirSync(folder), readFileSync(join(folder, 'a'), 'utf8')]).toEqual([['a'], 'old']);
  });

  it('spare a file that appears meanwhile', async () => {
    const file = join(scratchFolder(), 'a');
    function* racing() {
      yield 'mine';
      writeFileSync(file, 'theirs');
    }
    await expect(writeAtomically([{ file, content: racing() }], false)).rejects.toThrow(/exists already/);
    expect(readFileSync(file, 'utf8')).toBe('theirs');
  });
});
