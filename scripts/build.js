// Installs the dependencies if they are missing, then compiles src/ into dist/.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(command, args) {
  // Output goes to stderr, so that stdout carries only the results of the command that follows.
  const shell = command === 'npm' && process.platform === 'win32';
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

const compiler = 'node_modules/typescript/bin/tsc';
const command = 'dist/cli/main.js';

if (!existsSync(compiler)) {
  console.error('Installing dependencies. Compiling SQLite can take a few minutes.');
  run('npm', ['ci', '--include=dev']);
}
// The incremental build does not notice that its output is gone.
if (!existsSync(command)) rmSync('node_modules/.cache/vodring.tsbuildinfo', { force: true });
run(process.execPath, [compiler]);
chmodSync(command, 0o755);
