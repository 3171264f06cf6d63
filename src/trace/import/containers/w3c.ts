// Reads the W3C extended log format, in which a `#Fields:` line names the columns of the lines after it.
import { InputError, withErrorContext } from '../../../base/errors.js';
import { formatCount } from '../../../base/quantity.js';
import { BadRow } from '../field.js';
import { readLines } from './lines.js';
import { type Container, RecordWriter, SAMPLE_RECORDS, type Schema, skipOrRefuse } from './records.js';

export const FIELDS_LINE = /^"?#\s*Fields:\s*/i;
const SPACED_FIELD = /"(?:[^"]|"")*"(?!\S)|\S+/g;

/** Wowza logs every event of a session. The line that ends a stream has the time of its end and its duration. */
const WOWZA = {
  fields: ['date', 'time', 'x-event', 'x-category', 'x-sname', 'x-duration'],
  roles: ['end=date+time', 'duration=x-duration:s', 'content=x-sname'],
  optionalRoles: { 'c-ip': 'ip', 'x-file-size': 'size', 'x-file-length': 'length' },
};

function cellsOf(line: string): string[] {
  const cells = line.includes('\t') ? line.split('\t') : (line.match(SPACED_FIELD) ?? []);
  return cells.map((cell) =>
    cell.length > 1 && cell.startsWith('"') && cell.endsWith('"')
      ? cell.slice(1, -1).replaceAll('""', '"')
      : cell,
  );
}

function isWowza(header: readonly string[]): boolean {
  return WOWZA.fields.every((name) => header.includes(name));
}

function schemaOf(header: string[], records: string[][]): Schema {
  const sample = records.filter((cells) => cells.length === header.length);
  const schema = { header, width: header.length, sample, isUtc: !header.includes('tz') };
  if (!isWowza(header)) return schema;
  const optional = Object.entries(WOWZA.optionalRoles).filter(([name]) => header.includes(name));
  return { ...schema, fixed: [...WOWZA.roles, ...optional.map(([name, role]) => `${role}=${name}`)] };
}

/** Returns the test of whether a record is something other than the end of a Wowza stream. */
function otherEventTest(header: readonly string[]): (cells: string[]) => boolean {
  if (!isWowza(header)) return () => false;
  const [event, category] = ['x-event', 'x-category'].map((name) => header.indexOf(name));
  return (cells) => cells[event] !== 'destroy' || cells[category] !== 'stream';
}

export const readW3c: Container = async (bytes, sink, context) => {
  const { diagnostics } = context;
  // Each run of records under one `#Fields:` line is opened once its sample is complete. Until then its records wait.
  const runs: { header: string[]; waiting: { line: number; cells: string[] }[]; writer?: RecordWriter }[] =
    [];
  let isOtherEvent = otherEventTest([]);

  const write = ({ header, writer }: (typeof runs)[number], cells: string[]): void => {
    if (cells.length !== header.length) {
      throw new BadRow(
        `found ${formatCount(cells.length, 'field')} where #Fields names ${header.length}. Correct the line`,
      );
    }
    writer!.write((column) => cells[column]);
  };
  const flush = (isLast: boolean): void => {
    const { file, line: resume } = diagnostics;
    for (const run of runs) {
      const { header, waiting } = run;
      const isComplete = isLast || run !== runs.at(-1) || waiting.length >= SAMPLE_RECORDS;
      if (waiting.length === 0 || !isComplete) continue;
      const records = waiting.map(({ cells }) => cells);
      run.writer = withErrorContext(file, () => new RecordWriter(sink, schemaOf(header, records)));
      for (const { line, cells } of waiting.splice(0)) {
        diagnostics.line = line;
        try {
          write(run, cells);
        } catch (error) {
          skipOrRefuse(error, context);
        }
      }
    }
    runs.splice(0, runs.length - 1);
    diagnostics.line = resume;
  };
  async function* flushingBetweenChunks(): typeof bytes {
    for await (const chunk of bytes) {
      yield chunk;
      flush(false);
    }
  }

  await readLines(flushingBetweenChunks(), context, (line) => {
    const run = runs.at(-1);
    if (FIELDS_LINE.test(line)) {
      const header = line.replace(FIELDS_LINE, '').replace(/"$/, '').split(/\s+/);
      if (header.join() !== run?.header.join()) runs.push({ header, waiting: [] });
      isOtherEvent = otherEventTest(header);
    } else if (!/^"?#/.test(line)) {
      if (!run)
        throw new InputError('no #Fields line comes before this one. Add it, or name another format.');
      const cells = cellsOf(line);
      if (isOtherEvent(cells)) diagnostics.count('otherEvent');
      else if (run.writer) write(run, cells);
      else run.waiting.push({ line: diagnostics.line, cells });
    }
  });
  flush(true);
};
