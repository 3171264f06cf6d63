import { sharedColumn } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { NONE } from '../../base/indexed-heap.js';
import { DAY, HOUR, formatCount, formatDuration, formatPercent, formatRate } from '../../base/quantity.js';
import { keepsTitle } from '../sample.js';
import type { Requests, Titles } from '../trace.js';
import type { Diagnostics } from './diagnostics.js';
import { SeriesBuilder, type EpisodeFacts } from './series-builder.js';
import { StringInterner, type ByteRange } from './string-interner.js';

/** The size, bitrate and length that one row gives for a title. NaN means not given. */
export interface TitleFacts {
  size: number;
  bitrate: number;
  length: number;
}

interface TitleDefaults {
  readonly length: number;
  readonly bitrate: number;
  /** Whether a title with only a size is an object. Otherwise it is a video at the default bitrate. */
  readonly objects: boolean;
  /** Whether a title with no size is left with a size of 0, for the caller to remove. Otherwise it is a video. */
  readonly omitsUnsized: boolean;
}

const MAX_TITLES = 50e6;
/** Assumed sizes get a warning once they make up this share of the bytes requested. */
const MUCH_ASSUMED = 0.1;
/** A viewing longer than this is a session that was never closed, or has a false date, and shows no title's length. */
const MAX_VIEWING = DAY;
/** A title that is lengthened beyond this gets a warning. */
const LONG_TITLE = 6 * HOUR;

/** For each title, the furthest second that a viewing reached; and the number of viewings too long to count. */
function longestViewings(
  { title, duration, offset }: Requests,
  titleCount: number,
): { longest: Float64Array; unclosed: number } {
  const longest = new Float64Array(titleCount);
  let unclosed = 0;
  for (let at = 0; duration && at < duration.length; at++) {
    const reached = (offset ? offset[at] : 0) + duration[at];
    if (duration[at] > MAX_VIEWING && duration[at] < Infinity) unclosed++;
    if (duration[at] > 0 && reached <= MAX_VIEWING && reached > longest[title[at]])
      longest[title[at]] = reached;
  }
  return { longest, unclosed };
}

function sizeOf(length: number, bitrate: number): number {
  return Math.max(1, Math.round((length * bitrate) / 8));
}

/**
 * Builds the trace's titles from the catalogue and the logs. If rows disagree about a title, the first value is kept.
 */
export class CatalogBuilder {
  /** The number of titles from the catalogue. They have the lowest indexes. */
  listed = 0;
  readonly ids = new StringInterner();
  private readonly series = new SeriesBuilder();
  private readonly sizes: number[] = [];
  private readonly bitrates: number[] = [];
  private readonly lengths: number[] = [];

  /** @param share The share of titles to sample. Other titles are not stored, and `request` returns NONE for them. */
  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly share = 1,
  ) {}

  /** Adds a title from the catalogue. */
  list(id: ByteRange, facts: TitleFacts, episode?: EpisodeFacts): void {
    if (!this.keeps(id)) return;
    const title = this.ids.codeOf(id);
    if (title < this.listed) return this.diagnostics.count('relisted');
    if (episode) this.series.add(title, episode);
    this.listed++;
    this.learn(title, facts);
  }

  /** Returns the index of a requested title, adding the title if it is new. */
  request(id: ByteRange, facts: TitleFacts): number {
    if (!this.keeps(id)) return NONE;
    const title = this.ids.codeOf(id);
    if (title === this.sizes.length && this.listed > 0) this.diagnostics.count('unlisted');
    // Most rows say nothing new about a known title.
    const isKnown = title < this.sizes.length && !(facts.size >= 0 && facts.size !== this.sizes[title]);
    if (!isKnown || facts.bitrate >= 0 || facts.length >= 0) this.learn(title, facts);
    return title;
  }

  has(id: ByteRange): boolean {
    return this.ids.has(id);
  }

  hasSize(title: number, size: number): boolean {
    return this.sizes[title] === size;
  }

  get hasSizes(): boolean {
    return this.sizes.some((size) => size > 0);
  }

  /** Completes the titles. No assumption makes a title shorter than one of its viewings in `requests`. */
  finish(defaults: TitleDefaults, requests: Requests): Titles {
    const { sizes } = this;
    const sizeBytes = sharedColumn(Float64Array, sizes.length);
    const bitrateBps = sharedColumn(Float64Array, sizes.length);
    const assumed = { length: 0, bitrate: 0, object: 0, size: 0, lengthened: 0, longest: 0 };
    let viewings: ReturnType<typeof longestViewings> | undefined;
    const atLeastViewed = (title: number, length: number): number => {
      const viewed = (viewings ??= longestViewings(requests, sizes.length)).longest[title];
      if (viewed <= length) return length;
      assumed.lengthened++;
      assumed.longest = Math.max(assumed.longest, viewed);
      return viewed;
    };
    sizes.forEach((size, title) => {
      if (!size && defaults.omitsUnsized && title >= this.listed) return;
      const length = this.lengths[title];
      let bitrate = this.bitrates[title] || (8 * size) / length;
      if (!bitrate) {
        const isObject = size > 0 && (defaults.objects || this.bitrates[title] === 0);
        bitrate = isObject ? 0 : defaults.bitrate;
        assumed[isObject ? 'object' : 'bitrate']++;
        if (size > 0 && !isObject) {
          const implied = (8 * size) / bitrate;
          const viewed = atLeastViewed(title, implied);
          if (viewed > implied) bitrate = (8 * size) / viewed;
        }
      }
      if (!size && !length) assumed.length++;
      if (!size) assumed.size++;
      sizeBytes[title] = size || sizeOf(length || atLeastViewed(title, defaults.length), bitrate);
      bitrateBps[title] = bitrate;
    });
    if (assumed.size > 0) this.warnOfAssumedSizes(sizeBytes, requests);
    const unclosed = viewings?.unclosed;
    if (unclosed)
      this.diagnostics.warn(`${formatCount(unclosed, 'viewing')} longer than a day: cut at the title's end.`);
    if (assumed.lengthened > 0) {
      this.diagnostics[assumed.longest > LONG_TITLE ? 'caveat' : 'note'](
        `Made ${formatCount(assumed.lengthened, 'title')} longer than assumed, each as long as its longest viewing ` +
          `(up to ${formatDuration(assumed.longest)}).`,
      );
    }
    const note = (count: number, text: (titles: string) => string): void => {
      if (count > 0) this.diagnostics.note(text(formatCount(count, 'title')));
    };
    note(
      assumed.length,
      (n) => `Assumed a length of ${formatDuration(defaults.length)} for ${n} (--default-length).`,
    );
    note(
      assumed.bitrate,
      (n) => `Assumed a bitrate of ${formatRate(defaults.bitrate)} for ${n} (--default-bitrate).`,
    );
    note(assumed.object, (n) => `Took ${n} with a size and no bitrate as objects, which are read whole.`);
    return { ids: this.ids.finish(), sizeBytes, bitrateBps, ...this.series.finish(sizes.length) };
  }

  private warnOfAssumedSizes(sizeBytes: Float64Array, requests: Requests): void {
    const { title } = requests;
    const counts = new Uint32Array(sizeBytes.length);
    for (let at = 0; at < title.length; at++) counts[title[at]]++;
    let [all, assumed] = [0, 0];
    counts.forEach((count, index) => {
      all += count * sizeBytes[index];
      if (!this.sizes[index]) assumed += count * sizeBytes[index];
    });
    if (assumed < MUCH_ASSUMED * all) return;
    this.diagnostics.caveat(
      `Assumed sizes make up ${formatPercent(assumed / all)} of the bytes requested, so figures in bytes rest on ` +
        '--default-length and --default-bitrate. Give sizes with --catalog or --column size=...',
    );
  }

  private keeps({ bytes, from, to }: ByteRange): boolean {
    return this.share === 1 || keepsTitle(bytes, this.share, from, to);
  }

  private learn(title: number, { size, bitrate, length }: TitleFacts): void {
    const { sizes, bitrates, lengths } = this;
    if (title === MAX_TITLES)
      throw new InputError(`there are over ${formatCount(title, 'title')}. Import a shorter period.`);
    if (title === sizes.length) sizes[title] = bitrates[title] = lengths[title] = NaN;
    if (size === 0 || length === 0) this.diagnostics.count('zero');
    // Ignore the bitrate if size and length are already known, since those two determine it.
    if (Number.isNaN(bitrates[title]) && !(sizes[title] > 0 && lengths[title] > 0)) bitrates[title] = bitrate;
    if (length > 0 && Number.isNaN(lengths[title])) lengths[title] = length;
    if (sizes[title] > 0) {
      if (size > 0 && size !== sizes[title]) this.diagnostics.count('resized');
    } else if (size > 0) sizes[title] = size;
    else if (lengths[title] > 0 && bitrates[title] > 0)
      sizes[title] = sizeOf(lengths[title], bitrates[title]);
  }
}
