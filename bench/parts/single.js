// One LRU cache and no network, against cachesim.
import { cachesimPrograms, checkAgainstCachesim, printAgainstCachesim } from '../cachesim.js';
import { race, removeDatabase } from '../process.js';
import { objects, replay } from '../traces.js';

function compare(options, format, replayWith) {
  const { cacheBytes } = objects(options);
  const ours = () => replayWith(['--topology', 'single', '--cache', String(cacheBytes), '--warmup', '0']);
  if (options.cachesim) checkAgainstCachesim(options, format, cacheBytes, ours().summary);
  const results = race({ ...cachesimPrograms(options, format, cacheBytes), vodring: ours }, options);
  printAgainstCachesim(results, () => 1);
}

export function single(options) {
  compare(options, 'bin', (flags) => replay('objects', 'lru', flags));
}

/** With a new database each time, so that the trace is read, stored and replayed. */
export function csv(options) {
  compare(options, 'csv', (flags) => {
    removeDatabase('csv.sqlite');
    return replay('trace.csv', 'lru', flags, 'csv.sqlite');
  });
}
