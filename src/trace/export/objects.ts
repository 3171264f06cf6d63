// Exports a trace in the formats of object-cache simulators, which hold only a time, an id and a size per request.
import { InputError } from '../../base/errors.js';
import { formatBytes, formatCount } from '../../base/quantity.js';
import { quoted } from '../import/field.js';
import { textAt } from '../text-table.js';
import type { Requests, Titles, Trace } from '../trace.js';
import type { ExportFormat } from '../format-names.js';
import { LARGEST_U32, RECORD } from '../import/containers/oracle-general.js';
import { BATCH_ROWS, type Content, linesOf, objectsCsv } from './text.js';

function lostFields({ requests, titles }: Trace): string[] {
  const isRequested = new Uint8Array(titles.sizeBytes.length);
  for (const title of requests.title) isRequested[title] = 1;
  const held = {
    bitrates: titles.bitrateBps.some((bitrate) => bitrate > 0),
    durations: requests.duration,
    offsets: requests.offset,
    sites: requests.site,
    addresses: requests.ip,
    'stream ids': requests.stream,
    'titles that nobody requests': isRequested.includes(0),
  };
  return Object.entries(held).flatMap(([name, isHeld]) => (isHeld ? [name] : []));
}

/**
 * The titles' ids as numbers, if every id is a plain 64-bit integer. `007` does not count, as it would collide with
 * `7`.
 */
function ownNumbers({ ids }: Titles): BigUint64Array | undefined {
  const numbers = new BigUint64Array(ids.ends.length);
  for (let title = 0; title < numbers.length; title++) {
    const id = textAt(ids, title);
    if (!/^(0|[1-9]\d{0,19})$/.test(id) || BigInt(id) >= 2n ** 64n) return undefined;
    numbers[title] = BigInt(id);
  }
  return numbers;
}

function checkFits32Bits({ requests, titles }: Trace, sizes: Float64Array): void {
  if (requests.start.at(-1)! >= LARGEST_U32) {
    throw new InputError('oracleGeneral holds no time after February 2106. Export --as webcachesim.');
  }
  const largest = requests.title.reduce((best, title) => (sizes[title] > sizes[best] ? title : best));
  if (sizes[largest] <= LARGEST_U32) return;
  const size = titles.sizeBytes[largest];
  const unit = formatBytes(1000 ** Math.ceil(Math.log10(size / LARGEST_U32) / 3)).replace(' ', '');
  throw new InputError(
    `${quoted(textAt(titles.ids, largest))} is ${formatBytes(size)}, and oracleGeneral holds sizes in 32 bits. ` +
      `Add --size-unit ${unit}, and give the other simulator its cache size in that unit.`,
  );
}

/** For each request, the 1-based index of the next request for the same title, or 0 if there is none. */
function nextRequests({ title }: Requests, titleCount: number): Uint32Array {
  const next = new Uint32Array(title.length);
  const upcoming = new Uint32Array(titleCount);
  for (let request = title.length - 1; request >= 0; request--) {
    next[request] = upcoming[title[request]];
    upcoming[title[request]] = request + 1;
  }
  return next;
}

function* oracleRecords(requests: Requests, ids: BigUint64Array, sizes: Float64Array): Content {
  const { start, title } = requests;
  const next = nextRequests(requests, ids.length);
  for (let from = 0; from < title.length; from += BATCH_ROWS) {
    const bytes = Buffer.alloc(RECORD.bytes * Math.min(BATCH_ROWS, title.length - from));
    for (let at = 0, request = from; at < bytes.length; at += RECORD.bytes, request++) {
      bytes.writeUInt32LE(Math.floor(start[request]), at + RECORD.time);
      bytes.writeBigUInt64LE(ids[title[request]], at + RECORD.id);
      bytes.writeUInt32LE(sizes[title[request]], at + RECORD.size);
      bytes.writeBigInt64LE(BigInt(next[request] || -1), at + RECORD.next);
    }
    yield bytes;
  }
}

/**
 * Returns the file's content, and a warning for each thing that the format loses. Sizes are in units of `sizeUnit`
 * bytes.
 */
export function objectsFile(
  trace: Trace,
  format: Exclude<ExportFormat, 'requests'>,
  sizeUnit: number,
): { content: Content; warnings: string[] } {
  const { requests, titles } = trace;
  const { start, title } = requests;
  const sizes = titles.sizeBytes.map((size) => Math.ceil(size / sizeUnit));
  const lost = lostFields(trace);
  const warnings = [];
  if (lost.length > 0) {
    warnings.push(
      `The ${format} format has each request read a whole object, and leaves out ${lost.join(', ')}.`,
    );
  }
  if (sizeUnit > 1) warnings.push(`Sizes are in units of ${formatCount(sizeUnit, 'byte')}, rounded up.`);
  if (format === 'objects')
    return { content: objectsCsv(requests, { ...titles, sizeBytes: sizes }), warnings };

  if (!start.every(Number.isInteger))
    warnings.push('Times are rounded down to whole seconds. The order is kept.');
  const own = ownNumbers(titles);
  if (!own)
    warnings.push(
      `Ids in ${format} are numbers, so the titles are numbered from 1, in the catalogue's order.`,
    );
  const ids = own ?? BigUint64Array.from(sizes.keys(), (index) => BigInt(index + 1));
  if (format === 'webcachesim') {
    const line = (row: number): string => `${Math.floor(start[row])} ${ids[title[row]]} ${sizes[title[row]]}`;
    return { content: linesOf(title.length, line), warnings };
  }
  checkFits32Bits(trace, sizes);
  return { content: oracleRecords(requests, ids, sizes), warnings };
}
