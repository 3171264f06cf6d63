// Samples a trace by title (spatial sampling). A sampled title keeps all its requests, so it behaves in a
// proportionally smaller cache much as it would in the full cache.
import { sharedColumn } from '../base/columns.js';
import { InputError } from '../base/errors.js';
import { hashBytes } from '../base/hash.js';
import { picked } from '../base/order.js';
import { parsePercent, type Quantity } from '../base/quantity.js';
import { textStart, type TextTable } from './text-table.js';
import { codeAt, type IdColumn, type LabelColumn, type Trace } from './trace.js';

/** Parses a share such as `10%` or `0.1`. */
export function parseShare(given: Quantity): number {
  const share = parsePercent(given) ?? Number(given);
  if (share > 0 && share <= 1) return share;
  throw new InputError(`"${given}" is not a share above 0 and at most 100%. Write it like 10%.`);
}

/** The share of the titles that a trace was sampled to; 1 for a whole trace. */
export function sampleShare({ provenance: { sample } }: Trace): number {
  return typeof sample === 'number' ? sample : 1;
}

/**
 * Whether a title is in the sample. Only the id decides, so all files agree, and a larger sample contains every
 * smaller one.
 */
export function keepsTitle(idBytes: Uint8Array, share: number, from = 0, to = idBytes.length): boolean {
  // Scramble the hash, which the directory also uses. Otherwise the sample would fall on one arc of the Chord ring.
  return Math.imul(hashBytes(idBytes, from, to), 0x9e3779b1) >>> 0 < share * 2 ** 32;
}

function indexesWhere(length: number, keeps: (index: number) => boolean): Uint32Array {
  const indexes = new Uint32Array(length);
  let count = 0;
  for (let index = 0; index < length; index++) if (keeps(index)) indexes[count++] = index;
  return indexes.subarray(0, count);
}

function pickTexts(table: TextTable, kept: Uint32Array): TextTable {
  const ends = sharedColumn(Uint32Array, kept.length);
  let length = 0;
  kept.forEach((index, at) => (ends[at] = length += table.ends[index] - textStart(table, index)));
  const texts = { bytes: sharedColumn(Uint8Array, length), ends };
  kept.forEach((index, at) =>
    texts.bytes.set(table.bytes.subarray(textStart(table, index), table.ends[index]), textStart(texts, at)),
  );
  return texts;
}

/** Builds the column for the kept requests, with codes renumbered to index the kept labels. */
function pickCodes(column: IdColumn, requests: Uint32Array, kept: Uint32Array): LabelColumn {
  const { labels } = column;
  const places = new Uint32Array(labels.ends.length);
  kept.forEach((code, place) => (places[code] = place));
  const codes = sharedColumn(Uint32Array, requests.length);
  requests.forEach((request, at) => (codes[at] = places[codeAt(column, request)]));
  return { codes, labels: pickTexts(labels, kept) };
}

function pickLabels(column: IdColumn, requests: Uint32Array): LabelColumn {
  const used = new Uint8Array(column.labels.ends.length);
  for (const request of requests) used[codeAt(column, request)] = 1;
  const kept = indexesWhere(used.length, (code) => used[code] === 1);
  return pickCodes(column, requests, kept);
}

/**
 * Keeps about `share` of the titles, with all their requests. `share` is of the original log, even if `trace` is a
 * sample.
 */
export function sampleTrace(trace: Trace, share: number): Trace {
  if (parseShare(share) >= sampleShare(trace)) return trace;
  const { ids } = trace.titles;
  const kept = onlyTitles(trace, (at) => keepsTitle(ids.bytes, share, textStart(ids, at), ids.ends[at]));
  if (kept.requests.start.length === 0)
    throw new InputError(`No request of "${trace.name}" falls in the sample. Choose a larger share.`);
  return { ...trace, provenance: { ...trace.provenance, sample: share }, ...kept };
}

type Columns = Pick<Trace, 'titles' | 'requests'>;

/** The titles for which `keeps` is true, with all their requests. */
export function onlyTitles(trace: Columns, keeps: (title: number) => boolean): Columns {
  const { ids, sizeBytes, bitrateBps, series, season, episode, release } = trace.titles;
  const { start, title, duration, offset, site, ip, stream } = trace.requests;
  const isKept = Uint8Array.from(ids.ends, (_, at) => +keeps(at));
  const titles = indexesWhere(isKept.length, (at) => isKept[at] === 1);
  const requests = indexesWhere(title.length, (at) => isKept[title[at]] === 1);
  const content = pickCodes({ codes: title, labels: ids }, requests, titles);
  return {
    titles: {
      ids: content.labels,
      sizeBytes: picked(sizeBytes, titles),
      bitrateBps: picked(bitrateBps, titles),
      ...(series && { series: pickLabels(series, titles) }),
      ...(season && { season: picked(season, titles) }),
      ...(episode && { episode: picked(episode, titles) }),
      ...(release && { release: picked(release, titles) }),
    },
    requests: {
      start: picked(start, requests),
      title: content.codes,
      ...(duration && { duration: picked(duration, requests) }),
      ...(offset && { offset: picked(offset, requests) }),
      ...(site && { site: pickLabels(site, requests) }),
      ...(ip && { ip: pickLabels(ip, requests) }),
      ...(stream && { stream: pickLabels(stream, requests) }),
    },
  };
}
