// Replays the full cable workload under each policy. Usage: npm run bench [-- [--link RATE] SPEC...]
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { median } from 'simple-statistics';
import { formatBytes, formatPercent } from '../dist/base/quantity.js';

const POLICIES = ['lru', 'lfu', 'gds', 'pbc', 'nac', 'spa', 'cc:chunk=60s'];
const ROUNDS = 3;
/** A policy that takes longer than this is run only once. */
const SLOW_SECONDS = 15;

function measure(options) {
  const script = fileURLToPath(new URL('measure.js', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [script, JSON.stringify(options)], { encoding: 'utf8' }));
}

const { values, positionals } = parseArgs({ options: { link: { type: 'string' } }, allowPositionals: true });
const policies = positionals.length > 0 ? positionals : POLICIES;
const runs = policies.map(() => []);
// Policies take turns, so that a slow spell of the machine falls on them all.
for (let round = 0; round < ROUNDS; round++) {
  policies.forEach((policy, index) => {
    if (round === 0 || runs[index][0].seconds <= SLOW_SECONDS)
      runs[index].push(measure({ policy, ...values }));
  });
}
const medianOf = (index, field) => median(runs[index].map((run) => run[field]));

console.log(`${cpus()[0].model}, Node ${process.version}; medians of the runs`);
console.table(
  Object.fromEntries(
    policies.map((policy, index) => {
      const { summary, reads } = runs[index][0];
      const seconds = medianOf(index, 'seconds');
      const row = {
        runs: runs[index].length,
        'CPU s': Number(seconds.toFixed(1)),
        [`x ${policies[0]}`]: Number((seconds / medianOf(0, 'seconds')).toFixed(1)),
        'M reads/s': Number((reads / seconds / 1e6).toFixed(2)),
        memory: formatBytes(medianOf(index, 'peakBytes')),
        hits: formatPercent(summary.hit_ratio),
        TMT: formatBytes(summary.tmt_bytes),
        TLT: formatBytes(summary.tlt_bytes),
        BLT: formatBytes(summary.blt_bytes),
        written: formatBytes(summary.written_bytes),
        underflows: summary.underflows,
      };
      return [policy, row];
    }),
  ),
);
