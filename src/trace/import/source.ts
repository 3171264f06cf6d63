import { open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { InputError, messageOf } from '../../base/errors.js';

export type Chunks = AsyncIterable<Buffer>;

const CHUNK_BYTES = 1 << 18;

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'this is a directory. Name the files in it.',
  EACCES: 'you may not read this file. Check its permissions.',
};

/** Leading bytes, in hexadecimal, of files that people mistake for a text log. */
const FOREIGN_FORMATS: readonly [RegExp, string][] = [
  [/^504b0304/, 'a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV'],
  [/^d0cf11e0/, 'an Excel workbook. Save the sheet as CSV'],
  [/^28b52ffd/, 'compressed with zstd. Unpack it, or use gzip'],
  [/^fd377a58/, 'compressed with xz. Unpack it, or use gzip'],
  [/^425a683.3141/, 'compressed with bzip2. Unpack it, or use gzip'],
];

const ENCODING_MARKS: readonly [RegExp, string][] = [
  [/^efbbbf/, 'utf8'],
  [/^fffe0000/, 'utf32le'],
  [/^0000feff/, 'utf32be'],
  [/^fffe|^((?!00)..00){8}/, 'utf16le'],
  [/^feff|^(00(?!00)..){8}/, 'utf16be'],
];

/** What a failure to read `file` means to the user. */
export function fileFault(file: string, error: unknown): unknown {
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (code.startsWith('Z_')) {
    return new InputError(`${file}: the gzip data is damaged (${messageOf(error)}). Copy the file again.`);
  }
  return syscall ? new InputError(`${file}: ${FILE_FAULTS[code] ?? messageOf(error)}`) : error;
}

/** Shows the first `length` bytes or more to `use`, which also gets the whole stream, those bytes included. */
export async function withHead<T>(
  chunks: Chunks,
  length: number,
  use: (head: Buffer, whole: Chunks) => Promise<T>,
): Promise<T> {
  const iterator = chunks[Symbol.asyncIterator]();
  const parts: Buffer[] = [];
  for (let held = 0; held < length;) {
    const next = await iterator.next();
    if (next.done) break;
    held += next.value.length;
    parts.push(next.value);
  }
  const head = Buffer.concat(parts);
  async function* whole(): Chunks {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return use(head, whole());
}

/** Hands `use` the bytes of a file, unpacked if gzipped. `onRead` hears of each amount taken from disk. */
export async function withBytes(
  file: string,
  onRead: (bytes: number) => void,
  use: (chunks: Chunks) => Promise<void>,
): Promise<void> {
  let stream: Readable | undefined;
  async function* counted(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      onRead(chunk.length);
      yield chunk;
    }
  }
  try {
    stream = (await open(file)).createReadStream({ highWaterMark: CHUNK_BYTES });
    await withHead(counted(stream), 2, (head, whole) => {
      if (head[0] !== 0x1f || head[1] !== 0x8b) return use(whole);
      // A failure at either end surfaces where the unpacked stream is read.
      const packed = Readable.from(whole, { objectMode: false });
      return use(pipeline(packed, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}));
    });
  } catch (error) {
    throw fileFault(file, error);
  } finally {
    stream?.destroy();
  }
}

export function checkEncoding(encoding: string): void {
  if (iconv.encodingExists(encoding)) return;
  throw new InputError(`Unknown encoding "${String(encoding)}". Name one like windows-1252 or shift_jis.`);
}

/** The text as UTF-8 with no byte-order mark. A mark in the file outranks `encoding`. */
export function asUtf8(file: string, chunks: Chunks, encoding?: string): Promise<Chunks> {
  return withHead(chunks, 16, (head, whole) => {
    const hex = head.toString('hex', 0, 16);
    const foreign = FOREIGN_FORMATS.find(([magic]) => magic.test(hex));
    if (foreign) throw new InputError(`${file}: this file is ${foreign[1]}.`);
    const actual = ENCODING_MARKS.find(([mark]) => mark.test(hex))?.[1] ?? encoding ?? 'utf8';
    const isUtf8 = /^utf-?8$/i.test(actual);
    return Promise.resolve(isUtf8 ? skip(whole, hex.startsWith('efbbbf') ? 3 : 0) : recode(whole, actual));
  });
}

async function* skip(chunks: Chunks, length: number): Chunks {
  for await (const chunk of chunks) {
    yield chunk.subarray(length);
    length = 0;
  }
}

async function* recode(chunks: Chunks, encoding: string): Chunks {
  const decoder = iconv.getDecoder(encoding);
  // This encoder holds back half a surrogate pair at the end of a chunk.
  const encoder = iconv.getEncoder('utf8');
  for await (const chunk of chunks) yield encoder.write(decoder.write(chunk));
  yield encoder.write(decoder.end() ?? '');
}
