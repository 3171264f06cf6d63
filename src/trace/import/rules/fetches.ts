// Stores the successful GETs of web logs in columns, until they are converted to requests.
import { stableOrder } from '../../../base/order.js';
import { Blocks, LabelList } from '../growing-columns.js';
import type { Diagnostics, Place } from '../diagnostics.js';
import { BLANK, rangeOver, StringInterner, type ByteRange } from '../string-interner.js';
import { textStart, type TextTable } from '../../text-table.js';

const SLAB_BYTES = 1 << 16;
/** Texts are written one after another into a slab, which spares each a buffer and a view of its own. */
let slab = BLANK;
let slabUsed = 0;

export function byteRangeOf(text: string): ByteRange {
  if (text === '') return BLANK;
  const room = 3 * text.length;
  if (slabUsed + room > slab.to) {
    slab = rangeOver(Buffer.allocUnsafeSlow(Math.max(room, SLAB_BYTES)));
    slabUsed = 0;
  }
  const from = slabUsed;
  slabUsed += slab.bytes.write(text, from);
  return { bytes: slab.bytes, words: slab.words, from, to: slabUsed };
}

/** Returns a function that gives the bytes of a table's string without copying them. */
export function byteRangesOf(table: TextTable): (code: number) => ByteRange {
  const { bytes, words } = rangeOver(
    Buffer.from(table.bytes.buffer, table.bytes.byteOffset, table.bytes.length),
  );
  return (code) => ({ bytes, words, from: textStart(table, code), to: table.ends[code] });
}

export function withoutQuery(url: string): string {
  const mark = url.indexOf('?');
  return mark > 0 ? url.slice(0, mark) : url;
}

export const PARTIAL_CONTENT = 206;

/** A successful GET, as a web log records it. '' and 0 mean not given. */
export interface Response {
  /** Epoch seconds. */
  time: number;
  /** The host, if the log has it apart from the URL. */
  host: string;
  url: string;
  client: string;
  agent: string;
  site: string;
  stream: string;
  isRange: boolean;
  /** The bytes sent. */
  bytes: number;
  /** The size of the whole object. */
  size: number;
  /** For a range, the number of the object's bytes up to its end. */
  reached: number;
  /** Whether a URL that ends in `?` has lost its query. */
  hidesQuery: boolean;
}

/** Turns the successful GETs of all the files into requests. */
export interface FetchReader {
  take(response: Response): void;
  finish(): void;
}

/** A response, as it is stored. */
interface Fetch extends Pick<Response, 'time' | 'client' | 'site' | 'stream' | 'bytes'> {
  title: string;
  /** Distinguishes the users behind one address: a session id or the user agent. */
  player: string;
  /** The part of the title that was fetched. The caller defines its meaning, such as a segment number. */
  part: number;
}

/** The fetches in columns, in log order. Titles, clients and viewers are numbered from 0. */
export interface Fetches extends Record<'time' | 'bytes' | 'part', Float64Array> {
  readonly title: Uint32Array;
  readonly client: Uint32Array;
  /** A viewer is one combination of title, address and player. */
  readonly viewer: Uint32Array;
  readonly titleIds: TextTable;
  readonly clientIds: TextTable;
  readonly siteOf: (fetch: number) => ByteRange;
  readonly streamOf: (fetch: number) => ByteRange;
  readonly placeOf: (fetch: number) => Place;
}

/**
 * Collects the fetches of all the files, since title sizes and viewings are known only once the whole log is read.
 */
export class FetchList {
  count = 0;
  private readonly amounts = [0, 1, 2].map(() => new Blocks(Float64Array));
  private readonly codes = [0, 1, 2, 3].map(() => new Blocks(Uint32Array));
  private readonly titles = new StringInterner();
  private readonly clients = new StringInterner();
  private readonly players = new StringInterner();
  private readonly viewers = new StringInterner();
  private readonly sites = new LabelList();
  private readonly streams = new LabelList();
  private readonly files: { file: string; first: number }[] = [];

  constructor(private readonly diagnostics: Diagnostics) {}

  /** Stores a fetch, and returns the number of its title. */
  add(fetch: Fetch): number {
    const { file, line } = this.diagnostics;
    const title = this.titles.codeOf(byteRangeOf(fetch.title));
    const client = this.clients.codeOf(byteRangeOf(fetch.client));
    const viewer = this.viewers.codeOf(
      byteRangeOf(`${title} ${client} ${this.players.codeOf(byteRangeOf(fetch.player))}`),
    );
    const index = this.count++;
    if (this.files.at(-1)?.file !== file) this.files.push({ file, first: index });
    [fetch.time, fetch.bytes, fetch.part].forEach((value, column) => this.amounts[column].set(index, value));
    [title, client, viewer, line].forEach((value, column) => this.codes[column].set(index, value));
    this.sites.push(byteRangeOf(fetch.site));
    this.streams.push(byteRangeOf(fetch.stream));
    return title;
  }

  finish(): Fetches {
    const [time, bytes, part] = this.amounts.map((column) => column.toColumn(this.count));
    const [title, client, viewer, line] = this.codes.map((column) => column.toColumn(this.count));
    const placeOf = (fetch: number): Place => ({
      file: this.files.findLast(({ first }) => first <= fetch)!.file,
      line: line[fetch],
    });
    const [titleIds, clientIds] = [this.titles.finish(), this.clients.finish()];
    const [siteOf, streamOf] = [this.sites.finish(), this.streams.finish()].map((column) => {
      if (!column) return () => BLANK;
      const labelOf = byteRangesOf(column.labels);
      return (fetch: number) => labelOf(column.codes[fetch]);
    });
    return { time, bytes, part, title, client, viewer, titleIds, clientIds, siteOf, streamOf, placeOf };
  }
}

/** Yields each viewer's fetch indexes, in time order. */
export function* byViewer({ time, viewer }: Fetches): Generator<Uint32Array> {
  const byTime = stableOrder(time);
  const order = stableOrder(Float64Array.from(byTime, (fetch) => viewer[fetch])).map((at) => byTime[at]);
  for (let from = 0, to = 1; from < order.length; to++) {
    if (to < order.length && viewer[order[to]] === viewer[order[from]]) continue;
    yield order.subarray(from, to);
    from = to;
  }
}
