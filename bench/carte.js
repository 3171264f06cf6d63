// Prints the comparison at the CARTE paper's standard values for docs/ram.md.
// After a build: node bench/carte.js [part=compare|speed] [seeds=30] [cc=off]
import { mean, median } from 'simple-statistics';
import { meanInterval } from '../dist/base/confidence.js';
import { parseSettings } from '../dist/base/options.js';
import { resolveRun } from '../dist/engine/resolve.js';
import { runSimulation } from '../dist/engine/run.js';
import { generateTrace, loadTopology, simulate } from '../dist/index.js';
import { ORIGIN } from '../dist/trace/workloads/columns.js';

const MEMORY_BYTES = 14e9;
const FEEDS = 700;
const [FIRST_ROUND, LAST_ROUND] = [5400, 5400 + 1500];
const WINDOWS = [1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 300];
const TUNING_SEEDS = [1001, 1002, 1003, 1004, 1005];
const CC = `cc:chunk=1s,feeds=${FEEDS}`;
/** cc makes a read of every block, so it runs at the paper's exponent only. */
const CC_EXPONENT = 0.271;

const { part, seeds = 30, cc = 'on' } = parseSettings(process.argv.slice(2));
const topology = loadTopology('single');
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);
const measuredSeconds = (from, to) => Math.max(0, Math.min(to, LAST_ROUND) - Math.max(from, FIRST_ROUND));

function printHeader(cells) {
  console.log();
  printRow(cells);
  printRow(cells.map(() => '---'));
}

function percent(samples) {
  const { mean, margin } = meanInterval(samples.map((share) => 100 * share));
  return margin === null ? mean.toFixed(1) : `${mean.toFixed(1)} ± ${margin.toFixed(1)}`;
}

/** What is played after the last round is not measured, so everyone leaves then. */
function scenario(seed, settings) {
  const trace = generateTrace('zipf', { seed, settings });
  const { start, duration } = trace.requests;
  start.forEach((time, at) => (duration[at] = Math.min(duration[at], Math.ceil(ORIGIN + LAST_ROUND - time))));
  return trace;
}

/** The summary gives a block to its request, and the paper to the round in which it is played. */
function measure(trace, policy) {
  const seconds = { memory: 0, feed: 0, starved: 0 };
  const add = (supply, from, to) => (seconds[supply] += measuredSeconds(from, to));
  const supplyOf = { hit: 'memory', 'delayed-hit': 'memory', failed: 'starved' };
  const observe = (clock) =>
    policy === CC
      ? { read: ({ until }, outcome) => add(supplyOf[outcome] ?? 'feed', clock.now, until) }
      : { played: (_, { startedAt, seconds }, supply) => add(supply, startedAt, startedAt + seconds) };
  const config = resolveRun(trace, topology, { policy, ram: MEMORY_BYTES, cache: MEMORY_BYTES });
  runSimulation(trace, config, undefined, { observe });
  const all = seconds.memory + seconds.feed + seconds.starved;
  return { hit: seconds.memory / all, served: 1 - seconds.starved / all };
}

/** Every tenth round, memory holds the narrowest gaps, and takes no time to fill them and a viewer's own block took no room. */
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

/** By hits: the feeds are either all taken or never short, so `served_ratio` ranks the same or ties. */
function bestCarte(settings) {
  const traces = TUNING_SEEDS.map((seed) => scenario(seed, settings));
  const specs = WINDOWS.map((window) => `carte:window=${window}s,feeds=${FEEDS}`);
  const hits = specs.map((spec) => mean(traces.map((trace) => measure(trace, spec).hit)));
  console.log(
    `Hits by window: ${WINDOWS.map((window, at) => `${window} s ${percent([hits[at]])}`).join(', ')}`,
  );
  return specs[hits.indexOf(Math.max(...hits))];
}

function compare(settings) {
  console.log(`\nexponent=${settings.exponent} finish=${settings.finish}, in % over ${seeds} seeds`);
  const traces = Array.from({ length: Number(seeds) }, (_, index) => scenario(index + 1, settings));
  const specs = [bestCarte(settings), `ccvc:feeds=${FEEDS}`, `interval:feeds=${FEEDS}`];
  if (cc !== 'off' && Number(settings.exponent) === CC_EXPONENT) specs.push(CC);
  // With no limit on feeds, which shows what starving costs.
  specs.push('interval');
  const rows = specs.map((spec) => [`\`${spec}\``, traces.map((trace) => measure(trace, spec))]);
  rows.push(['Smallest gaps, filled at once', traces.map(smallestGaps)]);
  const [[, carte]] = rows;
  printHeader([
    'Policy',
    '`hit_ratio`',
    '`served_ratio`',
    "CARTE's hits over these",
    'Its served blocks over these',
  ]);
  for (const [label, runs] of rows) {
    const ratios = (field) => runs.map((run) => run[field]);
    const leads = (field) => runs.map((run, seed) => carte[seed][field] / run[field] - 1);
    printRow([label, ...[ratios('hit'), ratios('served'), leads('hit'), leads('served')].map(percent)]);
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

if (part !== 'compare') speed();
if (part !== 'speed') {
  for (const exponent of ['0.271', '0.729']) for (const finish of ['1', '0']) compare({ exponent, finish });
}
