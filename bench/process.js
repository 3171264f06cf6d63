// Runs programs in a scratch folder, and measures them from outside, so that all are measured alike.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';

export const ROUNDS = 3;
/** Unless --rounds is given, a program drops out of further rounds once it has taken this long in all. */
const PATIENCE_SECONDS = 20;

/** Bash tells times to the millisecond, where GNU time rounds to ten. They go to descriptor 3. */
const TIMED = `TIMEFORMAT='%3R %3U %3S'; { time "$@" 2>&4; } 4>&2 2>&3`;
const GNU_TIME = ['time', 'gtime'].find((name) => spawnSync(name, ['-f', '%M', 'true']).status === 0);

// With these set, Node does more at every start, and is no longer bare.
for (const name of ['NODE_OPTIONS', 'NODE_EXTRA_CA_CERTS']) delete process.env[name];

const folder = mkdtempSync(join(tmpdir(), 'vodring-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
// Ctrl-C also ends the program being run, and `run` then exits. Without a listener the folder would stay.
process.on('SIGINT', () => undefined);

export const scratch = (name) => join(folder, name);
export const benchFile = (name) => fileURLToPath(new URL(name, import.meta.url));

/** Gives the output, seconds of CPU and wall time, and the peak memory if GNU time is installed. */
export function run(...command) {
  const watcher = GNU_TIME ? [GNU_TIME, '-f', '%M', '-o', scratch('peak')] : [];
  const { error, status, signal, output } = spawnSync(
    'bash',
    ['-c', TIMED, 'bench', ...watcher, ...command],
    {
      cwd: folder,
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: Infinity,
    },
  );
  if (signal === 'SIGINT' || status === 130) process.exit(130);
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? output[2]}`);
  const [wall, user, system] = output[3].replaceAll(',', '.').split(' ').map(Number);
  const peakBytes = GNU_TIME ? 1024 * Number(readFileSync(scratch('peak'), 'utf8')) : NaN;
  return { stdout: output[1], cpu: user + system, wall, peakBytes };
}

export const vodring = (...args) => run(process.execPath, benchFile('../dist/cli/main.js'), ...args);

export function removeDatabase(name) {
  for (const side of ['', '-wal', '-shm']) rmSync(scratch(name + side), { force: true });
}

/**
 * Calls each of `programs` in turn, round after round, so that a slow spell of the machine falls on them all.
 * Gives, under the same keys, the last result with the medians of the measures, and each round's CPU time.
 */
export function race(programs, { rounds }) {
  const entries = Object.entries(programs).map(([name, program]) => ({ name, program, results: [] }));
  for (let round = 0; round < (rounds ?? ROUNDS); round++) {
    for (const { program, results } of entries) {
      const spent = results.reduce((sum, { wall }) => sum + wall, 0);
      if (rounds || spent < PATIENCE_SECONDS) results.push(program());
    }
  }
  return Object.fromEntries(
    entries.map(({ name, results }) => {
      const [cpu, wall, peakBytes] = ['cpu', 'wall', 'peakBytes'].map((measure) =>
        median(results.map((result) => result[measure])),
      );
      const cpuByRound = results.map((result) => result.cpu);
      return [name, { ...results.at(-1), name, runs: results.length, cpuByRound, cpu, wall, peakBytes }];
    }),
  );
}
