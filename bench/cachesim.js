// libCacheSim's `cachesim`, on the files of `objects`.
import { run } from './process.js';
import { figure, measures, printTable, verdict } from './table.js';

const FORMATS = {
  bin: ['oracleGeneral'],
  csv: ['csv', '-t', 'time-col=1,obj-id-col=2,obj-size-col=3,obj-id-is-num=1,has-header=true,delimiter=,'],
};
const QUIET = ['--verbose', '0', '--print-head-req', 'false', '--report-interval', '1000000000'];
const [USUAL, SMALL] = ['cachesim', 'cachesim, small table'];

function runCachesim(program, file, format, sizes, policy = 'lru') {
  const [type, ...flags] = FORMATS[format];
  return run(program, `${file}.${format}`, type, policy, sizes.join(), ...flags, ...QUIET);
}

/**
 * The entries for a `race`; none without --cachesim. No flag sets the size of its hash table, but it makes
 * 2^16 slots in place of 2^24 when the trace's path holds `data/trace.`, and is then quicker on a small library.
 * @param sizes The bytes of one cache, or a list of them.
 */
export function cachesimPrograms({ cachesim }, format, sizes, { file = 'trace', policy } = {}) {
  if (!cachesim) return {};
  return {
    [USUAL]: () => runCachesim(cachesim, file, format, [sizes].flat(), policy),
    [SMALL]: () => runCachesim(cachesim, `data/${file}`, format, [sizes].flat(), policy),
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

/** Throws unless both of a race's cachesims printed the ratios of our `rows` of a curve. */
export function checkCurve(results, rows) {
  const ours = rows.map(
    (row) =>
      `${row.reads} req, miss ratio ${row.miss_ratio.toFixed(4)}, byte miss ratio ${row.byte_miss_ratio.toFixed(4)}`,
  );
  for (const { stdout } of [results[USUAL], results[SMALL]].filter(Boolean)) {
    if (stdout.match(/\d+ req, .*/g).join() !== ours.join())
      throw new Error(`vodring gives\n${ours.join('\n')}\nbut cachesim:${stdout}`);
  }
}

/** The highest ratio of CPU times in any one round that both programs ran. */
function worstRound(ours, theirs) {
  return Math.max(...theirs.cpuByRound.slice(0, ours.runs).map((cpu, round) => ours.cpuByRound[round] / cpu));
}

/**
 * Prints the results of a race. `aimOf` gives the most that one of ours may take, in times cachesim's. The aim is met
 * only if it holds in every round, against both tables.
 */
export function printAgainstCachesim(results, aimOf) {
  const { [USUAL]: usual, [SMALL]: small, ...ours } = results;
  const ratios = (result) => {
    const worst = [usual, small].map((theirs) => worstRound(result, theirs));
    return {
      'x cachesim': figure(result.cpu / usual.cpu),
      Worst: figure(worst[0]),
      'x small table': figure(result.cpu / small.cpu),
      'Worst, small': figure(worst[1]),
      ...verdict(`at most ${aimOf(result.name)}`, Math.max(...worst) <= aimOf(result.name)),
    };
  };
  printTable([
    ...(usual ? [usual, small].map(measures) : []),
    ...Object.values(ours).map((result) => ({ ...measures(result), ...(usual && ratios(result)) })),
  ]);
  if (!usual) console.log('\nGive --cachesim PATH for the ratios.');
}
