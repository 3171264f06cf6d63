// Loads the command, or the code of a thread, from dist/bundle.bin, which scripts/bundle.js makes. Node takes longer to
// load and compile the 250 modules of a replay one by one than to replay a small trace.
//
// The file has a header, which is its own length in four bytes and an index in JSON, and then each chunk's source and
// code cache. V8 rejects a cache from another version of itself, and compiles the source instead.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import * as errors from '../base/errors.js';

const requirePackage = createRequire(import.meta.url);
// An `import` of these would load everything that they export on demand, such as Node's streams.
const { openSync, readSync } = requirePackage('node:fs') as typeof import('node:fs');
const { Script } = requirePackage('node:vm') as typeof import('node:vm');

type Index = Partial<Record<string, [offset: number, sourceBytes: number, cacheBytes: number]>>;
type Require = (id: string) => unknown;
type Chunk = (exports: object, require: Require, ...helpers: typeof HELPERS) => void;

function urlInDist(path: string): string {
  return new URL(`../${path}`, import.meta.url).href;
}

/** What a chunk calls `nativeImport`, `urlInDist` and `folderOf`. */
const HELPERS = [
  (specifier: string): Promise<unknown> => import(specifier),
  urlInDist,
  (name: string): string => dirname(requirePackage.resolve(`${name}/package.json`)),
];

/** A `require` for chunks and packages. The file stays open, so a build meanwhile cannot mix two versions. */
function openBundle(): Require {
  const file = openSync(new URL(urlInDist('bundle.bin')), 'r');
  function read(offset: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    readSync(file, bytes, 0, length, offset);
    return bytes;
  }
  const header = read(0, read(0, 4).readUInt32LE());
  const index = JSON.parse(header.toString('utf8', 4)) as Index;
  const loaded = new Map<string, object>([['base/errors.js', errors]]);

  return function require(id): unknown {
    if (loaded.has(id)) return loaded.get(id);
    if (!index[id]) return requirePackage(id);
    const [offset, sourceBytes, cacheBytes] = index[id];
    const bytes = read(header.length + offset, sourceBytes + cacheBytes);
    const script = new Script(bytes.toString('utf8', 0, sourceBytes), {
      filename: `bundle/${id.slice(2)}`,
      cachedData: bytes.subarray(sourceBytes),
    });
    const exports = {};
    loaded.set(id, exports);
    (script.runInThisContext() as Chunk)(exports, require, ...HELPERS);
    return exports;
  };
}

/**
 * Imports one of the bundle's entries, by its path in dist/. The separate modules serve where Node cannot `require` an
 * ES module, as the bundle does, and when debugging, so that a stack trace names them.
 */
export async function importBundled<Module>(path: string): Promise<Module> {
  const isUsable = process.features.require_module && !process.env.VODRING_DEBUG;
  return (
    isUsable ? openBundle()(`./${path.replaceAll('/', '-')}`) : await import(urlInDist(path))
  ) as Module;
}
