// The cable workload on `warren`, with its links shared.
import { formatBytes, formatPercent } from '../../dist/base/quantity.js';
import { cachesimPrograms, printAgainstCachesim } from '../cachesim.js';
import { race } from '../process.js';
import { figure, memory, printTable } from '../table.js';
import { cable, objects, replay, scaledRing } from '../traces.js';

const RING_POLICIES = ['lru', 'pbc', 'nac', 'spa', 'coop'];
const MORE_POLICIES = ['s3fifo', 'carte+nac', 'cc:chunk=60s', 'nac-seg'];

function replays(options, usualPolicies) {
  const trace = cable(options);
  const flags = scaledRing(options);
  return Object.fromEntries(
    (options.policy ?? usualPolicies).map((policy) => [`\`${policy}\``, () => replay(trace, policy, flags)]),
  );
}

export function ring(options) {
  const yardsticks = options.cachesim && cachesimPrograms(options, 'bin', objects(options).cacheBytes);
  const results = race({ ...yardsticks, ...replays(options, RING_POLICIES) }, options);
  printAgainstCachesim(results, (name) => (name === '`lru`' ? 4 : 12));
}

/** The results of each policy, beside its time. */
export function policies(options) {
  const results = Object.values(race(replays(options, [...RING_POLICIES, ...MORE_POLICIES]), options));
  printTable(
    results.map(({ name, runs, cpu, peakBytes, summary }) => ({
      Policy: name,
      Runs: runs,
      'CPU s': figure(cpu),
      Memory: memory(peakBytes),
      Hits: formatPercent(summary.hit_ratio),
      TMT: formatBytes(summary.tmt_bytes),
      TLT: formatBytes(summary.tlt_bytes),
      BLT: formatBytes(summary.blt_bytes),
      Written: formatBytes(summary.written_bytes),
      Underflows: summary.underflows.toLocaleString('en-US'),
    })),
  );
}
