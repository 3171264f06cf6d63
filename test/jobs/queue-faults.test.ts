import { spawn } from 'node:child_process';
import { appendFileSync, cpSync, existsSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadPlugin } from '../../dist/jobs/plugin-files.js';
import { parseAddress } from '../../dist/jobs/queue/address.js';
import { workspace } from '../cli/harness.js';
import { smallTrace } from '../store/fixtures.js';
import { GATE, jobOf, REDIS_SERVER, startRedis, startWorker, submit, until, watched } from './queue-rig.js';

async function gateJob() {
  const { file, sha256, policies } = await loadPlugin(
    join(workspace({ 'gate.mjs': GATE }).folder, 'gate.mjs'),
  );
  const { trace, config } = jobOf('gate', smallTrace(), { plugins: policies });
  return { trace, config: { ...config, plugin: { file, sha256 } } };
}

it('reads an address, and repeats no part of a wrong one', () => {
  expect(parseAddress('rediss://ann:p%2Fw@[::1]:7000/3')).toEqual({
    ...{ shown: 'rediss://[::1]:7000/3', host: '::1', port: 7000, db: 3 },
    ...{ secure: true, username: 'ann', password: 'p/w' },
  });
  for (const text of [
    '',
    'redis://',
    'secret:6379',
    'http://:secret@h',
    'redis://:secret/@h',
    'redis://u:1#secret@h',
  ]) {
    expect(() => parseAddress(text)).toThrow(/^(?!.*secret).*no Redis address/);
  }
});

function setPassword(password) {
  vi.stubEnv('VODRING_REDIS_PASSWORD', password);
  onTestFinished(() => void vi.unstubAllEnvs());
}

it('takes the password from the environment, unless the address has one', () => {
  setPassword('p%2Fw');
  expect(parseAddress('redis://ann@127.0.0.1')).toMatchObject({
    shown: 'redis://127.0.0.1',
    username: 'ann',
    password: 'p%2Fw',
  });
  expect(parseAddress('redis://:own@127.0.0.1').password).toBe('own');
  setPassword('');
  expect(parseAddress('redis://127.0.0.1').password).toBeUndefined();
});

describe.runIf(REDIS_SERVER)('a queue in trouble', () => {
  it('says that Redis is gone, during a sweep and before one', async () => {
    const { url, stop } = await startRedis();
    const worker = await startWorker(url, { 'gate.mjs': GATE, hold: '' });
    const sweep = submit(url, [await gateJob()]);
    await until(() => existsSync(join(worker.folder, 'held')));
    await stop();
    await expect(sweep.done).rejects.toThrow(`Lost Redis at ${url}`);
    expect(await worker.ended).toBe(1);
    expect(worker.said).toContain(`error: Lost Redis at ${url}`);

    const { run } = workspace({ 'grid.yaml': 'trace: { generate: catchup, set: { days: 1 } }\npolicy: lru' });
    for (const command of ['sweep grid.yaml', 'worker']) {
      const { code, stderr } = await run(`${command} --queue ${url}`);
      expect(stderr).toContain(`error: Cannot reach Redis at ${url}: connect ECONNREFUSED`);
      expect(code).toBe(1);
    }
  });

  it('needs the right password and database, and prints no password', async () => {
    const { url, port } = await startRedis('right-secret');
    const withPassword = (password) => `redis://:${password}@127.0.0.1:${port}`;
    const refusal = (address) => submit(address, [jobOf('lru')]).done;
    await expect(refusal(url)).rejects.toThrow(`Redis at ${url} needs a password`);
    await expect(refusal(withPassword('wrong-secret'))).rejects.toThrow(
      /^(?!.*secret).*refuses the user or the password/,
    );
    await expect(refusal(`${withPassword('right-secret')}/99`)).rejects.toThrow(
      /^(?!.*secret).*DB index is out of range/,
    );
    const sweep = submit(withPassword('right-secret'), [jobOf('lru')]);
    await sweep.says('Waiting');
    setPassword('right-secret');
    const worker = await startWorker(url);
    expect((await sweep.done)[0].result.summary.requests).toBe(4);
    expect(worker.said + sweep.notes.join()).not.toContain('secret');
  });

  const withoutCommand = async (command) => {
    const redis = await startRedis();
    await redis.client.acl('SETUSER', 'ann', 'on', '>word', '~*', '&*', '+@all', `-${command}`);
    return { ...redis, limited: `redis://ann:word@127.0.0.1:${redis.port}` };
  };
  async function expectRefusal(child, command) {
    const program = watched(child);
    await vi.waitUntil(() => child.exitCode !== null, { timeout: 20_000 });
    expect(await program.ended).toBe(1);
    const lines = program.said
      .split('\n')
      .filter((line) => line && !/is ready|^note:|^Running|^Fetched/.test(line));
    expect(lines).toEqual([
      expect.stringMatching(new RegExp(`^error: Redis .* refuses a command: .*(${command}|script)`)),
    ]);
  }

  it.each(['info', 'bzpopmin', 'eval', 'rpoplpush', 'lrange', 'rpush'])(
    'ends a worker that may not run %s',
    async (command) => {
      const { url, limited } = await withoutCommand(command);
      // A worker reads a trace and writes a result only when it has a run.
      if (/^(lrange|rpush)$/.test(command)) await submit(url, [jobOf('lru')]).says('Waiting');
      await expectRefusal(workspace().start(`worker --jobs 1 --queue ${limited}`), command);
    },
  );

  it.each(['info', 'eval'])('ends a sweep that may not run %s', async (command) => {
    const { limited } = await withoutCommand(command);
    const { start } = workspace({
      'grid.yaml': 'trace: log.csv\npolicy: lru',
      'log.csv': 'time,id,size\n0,a,5\n1,a,5\n',
    });
    await expectRefusal(start(`sweep grid.yaml --queue ${limited}`), command);
  });

  it('says that Redis was cleared, or is full', async () => {
    const { url, client } = await startRedis();
    const sweep = submit(url, [jobOf('lru')]);
    await sweep.says('Waiting');
    await client.flushall();
    await expect(sweep.done).rejects.toThrow('has lost a run');
    await client.config('SET', 'maxmemory', '1');
    await expect(submit(url, [jobOf('lru')]).done).rejects.toThrow(/refuses a command: OOM/);
  });

  it('refuses a trace that arrives damaged', async () => {
    const { url, client } = await startRedis();
    const sweep = submit(url, [jobOf('lru')]);
    await sweep.says('Waiting');
    const [key] = await client.keys('vodring:*:trace:*');
    const piece = await client.lindexBuffer(key, 0);
    piece[0] ^= 1;
    await client.lset(key, 0, piece);
    await startWorker(url);
    expect((await sweep.done)[0].failure.message).toContain('arrived damaged');
  });

  it('leaves a run to the workers that have the same program and plug-in', async () => {
    const { url } = await startRedis();
    const { folder } = workspace({ 'gate.mjs': GATE });
    for (const name of ['dist', 'package.json']) cpSync(name, join(folder, name), { recursive: true });
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
    appendFileSync(join(folder, 'dist/policies/lru.js'), '// Another commit.\n');
    const command = ['dist/cli/main.js', 'worker', '--jobs', '1', '--plugin', 'gate.mjs', '--queue', url];
    const otherProgram = watched(spawn(process.execPath, command, { cwd: folder }));
    const otherPlugin = await startWorker(url, { 'gate.mjs': `${GATE}// Edited.` });
    const sweep = submit(url, [await gateJob()]);
    await sweep.says('refuses this sweep: it is vodring');
    await sweep.says('Waiting for a worker with the plug-in');
    await otherProgram.says('Refusing a sweep');
    await startWorker(url, { 'gate.mjs': GATE });
    expect((await sweep.done)[0].result.summary.requests).toBe(4);
    expect(otherProgram.said + otherPlugin.said).not.toContain('Running');
  });

  it('fails a run that has killed three workers', async () => {
    const { url, client } = await startRedis();
    const sweep = submit(url, [await gateJob()]);
    for (let death = 0; death < 3; death++) {
      await (
        await startWorker(url, { 'gate.mjs': GATE, die: '' })
      ).ended;
      // Spares the wait for the dead worker's lock to run out.
      await client.del(await client.keys('vodring:*:lock'));
    }
    await startWorker(url, { 'gate.mjs': GATE, die: '' });
    expect((await sweep.done)[0].failure.message).toMatch(/^3 workers died/);
  });
});
