// The benchmarks of docs/validation/benchmarks.md, which also lists the parts and flags. Tables go to stdout, as Markdown.
import { cpus, loadavg } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { formatCount } from '../dist/base/quantity.js';
import { against } from './parts/against.js';
import { bitrates, congestion } from './parts/congestion.js';
import { curve, webCurve } from './parts/curve.js';
import { flows } from './parts/flows.js';
import { imports } from './parts/imports.js';
import { longLog } from './parts/long-log.js';
import { plan } from './parts/plan.js';
import { policies, ring } from './parts/ring.js';
import { largeRing, length, overload, sites, tenfold } from './parts/scale.js';
import { csv, single } from './parts/single.js';
import { help } from './parts/start-up.js';
import { sweep } from './parts/sweep.js';
import { REQUESTS } from './traces.js';

const USUAL = {
  single,
  csv,
  curve,
  ring,
  flows,
  length,
  sites,
  'large-ring': largeRing,
  overload,
  bitrates,
  help,
  sweep,
  import: imports,
};
const PARTS = {
  ...USUAL,
  against,
  tenfold,
  policies,
  congestion,
  'long-log': longLog,
  plan,
  'web-curve': webCurve,
};

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      against: { type: 'string' },
      cachesim: { type: 'string' },
      release: { type: 'string' },
      rounds: { type: 'string' },
      scale: { type: 'string', default: '1' },
      policy: { type: 'string', multiple: true },
      link: { type: 'string' },
      unsorted: { type: 'boolean' },
    },
  });
  const stranger = positionals.find((name) => !Object.hasOwn(PARTS, name));
  if (stranger)
    throw new Error(`There is no part "${stranger}". Name some of ${Object.keys(PARTS).join(', ')}.`);
  const [scale, rounds] = [Number(values.scale), values.rounds && Number(values.rounds)];
  if (!(scale >= 0.01 && scale <= 1)) throw new Error('Give --scale a number from 0.01 to 1.');
  if (rounds !== undefined && !(Number.isInteger(rounds) && rounds > 0))
    throw new Error('Give --rounds a whole number above 0.');
  // npm runs a script in the package's folder, wherever it was called.
  const [cachesim, release] = [values.cachesim, values.release].map(
    (path) => path && resolve(process.env.INIT_CWD ?? '', path),
  );
  const names = positionals.length > 0 ? positionals : values.against ? [] : Object.keys(USUAL);
  if (values.against && !names.includes('against')) names.unshift('against');
  return { names, options: { ...values, scale, rounds, cachesim, release } };
}

function attempt(action) {
  try {
    action();
  } catch (error) {
    console.error(`error: ${error.message}`);
    process.exitCode = 1;
  }
}

attempt(() => {
  const { names, options } = readArguments();
  console.log(
    `${cpus()[0].model.trim()}, ${formatCount(cpus().length, 'core')}, Node ${process.version}; ` +
      `load ${loadavg()[0].toFixed(1)} at the start; ${formatCount(Math.round(REQUESTS * options.scale), 'request')}.`,
  );
  for (const name of names) {
    console.log(`\n### ${name}\n`);
    const began = performance.now();
    attempt(() => PARTS[name](options));
    console.error(`${name} took ${Math.round((performance.now() - began) / 1000)} s.`);
  }
});
