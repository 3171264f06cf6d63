// Reads input files as streams of bytes, handling compression and text encodings.
import { type FileHandle, open, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { InputError, messageOf } from '../../base/errors.js';

/** A chunk may be overwritten once the next is asked for, so a reader copies what it keeps. */
export type Chunks = AsyncIterable<Buffer>;

const STANDARD_INPUT = '-';
const CHUNK_BYTES = 1 << 18;
/**
 * The limit on the compression ratio, against decompression bombs. Real logs compress 5 to 50 times. Small files are
 * exempt.
 */
const MAX_COMPRESSION_RATIO = 500;
const UNCHECKED_BYTES = 1 << 26;

/** The first bytes of a frame, or of a skippable frame. */
const ZSTD_MAGIC = /^(28b52ffd|5.2a4d18)/;

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'this is a directory. Name the files in it.',
  EACCES: 'you may not read this file. Check its permissions.',
};

/** The magic numbers, in hexadecimal, of files that users may mistake for a text log. */
const FOREIGN_FORMATS: readonly [RegExp, string][] = [
  [/^504b0304/, 'a zip archive or an Excel workbook. Drop --log-format'],
  [/^d0cf11e0/, 'an old or encrypted Excel workbook. Save it as plain .xlsx or CSV'],
  [/^1f8b|^28b52ffd/, 'compressed twice. Unpack it once'],
  [/^50415231/, 'in Parquet format. Drop --log-format'],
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

/** Rewords an error from reading `file` for the user. */
function fileFault(file: string, error: unknown): unknown {
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (code.startsWith('Z_')) {
    return new InputError(`${file}: the gzip data is damaged (${messageOf(error)}). Copy the file again.`);
  }
  return syscall ? new InputError(`${file}: ${FILE_FAULTS[code] ?? messageOf(error)}`) : error;
}

/**
 * Peeks at a stream: calls `use` with at least the first `length` bytes, and with the whole stream from its start.
 */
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
    parts.push(Buffer.from(next.value));
  }
  const head = Buffer.concat(parts);
  async function* whole(): Chunks {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return use(head, whole());
}

/** The file's size on disk, or 0 for standard input. */
export async function sizeOnDisk(file: string): Promise<number> {
  try {
    return file === STANDARD_INPUT ? 0 : (await stat(file)).size;
  } catch (error) {
    throw fileFault(file, error);
  }
}

/** Reads into one buffer again and again. A new one for each chunk would keep the garbage collector busy. */
async function* chunksOf(file: FileHandle): Chunks {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (;;) {
    const { bytesRead } = await file.read(buffer, 0, CHUNK_BYTES, null);
    if (bytesRead === 0) return;
    yield buffer.subarray(0, bytesRead);
  }
}

async function openSource(file: string): Promise<{ chunks: Chunks; close: () => unknown }> {
  if (file !== STANDARD_INPUT) {
    const handle = await open(file);
    return { chunks: chunksOf(handle), close: () => handle.close() };
  }
  if (process.stdin.isTTY)
    throw new InputError(
      '"-" stands for standard input, but nothing is piped in. Pipe a log, or name a file.',
    );
  if (process.stdin.destroyed)
    throw new InputError('Standard input can be read only once. Give "-" for one file alone.');
  return { chunks: process.stdin, close: () => process.stdin.destroy() };
}

async function* counted(chunks: Chunks, count: (bytes: number) => void): Chunks {
  for await (const chunk of chunks) {
    count(chunk.length);
    yield chunk;
  }
}

async function* copied(chunks: Chunks): Chunks {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}

async function decompressed(file: string, head: Buffer, whole: Chunks): Promise<Chunks> {
  const magic = head.toString('hex', 0, 4);
  if (ZSTD_MAGIC.test(magic)) return (await import('./zstd.js')).decompressZstd(file, copied(whole));
  return magic.startsWith('1f8b') ? (await import('./gzip.js')).decompressGzip(copied(whole)) : whole;
}

/**
 * Calls `use` with the bytes of a file, or of standard input for `-`, decompressed if gzip or zstd. `onRead` is
 * called with the size of each chunk read from disk.
 */
export async function withBytes(
  file: string,
  onRead: (bytes: number) => void,
  use: (chunks: Chunks) => Promise<void>,
): Promise<void> {
  let source: Awaited<ReturnType<typeof openSource>> | undefined;
  let [taken, given] = [0, 0];
  const onTaken = (bytes: number): void => {
    taken += bytes;
    if (file !== STANDARD_INPUT) onRead(bytes);
  };
  const onGiven = (bytes: number): void => {
    if ((given += bytes) <= Math.max(UNCHECKED_BYTES, MAX_COMPRESSION_RATIO * taken)) return;
    throw new InputError(
      `${file}: it unpacks to more than ${MAX_COMPRESSION_RATIO} times its size. If it really is a log, unpack it first.`,
    );
  };
  try {
    source = await openSource(file);
    await withHead(counted(source.chunks, onTaken), 4, async (head, whole) =>
      use(counted(await decompressed(file, head, whole), onGiven)),
    );
  } catch (error) {
    throw fileFault(file, error);
  } finally {
    await source?.close();
  }
}

/** Loads the converter on first use, since most logs need none. */
function iconv(): typeof Iconv {
  return createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
}

export function checkEncoding(encoding: string): void {
  if (iconv().encodingExists(encoding)) return;
  throw new InputError(`Unknown encoding "${String(encoding)}". Name one like windows-1252 or shift_jis.`);
}

/** Converts text to UTF-8 with no byte-order mark. A mark in the file overrides `encoding`. */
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
  const decoder = iconv().getDecoder(encoding);
  // Use a streaming encoder, which handles a surrogate pair that is split across chunks.
  const encoder = iconv().getEncoder('utf8');
  for await (const chunk of chunks) yield encoder.write(decoder.write(chunk));
  yield encoder.write(decoder.end() ?? '');
}
