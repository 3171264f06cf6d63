import { readFileSync } from 'node:fs';
import { InputError, messageOf } from './errors.js';

/** A small text file in UTF-8, or in UTF-16 with a byte-order mark. */
export function readTextFile(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause =
      code === 'ENOENT' ? 'no such file' : code === 'EISDIR' ? 'it is a folder' : messageOf(error);
    throw new InputError(`Cannot read ${file}: ${cause}. Check the path.`);
  }
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    throw new InputError(`${file} is not ${encoding.toUpperCase()} text. Save it as UTF-8.`);
  }
}
