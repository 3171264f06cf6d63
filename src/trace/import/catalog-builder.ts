import { sharedColumn } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { NONE } from '../../base/indexed-heap.js';
import { formatCount, formatDuration, formatRate } from '../../base/quantity.js';
import { keepsTitle } from '../sample.js';
import type { Titles } from '../trace.js';
import type { Diagnostics } from './diagnostics.js';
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
}

const MAX_TITLES = 50e6;

function sizeOf(length: number, bitrate: number): number {
  return Math.max(1, Math.round((length * bitrate) / 8));
}

/**
 * Builds the trace's titles from the catalogue and the logs. If rows disagree about a title, the first value is kept.
 */
export class CatalogBuilder {
  /** The number of titles from the catalogue. They have the lowest indexes. */
  listed = 0;
  private readonly ids = new StringInterner();
  private readonly sizes: number[] = [];
  private readonly bitrates: number[] = [];
  private readonly lengths: number[] = [];

  /** @param share The share of titles to sample. Other titles are not stored, and `request` returns NONE for them. */
  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly share = 1,
  ) {}

  /** Adds a title from the catalogue. */
  list(id: ByteRange, facts: TitleFacts): void {
    if (!this.keeps(id)) return;
    const title = this.ids.codeOf(id);
    if (title < this.listed) return this.diagnostics.count('relisted');
    this.listed++;
    this.learn(title, facts);
  }

  /** Returns the index of a requested title, adding the title if it is new. */
  request(id: ByteRange, facts: TitleFacts): number {
    if (!this.keeps(id)) return NONE;
    const title = this.ids.codeOf(id);
    if (title === this.sizes.length && this.listed > 0) this.diagnostics.count('unlisted');
    // Most logs give no facts about their titles, so skip the update for a known title.
    if (title === this.sizes.length || facts.size >= 0 || facts.bitrate >= 0 || facts.length >= 0)
      this.learn(title, facts);
    return title;
  }

  finish(defaults: TitleDefaults): Titles {
    const sizeBytes = sharedColumn(Float64Array, this.sizes.length);
    const bitrateBps = sharedColumn(Float64Array, this.sizes.length);
    const assumed = { length: 0, bitrate: 0, object: 0 };
    this.sizes.forEach((size, title) => {
      const length = this.lengths[title];
      let bitrate = this.bitrates[title] || (8 * size) / length;
      if (!bitrate) {
        const isObject = size > 0 && (defaults.objects || this.bitrates[title] === 0);
        bitrate = isObject ? 0 : defaults.bitrate;
        assumed[isObject ? 'object' : 'bitrate']++;
      }
      if (!size && !length) assumed.length++;
      sizeBytes[title] = size || sizeOf(length || defaults.length, bitrate);
      bitrateBps[title] = bitrate;
    });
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
    return { ids: this.ids.finish(), sizeBytes, bitrateBps };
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
