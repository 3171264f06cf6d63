// Converts the responses of web logs to requests, with each URL as one object.
import { formatCount } from '../../../base/quantity.js';
import type { QueryRule } from '../../format-names.js';
import { RuleCounts } from '../diagnostics.js';
import { type ByteRange, StringInterner } from '../string-interner.js';
import type { LogContext } from './context.js';
import {
  byteRangeOf,
  byteRangesOf,
  byViewer,
  type Fetches,
  FetchList,
  type FetchReader,
  type Response,
  withoutQuery,
} from './fetches.js';

const [WHOLE, RANGE] = [0, 1];
/**
 * A range response within this many seconds of the same client's last fetch of the URL is part of the same request.
 */
const RANGE_GAP = 300;
/** Two counts for one whole object may differ by this many bytes of headers. */
const HEADER_BYTES = 1000;
/** Ends the host at the start of a stored URL. No host name holds it. */
const END_OF_HOST = '\n';

const RULES = {
  keep: ['note', 'URL', 'with a query string', 'it is part of the id, unless --query-strings drop is given'],
  drop: ['note', 'URL', 'with a query string', 'it is dropped from the id'],
  stripped: [
    'warn',
    'URL',
    'ending in "?", as Squid logs those whose query it hides',
    'left out, since they may be different objects; --query-strings drop takes them as one',
  ],
  segment: [
    'warn',
    'URL',
    'named like an HLS or DASH segment',
    'each is an object; --segment-pattern folds them into viewings',
  ],
  range: ['warn', 'response', 'with status 206', 'taken as a request for the whole object'],
  furtherRange: [
    'warn',
    'response',
    "with status 206 within 5 min of the client's last for that URL",
    'part of the same request',
  ],
  estimated: ['warn', 'object', 'seen only in ranges', 'sized by the most bytes that one request took'],
  aborted: ['warn', 'object', 'with a range larger than any whole response', 'sized by its ranges'],
  smaller: ['warn', 'response', 'with fewer bytes than another for that URL', 'the largest is the size'],
  uncounted: ['warn', 'response', 'with a byte count of 0 or "-"', 'sized by other responses for that URL'],
  unsized: ['warn', 'response', 'for a URL that never has a byte count above 0', 'left out'],
} as const;

export class WebObjects implements FetchReader {
  private readonly list: FetchList;
  private readonly counts: RuleCounts<keyof typeof RULES>;
  /** For each object, the size that the log states, and the furthest byte of a range whose place the log gives. */
  private readonly stated: number[] = [];
  private readonly reached: number[] = [];
  private readonly hosts = new Set<string>();
  /** The URLs without their queries, which are counted only if the user has chosen no rule for queries. */
  private readonly paths = new StringInterner();

  constructor(
    private readonly context: LogContext,
    private readonly queries: QueryRule | undefined,
  ) {
    this.list = new FetchList(context.diagnostics);
    this.counts = new RuleCounts(RULES, context.diagnostics);
  }

  take(response: Response): void {
    const { counts, queries = 'keep', stated, reached } = this;
    const { time, host, url, client, agent, site, stream, bytes } = response;
    const path = withoutQuery(url);
    if (queries === 'keep' && response.hidesQuery && url === `${path}?`) return counts.count('stripped');
    if (path !== url) counts.count(queries);
    if (/\d\.(ts|m4s|cmfv)$/.test(path)) counts.count('segment');
    if (host !== '' && this.hosts.size < 2) this.hosts.add(host);
    const title = host + END_OF_HOST + (queries === 'keep' ? url : path);
    const part = response.isRange ? RANGE : WHOLE;
    const object = this.list.add({ time, title, client, player: agent, site, stream, bytes, part });
    if (object === stated.length) {
      stated[object] = reached[object] = 0;
      if (!this.queries) this.paths.codeOf(byteRangeOf(host + path));
    }
    stated[object] = Math.max(stated[object], response.size);
    reached[object] = Math.max(reached[object], response.reached);
  }

  finish(): void {
    if (this.list.count === 0) return this.counts.report();
    const { diagnostics, catalogBuilder, requests } = this.context;
    const fetches = this.list.finish();
    const { time, title, client, bytes, part } = fetches;
    const measures = measure(fetches);
    const [storedUrl, clientId] = [fetches.titleIds, fetches.clientIds].map(byteRangesOf);
    const sizes = new Float64Array(this.stated.length).fill(NaN);
    diagnostics.note('Took each GET with status 200, 203 or 206 as a request for its URL.');
    this.warnOfQueries();
    title.forEach((object, fetch) => {
      Object.assign(diagnostics, fetches.placeOf(fetch));
      const id = this.idOf(storedUrl(object));
      if (measures.isFurther[fetch] && sizes[object] !== 0) return this.counts.count('furtherRange');
      const isFirst = Number.isNaN(sizes[object]);
      const { size, rule } = isFirst
        ? this.sizeOf(object, measures)
        : { size: sizes[object], rule: undefined };
      sizes[object] = size;
      if (size === 0 && !catalogBuilder.has(id)) return this.counts.count('unsized');
      if (part[fetch] === RANGE) this.counts.count('range');
      else if (bytes[fetch] < size && !this.stated[object])
        this.counts.count(bytes[fetch] === 0 ? 'uncounted' : 'smaller');
      if (rule) this.counts.count(rule);
      requests.add({
        start: time[fetch],
        title: catalogBuilder.request(id, { size: size || NaN, bitrate: NaN, length: NaN }),
        duration: NaN,
        offset: NaN,
        site: fetches.siteOf(fetch),
        ip: clientId(client[fetch]),
        stream: fetches.streamOf(fetch),
      });
    });
    this.counts.report();
  }

  /** An object's id. It includes the host only if the logs have several, so that a catalogue can list paths. */
  private idOf({ bytes, words, from, to }: ByteRange): ByteRange {
    const end = bytes.indexOf(END_OF_HOST, from);
    if (this.hosts.size < 2 || end === from) return { bytes, words, from: end + 1, to };
    return byteRangeOf(bytes.toString('utf8', from, to).replace(/\n\/?/, '/'));
  }

  /** An object's size, which is never less than one of its ranges, and the rule to count if it is an estimate. */
  private sizeOf(object: number, measures: Measures): { size: number; rule?: 'estimated' | 'aborted' } {
    const [whole, range] = [measures.largestWhole[object], measures.largestRange[object]];
    const [stated, reached] = [this.stated[object], this.reached[object]];
    const least = Math.max(range, reached);
    if (stated > 0 && stated + HEADER_BYTES >= least) return { size: stated };
    if (whole > 0 && whole + HEADER_BYTES >= least) return { size: Math.max(whole, range) };
    const size = Math.min(reached > 0 ? least : measures.largestRequest[object], Number.MAX_SAFE_INTEGER);
    return { size, rule: size === 0 ? undefined : whole > 0 ? 'aborted' : 'estimated' };
  }

  private warnOfQueries(): void {
    const [urls, paths] = [this.stated.length, this.paths.count];
    if (this.queries || urls < 1.25 * paths) return;
    this.context.diagnostics.caveat(
      `Query strings make ${formatCount(urls, 'object')} of ${formatCount(paths, 'path')}. If they hold tokens or ` +
        'player data, add --query-strings drop; if they name the object, --query-strings keep.',
    );
  }
}

interface Measures {
  /** For each fetch, whether it is a range that continues a request. */
  readonly isFurther: Uint8Array;
  /** For each object, the most bytes in a whole response, in one range, and in the ranges of one request. */
  readonly largestWhole: Float64Array;
  readonly largestRange: Float64Array;
  readonly largestRequest: Float64Array;
}

function measure(fetches: Fetches): Measures {
  const { time, title, bytes, part } = fetches;
  const isFurther = new Uint8Array(time.length);
  const [largestWhole, largestRange, largestRequest] = [0, 1, 2].map(
    () => new Float64Array(fetches.titleIds.ends.length),
  );
  for (const own of byViewer(fetches)) {
    const object = title[own[0]];
    let [taken, last] = [0, -Infinity];
    for (const fetch of own) {
      const isRange = part[fetch] === RANGE;
      if (isRange && time[fetch] - last <= RANGE_GAP) isFurther[fetch] = 1;
      else taken = 0;
      if (isRange) taken += bytes[fetch];
      last = time[fetch];
      largestRequest[object] = Math.max(largestRequest[object], taken);
      const largest = isRange ? largestRange : largestWhole;
      largest[object] = Math.max(largest[object], bytes[fetch]);
    }
  }
  return { isFurther, largestWhole, largestRange, largestRequest };
}
