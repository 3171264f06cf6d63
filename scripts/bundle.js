// Joins the compiled modules of the command and its threads into chunks, and writes those to dist/bundle.bin with V8's
// code cache for each. src/jobs/bundle.ts loads them, and says why.
//
// Rollup leaves a top-level `const` or `class` as it is. Bundlers that make it a `var` slow a replay, because V8 then
// cannot fold it into optimised code.
import { Buffer } from 'node:buffer';
import { renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, relative } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

const ENTRIES = ['cli/program.js', 'jobs/work.js', 'jobs/queue/work.js'];
/** Stays outside, so that the `InputError` of a plug-in that imports the library is also the bundle's. */
const SHARED = 'base/errors.js';

/** CommonJS chunks. Each holds modules that are always loaded together, so a command loads only what it uses. */
async function chunksOf(dist, tools) {
  const { rollup } = createRequire(join(tools, 'package.json'))('rollup');
  const pathOf = (file) => relative(dist, file).replaceAll('\\', '/');
  const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id);
  const loaderHelpers = {
    name: 'loader-helpers',
    resolveId: (id, importer) =>
      importer && pathOf(join(importer, '..', id)) === SHARED ? { id: SHARED, external: true } : null,
    // A module finds files from its own place in dist/, as it does outside the bundle.
    resolveImportMeta: (property, { moduleId }) =>
      property === 'url' ? `urlInDist('${pathOf(moduleId)}')` : null,
    // A script that comes from a code cache cannot use `import()` itself.
    renderDynamicImport: ({ targetChunk }) => (targetChunk ? null : { left: 'nativeImport(', right: ')' }),
  };
  const build = await rollup({
    input: Object.fromEntries(ENTRIES.map((entry) => [entry.replaceAll('/', '-'), join(dist, entry)])),
    external: isPackage,
    plugins: [loaderHelpers],
    treeshake: false,
  });
  const { output } = await build.generate({
    format: 'cjs',
    entryFileNames: '[name]',
    chunkFileNames: '[name].js',
    exports: 'named',
    // A default import follows `__esModule`, which `require` sets on an ES module.
    interop: 'auto',
    externalLiveBindings: false,
    hoistTransitiveImports: false,
    generatedCode: 'es2015',
  });
  return output;
}

/** The bytecode of every function, and not only of those that V8 would compile before they are called. */
function codeCacheOf(source, filename) {
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  setFlagsFromString('--lazy');
  return script.createCachedData();
}

/** Writes a file in one step, because a command may be starting meanwhile. */
function replaceFile(file, contents) {
  writeFileSync(`${file}.${process.pid}`, contents);
  renameSync(`${file}.${process.pid}`, file);
}

/** @param tools The folder whose node_modules has Rollup. */
export async function bundle(dist, tools) {
  const index = {};
  const parts = [];
  let offset = 0;
  for (const { fileName, code } of await chunksOf(dist, tools)) {
    const source = `(function (exports, require, nativeImport, urlInDist) {${code}\n})`;
    const [text, cache] = [Buffer.from(source), codeCacheOf(source, `bundle/${fileName}`)];
    index[`./${fileName}`] = [offset, text.length, cache.length];
    parts.push(text, cache);
    offset += text.length + cache.length;
  }
  const header = Buffer.from(`....${JSON.stringify(index)}`);
  header.writeUInt32LE(header.length);
  replaceFile(join(dist, 'bundle.bin'), Buffer.concat([header, ...parts]));
}
