import { sharedColumn } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { textStart, type TextTable } from '../text-table.js';
import type { LabelColumn } from '../trace.js';
import { Blocks, LabelList } from './growing-columns.js';
import { checkUtf8, type Span } from './string-interner.js';

/** The separator between ids. This byte never occurs in UTF-8. */
const END_OF_ID = 0xff;
const MAX_ID_BYTES = 2 ** 31;

/**
 * Collects each request's stream id without interning. Most logs repeat no id, so a hash table would be huge and
 * useless.
 */
export class IdList {
  private count = 0;
  private leadingBlanks = 0;
  private length = 0;
  private readonly text = new Blocks(Uint8Array);

  push(id: Span): void {
    const { bytes, from, to } = id;
    if (this.count === 0 && from === to) return void this.leadingBlanks++;
    let allBits = 0;
    for (let at = from; at < to; at++) {
      allBits |= bytes[at];
      this.text.set(this.length++, bytes[at]);
    }
    if (allBits > 127) checkUtf8(id);
    this.text.set(this.length++, END_OF_ID);
    this.count++;
    if (this.length > MAX_ID_BYTES)
      throw new InputError('the stream ids exceed 2 GiB. Leave them out with --column stream=none.');
  }

  /** The ids in log order, or undefined if all are blank. */
  finish(): TextTable | undefined {
    if (this.count === 0) return undefined;
    const bytes = sharedColumn(Uint8Array, this.length - this.count);
    const ends = sharedColumn(Uint32Array, this.leadingBlanks + this.count);
    let [id, end] = [this.leadingBlanks, 0];
    for (const block of this.text.drain(this.length)) {
      for (let at = 0; at < block.length; at++) {
        if (block[at] === END_OF_ID) ends[id++] = end;
        else bytes[end++] = block[at];
      }
    }
    return { bytes, ends };
  }
}

/** Interns the ids, taken in `order`, so that equal ids share a code. */
export function sharingCodes(ids: TextTable, order: Uint32Array): LabelColumn | undefined {
  const list = new LabelList();
  const bytes = Buffer.from(ids.bytes.buffer);
  for (const id of order) list.push({ bytes, from: textStart(ids, id), to: ids.ends[id] });
  return list.finish();
}
