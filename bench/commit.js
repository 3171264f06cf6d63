// Builds another commit of this repository in the scratch folder.
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { benchFile, run, scratch } from './process.js';

const HERE = benchFile('..');
const ADDON = 'build/Release/better_sqlite3.node';
const git = (...args) => run('git', '-C', HERE, ...args).stdout.trim();

/** Installs a commit's packages. Compiling SQLite takes minutes, so ours is copied if it is of the same version. */
function install(folder) {
  const npm = (...args) => run('npm', ...args, '--prefix', folder);
  npm('ci', '--include=dev', '--ignore-scripts', '--prefer-offline', '--no-audit');
  const [theirs, ours] = [folder, HERE].map((root) => join(root, 'node_modules/better-sqlite3'));
  const versionOf = (path) => JSON.parse(readFileSync(join(path, 'package.json'), 'utf8')).version;
  if (versionOf(theirs) === versionOf(ours)) cpSync(join(ours, ADDON), join(theirs, ADDON));
  else npm('rebuild', 'better-sqlite3');
}

/** Returns the commit's short name, and a function that runs its `vodring`. */
export function buildCommit(commit) {
  let name;
  try {
    name = git('rev-parse', '--verify', '--short', '--end-of-options', `${commit}^{commit}`);
  } catch {
    throw new Error(`--against ${commit}: this repository has no such commit.`);
  }
  const folder = scratch('commit');
  mkdirSync(folder);
  git('archive', '--output', scratch('commit.tar'), name);
  run('tar', '-xf', scratch('commit.tar'), '-C', folder);
  install(folder);
  run(process.execPath, join(folder, 'scripts/build.js'));
  return { name, vodring: (...args) => run(process.execPath, join(folder, 'dist/cli/main.js'), ...args) };
}
