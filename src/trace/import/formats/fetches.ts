import { stableOrder } from '../../../base/order.js';
import { Blocks } from '../growing-columns.js';
import type { Diagnostics, Place } from '../diagnostics.js';
import { StringInterner, type Span } from '../string-interner.js';
import { textStart, type TextTable } from '../../text-table.js';

export function spanOf(text: string): Span {
  const bytes = Buffer.from(text);
  return { bytes, from: 0, to: bytes.length };
}

/** Looks up the texts of a table without copying them. */
export function spansOf(table: TextTable): (code: number) => Span {
  const bytes = Buffer.from(table.bytes.buffer, table.bytes.byteOffset, table.bytes.length);
  return (code) => ({ bytes, from: textStart(table, code), to: table.ends[code] });
}

/** A successful GET. */
interface Fetch {
  time: number;
  title: string;
  client: string;
  /** Tells apart the users of one address. */
  player: string;
  bytes: number;
  /** Which part of the title this is, in the caller's own terms. */
  part: number;
}

/** The fetches in columns, in log order. Titles, clients and viewers are numbered from 0. */
export interface Fetches extends Record<'time' | 'bytes' | 'part', Float64Array> {
  readonly title: Uint32Array;
  readonly client: Uint32Array;
  /** One player at one address, with one title. */
  readonly viewer: Uint32Array;
  readonly titleIds: TextTable;
  readonly clientIds: TextTable;
  readonly placeOf: (fetch: number) => Place;
}

/** Holds the fetches of all the files: a title's size, and a viewing, show only once the whole log is read. */
export class FetchList {
  count = 0;
  private readonly amounts = [0, 1, 2].map(() => new Blocks(Float64Array));
  private readonly codes = [0, 1, 2, 3].map(() => new Blocks(Uint32Array));
  private readonly titles = new StringInterner();
  private readonly clients = new StringInterner();
  private readonly players = new StringInterner();
  private readonly viewers = new StringInterner();
  private readonly files: { file: string; first: number }[] = [];

  constructor(private readonly findings: Diagnostics) {}

  add(fetch: Fetch): void {
    const { file, line } = this.findings;
    const title = this.titles.codeOf(spanOf(fetch.title));
    const client = this.clients.codeOf(spanOf(fetch.client));
    const viewer = this.viewers.codeOf(
      spanOf(`${title} ${client} ${this.players.codeOf(spanOf(fetch.player))}`),
    );
    const index = this.count++;
    if (this.files.at(-1)?.file !== file) this.files.push({ file, first: index });
    [fetch.time, fetch.bytes, fetch.part].forEach((value, column) => this.amounts[column].set(index, value));
    [title, client, viewer, line].forEach((value, column) => this.codes[column].set(index, value));
  }

  finish(): Fetches {
    const [time, bytes, part] = this.amounts.map((column) => column.toColumn(this.count));
    const [title, client, viewer, line] = this.codes.map((column) => column.toColumn(this.count));
    const placeOf = (fetch: number): Place => ({
      file: this.files.findLast(({ first }) => first <= fetch)!.file,
      line: line[fetch],
    });
    const [titleIds, clientIds] = [this.titles.finish(), this.clients.finish()];
    return { time, bytes, part, title, client, viewer, titleIds, clientIds, placeOf };
  }
}

/** The fetches of each viewer in turn, by time. */
export function* byViewer({ time, viewer }: Fetches): Generator<Uint32Array> {
  const byTime = stableOrder(time);
  const order = stableOrder(Float64Array.from(byTime, (fetch) => viewer[fetch])).map((at) => byTime[at]);
  for (let from = 0, to = 1; from < order.length; to++) {
    if (to < order.length && viewer[order[to]] === viewer[order[from]]) continue;
    yield order.subarray(from, to);
    from = to;
  }
}
