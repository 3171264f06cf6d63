// The set-top log of VODRING_DATA, against what Varnish, nginx and Icarus made of it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { beforeAll, describe, expect, it } from 'vitest';
import { replay } from '../support/replay.js';
import { icarusFigures, idOwnedBy, STRATEGIES } from '../support/upstream.js';
import { DAY, sum } from '../support/workload.js';

const data = process.env.VODRING_DATA;

function readRows(name) {
  const text = gunzipSync(readFileSync(join(data, 'set-top', name))).toString();
  return Papa.parse(text, { header: true, skipEmptyLines: true }).data;
}

/** The other programs served one request at a time, so no request here may overlap the next. */
const oneAtATime = (rows, spacing, requestOf) =>
  rows.map((row, index) => ({ at: index * spacing, title: row.content, ...requestOf(row) }));

describe.runIf(data)('the first 6,000 set-top viewings', () => {
  let viewings, catalog;
  beforeAll(() => {
    viewings = readRows('viewings.csv.gz').slice(0, 6000);
    catalog = readRows('catalog.csv.gz');
  });

  /** The real caches were given titles at 1/100,000 of their size. */
  const SCALE = 100_000;
  const sizeOf = (row) => Math.floor((row.length_seconds * row.bitrate_bps) / (8 * SCALE));
  const titlesOf = (titleOf) => Object.fromEntries(catalog.map((row) => [row.id, titleOf(row)]));

  it.each([
    [11_429_304, 2295],
    [37_716_704, 3372],
  ])("hit an LRU of %i bytes within 0.1% of Varnish's %i times", (cache, varnishHits) => {
    const titles = titlesOf((row) => ({ size: sizeOf(row) }));
    const { summary } = replay(
      { titles, requests: oneAtATime(viewings, 1, () => ({})) },
      { cache, warmup: 0 },
    );
    expect(Math.abs(summary.hits / varnishHits - 1)).toBeLessThan(0.001);
  });

  it("fetch the slices and bytes that nginx's slice module does", () => {
    const titles = titlesOf((row) => ({ size: sizeOf(row), bitrate: row.bitrate_bps / SCALE }));
    const seconds = (time) => Date.parse(`${time.replace(' ', 'T')}Z`) / 1000;
    const requests = oneAtATime(viewings, DAY / 4, ({ start, end }) => ({
      duration: seconds(end) - seconds(start),
    }));
    const { flows } = replay({ titles, requests }, { policy: 'lru:chunk=10kB', cache: '1TB', warmup: 0 });
    expect([flows.length, sum(flows, ({ bytes }) => bytes)]).toEqual([9643, 90_962_572]);
  });
});

describe.runIf(data)('the set-top log on a ring', () => {
  const OBJECT_BYTES = 1000;
  let viewings, results;
  beforeAll(() => {
    viewings = readRows('viewings.csv.gz');
    ({ results } = JSON.parse(readFileSync(join(data, 'reference/icarus.json'), 'utf8')));
  });

  it('has a policy for every case that was recorded', () => {
    expect(new Set(results.map((row) => row.strategy))).toEqual(new Set(Object.keys(STRATEGIES)));
  });

  it.each(Object.entries(STRATEGIES))(
    "has the hits and link crossings of Icarus's %s under %s",
    (strategy, policy) => {
      const cases = results.filter((row) => row.strategy === strategy);
      expect(cases).toHaveLength(6);
      for (const expected of cases) {
        const { vhos, cache_objects } = expected;
        const names = Array.from({ length: vhos }, (_, index) => `v${index + 1}`);
        // Each title is renamed so that it hashes to the owner that it had in Icarus.
        const renamed = (id) => idOwnedBy(id, names[/\d+/.exec(id)[0] % vhos], names);
        const contents = [...new Set(viewings.map(({ content }) => content))];
        const ids = new Map(contents.map((id) => [id, strategy === 'HR_SYMM' ? renamed(id) : id]));
        const result = replay(
          {
            titles: Object.fromEntries([...ids.values()].map((id) => [id, { size: OBJECT_BYTES }])),
            requests: oneAtATime(viewings, 1, ({ home, content }) => ({
              site: names[(home - 1) % vhos],
              title: ids.get(content),
            })),
          },
          {
            policy,
            topology: `ring:${vhos}`,
            cache: cache_objects * OBJECT_BYTES,
            warmup: 0,
            recordFlows: false,
          },
        );
        expect({ vhos, cache_objects, strategy, ...icarusFigures(result, OBJECT_BYTES) }).toEqual(expected);
      }
    },
    60_000,
  );
});
