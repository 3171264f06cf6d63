// Scales up a trace's demand while keeping its library, for `--growth`.
//
// Each new viewing is a copy of a logged viewing, with the same site, pauses and jumps, at another time. A copy at
// the same time would always be a cache hit, and would double every random burst. The new time is drawn among the
// nearby viewings of the same title, so a popular title's release peak stays sharp while a rare title's copy may move
// by days.
import { InputError } from '../base/errors.js';
import { NONE } from '../base/indexed-heap.js';
import { picked, stableOrder } from '../base/order.js';
import { MINUTE } from '../base/quantity.js';
import { DEFAULT_SEED, randomStream, type Random } from '../base/random.js';
import { Sessions } from './sessions.js';
import { textTableOf, textAt } from './text-table.js';
import { codeAt, type IdColumn, type LabelColumn, type Trace } from './trace.js';

/** The size limit of a grown trace. Growing takes about 100 bytes of memory per request. */
const MAX_REQUESTS = 50e6;
/** A copy moves past at most this many viewings of its title, earlier or later. */
const NEIGHBOURS = 32;
/** A title's request rate is taken to be constant over about this many of its viewings. */
const SMOOTHING = 32;
/** A copy also gets a random shift of up to this much, to smooth the log's random bursts. */
const BLUR_SECONDS = 15 * MINUTE;

/** Reflects `value` into the range. Unlike clamping, reflection does not pile values up at the ends. */
function reflected(value: number, low: number, high: number): number {
  const width = high - low;
  if (width <= 0) return low;
  return high - Math.abs((Math.abs(value - low) % (2 * width)) - width);
}

function valueAt(values: ArrayLike<number>, position: number): number {
  const index = Math.floor(position);
  return values[index] + (position - index) * ((values[index + 1] ?? values[index]) - values[index]);
}

/**
 * Draws the place for a copy of a title's viewing number `at`. A place is an index among the log's `count` requests,
 * and `places` are those of the title's viewings. Drawing a place and not a time preserves the diurnal profile,
 * because requests are dense in the evening and sparse at night.
 */
function drawPlace(places: readonly number[], at: number, count: number, random: Random): number {
  if (places.length === 1) return random() * (count - 1);
  const position = reflected(at + NEIGHBOURS * (2 * random() - 1), -0.5, places.length - 0.5);
  // Interpolate over many viewings. Otherwise a gap that is short by chance would get as many copies as a long gap,
  // and those copies would be false hits.
  const last = places.length - 1;
  const stride = last / Math.ceil(last / SMOOTHING);
  const from = stride * Math.floor(Math.min(Math.max(position, 0), last - 0.5) / stride);
  const [begin, end] = [valueAt(places, from), valueAt(places, from + stride)];
  return reflected(begin + ((end - begin) * (position - from)) / stride, 0, count - 1);
}

/** The requests of the grown log, the logged ones first. */
interface Rows {
  /** The logged request that each row is, or is a copy of. */
  readonly source: number[];
  readonly start: number[];
  /** The number of the row's new viewing, from 1; 0 for a logged request. */
  readonly copy: number[];
}

function drawRows(trace: Trace, factor: number, random: Random): Rows {
  const { start, title, site, ip } = trace.requests;
  const sessions = new Sessions(
    trace,
    Uint16Array.from((site ?? ip)?.codes ?? new Uint16Array(start.length)),
  );
  const placesOf = Array.from(trace.titles.sizeBytes, (): number[] => []);
  for (const request of start.keys()) if (sessions.isFirst(request)) placesOf[title[request]].push(request);

  const rows: Rows = { source: [...start.keys()], start: [...start], copy: Array.from(start, () => 0) };
  let copy = 0;
  for (const places of placesOf) {
    places.forEach((first, at) => {
      const spans = [];
      for (let request = first; request !== NONE; request = sessions.after(request)) spans.push(request);
      // Keep copies between the log's first and last request, so that the report days and the warm-up do not change.
      const latest = start.at(-1)! - (start[spans.at(-1)!] - start[first]);
      // No copy comes before its title's release date, unless the logged viewing does.
      const release = trace.titles.release?.[title[first]] ?? Infinity;
      const earliest = release <= start[first] ? Math.max(start[0], release) : start[0];
      for (let copies = Math.floor(factor - 1 + random()); copies > 0; copies--) {
        const time = valueAt(start, drawPlace(places, at, start.length, random));
        const begins = reflected(time + BLUR_SECONDS * (2 * random() - 1), earliest, latest);
        copy++;
        for (const request of spans) {
          rows.source.push(request);
          rows.start.push(begins + (start[request] - start[first]));
          rows.copy.push(copy);
        }
      }
    });
  }
  return rows;
}

/** Builds the stream ids. A copy gets a new id such as `s17+3`, unless the logged viewing has no id. */
function streamsOf(stream: IdColumn, { source, copy }: Rows, order: Uint32Array): LabelColumn {
  const labels = Array.from(stream.labels.ends, (_, code) => textAt(stream.labels, code));
  const codes = Uint32Array.from(source, (request, row) => {
    const code = codeAt(stream, request);
    if (copy[row] === 0 || labels[code] === '') return code;
    if (copy[row] !== copy[row - 1]) labels.push(`${labels[code]}+${copy[row]}`);
    return labels.length - 1;
  });
  return { codes: picked(codes, order), labels: textTableOf(labels) };
}

/** Throws if the grown trace would be too large. */
export function checkGrowth({ requests }: Trace, factor: number): void {
  if (factor * requests.start.length > MAX_REQUESTS)
    throw new InputError(
      `That growth gives over ${MAX_REQUESTS / 1e6} million requests. Use --sample, or less.`,
    );
}

/** Returns the trace with copied viewings added, so that it has about `factor` (1 or more) times as many requests. */
export function growTrace(trace: Trace, factor: number, seed = DEFAULT_SEED): Trace {
  const { title, duration, offset, site, ip, stream } = trace.requests;
  checkGrowth(trace, factor);
  const rows = drawRows(trace, factor, randomStream(seed, 'growth'));
  const starts = Float64Array.from(rows.start);
  const order = stableOrder(starts);
  const sources = order.map((row) => rows.source[row]);
  const pickLabels = ({ codes, labels }: LabelColumn): LabelColumn => ({
    codes: picked(codes, sources),
    labels,
  });
  // A trace that is grown twice records the whole growth since the log.
  const { of = trace.name, factor: earlier = 1 } = (trace.provenance.growth ?? {}) as {
    of?: string;
    factor?: number;
  };
  return {
    ...trace,
    name: `${trace.name}-x${factor}`,
    provenance: { ...trace.provenance, growth: { of, factor: earlier * factor, seed } },
    requests: {
      start: picked(starts, order),
      title: picked(title, sources),
      ...(duration && { duration: picked(duration, sources) }),
      ...(offset && { offset: picked(offset, sources) }),
      ...(site && { site: pickLabels(site) }),
      ...(ip && { ip: pickLabels(ip) }),
      ...(stream && { stream: streamsOf(stream, rows, order) }),
    },
  };
}
