// Writes the report to a file, without overwriting anything other than an earlier report.
import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { InputError } from '../base/errors.js';
import { checkNotDatabase } from '../store/output-paths.js';
import { checkTarget, writeAtomically } from '../trace/export/atomic-write.js';

/** The first bytes of every report, by which an earlier report is recognised. */
export const OPENING = '<!doctype html>\n<!-- vodring report -->\n';

/** Whether the file is empty or an earlier report, and so safe to overwrite. */
function isExpendable(file: string): boolean {
  let descriptor;
  try {
    descriptor = openSync(file, 'r');
    const head = Buffer.alloc(OPENING.length);
    return readSync(descriptor, head) === 0 || head.toString() === OPENING;
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Throws if writing the report to `file` would destroy other data. */
export function checkReportFile(file: string, database: string): void {
  if (file === '-') throw new InputError('report writes a file, not standard output. Name a file.');
  checkTarget(file, true);
  checkNotDatabase(file, database);
  if (existsSync(file) && !isExpendable(file))
    throw new InputError(`${file} exists and is not a report. Choose another name, or delete it.`);
}

export async function writeReportFile(file: string, database: string, page: string): Promise<void> {
  checkReportFile(file, database);
  await writeAtomically([{ file, content: [page] }], true);
}
