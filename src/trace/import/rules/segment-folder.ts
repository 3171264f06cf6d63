import { InputError } from '../../../base/errors.js';
import { DAY, formatDuration, MINUTE } from '../../../base/quantity.js';
import { quoted } from '../field.js';
import { StringInterner } from '../string-interner.js';
import type { LogContext } from './context.js';
import { textAt } from '../../text-table.js';
import {
  byViewer,
  type Fetches,
  FetchList,
  type FetchReader,
  byteRangeOf,
  byteRangesOf,
  type Response,
  withoutQuery,
} from './fetches.js';
import { reportFolding, OMIT_SEGMENT_GROUP } from './folding-report.js';
import type { QueryRule } from '../../format-names.js';
import { RuleCounts } from '../diagnostics.js';
import type { SegmentPattern } from './segment-pattern.js';
import { numberAfter, type SegmentFetch, type PlaybackSpan, playbackSpansOf } from './playback-spans.js';

/** A gap longer than this between a viewer's fetches of a title starts a new stream. */
const STREAM_GAP = 30 * MINUTE;
/** Ranges of one segment's URL add up while each comes within this many seconds of the last. */
const RANGE_GAP = 30;
const MAX_TITLE_SECONDS = 30 * DAY;

const RULES = {
  unmatched: ['warn', 'URL', 'not matching --segment-pattern', 'left out'],
  notMedia: ['note', 'URL', 'of a manifest, key, subtitle, picture or initialisation segment', 'left out'],
  audio: ['note', 'URL', 'of an audio track', 'left out'],
  range: ['note', 'response', 'with a further range of a segment', 'their bytes are added up'],
  pause: ['note', 'pause', 'in playback', 'a new request of the same stream'],
  jump: ['note', 'jump', 'in segment numbers', 'a new request of the same stream'],
  live: [
    'warn',
    'title',
    'with no segment in its first day, as a live channel has',
    'taken to begin at the lowest seen',
  ],
} as const;

/** The range of a title's segment numbers that was watched, and the bytes of those segments. */
interface TitleExtent {
  first: number;
  end: number;
  bytes: number;
  /** The number of segments that have a byte count. */
  sized: number;
}

/** Folds requests for HLS or DASH segments into viewings of titles. */
export class SegmentFolder implements FetchReader {
  private readonly list: FetchList;
  private readonly counts: RuleCounts<keyof typeof RULES>;
  private readonly fileNames = new StringInterner();
  /** For each fetch that is a range of unknown place in a numbered segment, the code of its URL; else -1. */
  private readonly rangedUrls: number[] = [];

  constructor(
    private readonly context: LogContext,
    private readonly pattern: SegmentPattern,
    private readonly seconds: number,
    private readonly queries: QueryRule,
  ) {
    this.list = new FetchList(context.diagnostics);
    this.counts = new RuleCounts(RULES, context.diagnostics);
    if (pattern.isNumbered) return;
    context.diagnostics.warn(
      '--segment-pattern has no segment group, so each stream is taken to play from the beginning, and jumps go unseen.',
    );
  }

  take(response: Response): void {
    const { time, url: logged, client, agent, site, stream, isRange, size, reached } = response;
    const { isNumbered } = this.pattern;
    const bytes = (isNumbered && (size || reached)) || response.bytes;
    const url = this.queries === 'keep' ? logged : withoutQuery(logged);
    const segment = this.pattern.read(url);
    if (typeof segment === 'string') return this.counts.count(segment);
    let part = segment.number;
    if (!isNumbered) {
      // Identify a segment by file name, since renditions usually differ only by folder. Byte ranges of one file
      // differ by length.
      const name = url.slice(withoutQuery(url).lastIndexOf('/') + 1);
      part = this.fileNames.codeOf(byteRangeOf(isRange ? `${name} ${bytes}` : name));
    }
    const addsUp = isNumbered && isRange && !size && !reached;
    this.rangedUrls.push(addsUp ? this.fileNames.codeOf(byteRangeOf(withoutQuery(url))) : -1);
    const player = segment.session || stream || agent;
    this.list.add({ time, title: segment.title, client, player, site, stream: '', bytes, part });
  }

  finish(): void {
    const { context, seconds } = this;
    if (this.list.count === 0) return this.counts.report();
    const fetches = this.list.finish();
    const streams = [...this.streamsOf(fetches)].sort(([a], [b]) => a.start - b.start || a.index - b.index);
    const rows = streams
      .flatMap((spans, stream) => spans.map((span) => ({ span, stream })))
      .sort((a, b) => a.span.start - b.span.start || a.span.index - b.span.index);
    const spans = rows.map(({ span }) => span);
    const extents = this.extentsOf(spans, fetches);
    const [titleId, clientId] = [fetches.titleIds, fetches.clientIds].map(byteRangesOf);
    context.isVideo = true;
    for (const { span, stream } of rows) {
      const title = fetches.title[span.index];
      const { first, end, bytes, sized } = extents[title];
      const facts = {
        size: NaN,
        bitrate: Math.ceil((8 * bytes) / (sized * seconds)),
        length: (end - first) * seconds,
      };
      Object.assign(context.diagnostics, fetches.placeOf(span.index));
      context.requests.add({
        start: span.start,
        title: context.catalogBuilder.request(titleId(title), facts),
        duration: span.sizes.length * seconds,
        offset: (span.first - first) * seconds,
        site: fetches.siteOf(span.index),
        ip: clientId(fetches.client[span.index]),
        stream: byteRangeOf(`viewing-${stream + 1}`),
      });
    }
    if (rows.length > 0) {
      const [pauses, jumps] = [this.counts.total('pause'), this.counts.total('jump')];
      const totals = { responses: this.list.count, streams: streams.length, pauses, jumps };
      reportFolding(context.diagnostics, spans, seconds, totals);
    }
    this.counts.report();
  }

  private *streamsOf(fetches: Fetches): Generator<PlaybackSpan[]> {
    const { time, part, bytes } = fetches;
    for (const own of byViewer(fetches)) {
      let segments: SegmentFetch[] = [];
      const numbers = new Map<number, number>();
      const lastRanges = new Map<number, SegmentFetch>();
      for (const [at, index] of own.entries()) {
        if (!numbers.has(part[index])) numbers.set(part[index], numbers.size);
        const number = this.pattern.isNumbered ? part[index] : numbers.get(part[index])!;
        const url = this.rangedUrls[index];
        const before = lastRanges.get(url);
        const taken = before && time[index] - before.time <= RANGE_GAP ? before.bytes : 0;
        if (taken > 0) this.counts.count('range', fetches.placeOf(index));
        segments.push({ index, time: time[index], number, bytes: taken + bytes[index] });
        if (url >= 0) lastRanges.set(url, segments.at(-1)!);
        if (at + 1 < own.length && time[own[at + 1]] - time[index] <= STREAM_GAP) continue;
        const spans = playbackSpansOf(segments, this.seconds).sort((a, b) => a.start - b.start);
        spans.slice(1).forEach(({ first, index }, before) => {
          this.counts.count(first === numberAfter(spans[before]) ? 'pause' : 'jump', fetches.placeOf(index));
        });
        yield spans;
        segments = [];
        numbers.clear();
      }
    }
  }

  private extentsOf(spans: PlaybackSpan[], fetches: Fetches): TitleExtent[] {
    const extents = Array.from(fetches.titleIds.ends, () => ({
      first: Infinity,
      end: 0,
      bytes: 0,
      sized: 0,
      index: 0,
    }));
    for (const span of spans) {
      const extent = extents[fetches.title[span.index]];
      if (span.first < extent.first) Object.assign(extent, { first: span.first, index: span.index });
      extent.end = Math.max(extent.end, numberAfter(span));
      for (const size of span.sizes) {
        extent.bytes += size;
        if (size > 0) extent.sized++;
      }
    }
    const lowest = extents.some(({ first }) => first === 0) ? 0 : 1;
    extents.forEach((extent, title) => {
      if (extent.first * this.seconds > DAY) this.counts.count('live', fetches.placeOf(extent.index));
      else extent.first = lowest;
      const length = (extent.end - extent.first) * this.seconds;
      if (length <= MAX_TITLE_SECONDS) return;
      const id = quoted(textAt(fetches.titleIds, title));
      throw new InputError(
        `The segment numbers of ${id} span ${formatDuration(length)}, above the limit of 30 d. ${OMIT_SEGMENT_GROUP}`,
      );
    });
    if (this.pattern.isNumbered && extents.length > 0)
      this.context.diagnostics.note(`Took segment ${lowest} as a title's first.`);
    return extents;
  }
}
