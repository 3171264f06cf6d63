// Replays the full cable workload under each policy. Usage: npm run bench [-- SPEC...]
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';
import { formatBytes, formatPercent } from '../dist/base/quantity.js';

const POLICIES = ['lru', 'lfu', 'gds', 'pbc', 'nac'];
const ROUNDS = 3;

function measure(options) {
  const script = fileURLToPath(new URL('measure.js', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [script, JSON.stringify(options)], { encoding: 'utf8' }));
}

const policies = process.argv.length > 2 ? process.argv.slice(2) : POLICIES;
// Policies take turns, so that a slow spell of the machine falls on them all.
const rounds = Array.from({ length: ROUNDS }, () => policies.map((policy) => measure({ policy })));
const medianOf = (index, field) => median(rounds.map((round) => round[index][field]));

console.log(`${cpus()[0].model}, Node ${process.version}; medians of ${ROUNDS} runs`);
console.table(
  Object.fromEntries(
    policies.map((policy, index) => {
      const { summary } = rounds[0][index];
      const seconds = medianOf(index, 'seconds');
      const row = {
        'CPU s': Number(seconds.toFixed(1)),
        [`x ${policies[0]}`]: Number((seconds / medianOf(0, 'seconds')).toFixed(1)),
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
