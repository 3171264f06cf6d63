// Stores a trace's requests for the `requests` view as blocks, with one integer for each request. To insert a row for
// each takes longer than to read the log. db/migrations/004-admission.sql describes the integer, and unpacks it.
import type { Database } from 'better-sqlite3';
import type { Progress } from '../base/progress.js';
import { textAt } from '../trace/text-table.js';
import type { Requests, Trace } from '../trace/trace.js';
import { insertColumns } from './insert.js';

/** Enough requests to fill several pages, so that little of the last is wasted. */
const BLOCK = 4096;
/** Ticks in a second. With the last, any time since 2004 is a whole number of ticks. */
const SCALES = [1, 1e3, 1e6, 2 ** 22];
const [COMMA, ZERO, OPEN, CLOSE] = Buffer.from(',0[]');

/** The range of a block's times, as whole ticks. */
interface Ticks {
  scale: number;
  least: number;
  most: number;
}

/** Writes times into `ticks`, with -1 for Infinity. Undefined unless a division gives back each to the last bit. */
function ticksAt(scale: number, seconds: Float64Array, ticks: Float64Array): Ticks | undefined {
  let least = Infinity;
  let most = 0;
  for (let at = 0; at < seconds.length; at++) {
    const whole = Math.floor(seconds[at] * scale + 0.25);
    if (whole >= 0 && whole <= Number.MAX_SAFE_INTEGER && whole / scale === seconds[at]) {
      ticks[at] = whole;
      if (whole < least) least = whole;
      if (whole > most) most = whole;
    } else if (seconds[at] === Infinity) ticks[at] = -1;
    else return undefined;
  }
  return { scale, least, most };
}

function ticksOf(seconds: Float64Array, ticks: Float64Array): Ticks | undefined {
  for (const scale of SCALES) {
    const found = ticksAt(scale, seconds, ticks);
    if (found) return found;
  }
  return undefined;
}

/** Writes safe integers as a JSON array at the end of `text`, from the last digit to the first. */
function jsonOf(values: Float64Array, text: Buffer): Buffer {
  let at = text.length;
  for (let index = values.length - 1; index >= 0; index--) {
    text[--at] = COMMA;
    let value = values[index];
    while (value >= 2 ** 31) {
      const tens = Math.floor(value / 10);
      text[--at] = ZERO + (value - 10 * tens);
      value = tens;
    }
    // The same in 32 bits, which is several times as fast.
    let rest = value | 0;
    do {
      const tens = (rest / 10) | 0;
      text[--at] = ZERO + rest - 10 * tens;
      rest = tens;
    } while (rest > 0);
  }
  text[--at] = OPEN;
  text[text.length - 1] = CLOSE;
  return text.subarray(at);
}

/** Packs the blocks of one trace. A block is valid until the next is packed. */
class Packer {
  private readonly values = new Float64Array(BLOCK);
  private readonly durations = new Float64Array(BLOCK).fill(-1);
  private readonly text = Buffer.alloc(1 + BLOCK * `${Number.MAX_SAFE_INTEGER},`.length);

  constructor(
    private readonly requests: Requests,
    private readonly titles: number,
  ) {}

  /** The columns of a row of `stored_request_block`, or undefined if the requests do not fit in safe integers. */
  pack(first: number, end: number): object | undefined {
    const { values, durations, titles } = this;
    const { start, title, duration, site } = this.requests;
    const starts = ticksOf(start.subarray(first, end), values);
    const lengths = duration ? ticksOf(duration.subarray(first, end), durations) : { scale: 1, most: -1 };
    if (!starts || !lengths) return undefined;
    const { least } = starts;
    const codes = site?.codes;
    const durationUnit = titles * (site?.labels.ends.length ?? 1);
    const startUnit = durationUnit * (lengths.most + 2);
    if (startUnit * (starts.most - least + 1) > Number.MAX_SAFE_INTEGER) return undefined;
    for (let at = 0; at < end - first; at++) {
      const high = (values[at] - least) * startUnit + (durations[at] + 1) * durationUnit;
      values[at] = high + (codes ? codes[first + at] * titles : 0) + title[first + at];
    }
    return {
      firstTick: least,
      startScale: starts.scale,
      startUnit,
      durationScale: duration ? lengths.scale : null,
      durationUnit,
      siteUnit: site ? titles : null,
      packed: jsonOf(values.subarray(0, end - first), this.text),
    };
  }
}

/** Stores the requests as blocks if they all fit, and otherwise stores nothing and returns false. */
export function writeRequestBlocks(
  db: Database,
  traceId: number,
  trace: Trace,
  progress?: Progress,
): boolean {
  const { start, offset, site, ip, stream } = trace.requests;
  if (offset || ip || stream) return false;
  const packer = new Packer(trace.requests, trace.titles.sizeBytes.length);
  // OR FAIL spares SQLite a journal for each statement; the caller's transaction undoes a failure.
  const insert = db.prepare(
    `INSERT OR FAIL INTO stored_request_block VALUES (?, ?, :firstTick, :startScale, :startUnit, :durationScale,
       :durationUnit, :siteUnit, CAST(:packed AS TEXT))`,
  );
  for (let first = 0; first < start.length; first += BLOCK) {
    const end = Math.min(first + BLOCK, start.length);
    const block = packer.pack(first, end);
    if (!block) {
      db.prepare('DELETE FROM stored_request_block WHERE trace_id = ?').run(traceId);
      return false;
    }
    insert.run(traceId, first + 1, block);
    progress?.(end / start.length);
  }
  if (site) {
    insertColumns(db, 'stored_request_site', site.labels.ends.length, {
      trace_id: () => traceId,
      code: (code) => code,
      site: (code) => textAt(site.labels, code) || null,
    });
  }
  return true;
}
