import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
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
  const label = (column, at) => column && textAt(column.labels, column.codes[at]);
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

export async function read(content, options = {}) {
  const imported = await readTrace([content].flat().map(save), options);
  return { ...imported, rows: rowsOf(imported.trace) };
}
