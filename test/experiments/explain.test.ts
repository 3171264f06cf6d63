import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { explainQuickly } from '../../src/experiments/explain/quickly.js';
import { repeatRun } from '../../src/experiments/explain/repeat.js';
import { explanationOf } from '../../src/experiments/explain/spells.js';
import { spellsIn, summaryOf } from '../../src/experiments/explain/summary.js';
import { Tracer } from '../../src/experiments/explain/tracer.js';
import { simulate } from '../../src/jobs/simulate.js';
import { runSummaries, runSummary } from '../../src/store/runs.js';
import { loadTopology } from '../../src/topology/load.js';
import { linkName } from '../../src/topology/topology.js';
import { scratchStore } from '../store/fixtures.js';
import { caseCount, oneIn } from '../support/full-run.js';
import { randomCase, topologyOf } from '../support/random-workload.js';
import { DAY, GB, HOUR, MB, MINUTE, ORIGIN, sum, traceOf } from '../support/workload.js';

/** 1,000 s of video. */
const FILM = { size: GB, bitrate: 8e6 };
const films = (ids) => Object.fromEntries([...ids].map((id) => [id, FILM]));

function traced(workload, topology, options) {
  const trace = traceOf(workload);
  const network = typeof topology === 'string' ? loadTopology(topology) : topology;
  const config = resolveRun(trace, network, { policy: 'lru', ...options });
  let tracer;
  const observe = (clock, units, played) => (tracer = new Tracer(clock, units, played));
  const result = runSimulation(trace, config, undefined, { observe });
  return { trace, config, result, tracer, ...explanationOf(result, tracer) };
}

/** A row's period, in minutes since ORIGIN. */
const minutesOf = ({ start, end }) => [start, end].map((time) => (time - ORIGIN) / MINUTE);

function stored(workload, runs) {
  const { store, file } = scratchStore();
  const trace = traceOf(workload);
  for (const options of runs) store.saveRun(trace, simulate(trace, options));
  const db = new Sqlite(file);
  onTestFinished(() => db.close());
  return db;
}

describe('a planted rush', () => {
  // Each site is asked for another film every 20 minutes. At 20:00 on the second day, 40 viewers at v2 want one more.
  const background = Array.from({ length: 3 * 72 * 4 }, (_, at) => ({
    at: at * 5 * MINUTE,
    title: 'abcdefg'[at % 7],
    site: `v${1 + (at % 4)}`,
  }));
  const rush = Array.from({ length: 40 }, (_, at) => ({ at: 44 * HOUR + 7 * at, title: 'z', site: 'v2' }));
  const workload = {
    titles: films('abcdefgz'),
    requests: [...background, ...rush].sort((a, b) => a.at - b.at),
  };

  it.each(
    oneIn(2, [
      ['stalls', { policy: 'none', admission: 'off', patience: 'unlimited' }],
      ['refusals', { policy: 'none', admission: 'reserve' }],
      ['chunks', { policy: 'lru:chunk=60s', cache: 1 }],
      ['a repeated warm-up', { policy: 'none', warmup: 'repeat' }],
      ['growth and a higher bitrate', { policy: 'none', growth: 1.2, bitrateFactor: 1.5 }],
    ]),
  )("is found with %s, and its bytes add up to the link's", (_, options) => {
    const db = stored(workload, [{ link: '100Mbps', ...options }]);
    const run = runSummary(db, 1);
    const { explanation, differences } = repeatRun(db, run);
    expect(differences).toEqual([]);
    const spells = spellsIn(explanation.spells);
    const [top] = spells[0].titles;
    expect(top).toMatchObject({ spell: 1, rank: 1, congested: 1, title: 'z', miss_kind: 'not_admitted' });
    expect(['vso-v1', 'v1-v2']).toContain(top.link);
    expect(top.share_ratio).toBeGreaterThan(0.7);
    expect(Math.abs(top.start - ORIGIN - 44 * HOUR)).toBeLessThanOrEqual(10 * MINUTE);
    expect(sum(spells, (spell) => spell.harmed)).toBe(run.harmed_requests);
    const carried = db
      .prepare(
        'SELECT sum(bytes) FROM link_minute WHERE source = ? AND destination = ? AND start >= ? AND start < ?',
      )
      .pluck();
    for (const {
      titles: [row],
      bytes,
    } of spells)
      expect(bytes).toBe(carried.get(row.source, row.destination, row.start, row.end));
  });
});

describe('a spell', () => {
  const chain = (...capacities) =>
    topologyOf(
      capacities.map(() => ({ cacheBytes: 0 })),
      capacities.map((bps, link) => [link, link + 1, bps]),
    );
  const together = (at, title, count, more) => Array.from({ length: count }, () => ({ at, title, ...more }));

  it('is on the bottleneck, with the worst first and the heaviest title first', () => {
    // On 16 Mbps, three streams take 1,500 s and four take 2,000 s.
    const requests = [
      ...together(HOUR, 'a', 3, { site: 'v2' }),
      ...together(5 * HOUR, 'a', 1, { site: 'v2' }),
      ...together(5 * HOUR, 'b', 3, { site: 'v2' }),
    ];
    const { spells } = traced({ titles: films('ab'), requests }, chain(100e6, 16e6), {
      policy: 'none',
      patience: 'unlimited',
    });
    expect(
      spells.map((row) => [row.spell, row.link, ...minutesOf(row), row.title, row.harmed_requests]),
    ).toEqual([
      [1, 'v1-v2', 300, 330, 'b', 3],
      [1, 'v1-v2', 300, 330, 'a', 1],
      [2, 'v1-v2', 60, 85, 'a', 3],
    ]);
    // The last 200 s of the worst spell fill only two thirds of their five minutes.
    expect(spells.map((row) => row.bytes)).toEqual([2.7 * GB, 0.9 * GB, 3 * GB]);
    expect(summaryOf(spellsIn(spells), 8, 'Europe/Oslo')).toBe(
      '2 spells of congestion harmed 7 viewers. The worst was on the link from v1 to v2, 100.0% full from ' +
        '2024-01-01 06:00 to 06:30 (Europe/Oslo). Of what it carried, 75.0% had not been admitted and 25.0% was asked ' +
        'for at its site for the first time. 1 other viewer was harmed by something else, such as a failure or a lack of ' +
        'feeds or channels.',
    );
  });

  it('is when the viewer fell behind, not when the viewing began or ended', () => {
    const titles = { long: { size: 10 * GB, bitrate: 8e6 }, a: FILM };
    const requests = [{ at: 0, title: 'long' }, ...together(HOUR + 60, 'a', 2, { duration: 40 })];
    const { spells } = traced({ titles, requests }, chain(16e6), { policy: 'none' });
    expect(spells.map((row) => [...minutesOf(row), row.title, row.harmed_requests])).toEqual([
      [60, 65, 'long', 1],
      [60, 65, 'a', 2],
    ]);
    expect(summaryOf(spellsIn(spells), 3, 'UTC')).toMatch(/ 2 of the viewers that it harmed wanted a\.$/);
  });

  it('is on the link that refused a viewer, though it is far from full and the title sent nothing', () => {
    const requests = [
      { at: 0, title: 'a', site: 'v2' },
      { at: 60, title: 'b', site: 'v2' },
    ];
    const { spells } = traced({ titles: films('ab'), requests }, chain(100e6, 15e6), {
      policy: 'none',
      admission: 'reserve',
    });
    expect(spells).toMatchObject([
      { link: 'v1-v2', title: 'a', bytes: 300 * MB, harmed_requests: 0, utilisation: 8 / 15 },
      { link: 'v1-v2', title: 'b', bytes: 0, harmed_requests: 1, miss_kind: null, share_ratio: 0 },
    ]);
  });

  it('is on the detour, when a failure leaves no room for the viewers of a transfer', () => {
    const topology = topologyOf(
      [{ cacheBytes: GB }, { cacheBytes: 0 }],
      [
        [0, 1, 9e6],
        [0, 2, 100e6],
        [2, 1, 4e6],
      ],
    );
    const workload = { titles: films('a'), requests: together(0, 'a', 3) };
    const { spells } = traced(workload, topology, { admission: 'reserve', fail: ['vso-v1:at=60,for=600'] });
    expect(spells).toMatchObject([{ source: 'v2', destination: 'v1', harmed_requests: 3 }]);
  });

  it('is on the link that feeds a relay', () => {
    // v2 is sent v1's copy while that is still arriving, at half the bitrate.
    const topology = topologyOf(
      [{ cacheBytes: GB }, { cacheBytes: GB }],
      [
        [0, 1, 4e6],
        [1, 2, 100e6],
      ],
    );
    const requests = ['v1', 'v2'].map((site, at) => ({ at, title: 'a', site }));
    const { spells } = traced({ titles: films('a'), requests }, topology, { policy: 'lru:source=path' });
    expect(spells).toMatchObject([{ link: 'vso-v1', harmed_requests: 2 }]);
  });

  it('is a link that objects keep full, though they have no viewers to harm', () => {
    const workload = { titles: { a: { size: 100 * GB } }, requests: [{ at: 0, title: 'a' }] };
    const [row] = traced(workload, chain(8e6)).spells;
    expect([row.congested, ...minutesOf(row)]).toEqual([1, 0, 1665]);
  });
});

describe('with no congestion', () => {
  const busiest = (requests, options) =>
    traced({ titles: films('abc'), requests }, 'single', { link: '1Gbps', ...options }).spells;
  const inTurn = (order, from) => [...order].map((title, at) => ({ at: from + 10 * at, title, duration: 5 }));

  it.each(['1Gbps', 'unlimited'])('the busiest hour of a link of %s is explained', (link) => {
    const rows = busiest([...inTurn('a', 0), ...inTurn('bcb', 3 * HOUR)], { cache: GB, link });
    expect(rows).toMatchObject([
      {
        congested: 0,
        title: 'b',
        bytes: 2 * GB,
        first_time_bytes: GB,
        evicted_bytes: GB,
        share_ratio: 2 / 3,
      },
      { congested: 0, title: 'c', bytes: GB, miss_kind: 'first_time', harmed_requests: 0 },
    ]);
    expect(minutesOf(rows[0])).toEqual([180, 240]);
  });

  it('a title that was evicted and then declined has misses of both kinds', () => {
    // b is being watched, and so cannot be evicted, while a is asked for twice more.
    const requests = [...inTurn('a', 0), { at: 20, title: 'b' }, ...inTurn('aa', 40)];
    expect(busiest(requests, { cache: GB })[0]).toMatchObject({
      title: 'a',
      first_time_bytes: GB,
      evicted_bytes: 5 * MB,
      not_admitted_bytes: 5 * MB,
    });
  });

  it('placement is no miss', () => {
    const rows = busiest(inTurn('c', 30), { policy: 'replicate' });
    expect(rows.map((row) => [row.miss_kind, row.placed_bytes])).toEqual(Array(3).fill(['placed', GB]));
  });

  it('a viewer who cannot wait for a transfer misses on a copy that is still arriving', () => {
    const rows = busiest([...inTurn('c', 0), { at: 1, title: 'c', offset: 900 }], { admission: 'reserve' });
    expect(rows[0]).toMatchObject({ first_time_bytes: GB, arriving_bytes: 100 * MB });
  });

  it('a run whose links carry nothing has no rows', () => {
    const rows = busiest([...inTurn('a', 0), ...inTurn('a', DAY)], { warmup: HOUR });
    expect(summaryOf(spellsIn(rows), 0, 'UTC')).toBe('No link carried anything.');
  });
});

describe('in any kind of run', () => {
  const POLICIES = [
    'none',
    'lru',
    'lru:chunk=45s',
    'cc:chunk=16MB',
    'spa:epoch=15min',
    'spa:fill=5h..7h',
    'lru:source=path',
    'lru:source=hash,chunk=45s',
    'carte+lru',
    'cdc+lru:chunk=45s',
  ];

  it.each(oneIn(3, POLICIES))(
    'under %s, tracing changes nothing and accounts for every byte and viewer',
    (policy) => {
      let harmed = 0;
      for (let seed = 0; seed < caseCount(8); seed++) {
        const random = randomStream(seed, policy);
        const pick = (items) => items[Math.floor(random() * items.length)];
        const { workload, topology: ring } = randomCase(seed);
        const hasParent = !policy.includes('source=') && seed % 3 === 0;
        const parent = { id: 'p', role: 'parent' };
        const topology = hasParent
          ? { ...ring, sites: ring.sites.map((site, at) => (at === 1 ? { ...site, ...parent } : site)) }
          : ring;
        const names = [
          ...topology.sites.map(({ id }) => id),
          ...topology.links.map((_, at) => linkName(topology, at)),
        ];
        const fail = Array.from(
          { length: 8 * (seed % 2) },
          () => `${pick(names)}:at=${pick(workload.requests).at + 15},for=${pick([20, 900])}`,
        );
        const options = {
          policy,
          fail,
          ram: 40 * MB,
          admission: pick(['overbook', 'reserve', 'off']),
          delivery: pick(['unicast', 'unicast', 'patching']),
          warmup: pick([0, 'repeat', 1234.5]),
          patience: pick([30, 300]),
          recordFlows: true,
        };
        const { trace, config, result, tracer, spells } = traced(workload, topology, options);
        // Any observer turns off the short path for hits, which sums the hardware work in another order.
        const { summary, links } = runSimulation(trace, config, undefined, { observe: () => ({}) });
        expect([result.summary, result.links]).toEqual([summary, links]);

        const metered = new Map();
        const { direction, minute, bytes } = result.linkMinutes;
        bytes.forEach((carried, row) => {
          const key = `${direction[row]} ${Math.floor(minute[row] / 5)}`;
          metered.set(key, (metered.get(key) ?? 0) + carried);
        });
        const tracedBytes = (...period) => sum([...tracer.traffic.between(...period).values()].flat());
        const errors = [...metered].map(([key, carried]) => {
          const [link, slot] = key.split(' ').map(Number);
          return Math.abs(tracedBytes(link, slot, slot + 1) - carried);
        });
        expect(Math.max(...errors), `seed ${seed}`).toBeLessThan(100);
        // A failure can refuse a viewer whose unit is stranded, and then no link is named.
        const blamed = sum(spells, (row) => row.harmed_requests);
        if (fail.length === 0) expect(blamed, `seed ${seed}`).toBe(result.summary.underflows);
        else expect(blamed, `seed ${seed}`).toBeLessThanOrEqual(result.summary.underflows);
        harmed += blamed;
      }
      expect(harmed).toBeGreaterThan(0);
    },
  );

  it('gives each title the bytes of its recorded flows', () => {
    const { workload } = randomCase(7);
    const options = { policy: 'lru:chunk=45s', cache: 200 * MB, link: 3e6, patience: 30, recordFlows: true };
    const { result, tracer } = traced(workload, 'single', options);
    const byTitle = tracer.traffic.between(0, 0, Infinity);
    expect(result.summary.abandoned_requests).toBeGreaterThan(0);
    Object.keys(workload.titles).forEach((id, title) =>
      expect(sum(byTitle.get(title) ?? [])).toBe(
        sum(result.flows, (flow) => (flow.title === id ? flow.bytes : 0)),
      ),
    );
  });
});

describe('a repeat', () => {
  const workload = {
    titles: films('ab'),
    requests: [...'aba'].map((title, at) => ({ at: at * HOUR, title })),
  };

  it.each([
    ['UPDATE stored_summary SET hits = 2', { column: 'hits', stored: 2, repeated: 1 }],
    [
      'UPDATE stored_link SET bytes = 5 WHERE direction = 1',
      { where: 'from v1 to vso', stored: 5, repeated: 0 },
    ],
    ['UPDATE stored_link_minute SET minute = 120 WHERE minute = 60', { where: 'from vso to v1 in hour 2' }],
  ])('notices %s', (tamper, difference) => {
    const db = stored(workload, [{ policy: 'lru' }]);
    expect([...explainQuickly(db, runSummaries(db)).keys()]).toEqual([1]);
    db.exec(tamper);
    expect(repeatRun(db, runSummary(db, 1)).differences).toMatchObject([difference]);
    expect(explainQuickly(db, runSummaries(db)).size).toBe(0);
  });

  it('for a report spends its budget on the most harmed runs, and runs no plug-in', () => {
    const db = stored(
      workload,
      ['lru', 'fifo', 'lfu', 'gds'].map((policy) => ({ policy })),
    );
    db.exec(`UPDATE stored_trace SET requests = 700000;
      UPDATE stored_summary SET harmed_requests = run_id - 1;
      UPDATE stored_run SET config = json_set(config, '$.plugin', json('{"file": "x"}')) WHERE run_id = 4`);
    expect([...explainQuickly(db, runSummaries(db)).keys()]).toEqual([3, 2]);
  });
});
