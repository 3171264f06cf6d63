// A short path for the usual row of a cache's log: a number for the time, a title that is known, and its known size.
// No rule of table-readers.ts has anything to say about such a row, so many are read at once, a column at a time.
// test/trace/import/repeat-requests.test.ts holds the two paths equal.
import { NONE } from '../../../base/indexed-heap.js';
import { parseBytes } from '../../../base/quantity.js';
import { APOSTROPHE } from '../../spreadsheet-guard.js';
import { type Fields, isSuspectId, plainNumber } from '../field.js';
import { BATCH_FIELDS, type BatchReader, type RowBatch } from '../rows.js';
import type { TimeReader } from '../times.js';
import type { LogContext } from './context.js';

const POINT = 46;
const RECENT_BITS = 15;
/** For each length up to 8, the two words that keep so many bytes. */
const MASKS = Int32Array.from(
  { length: 18 },
  (_, at) => 256 ** Math.max(0, Math.min(4, (at >> 1) - 4 * (at & 1))) - 1,
);

function readNumbers(batch: RowBatch, column: number, into: Float64Array): void {
  const { starts, ends, width, count } = batch;
  const { bytes, words } = batch.text;
  for (let row = 0, at = column; row < count; row++, at += width)
    into[row] = plainNumber(bytes, words, starts[at], ends[at]);
}

class RepeatReader implements BatchReader {
  private readonly starts = new Float64Array(BATCH_FIELDS);
  private readonly sizes = new Float64Array(BATCH_FIELDS);
  /** NONE for a row that the rules must see. */
  private readonly titles = new Int32Array(BATCH_FIELDS);
  /** A direct-mapped cache of ids of up to eight bytes. An entry is an id's two words, and its title. */
  private readonly recent = new Int32Array(3 << RECENT_BITS);

  constructor(
    private readonly columns: { start: number; content: number; size?: number },
    private readonly times: TimeReader,
    private readonly context: LogContext,
  ) {}

  prepare(batch: RowBatch): void {
    const { columns, titles, sizes } = this;
    readNumbers(batch, columns.start, this.starts);
    this.findTitles(batch);
    if (columns.size === undefined) return;
    readNumbers(batch, columns.size, sizes);
    const { catalogBuilder } = this.context;
    const { ends, width, count } = batch;
    const { bytes } = batch.text;
    for (let row = 0; row < count; row++) {
      // The point in 1.000 may separate thousands.
      const isPlain = bytes[ends[row * width + columns.size] - 4] !== POINT;
      if (titles[row] !== NONE && !(isPlain && catalogBuilder.hasSize(titles[row], sizes[row])))
        titles[row] = NONE;
    }
  }

  take({ count, firstLine }: RowBatch, first: number): number {
    const { starts, titles, times } = this;
    let end = first;
    for (; end < count && titles[end] !== NONE; end++) {
      if (Number.isNaN((starts[end] = times.inLastUnit(starts[end])))) break;
    }
    if (end > first) this.context.requests.addLines(starts, titles, first, end, firstLine);
    return end;
  }

  private findTitles({ text, starts, ends, width, count }: RowBatch): void {
    const { titles, recent } = this;
    const { bytes, words } = text;
    for (let row = 0, at = this.columns.content; row < count; row++, at += width) {
      const from = starts[at];
      const length = ends[at] - from;
      if (length === 0 || length > 8) {
        titles[row] = this.titleOf(bytes, words, from, from + length);
        continue;
      }
      // A plain row has no zero byte, so these two words tell all short ids apart.
      const low = words.getInt32(from, true) & MASKS[2 * length];
      const high = words.getInt32(from + 4, true) & MASKS[2 * length + 1];
      const entry = 3 * (Math.imul(low ^ Math.imul(high, 0x85ebca6b), 0x9e3779b1) >>> (32 - RECENT_BITS));
      if (recent[entry] !== low || recent[entry + 1] !== high || recent[entry + 2] === NONE) {
        recent[entry] = low;
        recent[entry + 1] = high;
        recent[entry + 2] = this.titleOf(bytes, words, from, from + length);
      }
      titles[row] = recent[entry + 2];
    }
  }

  private titleOf(bytes: Buffer, words: DataView, from: number, to: number): number {
    if (bytes[from] === APOSTROPHE || isSuspectId(bytes, from, to)) return NONE;
    return this.context.catalogBuilder.ids.find(words, from, to);
  }
}

/** The short path, if the log has no columns in use but a time, an id and perhaps a size in bytes. */
export function repeatReader(
  fields: Fields,
  times: TimeReader,
  context: LogContext,
): BatchReader | undefined {
  const { start, content, size, ...others } = fields;
  if (!start || !content || Object.keys(others).length > 0) return undefined;
  if (Object.values(fields).some(({ indexes }) => indexes.length > 1)) return undefined;
  if (size && parseBytes(`1${size.unit}`) !== 1) return undefined;
  const columns = { start: start.indexes[0], content: content.indexes[0], size: size?.indexes[0] };
  return new RepeatReader(columns, times, context);
}
