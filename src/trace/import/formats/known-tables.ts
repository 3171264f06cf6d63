// Readers for webcachesim and UMass traces, which are tables with fixed columns and no header.
import { formatCount } from '../../../base/quantity.js';
import { ColumnMap } from '../column-map.js';
import { BadRow, quoted } from '../field.js';
import type { Chunks } from '../source.js';
import { type LogContext, logReader } from '../table-readers.js';
import { readTable, type RowReader, type TableContext } from '../table.js';

export const WEBCACHESIM_LINE = /^\d+\s+\d+\s+\d+$/;
export const UMASS_LINE = /^\d+(\.\d+)?(\s+\d+(\.\d+){3}){2}\s+[A-Z]+\s+\S+\s+\S+$/;

const UMASS_VERB = 3;

function readColumns(
  flags: string[],
  bytes: Chunks,
  context: TableContext,
  reader: RowReader,
): Promise<void> {
  return readTable(
    'log',
    bytes,
    { ...context, columns: new ColumnMap(flags, false, context.diagnostics) },
    reader,
  );
}

export function readWebcachesim(bytes: Chunks, context: LogContext & TableContext): Promise<void> {
  const { diagnostics } = context;
  diagnostics.note(`${diagnostics.file}: a webcachesim trace of time, id and size in bytes.`);
  return readColumns(['start=1', 'content=2', 'size=3'], bytes, context, logReader(context));
}

export async function readUmass(bytes: Chunks, context: LogContext & TableContext): Promise<void> {
  const { diagnostics } = context;
  diagnostics.note(
    `${diagnostics.file}: a UMass YouTube trace, which has no sizes or durations. Its client addresses are ` +
      'anonymised: they tell clients apart, but do not say where they are.',
  );
  const verbs = new Map<string, number>();
  await readColumns(['start=1', 'ip=3', 'content=5'], bytes, context, (fields, dialect) => {
    const take = logReader(context)(fields, dialect);
    return (row) => {
      const verb = row.text(UMASS_VERB);
      if (!/^[A-Z]+$/.test(verb))
        throw new BadRow(`${quoted(verb)} is not a verb such as GETVIDEO. Correct the row`);
      take(row);
      verbs.set(verb, (verbs.get(verb) ?? 0) + 1);
    };
  });
  const counts = [...verbs].slice(0, 10).map(([verb, count]) => formatCount(count, verb, verb));
  diagnostics.note(`${diagnostics.file}: every verb is a request (${counts.join(', ')}).`);
}
