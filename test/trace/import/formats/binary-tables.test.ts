// Workbooks and Parquet, and the fuzzing of them and of the other containers that name their fields.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { InputError } from '../../../../src/base/errors.js';
import { caseCount } from '../../../support/full-run.js';
import { read, refusal, sampleText, save } from '../logs.js';
import { pick, T0 } from './samples.js';

const DATE = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\dZ?$/;
const typed = (cell) =>
  DATE.test(cell)
    ? new Date(`${cell.slice(0, 19).replace(' ', 'T')}Z`)
    : /^[1-9]\d*$/.test(cell)
      ? Number(cell)
      : cell || null;
const tableOf = (csv) =>
  csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(',').map(typed));

const workbook = (...sheets) =>
  writeExcelFile(
    sheets.map((data, at) => ({ data, sheet: `S${at + 1}`, dateFormat: 'yyyy-mm-dd hh:mm:ss' })),
  ).toBuffer();

/** Dates are written as local times, which name no zone, unless `isAdjustedToUTC`. */
function parquet([header, ...rows], { isAdjustedToUTC = false, ...options } = {}) {
  const columnData = header.map((name, at) => ({ name, data: rows.map((row) => row[at]) }));
  const schema = columnData.map(({ name, data }) => {
    const value = data.find((cell) => cell !== null);
    const type =
      value instanceof Date
        ? { type: 'INT64', logical_type: { type: 'TIMESTAMP', unit: 'MICROS', isAdjustedToUTC } }
        : typeof value === 'string'
          ? { type: 'BYTE_ARRAY', converted_type: 'UTF8' }
          : { type: typeof value === 'bigint' ? 'INT64' : 'DOUBLE' };
    return { name, repetition_type: 'OPTIONAL', ...type };
  });
  return Buffer.from(
    parquetWriteBuffer({
      columnData,
      schema: [{ name: 'root', num_children: header.length }, ...schema],
      ...options,
    }),
  );
}

describe.each([
  ['a workbook', workbook],
  ['Parquet', (table) => parquet(table, { rowGroupSize: Math.ceil(table.length / 3) })],
])('%s', (_, write) => {
  async function expectSameAsCsv(log, catalog, options) {
    const plain = await read(log, { ...options, catalog: save(catalog) });
    const binary = await read(await write(tableOf(log)), {
      ...options,
      catalog: save(await write(tableOf(catalog))),
    });
    expect(JSON.stringify(binary.rows) === JSON.stringify(plain.rows)).toBe(true);
    expect(binary.trace.titles.sizeBytes).toEqual(plain.trace.titles.sizeBytes);
  }

  it('gives the same trace as its CSV', () =>
    expectSameAsCsv(sampleText('requests').replaceAll('Z,', ','), sampleText('catalog'), {
      timezone: 'Asia/Tokyo',
    }));

  it.runIf(process.env.VODRING_DATA)(
    'gives the same trace as the CSV of the set-top log',
    { timeout: 120_000 },
    () => {
      const csv = (name) =>
        gunzipSync(readFileSync(`${process.env.VODRING_DATA}/set-top/${name}.csv.gz`)).toString();
      return expectSameAsCsv(csv('viewings'), csv('catalog'), { timezone: 'Asia/Shanghai' });
    },
  );

  it('may be gzipped, and may hold a web log', async () => {
    const bytes = await write(tableOf('time,url,status,bytes\n1,/a,200,50\n2,/b,404,9\n3,/a,200,70'));
    expect(pick(await read(gzipSync(bytes)), 'id', 'size')).toEqual([
      ['/a', 70],
      ['/a', 70],
    ]);
  });

  it('names a bad row, and is refused if cut short', async () => {
    const bytes = await write(tableOf('time,id\n1,a\n2,'));
    expect(await refusal(bytes)).toMatch(/line [23]: the title id is blank/);
    expect(await refusal(bytes.subarray(0, -30))).toMatch(/damaged|cannot read/);
  });
});

it("Parquet's instants ignore --timezone, and its long ids keep their digits", async () => {
  const bytes = parquet(
    [
      ['time', 'id'],
      [new Date(1000 * T0 + 250), 2n ** 53n + 1n],
    ],
    { isAdjustedToUTC: true },
  );
  expect(pick(await read(bytes, { timezone: 'Asia/Tokyo' }), 'start', 'id')).toEqual([
    [T0 + 0.25, '9007199254740993'],
  ]);
});

it("a workbook's table may lie under a title and run on over sheets, and other sheets are named", async () => {
  const log = await read(
    await workbook(
      [['About this file']],
      [['March'], [null], ...tableOf('time,id,size\n1,a,5')],
      tableOf('time,id,size\n2,b,5'),
    ),
  );
  expect(pick(log, 'id').flat()).toEqual(['a', 'b']);
  expect(log.warnings).toEqual([expect.stringMatching(/read the sheet "S2", but not "S1"/)]);
});

it('files beyond the limits are refused before they are unpacked', async () => {
  const noise = createHash('shake256', { outputLength: 2 ** 20 }).digest();
  const archive = Buffer.from(zipSync({ 'xl/workbook.xml': noise }));
  // The unpacked size of the first entry in the zip's directory.
  archive.writeUInt32LE(2 ** 29, archive.lastIndexOf('PK\x01\x02') + 24);
  expect(await refusal(archive)).toMatch(/more than 500 MiB/);
  expect(await refusal(Buffer.from(zipSync({ 'log.csv': Buffer.from('0,a,1') })))).toMatch(
    /zip archive, but no .xlsx/,
  );
});

const TABLE = tableOf(sampleText('requests'));
const edits = fc.array(fc.tuple(fc.noBias(fc.nat(1e6)), fc.noBias(fc.nat(255))), {
  minLength: 1,
  maxLength: 3,
});

function mutated(content, changes) {
  const bytes = Buffer.from(content);
  for (const [place, byte] of changes) bytes[place % bytes.length] = byte;
  return bytes;
}

/** Damages one part of a workbook, since most damage to the archive itself never reaches the XML. */
function mutatedPart(archive, changes) {
  const parts = unzipSync(archive);
  const name = Object.keys(parts)[changes[0][0] % Object.keys(parts).length];
  return zipSync({ ...parts, [name]: mutated(parts[name], changes) });
}

it.each([
  ['workbook', () => workbook(TABLE), mutated],
  ["workbook's XML", () => workbook(TABLE), mutatedPart],
  ['Parquet file', () => parquet(TABLE), mutated],
  ['uncompressed Parquet file', () => parquet(TABLE, { codec: 'UNCOMPRESSED' }), mutated],
  [
    'W3C log',
    () =>
      `#Fields: date time cs-uri sc-status sc-bytes cs(Range)\n${'2024-03-15 18:00:00 "/a" 206 50 bytes=0-49\n'.repeat(5)}`,
    mutated,
  ],
  [
    'key=value log',
    () => '<14>Mar 15 18:00:00 edge ats: 1710525600.1 url=/a pssc=200 b=50 uas="x y"\n'.repeat(5),
    mutated,
  ],
])('a damaged %s gives a sound trace or an InputError', async (_, write, damage) => {
  const content = await write();
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(edits, fc.boolean(), async (changes, skipBadRows) => {
      const log = await read(damage(content, changes), { skipBadRows }).catch((error) => {
        if (!(error instanceof InputError)) throw error;
      });
      outcomes.add(log ? 'read' : 'refused');
      expect(
        log?.rows.filter(
          ({ start, id, size }) => !(start >= 0 && id && Number.isSafeInteger(size) && size > 0),
        ) ?? [],
      ).toEqual([]);
    }),
    { numRuns: Number(process.env.VODRING_FUZZ_RUNS ?? caseCount(40)), endOnFailure: true },
  );
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
});
