// Prints the ceiling of docs/reference/ram.md and the speeds of docs/validation/benchmarks.md,
// at the CARTE paper's standard values.
// After a build: node bench/carte.js [part=ceiling|speed] [seeds=30]
import { median } from 'simple-statistics';
import { meanInterval } from '../dist/base/confidence.js';
import { parseSettings } from '../dist/base/options.js';
import { generateTrace, loadTopology, simulate } from '../dist/index.js';
import { ORIGIN } from '../dist/trace/workloads/columns.js';

const MEMORY_BYTES = 14e9;
const FEEDS = 700;
const [FIRST_ROUND, LAST_ROUND] = [5400, 5400 + 1500];

const { part, seeds = 30 } = parseSettings(process.argv.slice(2));
const topology = loadTopology('single');
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

function printHeader(cells) {
  console.log();
  printRow(cells);
  printRow(cells.map(() => '---'));
}

function percent(samples) {
  const { mean, margin } = meanInterval(samples.map((share) => 100 * share));
  return margin === null ? mean.toFixed(1) : `${mean.toFixed(1)} ± ${margin.toFixed(1)}`;
}

/** Every tenth round, memory holds the narrowest gaps, and takes no time to fill them. A viewer's own block takes no room. */
function smallestGaps({ titles, requests: { start, title, duration } }) {
  const total = { viewers: 0, hit: 0, served: 0 };
  for (let time = ORIGIN + FIRST_ROUND + 5; time < ORIGIN + LAST_ROUND; time += 10) {
    const latest = new Map();
    const gaps = [];
    for (let at = 0; start[at] <= time; at++) {
      if (start[at] + duration[at] <= time) continue;
      gaps.push(start[at] - (latest.get(title[at]) ?? -Infinity));
      latest.set(title[at], start[at]);
    }
    let room = (8 * MEMORY_BYTES) / titles.bitrateBps[0];
    const kept = Float64Array.from(gaps)
      .sort()
      .filter((gap) => (room -= gap) >= 0).length;
    total.viewers += gaps.length;
    total.hit += kept;
    total.served += Math.min(gaps.length, kept + FEEDS);
  }
  return { hit: total.hit / total.viewers, served: total.served / total.viewers };
}

function ceiling() {
  printHeader(['Exponent', 'Viewers', '`hit_ratio`', '`served_ratio`']);
  for (const exponent of [0.271, 0.729]) {
    for (const [viewers, finish] of Object.entries({ Staying: 1, 'Leaving early': 0.5 })) {
      const runs = Array.from({ length: Number(seeds) }, (_, index) =>
        smallestGaps(generateTrace('zipf', { seed: index + 1, settings: { exponent, finish } })),
      );
      printRow([
        exponent,
        viewers,
        ...['hit', 'served'].map((field) => percent(runs.map((run) => run[field]))),
      ]);
    }
  }
}

function cpuSeconds(trace, options) {
  const before = process.cpuUsage();
  simulate(trace, { topology, ...options });
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** Titles, arrival intervals and memory all grow tenfold, which keeps the viewers and the shortage of memory the same. */
function speed() {
  const standard = generateTrace('zipf');
  const long = generateTrace('zipf', { settings: { length: '900min', interval: '30s', span: '1150min' } });
  const cases = [
    [standard, MEMORY_BYTES],
    [long, MEMORY_BYTES],
    [long, 10 * MEMORY_BYTES],
  ];
  printHeader([
    'Policy',
    'First run, CPU s',
    'Later runs',
    'Tenfold titles, per viewing',
    'And tenfold memory',
  ]);
  for (const name of ['carte', 'ccvc', 'interval']) {
    const policy = `${name}:feeds=${FEEDS}`;
    const rounds = Array.from({ length: 15 }, () =>
      cases.map(([trace, ram]) => cpuSeconds(trace, { policy, ram })),
    );
    const seconds = cases.map((_, at) => median(rounds.map((round) => round[at])));
    const [base, ...others] = cases.map(([trace], at) => seconds[at] / trace.requests.start.length);
    const ratios = others.map((perViewing) => `x ${(perViewing / base).toFixed(2)}`);
    printRow([`\`${policy}\``, rounds[0][0].toFixed(3), seconds[0].toFixed(3), ...ratios]);
  }
}

if (part !== 'ceiling') speed();
if (part !== 'speed') ceiling();
