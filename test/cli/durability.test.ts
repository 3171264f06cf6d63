import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openStore } from '../../src/store/store.js';
import { filesIn, REFUSED } from '../store/files.js';
import { scratchFolder, smallResult, smallTrace } from '../store/fixtures.js';
import { slowTest } from '../support/full-run.js';
import { workspace } from './harness.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const PARK = new URL('../store/park.js', import.meta.url).href;
const DB = 'vodring.sqlite';

const logOf = (rows) =>
  `time,id,size\n${Array.from({ length: rows }, (_, row) => `${row},t${(row * row) % 997},1000\n`).join('')}`;
const LOGS = { 'long.csv': logOf(10_000), 'short.csv': logOf(1000) };
const IMPORT = 'import long.csv --name spare --replace';
const REPLAY = 'replay short.csv --topology single --cache 50kB --record flows --jobs 1 --policy lru fifo';

/** The earlier work: run 1 of trace "small", and a trace "spare" without runs. */
function stocked() {
  const space = workspace(LOGS);
  const store = openStore(join(space.folder, DB));
  store.saveRun(smallTrace(), smallResult());
  store.saveTrace(smallTrace('spare', 1));
  store.close();
  return space;
}

function launch(folder, line, { before = [process.execPath], env = {} } = {}) {
  const [program, ...words] = [...before, MAIN, ...line.split(' ')];
  const child = spawn(program, words, { cwd: folder, env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const said = { stdout: '', stderr: '' };
  for (const name in said) child[name].on('data', (data) => (said[name] += data));
  const ended = once(child, 'close').then(([code, signal]) => ({ ...said, code, signal }));
  const says = (name, words) =>
    new Promise((resolve, reject) => {
      child[name].on('data', () => said[name].includes(words) && resolve());
      void ended.then(() => reject(new Error(`It ended without saying "${words}": ${said.stderr}`)));
    });
  return { child, ended, says };
}

const parking = (env) => ({ before: [process.execPath, '--import', PARK], env });

/** Checks a copy, so that recovery is left to the next command. Gives every row of each trace and each run. */
function soundContent(folder) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  const db = new Sqlite(join(copy, DB));
  onTestFinished(() => db.close());
  expect(db.pragma('integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  expect(db.pragma('foreign_key_check')).toEqual([]);
  const count = (sql) => db.prepare(sql).pluck().get();
  const packed = count('SELECT total(json_array_length(packed)) FROM stored_request_block');
  expect(count('SELECT count(*) FROM stored_request') + packed).toBe(
    count('SELECT sum(requests) FROM traces'),
  );
  const content = {};
  const tables = db.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB 'stored_*'");
  for (const table of tables.pluck().all()) {
    if (table === 'stored_run_counter') continue;
    const source =
      table === 'stored_request'
        ? 'r.*, trace_id FROM stored_request r JOIN stored_trace ON request_id - first_request_id BETWEEN 0 AND requests - 1'
        : `* FROM ${table}`;
    for (const row of db.prepare(`SELECT ${source}`).iterate()) {
      const owner = row.run_id ? `run ${row.run_id}` : `trace ${row.trace_id}`;
      const fields = { ...row, created_at: undefined, data: row.data?.toString('base64') };
      content[owner] = (content[owner] ?? '') + table + JSON.stringify(Object.values(fields));
    }
  }
  return content;
}

/** The library opens the file as a command does, at a fraction of the cost. */
function expectWritable(folder) {
  const store = openStore(join(folder, DB));
  store.saveRun(smallTrace('next', 2), smallResult());
  expect(store.loadTrace('next')).toEqual(smallTrace('next', 2));
  store.close();
  expect(readdirSync(folder).sort()).toEqual([...Object.keys(LOGS), DB]);
}

/** A frame's header has the size of the database if it ends a transaction, and 0 if not. */
function logEndsUncommitted(folder) {
  const log = readFileSync(join(folder, `${DB}-wal`));
  const frameBytes = 24 + log.readUInt32BE(8);
  return log.readUInt32BE(log.length - frameBytes + 4) === 0;
}

const logBytes = (folder) => statSync(join(folder, `${DB}-wal`), { throwIfNoEntry: false })?.size ?? 0;

describe('a killed command leaves each trace and run whole or absent', () => {
  const shares = fc.sample(fc.noBias(fc.integer({ min: 1, max: 999 })), 8).map((draw) => draw / 1000);

  // Each list of states goes from the earlier work to the finished command, a transaction at a time.
  slowTest.each([
    ['import', IMPORT, shares.slice(0, 4), ['run 1,trace 1,trace 2', 'run 1,trace 1,trace 3']],
    [
      'replay',
      REPLAY,
      shares.slice(4),
      [
        'run 1,trace 1,trace 2',
        ...['', 'run 2,', 'run 2,run 3,'].map((runs) => `run 1,${runs}trace 1,trace 2,trace 3`),
      ],
    ],
  ])('%s', async (_, line, [first, second, third, fourth], states) => {
    const spared = stocked();
    const earlier = soundContent(spared.folder);
    const began = performance.now();
    const { stdout, stderr, code } = await launch(spared.folder, line, parking()).ended;
    const milliseconds = performance.now() - began;
    expect(code, stderr).toBe(0);
    const points = Number(/points: (\d+)/.exec(stdout)[1]);
    const finished = soundContent(spared.folder);
    const stateOf = (content) => Object.keys(content).sort().join();
    expect([stateOf(earlier), stateOf(finished)]).toEqual([states[0], states.at(-1)]);

    function expectSound(space, allowed) {
      const content = soundContent(space.folder);
      expect(allowed).toContain(stateOf(content));
      for (const owner in content)
        expect(content[owner] === (earlier[owner] ?? finished[owner]), owner).toBe(true);
    }

    // Certain to land inside a write, one in each half of the writing.
    for (const [signal, share] of [
      ['SIGINT', first / 2],
      ['SIGKILL', (1 + second) / 2],
    ]) {
      const space = stocked();
      const { child, ended, says } = launch(
        space.folder,
        line,
        parking({ PARK_AT: Math.ceil(share * points), AS_TERMINAL: 1 }),
      );
      await says('stdout', 'parked');
      child.kill(signal);
      const outcome = await ended;
      expect(outcome.signal).toBe(signal);
      expect(/Interrupted\..*\n$/.test(outcome.stderr)).toBe(signal === 'SIGINT');
      expect(logEndsUncommitted(space.folder)).toBe(true);
      expectSound(space, states.slice(0, -1));
      await space.ok('remove 1');
      expectWritable(space.folder);
    }

    // Wherever the clock puts them, with nothing preloaded: at any time, and about a commit or a checkpoint.
    for (const [signal, leastLogBytes, delay] of [
      ['SIGINT', 0, third * milliseconds],
      ['SIGKILL', 1, fourth * 10],
    ]) {
      const space = stocked();
      const { child, ended } = launch(space.folder, line);
      while (child.exitCode === null && logBytes(space.folder) < leastLogBytes) await sleep(2);
      await sleep(delay);
      child.kill(signal);
      const outcome = await ended;
      expect([signal, 0], outcome.stderr).toContain(outcome.signal ?? outcome.code);
      expectSound(space, states);
      expectWritable(space.folder);
    }
  });
});

it('Ctrl-C clears the progress bar, and leaves the cursor and wrapping on', async () => {
  const { child, ended, says } = launch(stocked().folder, IMPORT, parking({ PARK_AT: 14, AS_TERMINAL: 1 }));
  await says('stdout', 'parked');
  child.kill('SIGINT');
  const { stderr } = await ended;
  expect(stderr).toMatch(/Storing \[[^\n]*\r.\[KInterrupted\..*\n$/);
  for (const turnOff of ['\u001b[?25l', '\u001b[?7l']) expect(stderr).not.toContain(turnOff);
});

describe.skipIf(process.platform === 'win32')('a full disk', () => {
  // The limit is on each file's size, in blocks of 512 bytes.
  const limited = (blocks) => ({
    before: ['sh', '-c', `ulimit -f ${blocks}; exec "$@"`, 'sh', process.execPath],
  });

  async function fill(line, blocks) {
    const space = stocked();
    const earlier = soundContent(space.folder);
    const outcome = await launch(space.folder, line, limited(blocks)).ended;
    expect(outcome.stderr).toMatch(
      /^error: Could not .* vodring\.sqlite: .*disk may be full: free some space/m,
    );
    expect(outcome.stderr).not.toMatch(/\n\s+at /);
    expect(outcome.code).toBe(1);
    const content = soundContent(space.folder);
    expect(content).toMatchObject(earlier);
    expectWritable(space.folder);
    return { ...outcome, added: Object.keys(content).filter((owner) => !earlier[owner]) };
  }

  it.each([
    ['from the start', 0],
    ['during an import', 400],
  ])('%s stores nothing', async (_, blocks) => {
    expect(await fill(IMPORT, blocks)).toMatchObject({ stdout: '', added: [] });
  });

  it('during a replay keeps and prints the runs that fitted', async () => {
    const { stdout, stderr, added } = await fill(`${REPLAY} lru fifo lru fifo --format json`, 2400);
    const printed = JSON.parse(stdout).map((run) => `run ${run.run_id}`);
    expect(printed.length).toBeLessThan(6);
    expect(added).toEqual(expect.arrayContaining(printed));
    expect(added).toHaveLength(printed.length + 1);
    expect(stderr).toContain('Stored: run 2 (lru)');
  });
});

slowTest('beside a writer, a reader sees only finished work and another writer waits its turn', async () => {
  const { folder, json } = stocked();
  const writer = launch(folder, 'import long.csv --name first', parking({ PARK_AT: 10 }));
  await writer.says('stdout', 'parked');
  const waiter = launch(folder, 'import short.csv --name second');
  await waiter.says('stderr', 'Waiting for another command');
  expect((await json('list traces')).map((row) => row.trace)).toEqual(['small', 'spare']);
  writer.child.kill('SIGKILL');
  expect(await waiter.ended).toMatchObject({ code: 0, stdout: expect.stringMatching(/second +1,000/) });
  expect(Object.keys(soundContent(folder))).toHaveLength(4);
});

// Commands open the file in one way, so the two kinds take turns. test/store/file.test.ts has more kinds.
slowTest.each(
  [
    'demo',
    'import short.csv --name a',
    'generate zipf',
    'inspect short.csv',
    'replay short.csv --policy lru',
    'tune short.csv --policy second-hit',
    'compare',
    'query busiest-links',
    'list',
    'remove 1',
    'export a --out a.csv',
  ].map((line, index) => [line, index % 2 ? 'newer' : 'foreign, in write-ahead mode']),
)('%s refuses, untouched, a database that is %s', async (line, kind) => {
  const { folder, run } = workspace(LOGS);
  const [make, message] = REFUSED[kind];
  make(join(folder, 'theirs.db'));
  const before = filesIn(folder);
  expect(await run(`${line} --db theirs.db`)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect(filesIn(folder)).toEqual(before);
});
