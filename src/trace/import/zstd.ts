// Decompresses zstd (RFC 8878) by parsing its frames and giving fzstd one block at a time. On its own, fzstd would
// decompress a whole chunk at once, however large the result, and would not verify the checksum.
import { Decompress } from 'fzstd';
import { InputError, messageOf } from '../../base/errors.js';
import { XxHash64 } from './xxhash.js';

const FRAME = 0xfd2fb528;
const SKIPPABLE = 0x184d2a5;
/** The largest window that fzstd supports. */
const MAX_WINDOW_BYTES = 1 << 25;
const MAX_BLOCK_BYTES = 1 << 17;
const REPEATED_BYTE_BLOCK = 1;

function isZstd(head: Buffer): boolean {
  return head.length >= 4 && (head.readUInt32LE() === FRAME || head.readUInt32LE() >>> 4 === SKIPPABLE);
}

class FrameReader {
  private held: Buffer = Buffer.alloc(0);

  constructor(
    private readonly file: string,
    private readonly chunks: AsyncIterator<Buffer>,
  ) {}

  async *frames(): AsyncIterable<Buffer> {
    while (await this.has(1)) {
      const magic = await this.take(4);
      if (!isZstd(magic)) throw this.damaged('other data follows it');
      if (magic.readUInt32LE() === FRAME) yield* this.frame(magic);
      else {
        let left = (await this.take(4)).readUInt32LE();
        while (left > 0) left -= (await this.take(Math.min(left, MAX_BLOCK_BYTES))).length;
      }
    }
  }

  private async *frame(magic: Buffer): AsyncIterable<Buffer> {
    const [flags] = await this.take(1);
    const hash = flags & 4 ? new XxHash64() : undefined;
    const blocks: Buffer[] = [];
    const decoder = new Decompress((block) =>
      blocks.push(Buffer.from(block.buffer, block.byteOffset, block.length)),
    );
    const parts = [magic, Buffer.of(flags), await this.header(flags)];
    for (let isLast = false; !isLast;) {
      const head = await this.take(3);
      const [type, size] = [(head[0] >> 1) & 3, head.readUIntLE(0, 3) >> 3];
      if (size > MAX_BLOCK_BYTES) throw this.damaged('a block is too large');
      isLast = (head[0] & 1) === 1;
      parts.push(head, await this.take(type === REPEATED_BYTE_BLOCK ? 1 : size));
      const checksum = await this.take(isLast && hash ? 4 : 0);
      try {
        decoder.push(Buffer.concat([...parts.splice(0), checksum]), isLast);
      } catch (error) {
        throw this.damaged(messageOf(error));
      }
      for (const block of blocks) hash?.update(block);
      if (isLast && hash && hash.digest() !== checksum.readUInt32LE())
        throw this.damaged('the checksum differs');
      yield* blocks.splice(0);
    }
  }

  /**
   * Reads the rest of a frame header after the flags: the window size, dictionary id and content size, where present.
   */
  private async header(flags: number): Promise<Buffer> {
    const isOneSegment = (flags & 32) !== 0;
    const window = await this.take(isOneSegment ? 0 : 1);
    const dictionary = await this.take([0, 1, 2, 4][flags & 3]);
    const size = await this.take([Number(isOneSegment), 2, 4, 8][flags >> 6]);
    const windowBytes = isOneSegment
      ? size.reduceRight((sum, byte) => 256 * sum + byte, 0)
      : 2 ** (7 + (window[0] >> 3)) * (8 + (window[0] & 7));
    if (windowBytes <= MAX_WINDOW_BYTES && !dictionary.some(Boolean))
      return Buffer.concat([window, dictionary, size]);
    throw new InputError(
      `${this.file}: the zstd data needs a dictionary or a window above 32 MiB. ` +
        'Pipe it in, like zstd -dc --long=31 FILE | vodring import - --name NAME',
    );
  }

  private async has(length: number): Promise<boolean> {
    while (this.held.length < length) {
      const next = await this.chunks.next();
      if (next.done) return false;
      this.held = Buffer.concat([this.held, next.value]);
    }
    return true;
  }

  private async take(length: number): Promise<Buffer> {
    if (!(await this.has(length))) throw this.damaged('unexpected end of file');
    const taken = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    return taken;
  }

  private damaged(cause: string): InputError {
    return new InputError(`${this.file}: the zstd data is damaged (${cause}). Copy the file again.`);
  }
}

export function decompressZstd(file: string, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  return new FrameReader(file, chunks[Symbol.asyncIterator]()).frames();
}
