// Builds another commit of this repository in the scratch folder.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { benchFile, run, scratch } from './process.js';

const HERE = benchFile('..');
const git = (...args) => run('git', '-C', HERE, ...args).stdout.trim();

/** Whether every package that `folder` asks for is installed here, in the version of its lockfile. */
function areInstalledHere(folder) {
  const [theirs, ours] = [folder, HERE].map(
    (root) => JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8')).packages,
  );
  return [...Object.keys(theirs[''].dependencies), 'typescript']
    .map((name) => `node_modules/${name}`)
    .every((path) => existsSync(join(HERE, path)) && ours[path]?.version === theirs[path].version);
}

/** Links our packages, which spares compiling SQLite. The compiler's cache is left out, so that ours stays valid. */
function linkPackages(folder) {
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync(join(HERE, 'node_modules')))
    if (name !== '.cache') symlinkSync(join(HERE, 'node_modules', name), join(folder, 'node_modules', name));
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
  if (areInstalledHere(folder)) linkPackages(folder);
  // The script installs the packages if there are none.
  run(process.execPath, join(folder, 'scripts/build.js'));
  return { name, vodring: (...args) => run(process.execPath, join(folder, 'dist/cli/main.js'), ...args) };
}
