// Writes files so that each appears complete or not at all.
import { randomBytes } from 'node:crypto';
import { createWriteStream, linkSync, lstatSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { InputError, messageOf } from '../../base/errors.js';
import type { Content } from './text.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const PATH_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such folder. Create it, or check the path.',
  ENOTDIR: 'there is no such folder. Check the path.',
  ENAMETOOLONG: 'the name is too long. Shorten it.',
  EACCES: 'you may not write here. Choose another folder.',
  EROFS: 'this disk is read-only. Choose another folder.',
};

function writeFault(file: string, error: unknown): unknown {
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (code in PATH_FAULTS) return new InputError(`${file}: ${PATH_FAULTS[code]}`);
  return syscall ? new Error(`Could not write ${file}: ${messageOf(error)}`) : error;
}

/** Throws if `file` is not a plain file, or exists while `replace` is false. */
export function checkTarget(file: string, replace: boolean): void {
  try {
    const found = lstatSync(file, { throwIfNoEntry: false });
    if (file.endsWith('/') || (found && !found.isFile())) {
      throw new InputError(`${file} is a folder, link or device. Name a plain file.`);
    }
    if (found && !replace)
      throw new InputError(`${file} exists already. Choose another name, or pass --replace.`);
  } catch (error) {
    throw writeFault(file, error);
  }
}

function publish(draft: string, file: string, replace: boolean): void {
  try {
    // Use a hard link, which unlike a rename fails if another program has created the file meanwhile.
    if (!replace) return linkSync(draft, file);
  } catch {
    // Either the file now exists, which this check reports, or the file system has no hard links.
    checkTarget(file, replace);
  }
  renameSync(draft, file);
}

/** Writes each file to a temporary name, and renames them once all are written. A name ending in `.gz` is gzipped. */
export async function writeAtomically(
  files: readonly { file: string; content: Content }[],
  replace: boolean,
): Promise<void> {
  const drafts: string[] = [];
  const removeDrafts = (): void => drafts.forEach((draft) => rmSync(draft, { force: true }));
  const onSignal = (signal: NodeJS.Signals): void => {
    removeDrafts();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, onSignal);
  try {
    for (const { file, content } of files) {
      try {
        const draft = join(dirname(file), `.vodring-${randomBytes(6).toString('hex')}.partial`);
        const sink = createWriteStream(draft, { fd: openSync(draft, 'wx'), flush: true });
        drafts.push(draft);
        const source = Readable.from(content);
        await (/\.gz$/i.test(file) ? pipeline(source, createGzip(), sink) : pipeline(source, sink));
      } catch (error) {
        throw writeFault(file, error);
      }
    }
    for (const { file } of files) checkTarget(file, replace);
    files.forEach(({ file }, index) => publish(drafts[index], file, replace));
  } finally {
    removeDrafts();
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
