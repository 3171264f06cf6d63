// Compiles src/ into dist/ and bundles the command, and first installs what that needs.
import { execSync, spawnSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  unlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.js';

const COMPILER = 'node_modules/typescript/bin/tsc';
const TOOLS = [COMPILER, 'node_modules/rollup'];
/** The scripts of the report's page, which are compiled apart because they run in a browser. */
const BROWSER = 'src/report/browser';
const COMMAND = 'dist/cli/main.js';

function run(command, args, cwd) {
  // Output goes to stderr, so that stdout carries only the results of the command that follows.
  const shell = command === 'npm' && process.platform === 'win32';
  const env = { ...process.env, VODRING_BUILDING: '1' };
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], shell, cwd, env });
  if (status !== 0) process.exit(status ?? 1);
}

async function buildHere() {
  if (!TOOLS.every(existsSync)) {
    console.error('Installing dependencies. Compiling SQLite can take a few minutes.');
    run('npm', ['ci', '--include=dev']);
  }
  // The incremental build does not notice that its output is gone.
  if (!existsSync(COMMAND)) {
    for (const name of ['vodring', 'vodring-browser'])
      rmSync(`node_modules/.cache/${name}.tsbuildinfo`, { force: true });
  }
  for (const project of ['.', BROWSER]) run(process.execPath, [COMPILER, '-p', project]);
  await bundle(resolve('dist'), resolve('.'));
}

/**
 * A global install from git, and `npm pack` in a fresh clone, prepare the package without its compiler.
 * That is then fetched into a scratch folder, which spares compiling SQLite and leaves node_modules/ to npm.
 */
async function buildApart() {
  const folder = mkdtempSync(join(tmpdir(), 'vodring-build-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const name of ['package.json', 'package-lock.json', 'tsconfig.json', 'src']) {
    cpSync(name, join(folder, name), { recursive: true });
  }
  // The npm that started this script hands its own settings down.
  const local = ['--global=false', '--location=project', '--prefix=.', '--dry-run=false'];
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', ...local], folder);
  for (const project of ['.', BROWSER])
    run(process.execPath, [COMPILER, '-p', project, '--outDir', resolve('dist')], folder);
  await bundle(resolve('dist'), folder);
  for (const name of manifest.bundleDependencies) {
    cpSync(join(folder, 'node_modules', name), join('node_modules', name), { recursive: true });
  }
}

/**
 * To prepare a clone, npm runs `npm install` in it. Under --global, that replaces the folder being installed with a link
 * to the clone, which is then deleted (https://github.com/npm/cli/issues/4148). This puts a folder back.
 * Nothing has been lost by then only because package.json bundles a dependency: npm unpacks such a package first.
 */
function undoGlobalLink() {
  const { _PACOTE_NO_PREPARE_: preparingClone, npm_config_global, npm_config_location } = process.env;
  if (!preparingClone || (npm_config_global !== 'true' && npm_config_location !== 'global')) return false;
  const installed = join(execSync('npm root --global', { encoding: 'utf8' }).trim(), manifest.name);
  if (!existsSync(installed) || realpathSync(installed) !== realpathSync('.')) return false;
  unlinkSync(installed);
  mkdirSync(installed);
  return true;
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

// The `npm ci` above runs this script again, as `prepare`. So does npm, when it packs a clone that it had linked.
if (!process.env.VODRING_BUILDING && !undoGlobalLink()) {
  if (process.env.npm_lifecycle_event === 'prepare' && !existsSync(COMPILER)) await buildApart();
  else await buildHere();
  chmodSync(COMMAND, 0o755);
}
