// Imports plain CSV against an earlier release, and a W3C log and a Parquet file against ones ten times as long.
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetWriteFile } from 'hyparquet-writer';
import { race, removeDatabase, run, scratch, vodring } from '../process.js';
import { atMost, measures, printTable } from '../table.js';
import { REQUESTS } from '../traces.js';

const START = Date.UTC(2024, 2, 1) / 1000;
const BATCH = 10_000;

const titleOf = (row) => Math.floor(20_000 * ((Math.imul(row, 0x9e3779b1) >>> 0) / 2 ** 32) ** 3);
const addressOf = (row) => `10.${1 + (row % 8)}.${row % 199}.${row % 251}`;
const sizeOf = (row) => 1e6 + 1000 * titleOf(row);
const isoOf = (row, later = 0) => new Date(1000 * (START + (row >> 2) + later)).toISOString().slice(0, 19);

function writeLines(name, header, rows, lineOf) {
  writeFileSync(scratch(name), `${header}\n`);
  for (let first = 0; first < rows; first += BATCH) {
    const lines = Array.from({ length: Math.min(BATCH, rows - first) }, (_, at) => `${lineOf(first + at)}\n`);
    appendFileSync(scratch(name), lines.join(''));
  }
}

function writeCsv(name, rows) {
  const lineOf = (row) =>
    `${row},t${titleOf(row)},${isoOf(row)}Z,${isoOf(row, row % 2000)}Z,${addressOf(row)}`;
  writeLines(name, 'stream_id,content,start,end,ip', rows, lineOf);
}

function writeW3c(name, rows) {
  const lineOf = (row) =>
    [
      ...isoOf(row).split('T'),
      addressOf(row),
      'GET',
      `/t${titleOf(row)}.mp4`,
      row % 20 ? 200 : 404,
      sizeOf(row),
    ].join('\t');
  writeLines(name, '#Fields: date time c-ip cs-method cs-uri-stem sc-status sc-bytes', rows, lineOf);
}

function writeParquet(name, rows) {
  const column = (name, type, valueOf) => ({
    name,
    type,
    data: Array.from({ length: rows }, (_, row) => valueOf(row)),
  });
  const columnData = [
    column('start', 'TIMESTAMP', (row) => new Date(1000 * (START + (row >> 2)))),
    column('content', 'STRING', (row) => `t${titleOf(row)}`),
    column('ip', 'STRING', addressOf),
    column('size', 'INT32', sizeOf),
  ];
  parquetWriteFile({ filename: scratch(name), columnData });
}

/** Imports into a new database, and checks that the number of requests is the one expected. */
function importer(program, file, requests) {
  return () => {
    removeDatabase('import.sqlite');
    const result = program('import', file, '--name', 'log', '--db', 'import.sqlite');
    const sql = 'SELECT requests FROM traces';
    const [stored] = JSON.parse(program('query', sql, '--db', 'import.sqlite', '--format', 'json').stdout);
    if (stored.requests !== requests)
      throw new Error(`${file} gave ${stored.requests} requests, not ${requests}.`);
    return result;
  };
}

function againstRelease(rows, options) {
  if (!options.release)
    return console.log('Plain CSV is compared only if --release names a built checkout.\n');
  const released = (...args) => run(process.execPath, join(options.release, 'dist/cli/main.js'), ...args);
  writeCsv('plain.csv', rows);
  const programs = {
    release: importer(released, 'plain.csv', rows),
    vodring: importer(vodring, 'plain.csv', rows),
  };
  const { release, vodring: ours } = race(programs, options);
  printTable([measures(release), { ...measures(ours), ...atMost('Ratio', ours.cpu / release.cpu, 1) }]);
  console.log();
  rmSync(scratch('plain.csv'));
}

function tenTimes(format, write, rows, requestsIn, options) {
  const programs = [rows, 10 * rows].map((count) => {
    write(`${count}.${format}`, count);
    return [
      `${format}, ${count.toLocaleString('en-US')} rows`,
      importer(vodring, `${count}.${format}`, requestsIn(count)),
    ];
  });
  const [short, long] = Object.values(race(Object.fromEntries(programs), options));
  return [measures(short), { ...measures(long), ...atMost('Ratio', long.cpu / short.cpu, 12) }];
}

export function imports(options) {
  const rows = Math.round(REQUESTS * options.scale);
  againstRelease(rows, options);
  const tenth = Math.round(rows / 10);
  printTable([
    ...tenTimes('W3C', writeW3c, tenth, (count) => count - Math.ceil(count / 20), options),
    ...tenTimes('Parquet', writeParquet, tenth, (count) => count, options),
  ]);
}
