// Prints the CDC paper's experiments for docs/ram.md. After a build: node bench/cdc.js [seeds=N]
import { mean } from 'simple-statistics';
import { parseSettings } from '../dist/base/options.js';
import { generateTrace, simulate } from '../dist/index.js';

const WORKLOAD = { length: '1h', span: '1h', bitrate: '8Mbps', exponent: 0.729 };
const VARIANTS = ['none', 'fixed', 'split'].map((links) => `links=${links}`);
/** Titles, seconds between arrivals, and memory sizes in percent of the library. */
const GRID = [
  [1, 3.6, [10, 20, 100]],
  [1, 10, [20]],
  [1, 30, [20, 50]],
  [1, 60, [20]],
  [1, 150, [10, 20, 30, 50, 100]],
  [100, 3.1, [10, 20, 100]],
  [100, 2.5, [10, 20, 100]],
];
const SLOT_SECONDS = [4, 8, 16, 32, 64];
/** Heading, decimals, and the figure of one run. */
const FIGURES = [
  ['Blocked, %', 1, ({ ram }) => 100 * ram[0].blocking_ratio],
  ['Mean Mbps', 0, ({ ram }) => ram[0].mean_feed_bps / 1e6],
  ['Peak Mbps', 0, ({ ram }) => ram[0].peak_feed_bps / 1e6],
  ['Start-up, s', 1, ({ ram }) => ram[0].mean_startup_seconds],
  ['Substitutions', 0, ({ ram }) => ram[0].substitutions],
  ['`served_ratio`', 3, ({ summary }) => summary.served_ratio],
];

const { seeds = 30 } = parseSettings(process.argv.slice(2));
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

function printHeader(labels) {
  const header = [...labels, ...FIGURES.map(([heading]) => heading)];
  printRow(header);
  printRow(header.map(() => '---'));
}

function tracesOf(titles, interval) {
  const settings = { ...WORKLOAD, titles, interval };
  return Array.from({ length: Number(seeds) }, (_, index) =>
    generateTrace('zipf', { seed: index + 1, settings }),
  );
}

/** One cell a figure, with the mean over the traces under each of the settings. */
function cellsOf(traces, percent, settings) {
  const options = { topology: 'single', ram: `${percent}%` };
  const runs = settings.map((setting) =>
    traces.map((trace) => simulate(trace, { ...options, policy: `cdc:${setting},feeds=1000` })),
  );
  return FIGURES.map(([, decimals, figure]) =>
    runs.map((results) => mean(results.map(figure)).toFixed(decimals)).join(' / '),
  );
}

console.log('Cells are LS- / LS / LS+.\n');
printHeader(['Titles', 'Interval', 'Memory']);
for (const [titles, interval, percents] of GRID) {
  const traces = tracesOf(titles, interval);
  for (const percent of percents)
    printRow([titles, `${interval} s`, `${percent}%`, ...cellsOf(traces, percent, VARIANTS)]);
}

console.log('\nLS+ on one title, with 1,000 arrivals an hour and 10% of it in memory.\n');
printHeader(['Slot']);
const crowded = tracesOf(1, 3.6);
for (const slot of SLOT_SECONDS) printRow([`${slot} s`, ...cellsOf(crowded, 10, [`slot=${slot}`])]);
