// The flags for reading request logs, and the function that applies them. Every command that takes a log uses these.
import type { ArgumentsCamelCase, InferredOptionTypes } from 'yargs';
import { LOG_FORMATS, QUERY_RULES } from '../trace/format-names.js';
import type { Trace } from '../trace/trace.js';
import { choiceFlag, repeatedFlag, textFlag } from './flags.js';
import { withProgress } from './progress.js';
import { note, warn } from './terminal.js';

export const LOG_FLAGS = {
  name: textFlag('name', 'The name to store the trace under'),
  catalog: textFlag('catalog', 'A file of titles with their sizes and bitrates'),
  column: repeatedFlag(
    'role=header, such as content=asset_id; join columns with +, or give a position from 1',
  ),
  timezone: textFlag('timezone', 'The zone of times without an offset, and of report days; UTC by default'),
  'default-length': textFlag('default-length', 'The length of a title that has none, such as 45min'),
  'default-bitrate': textFlag('default-bitrate', 'The bitrate of a title that has none, such as 3.7Mbps'),
  'skip-bad-rows': { type: 'boolean', describe: 'Count and skip rows that cannot be read' },
  encoding: textFlag('encoding', 'The text encoding, such as windows-1252'),
  'date-order': choiceFlag('date-order', 'How to read a date such as 01/02/2024', ['dmy', 'mdy']),
  decimal: choiceFlag('decimal', 'The decimal mark, for a number such as 1,500', ['point', 'comma']),
  'log-format': choiceFlag('log-format', 'The format of the logs, where detection fails', [...LOG_FORMATS]),
  'query-strings': choiceFlag('query-strings', "Whether a web log's query strings are part of its URLs", [
    ...QUERY_RULES,
  ]),
  'segment-pattern': textFlag(
    'segment-pattern',
    'Folds HLS or DASH segments into viewings: a regular expression with (?<title>) and (?<segment>)',
  ),
  'segment-length': textFlag('segment-length', 'The playing time of one segment, such as 6s'),
  sample: textFlag(
    'sample',
    'Keep this share of the titles, such as 10%; runs scale caches and links to match',
  ),
} as const;

export type LogFlags = ArgumentsCamelCase<InferredOptionTypes<typeof LOG_FLAGS>>;

/** Restores `-` (standard input) to its place among the files, because yargs drops it from positional arguments. */
function withStandardInput(files: string[], flags: LogFlags): string[] {
  const words = process.argv.slice(2);
  const all = [...files];
  let place = 0;
  words.forEach((word, index) => {
    const before = words[index - 1] ?? '';
    if (before.startsWith('--') && flags[before.slice(2)] === word) return;
    if (word === '-' && all[place] !== '-') all.splice(place, 0, word);
    if (word === all[place]) place++;
  });
  return all;
}

/** Imports log files as the flags direct, and prints the import's notes and warnings. */
export async function readLogs(files: string[], flags: LogFlags): Promise<Trace> {
  const { readTrace } = await import('../trace/import/read-trace.js');
  // yargs also provides each flag in camel case, which matches the names in `ImportOptions`.
  const { trace, notes, warnings } = await withProgress('Reading', (progress) =>
    readTrace(withStandardInput(files, flags), { ...flags, columns: flags.column, progress }),
  );
  notes.forEach(note);
  warnings.forEach(warn);
  return trace;
}
