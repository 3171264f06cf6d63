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
