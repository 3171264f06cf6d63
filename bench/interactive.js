// Prints the tables of docs/delivery.md. After a build: node bench/interactive.js [streams|paper|speed]...
import { mean } from 'simple-statistics';
import { formatPercent } from '../dist/base/quantity.js';
import { generateTrace, simulate } from '../dist/index.js';

const SEEDS = [1, 2, 3, 4, 5];
const run = (trace, delivery, warmup = 0) =>
  simulate(trace, { policy: 'none', topology: 'single', delivery, warmup }).delivery[0];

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

function paper() {
  const traces = SEEDS.map((seed) => generateTrace('interactive', { seed }));
  const seconds = (value) => `${value.toFixed(1)} s`;
  const columns = [
    ['Cache hits', 'cache_hit_ratio', formatPercent],
    ['Resume', 'resume_hit_ratio', formatPercent],
    ['Back', 'back_hit_ratio', formatPercent],
    ['Forward', 'forward_hit_ratio', formatPercent],
    ['Blocked', 'blocking_ratio', formatPercent],
    ['Give up blocked', 'blocking_defection_ratio', formatPercent],
    ['Give up waiting', 'waiting_defection_ratio', formatPercent],
    ['Delay', 'aggregate_delay_seconds', seconds],
    ['Segments', 'mean_segments', (value) => value.toFixed(2)],
  ];
  // 260 Mbps, the middle of the paper's range, is 122 channels at the mean bitrate.
  const standard = { channels: 122, cache: '50MB' };
  const changes = [
    {},
    ...['oldest', 'furthest'].map((purge) => ({ purge })),
    ...['adaptive', 'oldest', 'furthest'].map((purge) => ({ purge, c2l: 'on' })),
    { contiguous: 'on' },
    ...['25MB', '100MB', '200MB', '400MB', '800MB'].map((cache) => ({ cache })),
    ...['100MB', '400MB'].map((cache) => ({ cache, c2l: 'on' })),
    ...['5s', '25s', '75s', '95s'].map((block) => ({ 'purge-block': block })),
    ...[92, 150, 300].map((channels) => ({ channels })),
  ];
  const spell = (options) =>
    Object.entries(options)
      .map((pair) => pair.join('='))
      .join();
  const rows = changes.map((change) => {
    const results = traces.map((trace) => run(trace, `ermt:${spell({ ...standard, ...change })}`, '1h'));
    const label = spell(change) ? `\`${spell(change)}\`` : 'Standard';
    return [
      label,
      ...columns.map(([, field, format]) => format(mean(results.map((result) => result[field])))),
    ];
  });
  printTable(['Change', ...columns.map(([heading]) => heading)], rows);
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

const parts = { streams, paper, speed };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) parts[name]();
