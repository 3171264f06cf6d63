import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { slowTest } from '../support/full-run.js';
import { EXAMPLE, workspace } from './harness.js';

const REPLAY = 'replay log.csv --catalog titles.csv';

describe('replay', () => {
  it('gives the worked example, in the order of the policies', async () => {
    expect(await workspace().json(`${REPLAY} --policy lru lru:source=origin --policy none`)).toMatchObject([
      {
        run_id: 1,
        policy: 'lru',
        hits: 1,
        tmt_bytes: 2e9,
        tlt_bytes: 3e9,
        blt_bytes: 1e9,
        written_bytes: 2e9,
      },
      { run_id: 2, policy: 'lru:source=origin', tlt_bytes: 4e9 },
      { run_id: 3, policy: 'none', hits: 0, written_bytes: 0 },
    ]);
  });

  slowTest('reuses the trace of an unchanged file, and names a changed one apart', async () => {
    const { json, write } = workspace();
    const replay = async () => (await json(`${REPLAY} --policy lru`))[0];
    const [first, again] = [await replay(), await replay()];
    write('log.csv', `${EXAMPLE['log.csv']}film,2024-03-01T16:00:00Z,v1\n`);
    expect(again).toEqual({ ...first, run_id: 2 });
    expect(await replay()).toMatchObject({ trace: `${first.trace}-2`, requests: 4 });
  });

  slowTest('stores equal rows with one job and with two', async () => {
    const rowsWith = async (jobs) => {
      const { ok, json } = workspace();
      await ok('generate cable --name c --set days=3 --set requests=3000 --set titles=100');
      await ok(`replay c --policy nac lru pbc --cache 20% --link 50Mbps --record flows --jobs ${jobs}`);
      const views = ['run_summary', 'site_daily', 'link_minute', 'flows'];
      return Promise.all(views.map((view) => json('query', `SELECT * FROM ${view} ORDER BY run_id`)));
    };
    const one = await rowsWith(1);
    expect(one.map((rows) => rows.length >= 3)).toEqual([true, true, true, true]);
    expect(await rowsWith(2)).toEqual(one);
  });

  slowTest('shares a new database between commands that run at once', async () => {
    const { ok, json } = workspace();
    await Promise.all([1, 2, 3].map(() => ok(`${REPLAY} --policy lru none --jobs 1`)));
    const runs = await json('list runs');
    expect(runs.map((run) => `${run.run_id}${run.policy}`).join()).toBe('1lru,2none,3lru,4none,5lru,6none');
    expect(await json('list traces')).toHaveLength(1);
  });
});

describe('bad input exits with 2, names the cause and leaves no file', () => {
  const files = {
    ...EXAMPLE,
    'bad.csv': 'time,id,size\n0,a,10\n1,b,ten\n',
    'split.yaml': `name: split
sites: [{ id: vso, role: vso }, { id: v1, role: vho, cache: 1TB }, { id: island, role: vho, cache: 1TB }]
links: [{ between: [vso, v1], capacity: 1Gbps }]`,
  };
  it.each([
    ['import absent.csv --name a', /absent\.csv/],
    ['replay absent.csv --policy lru', /absent\.csv/],
    ['replay absent.csv --policy lur', /policy "lur".*lru/],
    [`${REPLAY} --policy lru pbc:cfs=1`, /"cfs".*csf/],
    [`${REPLAY} --policy lru --cash 1TB`, /Unknown argument: cash/],
    [`${REPLAY} --policy lru --cache lots`, /"lots"/],
    [`${REPLAY} --policy lru --jobs 0`, /--jobs/],
    [`${REPLAY} --policy lru --seed 1 --seed 2`, /--seed is given more than once/],
    [`${REPLAY} --policy lru --topology split.yaml`, /island/],
    [REPLAY, /policy/],
    ['import bad.csv --name a', /bad\.csv\D+3.*ten/],
    ['generate cable --set dayz=2', /"dayz".*days/],
    ['query busiest-links', /no database/],
    ['query busy', /saved query "busy"/],
    ['list --format xml', /"xml"/],
    ['compare', /no database/],
    ['reply', /replay/],
    ['', /Name a command/],
  ])('%s', async (line, message) => {
    const { run, folder } = workspace(files);
    const { code, stdout, stderr } = await run(line);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
    expect([code, stdout]).toEqual([2, '']);
    expect(readdirSync(folder).sort()).toEqual(Object.keys(files).sort());
  });
});

slowTest('demo prints a narrow comparison and a next step, twice over', async () => {
  const { ok, json } = workspace({});
  const { stdout, stderr } = await ok('demo');
  const lines = stdout.trimEnd().split('\n');
  expect(lines.slice(1).map((line) => line.trim().split(/\s+/)[1])).toEqual([
    'lru',
    'lru:source=origin',
    'lfu',
    'gds',
    'pbc',
    'nac',
    'nac-seg',
    'spa',
    'cc',
    'lru:chunk=125MB',
    'nac:chunk=125MB',
    's3fifo:chunk=125MB',
    'coop',
  ]);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(120);
  expect(readFileSync('README.md', 'utf8')).toContain(stdout);
  expect(stderr).not.toMatch(/no history/);
  expect(stderr).toContain('open vodring-demo.html');
  await ok(/vodring (compare .*)/.exec(stderr)[1]);
  expect((await json('demo')).map((run) => `${run.trace} ${run.run_id}`)).toEqual(
    Array.from({ length: 13 }, (_, run) => `demo ${14 + run}`),
  );
});

describe.runIf(process.env.VODRING_DATA)('real logs', () => {
  const log = (name) => join(process.env.VODRING_DATA, 'logs', name);
  const DEFAULTS = '--default-length 45min --default-bitrate 3.7Mbps';

  async function expectLinkTraffic(json, run) {
    const links = await json('query', `SELECT bytes FROM link_summary WHERE run_id = ${run.run_id}`);
    expect(links).toHaveLength(10);
    expect(links.reduce((sum, link) => sum + link.bytes, 0) / run.tlt_bytes).toBeCloseTo(1, 9);
  }

  it('replays the Nordic log with a country at each VHO', async () => {
    const { ok, json } = workspace({});
    const columns = '--column start=dt+time --column content=house_number --column site=country_code';
    const traces = await json(
      `import --name nordic ${columns} ${DEFAULTS}`,
      log('nordic-svod-starts.csv.gz'),
    );
    expect(traces).toMatchObject([{ requests: 109_642, titles: 13_028 }]);
    const { stdout, stderr } = await ok('replay nordic --policy lru pbc --format json');
    expect(stderr).toMatch(/overload/i);
    expect(stderr).toMatch(/pbc.*history/i);
    await expectLinkTraffic(json, JSON.parse(stdout)[0]);
    expect(
      await json('query', "SELECT requests FROM site_summary WHERE run_id = 1 AND role = 'vho' ORDER BY 1"),
    ).toEqual(await json('query', 'SELECT count(*) AS requests FROM requests GROUP BY site ORDER BY 1'));
  });

  it('replays the UMass log by client address', async () => {
    const { json } = workspace({});
    const columns = '--column start=1 --column ip=3 --column content=5';
    const [run] = await json(`replay ${columns} ${DEFAULTS}`, log('umass-youtube.dat'), '--policy', 'lru');
    expect(run.requests).toBe(5771);
    expect(run.hits).toBeLessThanOrEqual(5771 - 4513);
    await expectLinkTraffic(json, run);
  });
});
