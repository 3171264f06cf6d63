import { InputError, messageOf } from '../../../base/errors.js';
import { BadRow, quoted } from '../field.js';
import { withoutQuery } from './fetches.js';

const GROUPS = ['title', 'segment', 'session'];
const EXAMPLE = String.raw`'/vod/(?<title>[^/]+)/.*?(?<segment>\d+)\.ts'`;

const NOT_MEDIA =
  /\.(m3u8?|mpd|key|vtt|webvtt|srt|ttml|dfxp|cmft|jpe?g|png|webp|bif)$|(^|[^a-z])(init(iali[sz]ation)?|subs?|subtitles?|captions?|cc|text(stream)?|(web)?vtt|wvtt|ttml|stpp|thumb(nail)?s?|trick(play)?|iframes?)([^a-z]|$)/i;
const AUDIO = /(^|[^a-z])audio([^a-z]|$)|\.(aac|m4a|ac3|ec3|cmfa)$/i;
/** A URL that mentions both audio and video is a multiplexed segment, and is kept. */
const VIDEO = /(^|[^a-z])video([^a-z]|$)/i;

export interface Segment {
  title: string;
  /** The segment number, or NaN if the pattern has no `segment` group. */
  number: number;
  session: string;
}

/** Parses the URLs of HLS or DASH segments with the user's regular expression. */
export class SegmentPattern {
  readonly isNumbered: boolean;
  private readonly expression: RegExp;

  constructor(source: string) {
    try {
      // Also accept `(?P<name>`, the syntax of Python and PCRE.
      this.expression = new RegExp(source.replaceAll('(?P<', '(?<'), 'd');
    } catch (error) {
      throw new InputError(`--segment-pattern: ${messageOf(error)}. Write it like ${EXAMPLE}.`);
    }
    const names = Object.keys(new RegExp(`|${this.expression.source}`).exec('')!.groups ?? {});
    const unknown = names.find((name) => !GROUPS.includes(name));
    if (unknown || !names.includes('title')) {
      const cause = unknown
        ? `has a group "${unknown}", which is none of ${GROUPS.join(', ')}`
        : 'has no group named title';
      throw new InputError(`--segment-pattern ${cause}. Write it like ${EXAMPLE}.`);
    }
    this.isNumbered = names.includes('segment');
  }

  /** Returns the segment, or the reason why the URL is not a video segment. */
  read(url: string): Segment | 'unmatched' | 'notMedia' | 'audio' {
    const match = this.expression.exec(url);
    const { title, segment, session = '' } = match?.groups ?? {};
    if (!match || !title) return 'unmatched';
    // Search only the part after the title, so that a film may be called "Audio".
    const path = withoutQuery(url);
    const rest = path.slice(match.indices!.groups!.title[1]) || (/\.\w+$/.exec(path)?.[0] ?? '');
    if (NOT_MEDIA.test(rest)) return 'notMedia';
    if (AUDIO.test(rest) && !VIDEO.test(rest)) return 'audio';
    if (!this.isNumbered) return { title, number: NaN, session };
    if (!segment) return 'unmatched';
    if (/^\d{1,15}$/.test(segment)) return { title, number: Number(segment), session };
    throw new BadRow(
      `the segment ${quoted(segment)} is not a number of up to 15 digits. Correct --segment-pattern`,
    );
  }
}
