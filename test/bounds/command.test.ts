import { describe, expect, it, onTestFinished } from 'vitest';
import { join } from 'node:path';
import { resolveRun } from '../../src/engine/resolve.js';
import { findBounds } from '../../src/bounds/bounds.js';
import { simulate } from '../../src/jobs/simulate.js';
import { runBounds, saveBounds } from '../../src/store/bounds.js';
import { openDatabase } from '../../src/store/database.js';
import { reserveRunIds, saveRun } from '../../src/store/runs.js';
import { removeTrace, saveTrace } from '../../src/store/traces.js';
import { loadTopology } from '../../src/topology/load.js';
import { workspace } from '../cli/harness.js';
import { scratchFolder } from '../store/fixtures.js';
import { GB, HOUR, traceOf } from '../support/workload.js';
import { slowTest } from '../support/full-run.js';

// The model's example. v2 and v3 must each get the film: 2 GB. Loading both from the VSO crosses 4 links, and a copy at
// v2 that streams to v3 takes 3, as lru does. From the origin, lru takes 4.
describe('the command', () => {
  slowTest('prints and stores its figures, and compare shows the distances', async () => {
    const { ok, json, run } = workspace();
    const rows = await json('bound log.csv --catalog titles.csv --goal tlt_bytes');
    expect(rows.map(({ kind, metric, bytes }) => [kind, metric, bytes])).toEqual([
      ['bound', 'arrival_bytes', 2 * GB],
      ['bound', 'blt_bytes', GB / 2],
      ['bound', 'tlt_bytes', 2 * GB],
      ['reference', 'tlt_bytes', 3 * GB],
    ]);
    await ok('replay log --policy replicate lru:source=origin --jobs 1');
    expect(await json('compare')).toMatchObject([
      { tlt_bound_change: null, tlt_reference_change: null },
      { arrival_bound_change: 0, tlt_bound_change: 1, tlt_reference_change: expect.closeTo(1 / 3) },
    ]);
    const { stdout, stderr } = await ok('compare');
    expect(stdout).toMatch(/TLT\/bound +TLT\/fixed +BLT\/bound\n.* - +- +-\n.*\+100.0% +\+33.3% +\+100.0%\n/);
    expect(stderr).toContain('No stored bound covers run 1.');
    expect(await run('bound log --topology ring:20 --goal blt_bytes')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('the topology has 20'),
    });
  });
});

describe('the store', () => {
  const WARREN = loadTopology('warren');
  const changed = (part, index, change) => ({
    ...WARREN,
    [part]: WARREN[part].map((item, at) => (at === index ? { ...item, ...change } : item)),
  });

  function stored(sites = ['v2', 'v3', 'v2']) {
    const db = openDatabase(join(scratchFolder(), 'test.sqlite'), true);
    onTestFinished(() => void db.close());
    const trace = traceOf({
      titles: { film: { size: GB, bitrate: 8e6 } },
      requests: sites.map((site, at) => ({ at: (at + 1) * HOUR, title: 'film', site })),
    });
    const { id } = saveTrace(db, trace);
    const find = (options, goal = 'tlt_bytes') =>
      findBounds(trace, resolveRun(trace, WARREN, { policy: 'none', ...options }), goal);
    return {
      db,
      id,
      trace,
      find,
      bound: async (options, goal) => saveBounds(db, id, await find(options, goal)),
      count: () => db.prepare('SELECT count(*) FROM bounds').pluck().get(),
      isCovered(options, traceId = id) {
        const runId = reserveRunIds(db, 1);
        saveRun(db, runId, traceId, simulate(trace, { policy: 'lru', ...options }));
        return runBounds(db, runId).length > 0;
      },
    };
  }

  it('counts a copy in transit among the arrivals', async () => {
    // The film passes v1 on its way to v2, so one miss of 1 GB brings both of the copies that the bound needs.
    const { db, bound, isCovered } = stored(['v2', 'v1']);
    await bound();
    expect(isCovered({ policy: 'coop' })).toBe(true);
    const sql = "SELECT bound_bytes, run_bytes FROM run_bounds WHERE metric = 'arrival_bytes'";
    expect(db.prepare(sql).raw().all()).toEqual([[2 * GB, 2 * GB]]);
  });

  it('sets a run beside a bound only if the bound covers it', async () => {
    const { db, trace, bound, isCovered } = stored();
    await bound();
    for (const options of [
      {},
      { policy: 'cc:chunk=60s,pin=off' },
      { link: '10Mbps', ram: '1GB', buffer: '9s', seed: 7 },
      { topology: { ...WARREN, name: 'renamed' } },
    ])
      expect(isCovered(options), JSON.stringify(options)).toBe(true);
    for (const options of [
      { policy: 'replicate' },
      { policy: 'carte+lru' },
      { policy: 'carte' },
      { policy: 'lru:source=path' },
      { policy: 'lru:source=hash' },
      { delivery: 'patching' },
      { fail: ['vso-v1:at=1h,for=1h'] },
      { cache: '3TB' },
      { warmup: '1s' },
      { topology: 'star:4' },
      { topology: changed('sites', 3, { cacheBytes: GB }) },
      { topology: changed('sites', 1, { serves: ['east'] }) },
      { topology: changed('links', 0, { weight: 9 }) },
      // The VSO refuses every request.
      { topology: changed('sites', 0, { egressBps: 1 }) },
    ])
      expect(isCovered(options), JSON.stringify(options)).toBe(false);
    expect(isCovered({}, saveTrace(db, { ...trace, name: 'other' }).id)).toBe(false);
  });

  it('has lower bounds for a network with a parent, and no reference', async () => {
    const { db, id, trace, isCovered } = stored();
    const setup = resolveRun(trace, loadTopology('two-level'), { policy: 'none' });
    const result = await findBounds(trace, setup);
    // Whatever the parent holds, v2 and v3 must each get the film.
    expect(result.rows.map(({ kind, bytes }) => `${kind} ${bytes / GB}`)).toEqual([
      'bound 2',
      'bound 2',
      'bound 0.5',
    ]);
    expect(result.notes.join()).toContain('does not cover parent caches');
    await expect(findBounds(trace, setup, 'tlt_bytes')).rejects.toThrow('does not cover parent caches');
    saveBounds(db, id, result);
    expect([isCovered({ topology: 'two-level' }), isCovered({})]).toEqual([true, false]);
  });

  it('holds a bound to its seed when that chose the sites', async () => {
    const { bound, isCovered } = stored(['v1', '', '']);
    expect((await bound({ seed: 5 }))[0].seed).toBe(5);
    expect([isCovered({ seed: 5 }), isCovered({ seed: 6 })]).toEqual([true, false]);
  });

  it('takes unlimited caches', async () => {
    const { bound, isCovered } = stored();
    expect((await bound({ cache: 'unlimited' }))[0]).toMatchObject({ vho_cache_bytes: null, bytes: 2 * GB });
    expect([isCovered({ cache: 'unlimited' }), isCovered({})]).toEqual([true, false]);
  });

  it('keeps one figure of each kind for a setup, until the trace goes', async () => {
    const { db, id, find, bound, count } = stored();
    await bound();
    await bound({ seed: 2 }, 'blt_bytes');
    expect(count()).toBe(5);
    await bound({ cache: GB });
    expect(count()).toBe(9);
    const late = await find();
    removeTrace(db, 'test');
    expect(() => saveBounds(db, id, late)).toThrow('removed or replaced');
    expect(db.prepare('SELECT count(*) FROM stored_bound').pluck().get()).toBe(0);
  });
});
