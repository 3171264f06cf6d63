import { cellText } from '../../report/cells.js';
import { defineCommand } from '../flags.js';
import { printRows } from '../output.js';
import { note } from '../terminal.js';
import { findInput, withTraceInput } from '../trace-input.js';

/** Headings for the columns whose names would be unclear. Other columns show their name without its unit. */
const HEADINGS: Partial<Record<string, string>> = {
  sample_ratio: 'share of titles sampled',
  peak_hour_requests: 'requests in the busiest hour',
  once_requested_titles: 'titles requested once',
  top_1_percent_ratio: 'requests for the top 1% of titles',
  top_10_percent_ratio: 'requests for the top 10% of titles',
  requested_library_bytes: 'requested part of the library',
  watched_bytes: 'watched in all',
  busiest_site_ratio: 'requests at the busiest site',
  max_hit_ratio: 'hit ceiling, one cache',
  max_byte_hit_ratio: 'byte hit ceiling, one cache',
  max_site_hit_ratio: 'hit ceiling, a cache at each site',
  max_site_byte_hit_ratio: 'byte hit ceiling, a cache at each site',
};

export const inspect = defineCommand({
  command: 'inspect <trace..>',
  describe: 'Describe a trace, and the hit ratio that no cache can exceed',
  builder: (parser) => withTraceInput(parser),
  async handler(flags) {
    const { inspectTrace } = await import('../../trace/inspection.js');
    const figures = inspectTrace((await findInput(flags.trace, flags, 'inspect')).trace);
    if (flags.format !== 'table') return printRows([figures], flags.format);
    const rows = Object.entries(figures)
      .filter(([column, value]) => value !== null && !(column === 'sample_ratio' && value === 1))
      .map(([column, value]) => ({
        figure: HEADINGS[column] ?? column.replace(/_(bytes|seconds|bps)$/, '').replaceAll('_', ' '),
        value: cellText(column, column === 'requests_per_day' ? Math.round(Number(value)) : value),
      }));
    await printRows(rows, 'table');
    note(
      'The ceilings are for caches of whole titles that start empty and fetch on demand. ' +
        'A run with a warm-up, chunks or titles placed ahead can pass them.',
    );
  },
});
