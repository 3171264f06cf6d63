import { StringDecoder } from 'node:string_decoder';
import { InputError } from '../../../base/errors.js';
import { asUtf8, type Chunks } from '../source.js';
import { MAX_ROW_LENGTH, skipOrRefuse, type TableContext } from '../table.js';

export const LINE_END = /\r\n?|\n/;

/** Calls `take` with each non-blank line, trimmed. Used for logs that do not follow CSV quoting. */
export async function readLines(
  bytes: Chunks,
  context: TableContext,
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
  for await (const chunk of await asUtf8(diagnostics.file, bytes, context.encoding)) {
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
