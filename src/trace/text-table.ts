import { sharedColumn } from '../base/columns.js';

/**
 * Many strings concatenated as UTF-8, so that millions of ids need no heap objects and can be shared between threads.
 */
export interface TextTable {
  readonly bytes: Uint8Array;
  /** Text `i` lies between `ends[i - 1]` (or 0) and `ends[i]`. */
  readonly ends: Uint32Array;
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** The byte offset at which string `index` begins. */
export function textStart(table: TextTable, index: number): number {
  return index === 0 ? 0 : table.ends[index - 1];
}

export function textAt(table: TextTable, index: number): string {
  return decoder.decode(table.bytes.subarray(textStart(table, index), table.ends[index]));
}

export function textTableOf(texts: readonly string[]): TextTable {
  const ends = sharedColumn(Uint32Array, texts.length);
  let length = 0;
  texts.forEach((text, index) => (ends[index] = length += Buffer.byteLength(text)));
  const table = { bytes: sharedColumn(Uint8Array, length), ends };
  const writer = Buffer.from(table.bytes.buffer);
  texts.forEach((text, index) => writer.write(text, textStart(table, index)));
  return table;
}
