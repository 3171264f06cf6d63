// A miss-ratio curve of eight sizes, against cachesim.
import { cachesimPrograms, checkCurve, printAgainstCachesim } from '../cachesim.js';
import { race, vodring } from '../process.js';
import { databaseOf, objects, web } from '../traces.js';

const SHARES = [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5];
/** The most of cachesim's time that each policy's curve may take. */
const AIMS = { lru: 0.25, sieve: 0.6, s3fifo: 0.6 };

function compare({ trace, file, libraryBytes }, options) {
  const sizes = SHARES.map((share) => Math.round(share * libraryBytes));
  const flags = ['--cache', sizes.join(), '--warmup', '0', '--db', databaseOf(trace), '--format', 'json'];
  for (const policy of Object.keys(AIMS).filter((name) => options.policy?.includes(name) ?? true)) {
    const ours = () => vodring('curve', trace, '--policy', policy, ...flags);
    const theirs = cachesimPrograms(options, 'bin', sizes, { file, policy });
    const results = race({ ...theirs, vodring: ours }, options);
    checkCurve(results, JSON.parse(results.vodring.stdout));
    console.log(`\`${policy}\`${options.cachesim ? ', with equal miss ratios and byte miss ratios' : ''}:\n`);
    printAgainstCachesim(results, () => AIMS[policy]);
    console.log();
  }
}

export const curve = (options) => compare(objects(options), options);
export const webCurve = (options) => compare(web(options), options);
