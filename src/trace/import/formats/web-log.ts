// Filters a web log down to its successful GETs, and passes them to a `FetchReader`.
import { isIP } from 'node:net';
import { InputError } from '../../../base/errors.js';
import { quoted } from '../field.js';
import type { Chunks } from '../source.js';
import type { TableContext } from '../table.js';
import { readLines } from './lines.js';
import { RuleCounts } from '../diagnostics.js';
import type { WebLogEntry, WebFormat } from './web-lines.js';

export const PARTIAL_CONTENT = 206;
const NOT_MODIFIED = 304;
const WITH_BODY = [200, 203, PARTIAL_CONTENT];

/** Turns the successful GETs of all the files into requests. */
export interface FetchReader {
  take(entry: WebLogEntry): void;
  finish(): void;
}

const RULES = {
  comment: ['note', 'line', 'beginning with #', 'skipped'],
  method: ['warn', 'line', 'with a method other than GET', 'left out'],
  unmodified: ['warn', 'response', 'with status 304', 'left out, since no body was sent'],
  status: ['warn', 'response', 'with a status other than 200, 203, 206 or 304', 'left out'],
  label: ['note', 'response', 'to a client that is no IP address', 'the name is kept as a label'],
} as const;

/** Reads all the web logs of one import. */
export class WebLog {
  private readonly counts: RuleCounts<keyof typeof RULES>;

  constructor(
    private readonly context: TableContext,
    private readonly reader: FetchReader,
  ) {
    this.counts = new RuleCounts(RULES, context.diagnostics);
  }

  read(format: WebFormat, bytes: Chunks): Promise<void> {
    const { diagnostics } = this.context;
    diagnostics.note(`${diagnostics.file}: ${format.assumptions}`);
    const parse = format.parser();
    return readLines(bytes, this.context, (line) =>
      line.startsWith('#') ? this.counts.count('comment') : this.take(parse(line)),
    );
  }

  finish(): void {
    this.counts.report();
    this.reader.finish();
  }

  private take(entry: WebLogEntry): void {
    const { counts } = this;
    const { method, status, url, client } = entry;
    if (method !== 'GET') return counts.count('method');
    if (!WITH_BODY.includes(status)) return counts.count(status === NOT_MODIFIED ? 'unmodified' : 'status');
    // Invalid UTF-8 decodes to U+FFFD, which would make different URLs equal.
    if (url.includes('\ufffd')) {
      throw new InputError(
        `${quoted(url)} is not UTF-8. Name the file's encoding, like --encoding windows-1252.`,
      );
    }
    if (client === '-') entry.client = '';
    else if (isIP(client) === 0) counts.count('label');
    this.reader.take(entry);
  }
}

export function withoutQuery(url: string): string {
  const mark = url.indexOf('?');
  return mark > 0 ? url.slice(0, mark) : url;
}
