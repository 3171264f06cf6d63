// Prints the tables of docs/reference/workloads.md. After a build: node bench/workload.js [seed=N] [key=value]...
import { extent, max, mean, min } from 'simple-statistics';
import { parseSettings } from '../dist/base/options.js';
import { formatBytes, formatPercent } from '../dist/base/quantity.js';
import { resolveRun } from '../dist/engine/resolve.js';
import { runSimulation } from '../dist/engine/run.js';
import { loadTopology } from '../dist/topology/load.js';
import { requestsByRank } from '../dist/trace/statistics.js';
import { libraryBytes } from '../dist/trace/trace.js';
import {
  meanRequestsByWeekday,
  peakWatched,
  requestsByHour,
} from '../dist/trace/workloads/cable-calibration.js';
import { generateTrace } from '../dist/trace/workloads/generate.js';

const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const OTHER_CHURNS = [0.5, 0.9];

const { seed = 1, ...settings } = parseSettings(process.argv.slice(2));
const generate = (more) => generateTrace('cable', { seed: Number(seed), settings: { ...settings, ...more } });
const whole = (count) => count?.toLocaleString('en-US') ?? 'none';
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

function printHeader(cells) {
  console.log();
  printRow(cells);
  printRow(cells.map(() => '---'));
}

function printStatistics(trace) {
  const counts = requestsByRank(trace);
  const hours = requestsByHour(trace);
  const weekdays = meanRequestsByWeekday(trace);
  const rising = WEEKDAYS.toSorted((a, b) => weekdays[WEEKDAYS.indexOf(a)] - weekdays[WEEKDAYS.indexOf(b)]);
  const peak = peakWatched(trace);
  printHeader(['Statistic', 'Published', 'Generated']);
  [
    ['Requests', '4.6M', whole(trace.requests.start.length)],
    ['Titles requested', '12,625', whole(counts.filter(Boolean).length)],
    ['Library', 'over 12 TB', formatBytes(libraryBytes(trace))],
    ['Requests for the top title', 'over 26,000', whole(counts[0])],
    ['Requests at rank 1,000', '1,100', whole(counts[999])],
    ['Distinct titles watched at the peak', '4.07 TB', formatBytes(peak.bytes)],
    ['Time of that peak', 'Sunday, 22:50', new Date(1000 * peak.time).toUTCString()],
    ['Quietest hour', 'about 06:00', `from ${hours.indexOf(min(hours))}:00`],
    ['Busiest hour', 'about midnight', `from ${hours.indexOf(max(hours))}:00`],
    ['Quietest day', 'Thursday', rising[0]],
    ['Busiest days', 'Friday, Saturday', rising.slice(-2).join(', ')],
  ].forEach(printRow);
}

function printLru(trace) {
  const result = runSimulation(trace, resolveRun(trace, loadTopology('warren'), { policy: 'lru' }));
  const { summary } = result;
  const written = result.siteDaily
    .filter((row) => row.role === 'vho' && row.requests > 0)
    .map((row) => row.written_bytes);
  printRow([
    trace.provenance.settings.churn,
    formatBytes(peakWatched(trace).bytes),
    formatBytes(mean(written)),
    extent(written).map(formatBytes).join(' to '),
    formatPercent(1 - summary.hit_ratio),
    formatPercent(max(result.links.map((link) => link.utilisation))),
    formatPercent(summary.underflows / summary.requests),
  ]);
}

const began = performance.now();
const trace = generate();
console.log(`Generated in ${((performance.now() - began) / 1000).toFixed(1)} s`);
printStatistics(trace);
printHeader([
  'Churn',
  'Watched at the peak',
  'Written per site and day',
  'Range',
  'Misses',
  'Busiest link',
  'Underflows',
]);
printLru(trace);
for (const churn of OTHER_CHURNS) printLru(generate({ churn }));
