// Guards exported text against formula injection. A spreadsheet evaluates a cell that begins like a formula, unless
// the cell starts with an apostrophe.
import type { Diagnostics } from './import/diagnostics.js';
import type { Fields } from './import/field.js';
import type { Row } from './import/rows.js';

export const APOSTROPHE = 39;
/** Text that already has leading apostrophes gets one more, so that removing one always restores the original. */
const NEEDS_GUARD = /^'*\s*[=+\-@]/;

/** Prefixes an apostrophe to text that a spreadsheet would evaluate. */
export function guarded(text: string): string {
  return NEEDS_GUARD.test(text) ? `'${text}` : text;
}

/** Wraps `take` so that the guarding apostrophe is removed from imported ids and labels. */
export function unguarding(
  take: (row: Row) => void,
  fields: Fields,
  diagnostics: Diagnostics,
): (row: Row) => void {
  const { content, site, ip, stream, series } = fields;
  const columns = [...new Set([content, site, ip, stream, series].flatMap((field) => field?.indexes ?? []))];
  const note = `${diagnostics.file}: took off the apostrophe that keeps a spreadsheet from running text such as '=x.`;
  return (row) => {
    for (let at = 0; at < columns.length; at++) {
      const column = columns[at];
      if (row.bytes[row.starts[column]] !== APOSTROPHE || !NEEDS_GUARD.test(row.text(column))) continue;
      row.starts[column]++;
      diagnostics.note(note);
    }
    take(row);
  };
}
