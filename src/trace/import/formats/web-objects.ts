import { BLANK } from '../string-interner.js';
import type { LogContext } from '../table-readers.js';
import { byViewer, type Fetches, FetchList, byteRangesOf } from './fetches.js';
import type { QueryRule } from '../../format-names.js';
import { RuleCounts } from '../diagnostics.js';
import type { WebLogEntry } from './web-lines.js';
import { type FetchReader, PARTIAL_CONTENT, withoutQuery } from './web-log.js';

const [WHOLE, RANGE] = [0, 1];
/**
 * A range response within this many seconds of the same client's last fetch of the URL is part of the same request.
 */
const RANGE_GAP = 300;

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
  smaller: ['warn', 'response', 'with fewer bytes than another for that URL', 'the largest is the size'],
  uncounted: ['warn', 'response', 'with a byte count of 0 or "-"', 'sized by other responses for that URL'],
  unsized: ['warn', 'response', 'for a URL that never has a byte count above 0', 'left out'],
} as const;

/** Converts web fetches to requests, with each URL as one object. */
export class WebObjects implements FetchReader {
  private readonly list: FetchList;
  private readonly counts: RuleCounts<keyof typeof RULES>;

  constructor(
    private readonly context: LogContext,
    private readonly queries: QueryRule,
  ) {
    this.list = new FetchList(context.diagnostics);
    this.counts = new RuleCounts(RULES, context.diagnostics);
  }

  take({ time, url, client, agent, status, bytes }: WebLogEntry): void {
    const { counts, queries } = this;
    const path = withoutQuery(url);
    if (queries === 'keep' && url === `${path}?`) return counts.count('stripped');
    if (path !== url) counts.count(queries);
    if (/\d\.(ts|m4s|cmfv)$/.test(path)) counts.count('segment');
    const part = status === PARTIAL_CONTENT ? RANGE : WHOLE;
    this.list.add({ time, title: queries === 'keep' ? url : path, client, player: agent, bytes, part });
  }

  finish(): void {
    const { diagnostics, catalogBuilder, requests } = this.context;
    const fetches = this.list.finish();
    const { time, title, client, bytes, part } = fetches;
    const { isFurther, wholeSize, rangedSize } = measure(fetches);
    const [titleId, clientId] = [fetches.titleIds, fetches.clientIds].map(byteRangesOf);
    const isKnown = new Uint8Array(wholeSize.length);
    diagnostics.note('Took each GET with status 200, 203 or 206 as a request for its URL.');
    title.forEach((object, fetch) => {
      Object.assign(diagnostics, fetches.placeOf(fetch));
      const size = wholeSize[object] || Math.min(rangedSize[object], Number.MAX_SAFE_INTEGER);
      if (size === 0) return this.counts.count('unsized');
      if (isFurther[fetch]) return this.counts.count('furtherRange');
      if (part[fetch] === RANGE) this.counts.count('range');
      else if (bytes[fetch] < size) this.counts.count(bytes[fetch] === 0 ? 'uncounted' : 'smaller');
      if (!isKnown[object] && wholeSize[object] === 0) this.counts.count('estimated');
      isKnown[object] = 1;
      requests.add({
        start: time[fetch],
        title: catalogBuilder.request(titleId(object), { size, bitrate: NaN, length: NaN }),
        duration: NaN,
        offset: NaN,
        site: BLANK,
        ip: clientId(client[fetch]),
        stream: BLANK,
      });
    });
    this.counts.report();
  }
}

/**
 * Marks the range responses that continue a request, and finds each object's largest full response and largest
 * request.
 */
function measure(fetches: Fetches): {
  isFurther: Uint8Array;
  wholeSize: Float64Array;
  rangedSize: Float64Array;
} {
  const { time, title, bytes, part } = fetches;
  const isFurther = new Uint8Array(time.length);
  const [wholeSize, rangedSize] = [0, 1].map(() => new Float64Array(fetches.titleIds.ends.length));
  for (const own of byViewer(fetches)) {
    const object = title[own[0]];
    let [taken, last] = [0, -Infinity];
    for (const fetch of own) {
      if (part[fetch] === RANGE && time[fetch] - last <= RANGE_GAP) isFurther[fetch] = 1;
      else taken = 0;
      taken += bytes[fetch];
      last = time[fetch];
      rangedSize[object] = Math.max(rangedSize[object], taken);
      if (part[fetch] === WHOLE) wholeSize[object] = Math.max(wholeSize[object], bytes[fetch]);
    }
  }
  return { isFurther, wholeSize, rangedSize };
}
