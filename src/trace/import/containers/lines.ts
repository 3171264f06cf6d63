// Reads and rewrites text line by line.
import { StringDecoder } from 'node:string_decoder';
import { InputError } from '../../../base/errors.js';
import type { Chunks } from '../source.js';
import { type ContainerContext, MAX_ROW_LENGTH, skipOrRefuse } from './records.js';

const LINE_END = /\r\n?|\n/;
const SAMPLE_LINES = 50;

const SYSLOG_PRIORITY = String.raw`(?:\d{1,6} )?<\d{1,3}>`;
const SYSLOG_TIME = String.raw`(?:[A-Z][a-z]{2} [ \d]?\d (?:\d{4} )?|\d{4}-\d\d-\d\dT)\d\d:\d\d:\d\d\S*`;
/** The prefix that syslog puts before a message: RFC 5424, or RFC 3164 with either kind of time. */
const SYSLOG_PREFIX = new RegExp(
  String.raw`^(?:${SYSLOG_PRIORITY}1(?: \S+){5}(?: -| (?:\[[^\s\]]+(?: [^\s=]+="(?:[^"\\\n]|\\.)*")*\])+)? (?:\xef\xbb\xbf)?` +
    String.raw`|(?:${SYSLOG_PRIORITY} ?)?${SYSLOG_TIME} (?:\S+ )?[\w./@-]+(?:\[[\w-]*\])?: )`,
  'gm',
);

/** The first lines of a text, trimmed, without blank lines. */
export function firstLines(head: Buffer): string[] {
  return head
    .toString('latin1')
    .split(LINE_END)
    .map((line) => line.trim())
    .filter(Boolean)
    .slice(0, SAMPLE_LINES);
}

/** Whether at least half of the lines that are no comments have a form. */
export function mostLines(lines: readonly string[], form: { test: (line: string) => boolean }): boolean {
  const data = lines.filter((line) => !line.startsWith('#'));
  return data.length > 0 && 2 * data.filter((line) => form.test(line)).length >= data.length;
}

/** Applies `rewrite` to blocks of whole lines. The text is given as Latin-1, so that other bytes pass unchanged. */
export async function* rewritten(bytes: Chunks, rewrite: (lines: string) => string): Chunks {
  let open = '';
  for await (const chunk of bytes) {
    const text = open + chunk.toString('latin1');
    // An overlong line is passed on, for the container to refuse.
    const end =
      open.length > MAX_ROW_LENGTH
        ? text.length
        : Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1;
    open = text.slice(end);
    yield Buffer.from(rewrite(text.slice(0, end)), 'latin1');
  }
  yield Buffer.from(rewrite(open), 'latin1');
}

export function hasSyslogPrefix(lines: readonly string[]): boolean {
  return mostLines(lines, { test: (line) => line.search(SYSLOG_PREFIX) === 0 });
}

/** Removes each line's syslog prefix, and restores the tabs that rsyslog writes as `#011`. */
export function withoutSyslogPrefix(bytes: Chunks): Chunks {
  return rewritten(bytes, (lines) => lines.replace(SYSLOG_PREFIX, '').replaceAll('#011', '\t'));
}

/** Calls `take` with each non-blank line, trimmed. Used for logs that do not follow CSV quoting. */
export async function readLines(
  bytes: Chunks,
  context: ContainerContext,
  take: (line: string) => void,
): Promise<void> {
  const { diagnostics } = context;
  const takeNext = (line: string): void => {
    diagnostics.line++;
    const text = line.trim();
    try {
      if (line.length > MAX_ROW_LENGTH)
        throw new InputError('the line is longer than 1 MiB. Check that this is a log.');
      if (text !== '') take(text);
    } catch (error) {
      skipOrRefuse(error, context);
    }
  };
  const decoder = new StringDecoder();
  let [open, afterReturn] = ['', false];
  diagnostics.line = 0;
  for await (const chunk of bytes) {
    const text = decoder.write(chunk);
    if (text === '') continue;
    const lines = (open + (afterReturn && text[0] === '\n' ? text.slice(1) : text)).split(LINE_END);
    afterReturn = text.endsWith('\r');
    open = lines.pop()!;
    lines.forEach(takeNext);
    if (open.length > MAX_ROW_LENGTH) break;
  }
  takeNext(open + decoder.end());
}
