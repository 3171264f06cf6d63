// Loads the command, or the code of a thread, from dist/bundle.js, which scripts/bundle.js makes. Node takes longer to
// load and compile the 250 modules of a replay one by one than to replay a small trace.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import * as errors from '../base/errors.js';

function urlInDist(path: string): string {
  return new URL(`../${path}`, import.meta.url).href;
}

const HELPERS = {
  errors,
  require: createRequire(import.meta.url),
  nativeImport: (specifier: string): Promise<unknown> => import(specifier),
  urlInDist,
};

type Bundle = (helpers: typeof HELPERS) => Record<string, () => Promise<unknown>>;

function compileBundle(): Bundle {
  const source = readFileSync(new URL(urlInDist('bundle.js')), 'utf8');
  const cache = readFileSync(new URL(urlInDist('bundle.cache')));
  // V8 rejects a cache from another version of itself, but would take one for any source of the same length. So both
  // files begin with a hash of the source.
  const stamp = source.slice(0, source.indexOf('\n') + 1);
  const cachedData =
    cache.toString('utf8', 0, stamp.length) === stamp ? cache.subarray(stamp.length) : undefined;
  return new Script(source, { filename: 'dist/bundle.js', cachedData }).runInThisContext() as Bundle;
}

/**
 * Imports one of the bundle's entries, by its path in dist/. The separate modules serve where Node cannot `require` an
 * ES module, as the bundle does, and when debugging, so that a stack trace names them.
 */
export async function importBundled<Module>(path: string): Promise<Module> {
  const isUsable = process.features.require_module && !process.env.VODRING_DEBUG;
  return (await (isUsable ? compileBundle()(HELPERS)[path]() : import(urlInDist(path)))) as Module;
}
