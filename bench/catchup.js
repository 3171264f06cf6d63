// Prints the hit ratios on `catchup` for docs/workloads.md. After a build: node bench/catchup.js [seeds=N] [key=value]...
import { extent, mean } from 'simple-statistics';
import { parseSettings } from '../dist/base/options.js';
import { generateTrace, simulate } from '../dist/index.js';

const CACHE_TITLES = [2, 5, 10];
const POLICIES = ['lru', 'lfu:window=12h', 'cc', 'hr', 'lru:chunk=60s', 'cc:chunk=60s'];

const { seeds = 3, ...settings } = parseSettings(process.argv.slice(2));
const traces = Array.from({ length: Number(seeds) }, (_, index) =>
  generateTrace('catchup', { seed: index + 1, settings }),
);
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

function hitRatio(trace, spec, titles) {
  const policy = `${spec}${spec.includes(':') ? ',' : ':'}pin=off`;
  const cache = titles * trace.titles.sizeBytes[0];
  return simulate(trace, { policy, topology: 'single', cache, warmup: '14d' }).summary.hit_ratio;
}

function describe(ratios) {
  const [least, most] = extent(ratios).map((ratio) => ratio.toFixed(2));
  return `${mean(ratios).toFixed(3)} (${least} to ${most})`;
}

const header = ['Policy', ...CACHE_TITLES.map((titles) => `${titles} titles`)];
printRow(header);
printRow(header.map(() => '---'));
for (const spec of POLICIES) {
  const cells = CACHE_TITLES.map((titles) => describe(traces.map((trace) => hitRatio(trace, spec, titles))));
  printRow([`\`${spec}\``, ...cells]);
}
