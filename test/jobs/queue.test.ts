// Worker threads load compiled code, so these tests use dist/.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { runJob } from '../../dist/jobs/job.js';
import { generateTrace } from '../../dist/index.js';
import { workspace } from '../cli/harness.js';
import { smallTrace } from '../store/fixtures.js';
import {
  GATE,
  jobOf,
  lastingKeys,
  REDIS_SERVER,
  startRedis,
  startWorker,
  submit,
  until,
  watched,
} from './queue-rig.js';

const FILES = {
  'gate.mjs': GATE,
  'grid.yaml': `
trace: { generate: catchup, set: { days: 2 } }
policy: [gate, lru, hr]
cache: [20%, 40%]
seeds: 2
`,
};
const SWEEP = 'sweep grid.yaml --plugin gate.mjs --format csv';
const VIEWS = 'sweep_runs sweep_means run_daily site_daily link_daily link_minute peer_traffic'.split(' ');

function rowsIn(file) {
  const db = new Database(file, { readonly: true });
  const rows = VIEWS.map((view) => [
    view,
    db
      .prepare(`SELECT * FROM ${view}`)
      .all()
      .map((row) => JSON.stringify(row))
      .sort(),
  ]);
  db.close();
  return Object.fromEntries(rows);
}

const fetches = (worker) => worker.said.match(/(?<=^Fetched .*hash )\w+/gm);

describe.runIf(REDIS_SERVER)('a queue', () => {
  it('gives the rows of one job and of two, though a worker is killed with a run in hand', async () => {
    const { url, client } = await startRedis();
    const { folder, start, ok } = workspace(FILES);
    const [one, two, queued] = ['one', 'two', 'queued'].map((name) => join(folder, `${name}.sqlite`));
    const sweep = watched(start(`${SWEEP} --queue ${url} --db`, queued));
    await sweep.says('Waiting for a worker');
    const victim = await startWorker(url, { 'gate.mjs': GATE, hold: '' });
    await until(() => existsSync(join(victim.folder, 'held')));
    const survivor = await startWorker(url, { 'gate.mjs': GATE });
    await survivor.says('Running');
    await victim.stop();
    await ok(`${SWEEP} --jobs 1 --db`, one);
    await ok(`${SWEEP} --jobs 2 --db`, two);
    expect(await sweep.ended, sweep.said).toBe(0);

    const rows = rowsIn(one);
    expect(rows.sweep_runs).toHaveLength(12);
    expect(rowsIn(two)).toEqual(rows);
    expect(rowsIn(queued)).toEqual(rows);
    // The victim finished none of the four runs of the plug-in. Each seed has one trace.
    expect(survivor.said.match(/^Running gate/gm)).toHaveLength(4);
    expect(fetches(victim)).toHaveLength(1);
    expect(fetches(survivor)).toHaveLength(2);
    expect(await client.keys('vodring:*:trace:*')).toEqual([]);
    await until(async () => (await lastingKeys(client)).length === 0);
  });

  it('serves two sweeps at once with exact results, and sends shared content once', async () => {
    const { url, client } = await startRedis();
    const worker = await startWorker(url);
    const whole = generateTrace('catchup', { settings: { days: 2 } });
    // The same columns: only the provenance tells a sample, and lets `hr` know the rates.
    const sample = { ...whole, name: 'sample', provenance: { sample: 0.5 } };
    // A column of several pieces.
    const wide = smallTrace('wide');
    wide.titles.ids.bytes = Uint8Array.from(
      { length: 9e6 },
      (_, at) => wide.titles.ids.bytes[at] ?? at % 251,
    );
    const lists = [
      [jobOf('hr', whole), jobOf('lru', whole, { link: 'unlimited', recordFlows: true }), jobOf('lru', wide)],
      [jobOf('lru', sample), { ...jobOf('hr', whole), trace: sample }, jobOf('lfu', wide)],
    ];
    const outcomes = await Promise.all(lists.map((jobs) => submit(url, jobs).done));
    expect(outcomes).toStrictEqual(
      await Promise.all(lists.map((jobs) => Promise.all(jobs.map((job) => runJob(job))))),
    );
    expect(outcomes.flat().map((outcome) => 'failure' in outcome)).toEqual([
      false,
      false,
      false,
      false,
      true,
      false,
    ]);
    expect(fetches(worker)).toHaveLength(2);
    expect(await client.keys('vodring:*-*-*')).toEqual([]);
  });

  it('holds few jobs and traces of a long sweep at a time', async () => {
    const { url, client } = await startRedis();
    const asked = [];
    let [ahead, traces] = [0, 0];
    const sweep = submit(url, {
      length: 60,
      at(index) {
        asked.push(index);
        ahead = Math.max(ahead, asked.length - Object.keys(sweep.outcomes).length);
        client.keys('vodring:*:trace:*').then((keys) => (traces = Math.max(traces, keys.length)));
        return jobOf('lru', smallTrace('small', index));
      },
    });
    await sweep.says(`Waiting for a worker. Start one with: vodring worker --queue ${url}`);
    await startWorker(url);
    expect((await sweep.done).filter((outcome) => outcome.result)).toHaveLength(60);
    expect(asked).toEqual([...Array(60).keys()]);
    // Two for the one thread, and four to spare.
    expect(ahead).toBeLessThanOrEqual(6);
    expect(traces).toBeLessThanOrEqual(6);
  });

  it('takes a run back from a worker that is stopped, and drops those of a sweep that is killed', async () => {
    const { url, client } = await startRedis();
    const files = { 'gate.mjs': GATE, hold: '' };
    const holds = (worker) => until(() => existsSync(join(worker.folder, 'held')));
    const first = await startWorker(url, files);
    const sweep = watched(
      workspace({ ...FILES, 'grid.yaml': FILES['grid.yaml'].replace(', lru, hr', '') }).start(
        `${SWEEP} --queue ${url}`,
      ),
    );
    await holds(first);
    expect(await first.stop('SIGTERM'), first.said).toBe(0);
    expect(await client.keys('vodring:*:active')).toEqual([]);

    const second = await startWorker(url, files);
    await holds(second);
    await sweep.stop();
    // Its only thread was blocked.
    expect((await submit(url, [jobOf('lru')]).done)[0].result.summary.requests).toBe(4);
    expect(second.said.match(/^Running gate/gm)).toHaveLength(1);
    await until(async () => (await lastingKeys(client)).length === 0);
  });
});
