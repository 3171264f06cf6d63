import { closeSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { InputError, messageOf } from './errors.js';
import { formatBytes } from './quantity.js';

const MAX_BYTES = 4e6;

/** Reads up to `limit` bytes of a file. The size cannot be checked first, since a pipe or a device has none. */
function readAtMost(file: string, limit: number): Buffer {
  const bytes = Buffer.allocUnsafe(limit);
  const descriptor = openSync(file, 'r');
  try {
    let [length, read] = [0, 0];
    do length += read = readSync(descriptor, bytes, length, limit - length, null);
    while (read > 0 && length < limit);
    return bytes.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

/** Detects the encoding from a byte-order mark, the zero byte of a first UTF-16 character, or an XML declaration. */
function encodingOf(bytes: Buffer): string {
  const head = bytes.toString('latin1', 0, 200);
  if (head.startsWith('\xff\xfe\0\0')) return 'utf-32le';
  if (head.startsWith('\0\0\xfe\xff')) return 'utf-32be';
  if (/^(\xff\xfe|[^\0]\0)/.test(head)) return 'utf-16le';
  if (/^(\xfe\xff|\0[^\0])/.test(head)) return 'utf-16be';
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)/.exec(head)?.[1];
  // A declaration that could be read byte by byte is not in UTF-16, whatever encoding it names.
  return declared === undefined || /^utf/i.test(declared) ? 'utf-8' : declared;
}

function decode(bytes: Buffer, encoding: string): string {
  if (/^utf-(8|16)/.test(encoding)) return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  const text = (createRequire(import.meta.url)('iconv-lite') as typeof Iconv).decode(bytes, encoding);
  if (text.includes('\ufffd')) throw new RangeError('A byte has no meaning in this encoding.');
  return text;
}

/** Reads a small text file, in Unicode or in the encoding that its XML declaration names. */
export function readTextFile(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readAtMost(file, MAX_BYTES + 1);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause =
      code === 'ENOENT' ? 'no such file' : code === 'EISDIR' ? 'it is a folder' : messageOf(error);
    throw new InputError(`Cannot read ${file}: ${cause}. Check the path.`);
  }
  if (bytes.length > MAX_BYTES) {
    throw new InputError(
      `${file} is larger than ${formatBytes(MAX_BYTES)}, the most for a file of this kind. Check that it is the right one.`,
    );
  }
  const encoding = encodingOf(bytes);
  try {
    return decode(bytes, encoding).replace(/\r\n?/g, '\n');
  } catch {
    throw new InputError(`${file} is not ${encoding.toUpperCase()} text. Save it as UTF-8.`);
  }
}
