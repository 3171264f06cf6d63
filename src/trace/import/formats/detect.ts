import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { asUtf8 } from '../source.js';
import { UMASS_LINE, WEBCACHESIM_LINE } from './known-tables.js';
import { LINE_END } from './lines.js';
import type { LogFormat } from '../../format-names.js';
import { looksLikeOracleGeneral } from './oracle-general.js';
import { WEB_FORMATS } from './web-lines.js';

export const HEAD_BYTES = 1 << 16;
const SAMPLE_LINES = 50;

/** Detects a log's format from its first bytes. The default is `table`. */
export async function detectFormat(file: string, head: Buffer, encoding?: string): Promise<LogFormat> {
  if (looksLikeOracleGeneral(head)) return 'oracleGeneral';
  const sample = await text(await asUtf8(file, Readable.from([head.subarray(0, HEAD_BYTES)]), encoding));
  const lines = sample
    .split(LINE_END)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'))
    .slice(0, SAMPLE_LINES);
  if (lines.length === 0) return 'table';
  const majorityMatches = (form: RegExp): boolean =>
    2 * lines.filter((line) => form.test(line)).length >= lines.length;
  if (majorityMatches(WEB_FORMATS.squid.line)) return 'squid';
  if (majorityMatches(WEB_FORMATS.access.line)) return 'access';
  if (majorityMatches(UMASS_LINE)) return 'umass';
  // Three numbers per line are webcachesim only without a header. Even a header after # may give them other meanings.
  const isBare = WEBCACHESIM_LINE.test(lines[0]) && !sample.trimStart().startsWith('#');
  return isBare && majorityMatches(WEBCACHESIM_LINE) ? 'webcachesim' : 'table';
}
