// Prints the streams of docs/validation/model-checks.md and the speed of docs/validation/benchmarks.md.
// After a build: node bench/interactive.js [streams|speed]...
import { generateTrace, simulate } from '../dist/index.js';

const run = (trace, delivery) =>
  simulate(trace, { policy: 'none', topology: 'single', delivery, warmup: 0 }).delivery[0];

function printTable(header, rows) {
  console.log();
  for (const cells of [header, header.map(() => '---'), ...rows]) console.log(`| ${cells.join(' | ')} |`);
}

function streams() {
  const rows = [10, 100, 1000].map((arrivals) => {
    const settings = { titles: 1, length: 1000, interval: 1000 / arrivals, span: 2e8 / arrivals };
    const trace = generateTrace('zipf', { settings });
    const [patching, ermt] = ['patching', 'ermt'].map(
      (scheme) => run(trace, scheme).channel_seconds / settings.span,
    );
    return [
      arrivals,
      ...[patching, Math.sqrt(2 * arrivals + 1) - 1, ermt, Math.log(arrivals + 1)].map((n) => n.toFixed(2)),
    ];
  });
  printTable(['N', 'Patching', 'sqrt(2N + 1) - 1', 'ERMT', 'ln(N + 1)'], rows);
}

function speed() {
  const delivery = 'ermt:cache=50MB';
  const cases = [
    ['Default', { span: '5d' }],
    [
      'Titles, pauses and play ten times longer',
      {
        span: '50d',
        interval: '20s',
        'min-length': '50min',
        'max-length': '600min',
        play: '30min',
        pause: '10min',
      },
    ],
  ];
  const timed = cases.map(([label, settings]) => {
    const trace = generateTrace('interactive', { settings });
    const before = process.cpuUsage();
    const { viewings, interactions } = run(trace, delivery);
    const { user, system } = process.cpuUsage(before);
    return { label, each: interactions / viewings, rate: viewings / ((user + system) / 1e6) };
  });
  printTable(
    ['Workload', 'Interactions a viewing', 'Viewings a CPU second', 'Cost against the first'],
    timed.map(({ label, each, rate }) => [
      label,
      each.toFixed(1),
      Math.round(rate).toLocaleString('en-US'),
      (timed[0].rate / rate).toFixed(2),
    ]),
  );
}

const parts = { streams, speed };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) parts[name]();
