// More demand for the same library. Each new viewing copies a logged one, with its site and all its stretches,
// but at another time: side by side, a copy would be a sure hit and would double every chance burst. It moves among
// the nearby viewings of its own title, so a hot title's premiere stays sharp and a rare title's copy lands days away.
import { InputError } from '../base/errors.js';
import { NONE } from '../base/indexed-heap.js';
import { picked, stableOrder } from '../base/order.js';
import { MINUTE } from '../base/quantity.js';
import { DEFAULT_SEED, randomStream, type Random } from '../base/random.js';
import { Sessions } from './sessions.js';
import { packTexts, textAt } from './text-table.js';
import { codeAt, type IdColumn, type LabelColumn, type Trace } from './trace.js';

/** Growing takes about 100 bytes a request. */
const MAX_REQUESTS = 50e6;
/** A copy moves past up to this many viewings of its title, either way. */
const NEIGHBOURS = 32;
/** A title's demand is taken to be even over about this many of its viewings. */
const SMOOTHING = 32;
/** A copy also moves by up to this much, to blur the chance bursts of the whole log. */
const BLUR_SECONDS = 15 * MINUTE;

/** Folds `value` into the range, as between two mirrors, so that nothing piles up at the ends. */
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
 * Where a copy of viewing `at` of a title goes. `places` are that title's among the log's `count` requests.
 * Places, unlike seconds, lie thick in the evening and thin at night, and so keep the rhythm of the day.
 */
function drawPlace(places: readonly number[], at: number, count: number, random: Random): number {
  if (places.length === 1) return random() * (count - 1);
  const position = reflected(at + NEIGHBOURS * (2 * random() - 1), -0.5, places.length - 0.5);
  // Gap by gap, the short ones that chance made would get as many copies as the long, and those would be false hits.
  const last = places.length - 1;
  const stride = last / Math.ceil(last / SMOOTHING);
  const from = stride * Math.floor(Math.min(Math.max(position, 0), last - 0.5) / stride);
  const [begin, end] = [valueAt(places, from), valueAt(places, from + stride)];
  return reflected(begin + ((end - begin) * (position - from)) / stride, 0, count - 1);
}

/** The requests of the grown log, the logged ones first. */
interface Rows {
  /** The logged request that each is, or copies. */
  readonly source: number[];
  readonly start: number[];
  /** The number of its new viewing, from 1; 0 if it is logged. */
  readonly copy: number[];
}

function drawRows(trace: Trace, factor: number, random: Random): Rows {
  const { start, title, site, ip } = trace.requests;
  const viewings = new Sessions(
    trace,
    Uint16Array.from((site ?? ip)?.codes ?? new Uint16Array(start.length)),
  );
  const placesOf = Array.from(trace.titles.sizeBytes, (): number[] => []);
  for (const request of start.keys()) if (viewings.isFirst(request)) placesOf[title[request]].push(request);

  const rows: Rows = { source: [...start.keys()], start: [...start], copy: Array.from(start, () => 0) };
  let copy = 0;
  for (const places of placesOf) {
    places.forEach((first, at) => {
      const stretches = [];
      for (let request = first; request !== NONE; request = viewings.after(request)) stretches.push(request);
      // The log keeps its first and last request, and with them its days and its warm-up.
      const latest = start.at(-1)! - (start[stretches.at(-1)!] - start[first]);
      for (let copies = Math.floor(factor - 1 + random()); copies > 0; copies--) {
        const time = valueAt(start, drawPlace(places, at, start.length, random));
        const begins = reflected(time + BLUR_SECONDS * (2 * random() - 1), start[0], latest);
        copy++;
        for (const request of stretches) {
          rows.source.push(request);
          rows.start.push(begins + (start[request] - start[first]));
          rows.copy.push(copy);
        }
      }
    });
  }
  return rows;
}

/** A new viewing gets a stream id of its own, like `s17+3`, unless the logged one has none. */
function streamsOf(stream: IdColumn, { source, copy }: Rows, order: Uint32Array): LabelColumn {
  const labels = Array.from(stream.labels.ends, (_, code) => textAt(stream.labels, code));
  const codes = Uint32Array.from(source, (request, row) => {
    const code = codeAt(stream, request);
    if (copy[row] === 0 || labels[code] === '') return code;
    if (copy[row] !== copy[row - 1]) labels.push(`${labels[code]}+${copy[row]}`);
    return labels.length - 1;
  });
  return { codes: picked(codes, order), labels: packTexts(labels) };
}

/** Every logged request, and new viewings until there are about `factor` (1 or more) times as many. */
export function growTrace(trace: Trace, factor: number, seed = DEFAULT_SEED): Trace {
  const { title, duration, offset, site, ip, stream } = trace.requests;
  if (factor * title.length > MAX_REQUESTS)
    throw new InputError(
      `That growth gives over ${MAX_REQUESTS / 1e6} million requests. Use --sample, or less.`,
    );
  const rows = drawRows(trace, factor, randomStream(seed, 'growth'));
  const starts = Float64Array.from(rows.start);
  const order = stableOrder(starts);
  const sources = order.map((row) => rows.source[row]);
  const pickLabels = ({ codes, labels }: LabelColumn): LabelColumn => ({
    codes: picked(codes, sources),
    labels,
  });
  return {
    ...trace,
    name: `${trace.name}-x${factor}`,
    provenance: { ...trace.provenance, growth: { of: trace.name, factor, seed } },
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
