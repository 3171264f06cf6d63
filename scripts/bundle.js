// Joins the compiled modules of the command and its threads into dist/bundle.js, with V8's code cache for it.
// src/jobs/bundle.ts loads them, and says why.
import { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

const ENTRIES = ['cli/program.js', 'jobs/work.js', 'jobs/queue/work.js'];
/** Stays outside, so that the `InputError` of a plug-in that imports the library is also the bundle's. */
const SHARED = 'base/errors.js';

/** The source of a function from the loader's helpers to the entries. */
async function joinModules(dist, tools) {
  const { build } = createRequire(join(tools, 'package.json'))('esbuild');
  const pathOf = (file) => relative(dist, file).replaceAll('\\', '/');
  const ownModules = {
    name: 'own-modules',
    setup({ onResolve, onLoad }) {
      // In a namespace other than `file`, a default import follows `__esModule`, which `require` sets on an ES module.
      onResolve({ filter: /^\./ }, ({ path, resolveDir }) => ({
        path: pathOf(join(resolveDir, path)),
        namespace: 'dist',
      }));
      onLoad({ filter: /./, namespace: 'dist' }, ({ path }) => ({
        resolveDir: dirname(join(dist, path)),
        contents:
          path === SHARED
            ? 'module.exports = errors;'
            : // A module finds files from its own place in dist/, as it does outside the bundle.
              readFileSync(join(dist, path), 'utf8').replaceAll('import.meta.url', `urlInDist('${path}')`),
      }));
    },
  };
  const loaders = ENTRIES.map((entry) => `'${entry}': () => import('./${entry}')`);
  const { outputFiles } = await build({
    stdin: { contents: `entries = { ${loaders.join()} };`, resolveDir: dist },
    banner: { js: `'use strict';\n({ errors, require, nativeImport, urlInDist }) => {\nlet entries;` },
    footer: { js: 'return entries;\n};' },
    plugins: [ownModules],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    minifyWhitespace: true,
    lineLimit: 200,
    write: false,
  });
  // A script that comes from a code cache cannot use `import()` itself.
  return outputFiles[0].text.replaceAll(/(?<![.\w])import\(/g, 'nativeImport(');
}

/** The bytecode of every function, and not only of those that V8 would compile before they are called. */
function codeCacheOf(source) {
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename: 'dist/bundle.js' });
  setFlagsFromString('--lazy');
  return script.createCachedData();
}

/** Writes a file in one step, because a command may be starting meanwhile. */
function replaceFile(file, contents) {
  writeFileSync(`${file}.${process.pid}`, contents);
  renameSync(`${file}.${process.pid}`, file);
}

/** @param tools The folder whose node_modules has esbuild. */
export async function bundle(dist, tools) {
  const code = await joinModules(dist, tools);
  const stamp = `// ${createHash('sha256').update(code).digest('hex')}\n`;
  replaceFile(join(dist, 'bundle.js'), stamp + code);
  replaceFile(join(dist, 'bundle.cache'), Buffer.concat([Buffer.from(stamp), codeCacheOf(stamp + code)]));
}
