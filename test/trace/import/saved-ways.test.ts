// The sample files, saved as people save them, must give the clean files' trace.
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { DateTime } from 'luxon';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { readTrace } from '../../../src/trace/import/read-trace.js';
import { asJsonLines, sampleText, sampleZstd, save } from './logs.js';

const [REQUESTS, CATALOG, OBJECTS] = ['requests', 'catalog', 'objects'].map(sampleText);
const TIME = /\d{4}-\d\d-\d\dT[\d:]+Z/g;

async function traceOf(logs, catalog, options = {}) {
  const fileOf = (content) => (content === '-' ? content : save(content));
  const { trace, warnings } = await readTrace([logs].flat().map(fileOf), {
    ...options,
    catalog: catalog && fileOf(catalog),
  });
  return { titles: trace.titles, requests: trace.requests, warnings };
}

const CLEAN = { video: await traceOf(REQUESTS, CATALOG), objects: await traceOf(OBJECTS) };

const withHeader = (text, header) => text.replace(/.*/, header);
const withoutHeader = (text) => text.replace(/.*\n/, '');
const semicolons = (text) => text.replaceAll(',', ';');
const seconds = (iso) => Date.parse(iso) / 1000;
const times = (spell, text = REQUESTS) => text.replace(TIME, spell);
const spelled =
  (format, zone = 'UTC') =>
  (iso) =>
    DateTime.fromISO(iso, { zone, locale: 'en-US' }).toFormat(format);
const clock = (length) => new Date(1000 * length).toISOString().slice(11, 19);
const grouped = (text, mark) =>
  semicolons(text).replace(/(?<=;)\d{4,}$|(?<=;)\d{4,}(?=;)/gm, (digits) =>
    digits.replace(/\B(?=(\d{3})+$)/g, mark),
  );
const lengths = (header, spell) =>
  withHeader(semicolons(CATALOG), `id;${header};bitrate_bps`).replace(
    /;(\d+);(\d+)/g,
    (_, size, rate) => `;${spell((8 * size) / rate)};${rate}`,
  );
const durations = (header, spell) =>
  withHeader(REQUESTS, `stream_id,content,start,${header},ip`).replace(
    /([^,]+Z),([^,]+Z)/g,
    (_, start, end) => `${start},${spell(seconds(end) - seconds(start))}`,
  );

function pipeIn(content) {
  const bytes = Buffer.from(content);
  // A pipe may break anywhere, even inside the bytes that mark a format.
  const pieces = [bytes.subarray(0, 1), bytes.subarray(1, 30), bytes.subarray(30)];
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from(pieces));
  return '-';
}

afterEach(() => vi.restoreAllMocks());

test.each([
  ...[';', '\t', '|', ' | ', ' ', '   '].map((mark) => [
    `the delimiter "${mark}"`,
    (text) => text.replaceAll(',', mark),
  ]),
  ['a byte-order mark', (text) => `\ufeff${text}`],
  ['UTF-16 with a mark', (text) => iconv.encode(text, 'utf16le', { addBOM: true })],
  ['big-endian UTF-16 with a mark', (text) => iconv.encode(text, 'utf16be', { addBOM: true })],
  ['UTF-16 with no mark', (text) => iconv.encode(text, 'utf16be')],
  ['windows-1252', (text) => iconv.encode(`Größe €\n${text}`, 'windows-1252'), { encoding: 'windows-1252' }],
  ['Shift JIS', (text) => iconv.encode(`視聴記録\n${text}`, 'shift_jis'), { encoding: 'shift_jis' }],
  ['CR LF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['no last line end', (text) => text.trim()],
  ['quotes', (text) => text.replace(/[^,\n]+/g, '"$&"')],
  ['title rows', (text) => `Start time and title export\n\nMade,2024-03-17\n${text}`],
  ['empty rows', (text) => `\n${text.replaceAll('\n', '\n\n,,\n')}`],
  ['a delimiter after each row', (text) => text.replaceAll('\n', ',\n')],
  [
    'headers in capitals with spaces',
    (text) => withHeader(text, (header) => header.toUpperCase().replaceAll('_', ' ')),
  ],
  ['JSON Lines', asJsonLines],
  [
    'JSON Lines in UTF-16 with CR LF',
    (text) => iconv.encode(asJsonLines(text).replaceAll('\n', '\r\n'), 'utf16'),
  ],
  ['gzip', (text) => gzipSync(text)],
  ['gzip in two members', (text) => Buffer.concat([gzipSync(text.slice(0, 50)), gzipSync(text.slice(50))])],
  ['gzipped JSON Lines', (text) => gzipSync(asJsonLines(text))],
  ['zstd', (_, name) => sampleZstd(name)],
])('every sample with %s', async (_, resave, options = {}) => {
  expect(await traceOf(resave(REQUESTS, 'requests'), resave(CATALOG, 'catalog'), options)).toEqual(
    CLEAN.video,
  );
  expect(await traceOf(resave(OBJECTS, 'objects'), undefined, options)).toEqual(CLEAN.objects);
});

test.each([
  ['no header', withoutHeader(REQUESTS), { columns: ['stream=1', 'content=2', 'start=3', 'end=4', 'ip=5'] }],
  ['tunein and asset_id', withHeader(REQUESTS, 'Session ID,asset_id,tunein,tuneout,Client IP')],
  ['StartT', withHeader(REQUESTS, 'StreamID,Content,StartT,EndT,IP')],
  ['Start Time', withHeader(REQUESTS, 'Stream,Title,Start Time,End Time,IP Address')],
  ['epoch seconds', times(seconds)],
  ['epoch milliseconds', times((iso) => `${seconds(iso)}000`)],
  ['epoch microseconds', times((iso) => `${seconds(iso)}000000`)],
  ['epoch nanoseconds in JSON', asJsonLines(times((iso) => `${seconds(iso)}000000000`))],
  ['epoch seconds with a decimal comma', times((iso) => `${seconds(iso)},00`, semicolons(REQUESTS))],
  ...[
    'dd/MM/yyyy HH:mm:ss',
    'M/d/yyyy h:mm:ss a',
    'dd.MM.yyyy HH:mm:ss',
    'yyyy/MM/dd HH:mm:ss',
    'd-MMM-yy HH:mm:ss',
    'MMMM d, yyyy h:mm:ss a',
    'yyyyMMddHHmmss',
  ].map((format) => [format, times(spelled(format), semicolons(REQUESTS))]),
  ['offsets from UTC', times(spelled("yyyy-MM-dd'T'HH:mm:ssZZ", 'Asia/Kolkata'))],
  ['local times', times(spelled('yyyy-MM-dd HH:mm:ss', 'America/Detroit')), { timezone: 'America/Detroit' }],
  [
    'dates and times apart',
    withHeader(
      times(spelled('yyyy-MM-dd,HH:mm:ss')),
      'stream_id,content,start_date,start_time,end_date,end_time,ip',
    ),
  ],
  ['HH:MM:SS durations', durations('duration', clock)],
  [
    'durations in milliseconds',
    durations('watched', (length) => 1000 * length),
    { columns: ['duration=watched:ms'] },
  ],
  [
    'two files',
    [REQUESTS.replace(/s09[^]*/, ''), gzipSync(semicolons(REQUESTS.replace(/s01[^]*(?=s09)/, '')))],
  ],
])('the requests with %s', async (_, log, options = {}) => {
  expect(await traceOf(log, CATALOG, options)).toEqual(CLEAN.video);
});

test('the requests, moved to the night of a clock change', async () => {
  // Stockholm's clocks went forward at 01:00 UTC on 31 March, during the tenth viewing.
  const moved = REQUESTS.replaceAll('03-15', '03-30').replaceAll('03-16', '03-31');
  const local = times(spelled('yyyy-MM-dd HH:mm:ss', 'Europe/Stockholm'), moved);
  expect(local).toContain('2024-03-31 00:30:00,2024-03-31 03:10:00');
  expect(await traceOf(local, CATALOG, { timezone: 'Europe/Stockholm' })).toEqual(
    await traceOf(moved, CATALOG),
  );
});

test.each([
  ['no header', withoutHeader(CATALOG), { columns: ['catalog.content=1', 'size=2', 'bitrate=3'] }],
  ...[',', '.', ' ', "'", '\u00a0'].map((mark) => [`thousands set off by "${mark}"`, grouped(CATALOG, mark)]),
  [
    'decimal commas',
    withHeader(semicolons(CATALOG), 'id;size;Bitrate (Mbps)').replace(/\d+$/gm, (rate) =>
      String(rate / 1e6).replace('.', ','),
    ),
  ],
  ['HH:MM:SS lengths', lengths('Run time (hh:mm:ss)', clock)],
  [
    'ISO 8601 lengths',
    lengths('duration', (length) => `PT${Math.floor(length / 3600)}H${(length % 3600) / 60}M`),
  ],
  ['lengths in minutes', lengths('runtime', (length) => length / 60), { columns: ['length=runtime:min'] }],
])('the catalogue with %s', async (_, catalog, options = {}) => {
  expect(await traceOf(REQUESTS, catalog, options)).toEqual(CLEAN.video);
});

test.each([
  ['no header', withoutHeader(OBJECTS)],
  ['no header, and spaces', withoutHeader(OBJECTS).replaceAll(',', ' ')],
  ...[',', '.'].map((mark) => [`thousands set off by "${mark}"`, grouped(OBJECTS, mark)]),
])('the objects with %s', async (_, log) => {
  expect(await traceOf(log)).toEqual(CLEAN.objects);
});

describe('standard input', () => {
  test.each([
    ['plain', REQUESTS],
    ['gzip', gzipSync(REQUESTS)],
    ['zstd', sampleZstd('requests')],
    ['JSON Lines', asJsonLines(REQUESTS)],
  ])('%s', async (_, content) => {
    expect(await traceOf(pipeIn(content), CATALOG)).toEqual(CLEAN.video);
  });

  test('may be the catalogue, but not the log as well', async () => {
    expect(await traceOf(REQUESTS, pipeIn(CATALOG))).toEqual(CLEAN.video);
    await expect(traceOf('-', pipeIn(CATALOG))).rejects.toThrow(/only once/);
  });
});
