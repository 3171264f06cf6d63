// Writes the report to a file.
import { InputError } from '../base/errors.js';
import { checkOutput, type OutputRules } from '../store/output-paths.js';
import { checkTarget, writeAtomically } from '../trace/export/atomic-write.js';

/** The first bytes of every report, by which an earlier report is recognised. */
export const OPENING = '<!doctype html>\n<!-- vodring report -->\n';

/** Throws if writing the report to `file` would destroy other data. */
export function checkReportFile(file: string, rules: OutputRules): void {
  if (file === '-') throw new InputError('report writes a file, not standard output. Name a file.');
  checkTarget(file, true);
  checkOutput(file, { ...rules, kind: { name: 'a report', opening: OPENING } });
}

export async function writeReportFile(file: string, rules: OutputRules, page: string): Promise<void> {
  checkReportFile(file, rules);
  await writeAtomically([{ file, content: [page] }], true);
}
