import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { workspace } from './harness.js';
import { slowTest } from '../support/full-run.js';

// Four viewers at once, twice, each with a 1 GB film of 8 Mbps. The first time is the warm-up.
const FILMS = ['a', 'b', 'c', 'd'];
const FILES = {
  'titles.csv': `id,size_bytes,bitrate_bps\n${FILMS.map((id) => `${id},1000000000,8000000\n`).join('')}`,
  'log.csv': `content,start,site\n${[1, 2].flatMap((day) => FILMS.map((id) => `${id},2024-03-0${day}T10:00:00Z,v1\n`)).join('')}`,
};
const PLAN = 'plan log.csv --catalog titles.csv --topology single --warmup 1d --policy';

describe('plan', () => {
  slowTest(
    'prints the frontier and its cheapest row, and stores the runs, on any number of cores',
    async () => {
      const { json } = workspace(FILES);
      // Films that are being watched cannot be evicted, so each GB of cache saves one stream of 8 Mbps.
      // To store three films in the warm-up, the link must admit 24 Mbps, which is twice 12 Mbps.
      const line = `${PLAN} lru --find link --cache 1GB,2GB,3GB --link 1Mbps..64Mbps:step=1Mbps --price cache=1000,link=1000`;
      const rows = await json(`${line} --jobs 1`);
      expect(rows).toMatchObject([
        { run_id: 1, cache_bytes: 1e9, link_bps: 24e6, below_bps: 23e6, meets: 1, cost: 25, cheapest: 0 },
        { run_id: 2, cache_bytes: 2e9, link_bps: 16e6, below_bps: 15e6, meets: 1, cost: 18, cheapest: 0 },
        { run_id: 3, cache_bytes: 3e9, link_bps: 12e6, below_bps: 11e6, meets: 1, cost: 15, cheapest: 1 },
      ]);
      expect(await json('query', 'SELECT link_capacity_bps AS link, underflows FROM run_summary')).toEqual(
        [24e6, 16e6, 12e6].map((link) => ({ link, underflows: 0 })),
      );
      const one = `${PLAN} lru --cache 2GB --link 12Mbps..20Mbps:step=1Mbps --price cache=1000,link=1000`;
      expect(await json(`${one} --jobs 2 --db other.sqlite`)).toEqual([
        { ...rows[1], run_id: 1, cheapest: 1 },
      ]);
    },
  );

  it('says that a lost link cuts a VHO off', async () => {
    const { stdout, stderr } = await workspace(FILES).ok(`${PLAN} none --find link --any-link-down --jobs 1`);
    expect(stderr).toContain('losing vso-v1 cuts off v1');
    expect(stderr).toContain('The targets cannot be met');
    expect(stdout).toMatch(/ no .*4 failed requests with vso-v1 down/);
  });

  slowTest(
    'can leave out the links that no design survives losing, and take the trace after the policy',
    async () => {
      const { json } = workspace(FILES);
      expect(
        await json(
          'plan --policy none log.csv --catalog titles.csv --topology single --find link --any-link-down --skip-bridges --jobs 1',
        ),
      ).toMatchObject([{ meets: 1, link_bps: 32e6 }]);
    },
  );

  slowTest('writes a design that replay takes, and stores it as a plan', async () => {
    const { ok, run, json, folder } = workspace(FILES);
    // At twice the bitrate, four streams need 64 Mbps. The warm-up stores the films if the link admits them all,
    // which takes half of that, and the disk has 8 GB.
    const flags =
      '--ports 20Mbps=5,32Mbps=10,64Mbps=50 --disks 1GB=1,8GB=7 --bitrate-factor 2 --margin 0 --jobs 1';
    const line = `${PLAN} none lru ${flags} --any-link-down --out design.yaml`;
    const { stdout, stderr } = await ok(`${line} --format json`);
    expect(JSON.parse(stdout)).toMatchObject([
      {
        plan_id: 1,
        run_id: 1,
        kind: 'chosen',
        policy: 'lru',
        cost: 17,
        total_cache_bytes: 8e9,
        total_link_bps: 32e6,
      },
      { run_id: 2, kind: 'policy', policy: 'none', cost: 51 },
    ]);
    expect(stderr).toContain('with any one link down except vso-v1, at 2 times the bitrates');
    await ok(`replay log.csv --catalog titles.csv ${/Replay the trace with (.*)/.exec(stderr)[1]}`);
    const [planned, replayed] = await json('query', 'SELECT config, hits FROM run_summary WHERE run_id <> 2');
    expect(replayed).toEqual(planned);

    const design = readFileSync(join(folder, 'design.yaml'), 'utf8');
    expect(await run(`${PLAN} none --ports 1Gbps --out design.yaml`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--replace'),
    });
    expect(readFileSync(join(folder, 'design.yaml'), 'utf8')).toBe(design);
  });

  slowTest('lists plans, and keeps one until it is removed', async () => {
    const { ok, json } = workspace(FILES);
    for (const margin of [0, 1]) await ok(`${PLAN} none --ports 1Gbps=3 --margin ${margin} --jobs 1`);
    await ok('remove --plan 1 --with-runs');
    expect(await json('list runs')).toMatchObject([{ run_id: 2 }]);
    await ok('remove 2');
    expect(await json('list plans')).toMatchObject([{ plan_id: 2, trace: 'log', policy: 'none', cost: 3 }]);
    expect((await ok('report')).stderr).toContain('on 1 plan');
  });

  slowTest('gives the same design on any number of cores', async () => {
    const { ok, json } = workspace({});
    await ok('generate cable --set requests=800 --set titles=30 --set days=3');
    const line =
      'plan cable --policy lru lfu --price cache=100,link=500 --target underflows=1% --warmup 1d --margin 4';
    const [one, two] = [await json(`${line} --jobs 1`), await json(`${line} --jobs 2`)].map((rows) =>
      rows.map((row) => ({ ...row, plan_id: 0, run_id: 0 })),
    );
    expect(two).toEqual(one);
  });

  slowTest('writes no file when nothing meets the targets', async () => {
    const { ok, folder } = workspace(FILES);
    const { stderr } = await ok(`${PLAN} none --ports 1Mbps,2Mbps --out design.yaml --jobs 1`);
    expect(stderr).toContain('No design was found');
    expect(existsSync(join(folder, 'design.yaml'))).toBe(false);
  });

  slowTest('says when a cold start set one size, and writes that size', async () => {
    const { ok, folder } = workspace(FILES);
    const { stderr } = await ok(`${PLAN.replace('1d', '0')} lru --cache 4GB --out design.yaml --jobs 1`);
    expect(stderr).toMatch(/A cold start set the size.*31 Mbps links, or less, would do/);
    expect(readFileSync(join(folder, 'design.yaml'), 'utf8')).toMatch(/cache: 4GB.*capacity: 32Mbps/s);
  });

  it('stores the grown trace with its run', async () => {
    const { ok, json } = workspace(FILES);
    await ok(`${PLAN} none --find link --growth 3 --name log --jobs 1`);
    expect(await json('query', 'SELECT trace, requests, runs FROM traces')).toEqual([
      { trace: 'log-x3', requests: 24, runs: 1 },
    ]);
  });

  it.each([
    ['replicate --find link', 'always holds the whole library'],
    ['lru --price cache=100', 'Give both prices'],
  ])('refuses --policy %s', async (flags, message) => {
    const { code, stderr } = await workspace(FILES).run(`${PLAN} ${flags}`);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});
