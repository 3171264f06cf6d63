import { InputError } from '../../base/errors.js';
import { NONE } from '../../base/indexed-heap.js';
import { plainOrder, rearrange, stableOrder } from '../../base/order.js';
import { DAY, formatCount } from '../../base/quantity.js';
import type { IdColumn, Requests } from '../trace.js';
import { MAX_DAYS, MAX_REQUESTS } from '../workloads/columns.js';
import type { Diagnostics, Place } from './diagnostics.js';
import { Blocks, LabelList, IdList, sharingCodes } from './growing-columns.js';
import type { ByteRange } from './string-interner.js';
import { usualSpan } from './anomalies.js';

/** One request, in the form that every log reader produces. NaN and BLANK mean not given. */
export interface LoggedRequest {
  start: number;
  title: number;
  duration: number;
  offset: number;
  site: ByteRange;
  ip: ByteRange;
  stream: ByteRange;
}

/** Collects requests in log order, and returns them as columns sorted by time. */
export class RequestList {
  count = 0;
  private readonly start = new Blocks(Float64Array);
  private readonly title = new Blocks(Uint32Array);
  private readonly duration = new Blocks(Float64Array, Infinity);
  private readonly offset = new Blocks(Float64Array);
  private readonly site = new LabelList();
  private readonly ip = new LabelList();
  private readonly stream = new IdList();
  /** Each request's line number minus its index, run-length encoded, since most requests are on consecutive lines. */
  private readonly lineShifts = { index: [] as number[], shift: [] as number[] };
  private readonly files: { file: string; index: number }[] = [];
  private lastStart = 0;
  private isSorted = true;
  private order?: Uint32Array;

  constructor(private readonly diagnostics: Diagnostics) {}

  add(request: LoggedRequest): void {
    if (request.title === NONE) return;
    const index = this.reserve(1);
    this.follow(request.start, this.diagnostics.line);
    this.start.set(index, request.start);
    this.title.set(index, request.title);
    if (request.duration >= 0) this.duration.set(index, request.duration);
    if (request.offset >= 0) this.offset.set(index, request.offset);
    this.site.push(request.site);
    this.ip.push(request.ip);
    this.stream.push(request.stream);
  }

  /** Adds the requests from `first` up to `end`, which have no other columns. Request `i` is on line `firstLine + i`. */
  addLines(starts: Float64Array, titles: Int32Array, first: number, end: number, firstLine: number): void {
    this.diagnostics.line = firstLine + first;
    const index = this.reserve(end - first);
    for (let at = first; at < end; at++) this.follow(starts[at], firstLine + at);
    this.start.setMany(index, starts, first, end);
    this.title.setMany(index, titles, first, end);
    this.site.pushBlanks(end - first);
    this.ip.pushBlanks(end - first);
    this.stream.pushBlanks(end - first);
  }

  finish(): Requests {
    const { count } = this;
    const start = this.start.toColumn(count);
    const order = (this.order = this.isSorted ? undefined : stableOrder(start));
    const title = this.title.toColumn(count);
    const [site, ip] = [this.site.finish(), this.ip.finish()];
    const [duration, offset] = [this.duration, this.offset].map((values) =>
      values.isUsed ? values.toColumn(count) : undefined,
    );
    const columns = [start, title, duration, offset, site?.codes, ip?.codes].filter((column) => !!column);
    if (order) rearrange(columns, order);
    this.checkSpan(start);
    const stream = this.finishStreams();
    const present = Object.entries({ stream, site, ip, duration, offset }).filter(([, column]) => column);
    return { start, title, ...Object.fromEntries(present) };
  }

  /** The file and line of whichever of these requests came first in the logs. The indexes are those after sorting. */
  firstPlace(requests: readonly number[]): Place {
    const index = requests.reduce((least, at) => Math.min(least, this.order?.[at] ?? at), Infinity);
    const { file } = this.files.findLast((first) => first.index <= index)!;
    const run = this.lineShifts.index.findLastIndex((first) => first <= index);
    return { file, line: index + this.lineShifts.shift[run] };
  }

  /**
   * Builds the stream column. With offsets, a replay joins a viewing's requests by stream code, so equal ids must
   * share a code.
   */
  private finishStreams(): IdColumn | undefined {
    const labels = this.stream.finish();
    if (!labels) return undefined;
    if (this.offset.isUsed) return sharingCodes(labels, this.order ?? plainOrder(this.count));
    return this.order ? { labels, codes: this.order } : { labels };
  }

  private checkSpan(start: Float64Array): void {
    const days = Math.ceil(usualSpan(start) / DAY);
    if (days <= MAX_DAYS) return;
    throw new InputError(
      `${this.files.map(({ file }) => file).join(', ')}: the requests span ${formatCount(days, 'day')}, ` +
        `and the limit is ${formatCount(MAX_DAYS, 'day')}. Remove rows with false dates or, if the times ` +
        'count milliseconds, add --column start=COLUMN:ms.',
    );
  }

  /** Counts requests on consecutive lines from the current one, and returns the index of the first. */
  private reserve(count: number): number {
    const index = this.count;
    if ((this.count += count) > MAX_REQUESTS)
      throw new InputError(
        `the log has over ${formatCount(MAX_REQUESTS, 'request')}. Import a shorter period.`,
      );
    this.rememberPlace(index);
    return index;
  }

  private follow(start: number, line: number): void {
    if (start < this.lastStart) {
      this.isSorted = false;
      this.diagnostics.line = line;
      this.diagnostics.count('unsorted');
    }
    this.lastStart = start;
  }

  private rememberPlace(index: number): void {
    const { files, lineShifts, diagnostics } = this;
    if (index === 0 || files[files.length - 1].file !== diagnostics.file)
      files.push({ file: diagnostics.file, index });
    if (index > 0 && lineShifts.shift[lineShifts.shift.length - 1] === diagnostics.line - index) return;
    lineShifts.index.push(index);
    lineShifts.shift.push(diagnostics.line - index);
  }
}
