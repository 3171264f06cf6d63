// Sets coop beside the best rival that keeps to its write budget, and the best of all. It resumes if interrupted.
// Usage: node bench/coop.js DATABASE [NORDIC_LOG]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openStore } from '../dist/index.js';

const BUDGET = 0.2;
/** coop was designed on seed 1. */
const SEEDS = [11, 12];
/** Several are there because they write little. */
const RIVALS = [
  ...[
    'none',
    'lru',
    's3fifo',
    'wtinylfu',
    'lfu:window=12h',
    'second-hit:requests=8,window=1d',
    'prefix:chunk=5min',
  ],
  ...['pbc', 'pbc:csf=30', 'pbc:csf=100', 'pbc:csf=30,chunk=1GB', 'nac', 'nac:csf=100', 'nac-seg'],
  ...['spa', 'spa:epoch=1d,csf=10', 'cc:chunk=60s'],
];

const [db, nordicLog] = process.argv.slice(2);
if (!db) throw new Error('Usage: node bench/coop.js DATABASE [NORDIC_LOG]');
const main = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const vodring = (...args) =>
  execFileSync(process.execPath, [main, ...args, '--db', db], { stdio: ['ignore', 'ignore', 2] });

function withStore(action) {
  const store = openStore(db);
  try {
    return action(store);
  } finally {
    store.close();
  }
}

const cable = (set) => ({ generate: 'cable', set: { requests: '460k', titles: 1263, ...set } });
const cases = {
  'high churn': { trace: cable({}) },
  'low churn': { trace: cable({ churn: 0.2 }) },
  chicago: { trace: cable({ sites: 9 }), topology: 'chicago' },
  catchup: { trace: { generate: 'catchup' }, topology: 'single' },
  ...(nordicLog && { nordic: { trace: 'nordic', link: '100Gbps', seeds: [SEEDS[0]] } }),
};

if (
  nordicLog &&
  withStore((store) => store.query("SELECT 1 FROM traces WHERE trace = 'nordic'")).length === 0
) {
  const columns = ['start=dt+time', 'content=house_number', 'site=country_code'].flatMap((role) => [
    '--column',
    role,
  ]);
  vodring(
    'import',
    nordicLog,
    '--name',
    'nordic',
    ...columns,
    '--default-length',
    '45min',
    '--default-bitrate',
    '3.7Mbps',
  );
}
const folder = mkdtempSync(join(tmpdir(), 'vodring-'));
try {
  for (const [name, grid] of Object.entries(cases)) {
    const shared = {
      name,
      policy: ['coop', ...RIVALS],
      cache: ['10%', '30%', '50%'],
      link: '10Gbps',
      seeds: SEEDS,
    };
    writeFileSync(join(folder, 'sweep.json'), JSON.stringify({ ...shared, minutes: 'off', ...grid }));
    vodring('sweep', join(folder, 'sweep.json'));
  }
} finally {
  rmSync(folder, { recursive: true });
}

const percent = (change) => `${change > 0 ? '+' : ''}${(100 * change).toFixed(1)}%`;

/** coop's change from the best of the runs, on the seed where that is worst for coop. */
function against(runs, own, metric) {
  const bySeed = own.map((run) => {
    const best = runs.filter(({ seed }) => seed === run.seed).sort((a, b) => a[metric] - b[metric])[0];
    return { change: run[metric] / best[metric] - 1, best };
  });
  return bySeed.sort((a, b) => b.change - a.change)[0];
}

console.log('| Workload | Cache | Best within the budget | TLT | BLT | Best of all | Its wear | TLT | BLT |');
console.log(`|${' --- |'.repeat(9)}`);
for (const name of Object.keys(cases)) {
  const runs = withStore((store) =>
    store.query('SELECT * FROM sweep_runs WHERE sweep = ? ORDER BY point', name),
  );
  for (const cache of new Set(runs.map((run) => run.cache))) {
    const own = runs.filter((run) => run.cache === cache && run.policy === 'coop');
    const all = runs.filter((run) => run.cache === cache && run.policy !== 'coop');
    const [frugal, any] = [all.filter((run) => run.overwrite_per_day <= BUDGET), all].map((rivals) => {
      const [tlt, blt] = ['tlt_bytes', 'blt_bytes'].map((metric) => against(rivals, own, metric));
      return { best: tlt.best, changes: [percent(tlt.change), percent(blt.change)] };
    });
    const wear = `${Math.round(100 * any.best.overwrite_per_day)}%`;
    const cells = [
      name,
      cache,
      `\`${frugal.best.policy}\``,
      ...frugal.changes,
      `\`${any.best.policy}\``,
      wear,
      ...any.changes,
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
}
