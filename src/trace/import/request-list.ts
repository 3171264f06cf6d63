import type { Requests } from '../trace.js';
import type { Findings, Place } from './findings.js';
import { Blocks, LabelList } from './growing-columns.js';
import type { Span } from './labels.js';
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
    this.site.push(request.site);
    this.ip.push(request.ip);
    this.stream.push(request.stream);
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
      stream: this.stream.finish(order),
      site: this.site.finish(order),
      ip: this.ip.finish(order),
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
