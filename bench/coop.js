// Sets coop beside the best rival that keeps to its write budget, and the best of all. With --settings it is set
// beside itself with other budgets and with night fill.
// The rivals' figures are kept in FILE, so that a later run, or one that was interrupted, need not repeat them.
// Usage: node bench/coop.js FILE [--data FOLDER] [--seed N] [--case NAME]... [--settings]
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { CASES, measure } from './coop-cases.js';
import { bestOf, searchRivals, withinBudget } from './coop-rivals.js';

const CACHES = ['10%', '33%'];
const BUDGETS = ['10%', '40%', 'unlimited'];

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    data: { type: 'string' },
    // coop's constants were chosen on seed 1.
    seed: { type: 'string', default: '11' },
    settings: { type: 'boolean' },
    case: { type: 'string', multiple: true },
  },
});
const [file] = positionals;
if (!file)
  throw new Error('Usage: node bench/coop.js FILE [--data FOLDER] [--seed N] [--case NAME]... [--settings]');
const names = flags.case ?? Object.keys(CASES).filter((name) => flags.data || !CASES[name].isReal);

const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
const kept = new Map(lines.map((line) => JSON.parse(line)));

function measureOnce(key, action) {
  if (!kept.has(key)) appendFileSync(file, `${JSON.stringify([key, kept.set(key, action()).get(key)])}\n`);
  return kept.get(key);
}

const percent = (share) => `${Math.round(100 * share)}%`;
const change = (own, other) => `${own > other ? '+' : ''}${(100 * (own / other - 1)).toFixed(1)}%`;

/** The rival named has the least TLT. BLT is set against the least of any rival, which may be another's. */
function rivalCells(own, rivals) {
  const [frugal, all] = [withinBudget(rivals), rivals].map((field) => ({
    best: bestOf(field, 'tlt'),
    changes: ['tlt', 'blt'].map((metric) => change(own[metric], bestOf(field, metric)[metric])),
  }));
  return [
    `\`${frugal.best.policy}\``,
    ...frugal.changes,
    `\`${all.best.policy}\``,
    percent(all.best.wear),
    ...all.changes,
  ];
}

/** TLT and BLT under each other setting, and the busy hour with night fill, against coop's defaults. */
function settingCells(own, run) {
  const both = (other) => `${change(other.tlt, own.tlt)}, ${change(other.blt, own.blt)}`;
  const filled = run('coop:fill=2h..6h');
  return [
    ...BUDGETS.map((budget) => both(run(`coop:budget=${budget}`))),
    both(filled),
    change(filled.busyHour, own.busyHour),
  ];
}

const print = (cells) => console.log(`| ${cells.join(' | ')} |`);

function printHeading(...cells) {
  print(['Workload', 'Cache', ...cells]);
  print(new Array(2 + cells.length).fill('---'));
}

if (flags.settings)
  printHeading(...BUDGETS.map((budget) => `\`budget=${budget}\``), '`fill=2h..6h`', 'Its busy hour');
else printHeading('Best within the budget', 'TLT', 'BLT', 'Best of all', 'Its wear', 'TLT', 'BLT');
for (const name of names) {
  const workload = CASES[name];
  if (!workload) throw new Error(`The cases are ${Object.keys(CASES).join(', ')}.`);
  const trace = await workload.load({ seed: Number(flags.seed), data: flags.data });
  for (const cache of CACHES) {
    const run = (policy) => measure(trace, workload, cache, policy);
    const key = (policy) => [name, workload.isReal ? '' : flags.seed, cache, policy].join(' ');
    const rivals = () => searchRivals((policy) => measureOnce(key(policy), () => run(policy)));
    const own = run('coop');
    print([name, cache, ...(flags.settings ? settingCells(own, run) : rivalCells(own, rivals()))]);
  }
}
