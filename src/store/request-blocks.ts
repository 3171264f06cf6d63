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

/** Writes times into `ticks`, with -1 for Infinity. False unless a division gives back each to the last bit. */
function toTicks(scale: number, seconds: Float64Array, ticks: Float64Array): boolean {
  for (let at = 0; at < seconds.length; at++) {
    const whole = Math.floor(seconds[at] * scale + 0.25);
    if (whole >= 0 && whole <= Number.MAX_SAFE_INTEGER && whole / scale === seconds[at]) ticks[at] = whole;
    else if (seconds[at] === Infinity) ticks[at] = -1;
    else return false;
  }
  return true;
}

function isAscending(ticks: Float64Array): boolean {
  for (let at = 1; at < ticks.length; at++) if (ticks[at] < ticks[at - 1]) return false;
  return ticks[0] >= 0;
}

function highest(values: Float64Array, count: number): number {
  let most = -1;
  for (let at = 0; at < count; at++) if (values[at] > most) most = values[at];
  return most;
}

function combine(ticks: Float64Array, least: number, unit: number, titles: Uint32Array): void {
  for (let at = 0; at < ticks.length; at++) ticks[at] = (ticks[at] - least) * unit + titles[at];
}

function addTo(values: Float64Array, parts: Float64Array | Uint32Array, unit: number, shift: number): void {
  for (let at = 0; at < values.length; at++) values[at] += (parts[at] + shift) * unit;
}

/** Each number below 10,000 as four decimal digits in a little-endian word. */
function digitWords(): Int32Array {
  const words = new Int32Array(10_000);
  for (let value = 0; value < words.length; value++) {
    for (let rest = value, place = 0; place < 4; place++, rest = Math.floor(rest / 10))
      words[value] = (words[value] << 8) | (ZERO + (rest % 10));
  }
  return words;
}

/** Writes safe integers, each with a comma after it, backwards from the end of `text`. Returns where they begin. */
function writeList(values: Float64Array, text: Buffer, digits: Int32Array): number {
  const words = new DataView(text.buffer, text.byteOffset, text.length);
  let at = text.length;
  for (let index = values.length - 1; index >= 0; index--) {
    text[--at] = COMMA;
    let value = values[index];
    while (value >= 2 ** 31) {
      const low = value % 10_000;
      words.setInt32((at -= 4), digits[low], true);
      value = (value - low) / 10_000;
    }
    // The same in 32 bits, which is several times as fast.
    let rest = value | 0;
    while (rest >= 10_000) {
      const high = (rest / 10_000) | 0;
      words.setInt32((at -= 4), digits[rest - 10_000 * high], true);
      rest = high;
    }
    // JSON allows no leading zeros, so they are written over.
    words.setInt32(at - 4, digits[rest], true);
    at -= 1 + Number(rest >= 10) + Number(rest >= 100) + Number(rest >= 1000);
  }
  return at;
}

/** Packs the blocks of one trace. A block is valid until the next is packed. */
class Packer {
  private readonly values = new Float64Array(BLOCK);
  private readonly durations = new Float64Array(BLOCK);
  private readonly digits = digitWords();
  private readonly text = Buffer.alloc(4 + BLOCK * `${Number.MAX_SAFE_INTEGER},`.length);

  constructor(
    private readonly requests: Requests,
    private readonly titles: number,
  ) {}

  /** The columns of a row of `stored_request_block`, or undefined if the requests do not fit in safe integers. */
  pack(first: number, end: number): object | undefined {
    const { durations, titles, text } = this;
    const values = this.values.subarray(0, end - first);
    const { start, title, duration, site } = this.requests;
    const startScale = SCALES.find((scale) => toTicks(scale, start.subarray(first, end), values));
    const durationScale = duration
      ? SCALES.find((scale) => toTicks(scale, duration.subarray(first, end), durations))
      : null;
    if (startScale === undefined || durationScale === undefined) return undefined;
    if (!isAscending(values)) return undefined;
    const least = values[0];
    const durationUnit = titles * (site?.labels.ends.length ?? 1);
    const startUnit = durationUnit * (duration ? highest(durations, values.length) + 2 : 1);
    if (startUnit * (values[values.length - 1] - least + 1) > Number.MAX_SAFE_INTEGER) return undefined;
    combine(values, least, startUnit, title.subarray(first, end));
    if (duration) addTo(values, durations, durationUnit, 1);
    if (site) addTo(values, site.codes.subarray(first, end), titles, 0);
    const from = writeList(values, text, this.digits) - 1;
    text[from] = OPEN;
    text[text.length - 1] = CLOSE;
    return {
      firstTick: least,
      startScale,
      startUnit,
      durationScale,
      durationUnit,
      siteUnit: site ? titles : null,
      packed: text.subarray(from),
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
