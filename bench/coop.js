// Sets coop beside the best rival that keeps to its write budget, and the best of all.
// The rivals' figures are kept in FILE, so that a later run, or one that was interrupted, need not repeat them.
// Usage: node bench/coop.js FILE [--data FOLDER] [--seed N] [--case NAME]...
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { CASES, measure } from './coop-cases.js';
import { bestOf, searchRivals, withinBudget } from './coop-rivals.js';

const CACHES = ['10%', '33%'];

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    data: { type: 'string' },
    // coop's constants were chosen on seed 1.
    seed: { type: 'string', default: '11' },
    case: { type: 'string', multiple: true },
  },
});
const [file] = positionals;
if (!file) throw new Error('Usage: node bench/coop.js FILE [--data FOLDER] [--seed N] [--case NAME]...');
const names = flags.case ?? Object.keys(CASES).filter((name) => flags.data || !CASES[name].isReal);

const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
const kept = new Map(lines.map((line) => JSON.parse(line)));

function measureOnce(key, action) {
  if (!kept.has(key)) appendFileSync(file, `${JSON.stringify([key, kept.set(key, action()).get(key)])}\n`);
  return kept.get(key);
}

const percent = (share) => `${Math.round(100 * share)}%`;
const change = (own, other) => `${own > other ? '+' : ''}${(100 * (own / other - 1)).toFixed(1)}%`;

function cellsOf(own, rivals) {
  const best = bestOf(rivals, 'tlt');
  return [
    `\`${best.policy}\``,
    percent(best.wear),
    change(own.tlt, best.tlt),
    change(own.blt, bestOf(rivals, 'blt').blt),
  ];
}

console.log(
  '| Workload | Cache | Best within the budget | Wear | TLT | BLT | Best of all | Wear | TLT | BLT |',
);
console.log(`|${' --- |'.repeat(10)}`);
for (const name of names) {
  const workload = CASES[name];
  if (!workload) throw new Error(`The cases are ${Object.keys(CASES).join(', ')}.`);
  const trace = await workload.load({ seed: Number(flags.seed), data: flags.data });
  for (const cache of CACHES) {
    const run = (policy) => measure(trace, workload, cache, policy);
    const key = (policy) => [name, workload.isReal ? '' : flags.seed, cache, policy].join(' ');
    const rivals = searchRivals((policy) => measureOnce(key(policy), () => run(policy)));
    const own = run('coop');
    console.log(
      `| ${[name, cache, ...cellsOf(own, withinBudget(rivals)), ...cellsOf(own, rivals)].join(' | ')} |`,
    );
  }
}
