import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { expect, onTestFinished, vi } from 'vitest';
import { resolveRun } from '../../dist/engine/resolve.js';
import { runOnQueue } from '../../dist/jobs/queue/submit.js';
import { loadTopology } from '../../dist/index.js';
import { workspace } from '../cli/harness.js';
import { scratchFolder, smallTrace } from '../store/fixtures.js';

export const REDIS_SERVER = process.env.VODRING_REDIS_SERVER;

/** First in, first out. A file in the working folder makes it block for ever, or kill its whole process. */
export const GATE = `
import { existsSync, writeFileSync } from 'node:fs';
export default {
  name: 'gate',
  summary: 'FIFO',
  create(cache) {
    if (existsSync('die')) process.kill(process.pid, 'SIGKILL');
    if (existsSync('hold')) {
      writeFileSync('held', '');
      while (existsSync('hold')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    }
    const stored = new Set();
    return {
      admitted: (unit) => stored.add(unit),
      makeRoom(unit, room) {
        for (const old of stored) {
          if (room.enough) return;
          if (!cache.isPinned(old) && stored.delete(old)) room.take(old);
        }
      },
    };
  },
};`;

export const until = (check) => vi.waitUntil(check, { timeout: 90_000, interval: 25 });

/** Gathers what a process says, and ends it with the test. */
export function watched(child) {
  const ended = once(child, 'close').then(([code]) => code);
  const stop = (signal = 'SIGKILL') => (child.kill(signal), ended);
  const watch = { said: '', ended, stop, child, says: (text) => until(() => watch.said.includes(text)) };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (watch.said += data));
  onTestFinished(async () => void (await stop()));
  return watch;
}

export async function startRedis(password?) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  const settings = ['--port', String(port), '--bind', '127.0.0.1', '--save', ''];
  if (password) settings.push('--requirepass', password);
  const server = watched(spawn(REDIS_SERVER, settings, { cwd: scratchFolder() }));
  await server.says('Ready to accept connections');
  const client = new Redis({ host: '127.0.0.1', port, password, retryStrategy: null }).on('error', () => {});
  onTestFinished(() => client.disconnect());
  await client.ping();
  return { ...server, client, port, url: `redis://127.0.0.1:${port}` };
}

/** In a folder of its own. It is given the plug-in `gate.mjs` or `plugin.ts`, if one is among the files. */
export async function startWorker(url, files = {}) {
  const { folder, start } = workspace(files);
  const plugin = ['gate.mjs', 'plugin.ts'].find((name) => name in files);
  const worker = watched(start(`worker --jobs 1 --queue ${url} ${plugin ? `--plugin ${plugin}` : ''}`));
  await worker.says('is ready');
  return Object.assign(worker, { folder });
}

export function jobOf(policy, trace = smallTrace(), options = {}) {
  return { trace, config: resolveRun(trace, loadTopology('warren'), { policy, ...options }) };
}

export function submit(url, jobs) {
  const [outcomes, notes] = [[], []];
  const done = runOnQueue(url, jobs, {
    note: (text) => notes.push(text),
    onOutcome(index, outcome) {
      expect(outcomes[index]).toBeUndefined();
      outcomes[index] = outcome;
    },
  }).then(() => outcomes);
  done.catch(() => {});
  return { done, outcomes, notes, says: (text) => until(() => notes.some((note) => note.includes(text))) };
}

/** The keys that would never expire. */
export function lastingKeys(client) {
  const script = `local found = {}
    for _, key in ipairs(redis.call('keys', '*')) do if redis.call('ttl', key) == -1 then table.insert(found, key) end end
    return found`;
  return client.eval(script, 0);
}
