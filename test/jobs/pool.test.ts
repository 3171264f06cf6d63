// Worker threads load compiled code, so these tests use dist/.
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { runPolicies } from '../../dist/cli/run-policies.js';
import { resolveRun } from '../../dist/engine/resolve.js';
import * as library from '../../dist/index.js';
import { openDatabase } from '../../dist/store/database.js';
import { runSummaries } from '../../dist/store/runs.js';
import { saveTrace } from '../../dist/store/traces.js';
import { scratchFolder, smallTrace } from '../store/fixtures.js';

afterEach(() => vi.restoreAllMocks());

it.each([1, 2])('with %i jobs, names the run that throws and stores the others', async (jobs) => {
  const trace = smallTrace();
  const topology = library.loadTopology('warren');
  const configs = ['lru', 'lfu', 'none'].map((policy) => resolveRun(trace, topology, { policy }));
  configs[1] = { ...configs[1], topology: { ...configs[1].topology, links: null } };
  const db = openDatabase(join(scratchFolder(), 'test.sqlite'), true);
  vi.spyOn(process.stdout, 'write').mockImplementation((_, done) => done());
  vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const { id } = saveTrace(db, trace);
  await expect(runPolicies(db, { id, trace }, configs, { jobs, format: 'json' })).rejects.toThrow(
    /Policy lfu failed/,
  );
  expect(runSummaries(db).map((run) => `${run.run_id} ${run.policy}`)).toEqual(['1 lru', '3 none']);
  db.close();
});

it('the library simulates and stores, and exports no more than is promised', () => {
  expect(Object.keys(library).sort().join()).toBe(
    'InputError,definePolicy,generateTrace,loadTopology,openStore,readTrace,simulate',
  );
  const trace = smallTrace();
  const store = library.openStore(join(scratchFolder(), 'test.sqlite'));
  store.saveRun(trace, library.simulate(trace, { topology: 'single', policy: 'lru' }));
  // One cache: each of the two titles misses once, and moves whole.
  expect(store.query('SELECT hits, tmt_bytes FROM run_summary')).toEqual([{ hits: 2, tmt_bytes: 6e9 }]);
  store.close();
});
