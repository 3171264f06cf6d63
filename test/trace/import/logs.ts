import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { readTrace } from '../../../src/trace/import/read-trace.js';
import { textAt } from '../../../src/trace/text-table.js';

export const folder = mkdtempSync(join(tmpdir(), 'vodring-import-'));
afterAll(() => rmSync(folder, { recursive: true }));

let saved = 0;

export function save(content) {
  const file = join(folder, `log${saved++}.csv`);
  writeFileSync(file, content);
  return file;
}

export function rowsOf({ requests, titles }) {
  const label = (column, at) => column && textAt(column.labels, column.codes?.[at] ?? at);
  return Array.from(requests.title, (title, at) => ({
    start: requests.start[at],
    id: textAt(titles.ids, title),
    size: titles.sizeBytes[title],
    bitrate: titles.bitrateBps[title],
    duration: requests.duration?.[at],
    offset: requests.offset?.[at],
    site: label(requests.site, at),
    ip: label(requests.ip, at),
    stream: label(requests.stream, at),
  }));
}

/** The warnings other than that sizes were assumed, which any log with no sizes gets. */
export const besidesSizes = (warnings) => warnings.filter((warning) => !warning.startsWith('Assumed sizes'));

export async function read(content, options = {}) {
  const imported = await readTrace([content].flat().map(save), options);
  return { ...imported, rows: rowsOf(imported.trace) };
}

/** The message of the InputError that reading must end in. */
export async function refusal(content, options = {}) {
  const error = await read(content, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

export const sampleText = (name) => readFileSync(`traces/sample-${name}.csv`, 'utf8');

/** The sample as the zstd command packed it, checksum included. */
export const sampleZstd = (name) => readFileSync(new URL(`fixtures/sample-${name}.csv.zst`, import.meta.url));

/** Figures are written as JSON numbers, unless they begin with a 0 that would be lost. */
export function asJsonLines(csv) {
  const [keys, ...rows] = csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const valueOf = (cell) => (/^(0|[1-9]\d*)$/.test(cell) ? Number(cell) : cell);
  return rows
    .map(
      (cells) => `${JSON.stringify(Object.fromEntries(keys.map((key, at) => [key, valueOf(cells[at])])))}\n`,
    )
    .join('');
}
