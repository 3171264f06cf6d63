// Joins the compiled modules of the command and its threads into chunks, and writes those to dist/bundle.bin with V8's
// code cache for each. src/jobs/bundle.ts loads them, and says why.
//
// Rollup leaves a top-level `const` or `class` as it is. Bundlers that make it a `var` slow a replay, because V8 then
// cannot fold it into optimised code.
import { Buffer } from 'node:buffer';
import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { isAbsolute, join, relative } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

const ENTRIES = ['cli/program.js', 'jobs/work.js', 'jobs/queue/work.js'];
/** Stays outside, so that the `InputError` of a plug-in that imports the library is also the bundle's. */
const SHARED = 'base/errors.js';

/** The packages that every replay loads. They are bundled with all that they import, and the others are required. */
const BUNDLED =
  /^(d3-random|flatqueue|graphology|graphology-shortest-path|ipaddr\.js|luxon|pure-rand|simple-statistics|yargs)(\/|$)/;
/** Left empty. It works only under Node's own loader, and yargs needs it only for `commandDir`. */
const UNUSED = 'require-directory';
const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** CommonJS chunks. Each holds modules that are always loaded together, so a command loads only what it uses. */
async function chunksOf(dist, tools) {
  const require = createRequire(join(tools, 'package.json'));
  const { rollup } = require('rollup');
  const { nodeResolve } = require('@rollup/plugin-node-resolve');
  const commonjs = require('@rollup/plugin-commonjs');
  const pathOf = (file) => relative(dist, file).replaceAll('\\', '/');
  const isExternal = (id, importer) => {
    if (/^[.\0]/.test(id) || isAbsolute(id)) return false;
    const isOwn = !importer.startsWith('\0') && !pathOf(importer).startsWith('..');
    return isBuiltin(id) || (isOwn && !BUNDLED.test(id));
  };
  const unused = {
    name: 'unused',
    resolveId: (id) => (id === UNUSED ? id : null),
    load: (id) => (id === UNUSED ? 'export default undefined;' : null),
  };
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
    external: isExternal,
    plugins: [
      loaderHelpers,
      unused,
      nodeResolve({ exportConditions: ['node'], modulePaths: [join(tools, 'node_modules')] }),
      commonjs({ ignoreDynamicRequires: true }),
    ],
    // Tree-shaking overlooks calls through `await import()`, and takes the arguments of the other calls as constants.
    treeshake: false,
    onwarn: (warning, warn) => warning.code === 'CIRCULAR_DEPENDENCY' || warn(warning),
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
    // yargs finds the texts of its messages from its own folder.
    intro: ({ moduleIds }) =>
      moduleIds.some((id) => /yargs.build.index\.cjs$/.test(id))
        ? "const __dirname = folderOf('yargs') + '/build';"
        : '',
  });
  return output;
}

/** The licence of each package that has code in the chunks, which must go wherever that code goes. */
function noticesOf(chunks) {
  const ids = chunks.flatMap(({ moduleIds }) => moduleIds).filter((id) => !id.startsWith('\0'));
  const folders = new Set(ids.flatMap((id) => PACKAGE_FOLDER.exec(id)?.[0] ?? []));
  return [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((found) => /^licen[cs]e/i.test(found));
    return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}`;
  });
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
  const chunks = await chunksOf(dist, tools);
  for (const { fileName, code } of chunks) {
    const source = `(function (exports, require, nativeImport, urlInDist, folderOf) {${code}\n})`;
    const [text, cache] = [Buffer.from(source), codeCacheOf(source, `bundle/${fileName}`)];
    index[`./${fileName}`] = [offset, text.length, cache.length];
    parts.push(text, cache);
    offset += text.length + cache.length;
  }
  const header = Buffer.from(`....${JSON.stringify(index)}`);
  header.writeUInt32LE(header.length);
  replaceFile(join(dist, 'bundle-notices.txt'), noticesOf(chunks).join('\n\n'));
  replaceFile(join(dist, 'bundle.bin'), Buffer.concat([header, ...parts]));
}
