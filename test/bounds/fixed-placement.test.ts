import fc from 'fast-check';
import highsLoader from 'highs';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { resolveRun } from '../../src/engine/resolve.js';
import { findBounds } from '../../src/bounds/bounds.js';
import { ViewerDemand } from '../../src/bounds/demand.js';
import { bestFixedBytes } from '../../src/bounds/fixed-placement.js';
import { loadTopology } from '../../src/topology/load.js';
import { caseCount } from '../support/full-run.js';
import { randomCase, seeds } from '../support/random-workload.js';
import { replay } from '../support/replay.js';
import { GB, MB, sum, traceOf } from '../support/workload.js';

/** `counts` maps each title to its requests at v1, v2... The first comes after a second, when a warm-up has ended. */
function workloadOf(counts, sizes = {}) {
  const requests = Object.entries(counts).flatMap(([title, bySite]) =>
    bySite.flatMap((count, site) => Array(count).fill({ title, site: `v${site + 1}` })),
  );
  return {
    titles: Object.fromEntries(
      Object.keys(counts).map((id) => [id, { size: sizes[id] ?? GB, bitrate: 8e6 }]),
    ),
    requests: requests.map((request, index) => ({ ...request, at: 1 + index })),
  };
}

function setUp(workload, { topology = 'ring:2', ...options } = {}) {
  const trace = traceOf(workload);
  const network = typeof topology === 'string' ? loadTopology(topology) : topology;
  return [trace, resolveRun(trace, network, { policy: 'none', cache: GB, warmup: 1, ...options })];
}

const best = (goal, workload, options) => bestFixedBytes(new ViewerDemand(...setUp(workload, options)), goal);
const expectNear = (found, expected) =>
  expect(Math.abs(found - expected)).toBeLessThanOrEqual(2e-4 * expected + 10);

describe('by hand', () => {
  it('stores what saves most for its size', async () => {
    // b and c fill the cache, and a's 2 GB are streamed three times.
    const workload = workloadOf({ a: [3], b: [4], c: [5] }, { a: 2 * GB });
    expectNear(await best('tlt_bytes', workload, { topology: 'single', cache: 2 * GB }), 6 * GB);
  });

  it('stores a share of a title that does not fit', async () => {
    expectNear(
      await best('tlt_bytes', workloadOf({ a: [4] }), { topology: 'single', cache: GB / 4 }),
      3 * GB,
    );
  });

  it('counts only the watched bytes of a miss', async () => {
    // a is asked for more often, but 5 x 100 s of it are less than all of b.
    const workload = workloadOf({ a: [5], b: [1] });
    for (const request of workload.requests) if (request.title === 'a') request.duration = 100;
    expectNear(await best('tlt_bytes', workload, { topology: 'single' }), 500 * MB);
  });

  it('has neighbours hold different titles', async () => {
    // On vso-v1-v2-v3-v4-vso. With a at v2, b at v3 and c at v1 and v4, every miss crosses one link: 3 + 4 + 2.
    // If v2 and v3 both held their favourite, a, and their neighbours b, it would be 6 + 2 x 2.
    const workload = workloadOf({ a: [0, 5, 4], b: [0, 3, 3], c: [0, 1, 1] });
    expectNear(await best('tlt_bytes', workload, { topology: 'warren' }), 9 * GB);
  });

  it('balances links for BLT', async () => {
    // v1 holds one title and fetches the other two, one from the VSO and one from v2.
    const workload = workloadOf({ a: [4], b: [4], c: [4] });
    expectNear(await best('blt_bytes', workload), 4 * GB);
    expectNear(await best('tlt_bytes', workload), 8 * GB);
  });

  it('charges the loading, as one multicast, unless a warm-up hides it', async () => {
    // vso-v1-v2 is the tree to both.
    const workload = workloadOf({ a: [3, 3] });
    expect(await best('tlt_bytes', workload, { topology: 'warren' })).toBe(0);
    expectNear(await best('tlt_bytes', workload, { topology: 'warren', warmup: 0 }), 2 * GB);
    expectNear(await best('blt_bytes', workload, { topology: 'single', warmup: 0 }), GB);
  });

  it('is nothing when nothing is watched', async () => {
    const workload = workloadOf({ a: [1] });
    workload.requests[0].duration = 0;
    expect(await best('blt_bytes', workload)).toBe(0);
  });
});

describe('on the ring of four VHOs', () => {
  /** Link n joins sites n and n + 1, and the VSO is site 0. A ring of five has one shortest way. */
  function linksBetween(from, to) {
    const ahead = (to - from + 5) % 5;
    const [start, hops] = ahead <= 2 ? [from, ahead] : [to, 5 - ahead];
    return Array.from({ length: hops }, (_, hop) => (start + hop) % 5);
  }
  const VHOS = [1, 2, 3, 4];
  function countsOf(seed, titles) {
    const random = randomStream(seed, 'counts');
    return Array.from({ length: titles }, () => VHOS.map(() => Math.floor(7 * random() ** 2) + 1));
  }

  it('is at most the best of all placements of one title a site, and often equal', async () => {
    let equal = 0;
    for (let seed = 0; seed < 12; seed++) {
      const counts = countsOf(seed, 4);
      const totals = Array.from({ length: 4 ** 4 }, (_, code) =>
        sum([...counts.keys()], (title) => {
          const holders = [0, ...VHOS.filter((vho) => (code >> (2 * vho - 2)) % 4 === title)];
          return sum(
            VHOS,
            (vho) =>
              counts[title][vho - 1] * Math.min(...holders.map((from) => linksBetween(from, vho).length)),
          );
        }),
      );
      const found = (await best('tlt_bytes', workloadOf({ ...counts }), { topology: 'warren' })) / GB;
      expect(found).toBeLessThan(Math.min(...totals) + 0.01);
      if (found > Math.min(...totals) - 0.01) equal++;
    }
    expect(equal).toBeGreaterThanOrEqual(6);
  });

  it.each(['tlt_bytes', 'blt_bytes'])(
    'equals the linear program with every choice written out, for %s',
    async (goal) => {
      // More titles than blocks. A choice is the source of each VHO, which holds the title if it is a source.
      const counts = countsOf(1, 70);
      const sizes = counts.map((_, title) => 1 + (title % 3));
      const [space, links] = [VHOS.map(() => []), [0, 1, 2, 3, 4].map(() => [])];
      const rows = [];
      counts.forEach((bySite, title) => {
        const sets = [...Array(16).keys()];
        rows.push(`${sets.map((set) => `+ s${title}_${set}`).join(' ')} = 1`);
        for (const vho of VHOS) {
          const holding = sets.filter((set) => set & (1 << (vho - 1)));
          space[vho - 1].push(...holding.map((set) => `+ ${sizes[title]} s${title}_${set}`));
        }
        for (const set of sets) {
          const holders = [0, ...VHOS.filter((vho) => set & (1 << (vho - 1)))];
          for (const vho of VHOS.filter((vho) => !holders.includes(vho))) {
            const flow = (from) => `f${title}_${set}_${from}_${vho}`;
            rows.push(`${holders.map((from) => `+ ${flow(from)}`).join(' ')} - s${title}_${set} = 0`);
            for (const from of holders)
              for (const link of linksBetween(from, vho))
                links[link].push(`+ ${sizes[title] * bySite[vho - 1]} ${flow(from)}`);
          }
        }
      });
      rows.push(...space.map((terms) => `${terms.join('\n')} <= 30`));
      rows.push(
        ...links.flatMap((terms, link) => [`${terms.join('\n')} - l${link} = 0`, `l${link} - top <= 0`]),
      );
      const objective = goal === 'tlt_bytes' ? 'l0 + l1 + l2 + l3 + l4' : 'top';
      const solution = (await highsLoader()).solve(
        `Minimize\n${objective}\nSubject To\n${rows.join('\n')}\nEnd`,
      );
      expect(solution.Status).toBe('Optimal');

      const workload = workloadOf({ ...counts }, { ...sizes.map((size) => size * GB) });
      expectNear(
        await best(goal, workload, { topology: 'warren', cache: 30 * GB }),
        solution.ObjectiveValue * GB,
      );
    },
  );
});

it('lies between the lower bound and a run with no cache, which it equals when there is no room', async () => {
  await fc.assert(
    fc.asyncProperty(seeds, async (seed) => {
      const { topology, workload } = randomCase(seed, { requestsPerDay: 40 });
      const options = { topology, warmup: 0, cache: undefined };
      const { summary } = replay(workload, {
        ...options,
        policy: 'none',
        admission: 'off',
        patience: 'unlimited',
      });
      const { rows } = await findBounds(...setUp(workload, options));
      for (const goal of ['tlt_bytes', 'blt_bytes']) {
        const [bound, reference] = rows.filter((row) => row.metric === goal).map((row) => row.bytes);
        expect(reference).toBeGreaterThanOrEqual(bound);
        expect(reference).toBeLessThan(1.0002 * summary[goal]);
        expectNear(await best(goal, workload, { ...options, cache: 0 }), summary[goal]);
      }
    }),
    { numRuns: caseCount(3) },
  );
});

it('is left out, or refused if asked for, when there are too many VHOs', async () => {
  const given = setUp(workloadOf({ a: [1] }), { topology: 'ring:15', warmup: 0 });
  const { rows, notes } = await findBounds(...given);
  expect(rows.map((row) => row.kind)).toEqual(['bound', 'bound', 'bound']);
  expect(notes).toEqual([expect.stringContaining('up to 14 VHOs, and the topology has 15')]);
  await expect(findBounds(...given, 'tlt_bytes')).rejects.toThrow('leave out --goal');
});
