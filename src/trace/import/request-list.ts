import { sharedColumn } from '../../base/columns.js';
import type { LabelColumn, Requests } from '../trace.js';
import type { Findings, Place } from './findings.js';
import { BLANK, Labels, type Span } from './labels.js';
import { stableOrder } from './order.js';

/** One request as any log format gives it. NaN and BLANK stand for not given. */
export interface LoggedRequest {
  start: number;
  title: number;
  duration: number;
  offset: number;
  site: Span;
  ip: Span;
  stream: Span;
}

const BLOCK_BITS = 16;
const IN_BLOCK = (1 << BLOCK_BITS) - 1;

/** A column that grows by blocks, so that growing copies nothing. Values never set cost no memory. */
class Blocks<T extends Float64ArrayConstructor | Uint32ArrayConstructor> {
  private blocks: (Float64Array | Uint32Array | undefined)[] = [];

  constructor(
    private readonly type: T,
    private readonly unset = 0,
  ) {}

  get isUsed(): boolean {
    return this.blocks.length > 0;
  }

  set(index: number, value: number): void {
    const block = (this.blocks[index >>> BLOCK_BITS] ??= new this.type(IN_BLOCK + 1).fill(this.unset));
    block[index & IN_BLOCK] = value;
  }

  /** The values, rearranged by `order` if given. */
  toColumn(length: number, order?: Uint32Array): ReturnType<typeof sharedColumn<T>> {
    const { blocks, unset } = this;
    const column = sharedColumn(this.type, length);
    for (let at = 0; at < length; at++) {
      const index = order ? order[at] : at;
      column[at] = blocks[index >>> BLOCK_BITS]?.[index & IN_BLOCK] ?? unset;
    }
    this.blocks = [];
    return column;
  }
}

/** A column of labels, which comes into being with the first that is not blank. */
class LabelList {
  private readonly labels = new Labels();
  private readonly codes = new Blocks(Uint32Array);

  set(index: number, label: Span): void {
    if (this.labels.count === 0) {
      if (label.from === label.to) return;
      // The requests before this one hold code 0.
      if (index > 0) this.labels.codeOf(BLANK);
    }
    this.codes.set(index, this.labels.codeOf(label));
  }

  finish(length: number, order?: Uint32Array): LabelColumn | undefined {
    if (!this.codes.isUsed) return undefined;
    return { labels: this.labels.finish(), codes: this.codes.toColumn(length, order) };
  }
}

/** Gathers requests in log order, and gives them back in time order. */
export class RequestList {
  count = 0;
  private readonly start = new Blocks(Float64Array);
  private readonly title = new Blocks(Uint32Array);
  private readonly duration = new Blocks(Float64Array, Infinity);
  private readonly offset = new Blocks(Float64Array);
  private readonly site = new LabelList();
  private readonly ip = new LabelList();
  private readonly stream = new LabelList();
  /** Line minus index, kept only where it changes: requests mostly follow line by line. */
  private readonly lineShifts = { index: [] as number[], shift: [] as number[] };
  private readonly files: { file: string; index: number }[] = [];
  private lastStart = 0;
  private isSorted = true;
  private order?: Uint32Array;

  constructor(private readonly findings: Findings) {}

  add(request: LoggedRequest): void {
    const index = this.count++;
    this.rememberPlace(index);
    if (request.start < this.lastStart) {
      this.isSorted = false;
      this.findings.count('unsorted');
    }
    this.start.set(index, (this.lastStart = request.start));
    this.title.set(index, request.title);
    if (request.duration >= 0) this.duration.set(index, request.duration);
    if (request.offset >= 0) this.offset.set(index, request.offset);
    this.site.set(index, request.site);
    this.ip.set(index, request.ip);
    this.stream.set(index, request.stream);
  }

  finish(): Requests {
    const { count } = this;
    const start = this.start.toColumn(count);
    const order = (this.order = this.isSorted ? undefined : stableOrder(start));
    if (order) {
      const logged = start.slice();
      for (let at = 0; at < count; at++) start[at] = logged[order[at]];
    }
    const optional = {
      stream: this.stream.finish(count, order),
      site: this.site.finish(count, order),
      ip: this.ip.finish(count, order),
      duration: this.duration.isUsed ? this.duration.toColumn(count, order) : undefined,
      offset: this.offset.isUsed ? this.offset.toColumn(count, order) : undefined,
    };
    const present = Object.fromEntries(Object.entries(optional).filter(([, column]) => column));
    return { start, title: this.title.toColumn(count, order), ...present };
  }

  /** Where the earliest in the logs of some finished requests stood. */
  firstPlace(requests: readonly number[]): Place {
    const index = requests.reduce((least, at) => Math.min(least, this.order?.[at] ?? at), Infinity);
    const { file } = this.files.findLast((first) => first.index <= index)!;
    const run = this.lineShifts.index.findLastIndex((first) => first <= index);
    return { file, line: index + this.lineShifts.shift[run] };
  }

  private rememberPlace(index: number): void {
    const { files, lineShifts, findings } = this;
    if (index === 0 || files[files.length - 1].file !== findings.file)
      files.push({ file: findings.file, index });
    if (index > 0 && lineShifts.shift[lineShifts.shift.length - 1] === findings.line - index) return;
    lineShifts.index.push(index);
    lineShifts.shift.push(findings.line - index);
  }
}
