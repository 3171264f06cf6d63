// A trace: a library of titles and a log of requests, both stored as columns of typed arrays.
import type { TextTable } from './text-table.js';

/** The library, in columns. A title is identified by its index. Titles that nobody requests are included. */
export interface Titles {
  readonly ids: TextTable;
  /** Whole bytes, above 0. */
  readonly sizeBytes: Float64Array;
  /** 0 marks an object, which is read whole and has no playback. */
  readonly bitrateBps: Float64Array;
  /** Present, with `episode`, if the catalogue has series. A title outside any series has the empty label. */
  readonly series?: LabelColumn;
  /** This column and the next two hold Infinity where the catalogue gives nothing. */
  readonly season?: Float64Array;
  readonly episode?: Float64Array;
  /** The release date, in epoch seconds. */
  readonly release?: Float64Array;
}

/** A text field of the requests or the titles: `codes[row]` indexes `labels`. An empty label is a blank field. */
export interface LabelColumn {
  readonly codes: Uint32Array;
  readonly labels: TextTable;
}

/**
 * The stream ids of the requests. Ids seldom repeat, so equal ids are guaranteed the same code only in a trace with
 * offsets.
 */
export interface IdColumn {
  /** Absent when request `i` has label `i`. */
  readonly codes?: Uint32Array;
  readonly labels: TextTable;
}

/** The index in `labels` of a request's label. */
export function codeAt({ codes }: IdColumn, request: number): number {
  return codes ? codes[request] : request;
}

/**
 * The requests, in columns, in ascending order of start and then in log order. A column that the log lacks is absent.
 */
export interface Requests {
  /** Epoch seconds. */
  readonly start: Float64Array;
  readonly title: Uint32Array;
  /** Seconds from start to end; Infinity where the log gives no end. */
  readonly duration?: Float64Array;
  /** Seconds into the title at which playback starts. */
  readonly offset?: Float64Array;
  /** Where the request comes from. If a log has both, `site` takes precedence over `ip`. */
  readonly site?: LabelColumn;
  readonly ip?: LabelColumn;
  readonly stream?: IdColumn;
}

/** A request log in columns, with at least one request. All columns are `sharedColumn`s. */
export interface Trace {
  readonly name: string;
  /** IANA zone whose calendar gives the report days. */
  readonly timezone: string;
  /** How the trace came about: the files and assumptions, or the model, settings and seed. Plain JSON. */
  readonly provenance: Readonly<Record<string, unknown>>;
  readonly titles: Titles;
  readonly requests: Requests;
}

/** A title's playing time, or Infinity for an object. */
export function lengthSeconds({ sizeBytes, bitrateBps }: Titles, title: number): number {
  return (8 * sizeBytes[title]) / bitrateBps[title];
}

/** The seconds that a request plays: until its own end or the title's, whichever is first. 0 for an object. */
export function watchedSeconds(
  { titles, requests }: Trace,
  request: number,
  duration = requests.duration,
): number {
  const title = requests.title[request];
  if (titles.bitrateBps[title] === 0) return 0;
  const left = lengthSeconds(titles, title) - (requests.offset?.[request] ?? 0);
  return Math.max(0, Math.min(left, duration?.[request] ?? Infinity));
}

export function libraryBytes({ titles: { sizeBytes } }: Trace): number {
  let bytes = 0;
  for (let title = 0; title < sizeBytes.length; title++) bytes += sizeBytes[title];
  return bytes;
}

/** Seconds from the first request to the last. */
export function spanSeconds({ requests: { start } }: Trace): number {
  return start[start.length - 1] - start[0];
}
