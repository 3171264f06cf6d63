// libCacheSim's `cachesim`, on the files of `objects`.
import { run } from './process.js';
import { atMost, figure, measures, printTable } from './table.js';

const FORMATS = {
  bin: ['oracleGeneral'],
  csv: ['csv', '-t', 'time-col=1,obj-id-col=2,obj-size-col=3,obj-id-is-num=1,has-header=true,delimiter=,'],
};
const QUIET = ['--verbose', '0', '--print-head-req', 'false', '--report-interval', '1000000000'];
const [USUAL, SMALL] = ['cachesim', 'cachesim, small table'];

function runCachesim(program, file, format, sizes) {
  const [type, ...flags] = FORMATS[format];
  return run(program, `${file}.${format}`, type, 'lru', sizes.join(), ...flags, ...QUIET);
}

/**
 * The entries for a `race`; none without --cachesim. No flag sets the size of its hash table, but it makes
 * 2^16 slots in place of 2^24 when the trace's path holds `data/trace.`, and is then much quicker.
 */
export function cachesimPrograms({ cachesim }, format, cacheBytes) {
  if (!cachesim) return {};
  return {
    [USUAL]: () => runCachesim(cachesim, 'trace', format, [cacheBytes]),
    [SMALL]: () => runCachesim(cachesim, 'data/trace', format, [cacheBytes]),
  };
}

/** Throws unless cachesim prints the figures of `summary`. It tells missed bytes only when given two sizes. */
export function checkAgainstCachesim({ cachesim }, format, cacheBytes, summary) {
  if (!cachesim) return;
  const withBytes = format === 'bin';
  const { stdout } = runCachesim(
    cachesim,
    'data/trace',
    format,
    withBytes ? [cacheBytes, cacheBytes] : [cacheBytes],
  );
  const ours =
    `${summary.requests} req, miss ratio ${(1 - summary.hit_ratio).toFixed(4)}` +
    (withBytes ? `, byte miss ratio ${(1 - summary.byte_hit_ratio).toFixed(4)}` : '');
  if (!stdout.includes(` ${ours}`)) throw new Error(`vodring gives ${ours}, but cachesim: ${stdout.trim()}`);
  console.log(`Both give ${ours}.\n`);
}

/** Prints the results of a race. `aimOf` gives the most that one of ours may take, in times cachesim's. */
export function printAgainstCachesim(results, aimOf) {
  const { [USUAL]: usual, [SMALL]: small, ...ours } = results;
  const ratios = ({ name, cpu }) =>
    usual && {
      ...atMost('x cachesim', cpu / usual.cpu, aimOf(name)),
      'x small table': figure(cpu / small.cpu),
    };
  printTable([
    ...(usual ? [usual, small].map(measures) : []),
    ...Object.values(ours).map((result) => ({ ...measures(result), ...ratios(result) })),
  ]);
  if (!usual) console.log('\nGive --cachesim PATH for the ratios.');
}
