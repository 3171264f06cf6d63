import fc from 'fast-check';
import { dijkstra } from 'graphology-shortest-path';
import { describe, expect, it } from 'vitest';
import { candidatesAmong } from '../../src/directory/candidates.js';
import { buildTopology, siteWithDefaults } from '../../src/topology/build.js';
import { loadTopology } from '../../src/topology/load.js';
import { graphOf, Routes } from '../../src/topology/routes.js';
import { directionsOf, type Topology } from '../../src/topology/topology.js';
import { caseCount } from '../support/full-run.js';

function graph(size: number, links: number[][]): Topology {
  return buildTopology(
    'test',
    Array.from({ length: size }, (_, site) => siteWithDefaults(`s${site}`, site === 0 ? 'vso' : 'vho')),
    links.map(([a, b, weight = 1]) => ({ a, b, weight, capacityBps: 1 })),
  );
}

function hops(topology: Topology, links: readonly number[]): string {
  const directions = directionsOf(topology);
  return links.map((link) => `${directions[link].from}>${directions[link].to}`).join(' ');
}

const path = (topology: Topology, from: number, to: number) =>
  hops(topology, new Routes(topology).between(from, to)!.links);

describe('routes', () => {
  // 0 - 1 - 2 - 3 - 4 - 0
  const warren = loadTopology('warren');

  it('go the short way round, each direction on its own links', () => {
    expect(path(warren, 0, 2)).toBe('0>1 1>2');
    expect(path(warren, 0, 3)).toBe('0>4 4>3');
    expect(path(warren, 3, 0)).toBe('3>4 4>0');
    expect(path(warren, 2, 2)).toBe('');
  });

  it('prefer a lower weight to fewer hops', () => {
    expect(
      path(
        graph(3, [
          [0, 2, 2.5],
          [0, 1],
          [1, 2],
        ]),
        0,
        2,
      ),
    ).toBe('0>1 1>2');
  });

  it('break a tie by the order of the sites, however the links are listed', () => {
    const square = [
      [0, 1],
      [1, 2],
      [2, 3],
      [3, 0],
    ];
    fc.assert(
      fc.property(fc.shuffledSubarray(square, { minLength: 4 }), (links) => {
        expect(path(graph(4, links), 0, 2)).toBe('0>1 1>2');
        expect(path(graph(4, links), 3, 1)).toBe('3>0 0>1');
      }),
    );
  });

  it('form a tree that has each link once', () => {
    expect(hops(warren, new Routes(warren).tree(0, [1, 2, 3]).links)).toBe('0>1 1>2 0>4 4>3');
  });

  it('have dense ids, and keep them', () => {
    const routes = new Routes(warren);
    const all = () => [
      ...warren.sites.map((_, site) => routes.between(1, site)!.id),
      routes.tree(1, [2, 4]).id,
    ];
    expect(all()).toEqual([0, 1, 2, 3, 4, 5]);
    expect(all()).toEqual([0, 1, 2, 3, 4, 5]);
  });

  it('are as light as Floyd-Warshall finds, on any connected graph', () => {
    const SIZE = 8;
    const weight = fc.integer({ min: 1, max: 3 });
    const spanning = fc.tuple(
      ...Array.from({ length: SIZE - 1 }, (_, n) => fc.tuple(fc.constant(n + 1), fc.nat(n), weight)),
    );
    const extra = fc.array(fc.tuple(fc.nat(SIZE - 1), fc.nat(SIZE - 1), weight).filter(([a, b]) => a !== b));
    fc.assert(
      fc.property(spanning, extra, (...parts) => {
        const topology = graph(SIZE, parts.flat());
        const sites = [...topology.sites.keys()];
        const least = sites.map((a) => sites.map((b) => (a === b ? 0 : Infinity)));
        for (const [a, b, weight] of parts.flat()) least[a][b] = least[b][a] = Math.min(least[a][b], weight);
        for (const via of sites) {
          for (const a of sites)
            for (const b of sites) least[a][b] = Math.min(least[a][b], least[a][via] + least[via][b]);
        }
        const routes = new Routes(topology);
        const directions = directionsOf(topology);
        for (const a of sites) {
          for (const b of sites) {
            const { links } = routes.between(a, b)!;
            expect([a, ...links.map((link) => directions[link].to)]).toEqual([
              ...links.map((link) => directions[link].from),
              b,
            ]);
            expect(links.reduce((sum, link) => sum + topology.links[link >> 1].weight, 0)).toBe(least[a][b]);
          }
          expect(routes.tree(a, sites).links).toHaveLength(SIZE - 1);
        }
      }),
    );
  });
});

describe('routes that are built on demand', () => {
  const SIZE = 12;
  const site = fc.nat(SIZE - 1);
  /** Few weights make many ties, and tenths make sums that depend on their order. */
  const weights = fc.constantFrom([1], [0.1], [1, 2], [1, 2, 3], [0.1, 0.2, 0.3]);
  const cases = weights.chain((choices) => {
    const weight = fc.constantFrom(...choices);
    return fc.record({
      spanning: fc.tuple(
        ...Array.from({ length: SIZE - 1 }, (_, n) => fc.tuple(fc.constant(n + 1), fc.nat(n), weight)),
      ),
      extra: fc.array(
        fc.tuple(site, site, weight).filter(([a, b]) => a !== b),
        { maxLength: 15 },
      ),
      down: fc.uniqueArray(fc.nat(25), { maxLength: 6 }),
      receivers: fc.uniqueArray(site),
    });
  });

  /** Gives `check` the routes, and by source and destination the hops of graphology's `singleSource`. */
  function againstDijkstra(check) {
    fc.assert(
      fc.property(cases, ({ spanning, extra, down, receivers }) => {
        const topology = graph(SIZE, [...extra, ...spanning]);
        const sites = [...topology.sites.keys()];
        const routes = new Routes(topology);
        for (const a of sites) routes.tree(a, receivers);
        for (const a of sites) routes.between(a, 0);
        routes.avoid(new Set(down));
        const usable = graphOf(topology, (link) => !down.includes(link));
        const expected = sites.map((source) => {
          const paths = dijkstra.singleSource(usable, source, 'weight');
          return sites.map((to) => paths[to]?.slice(1).map((next, hop) => `${paths[to][hop]}>${next}`));
        });
        check({ topology, sites, routes, expected, receivers });
      }),
      { numRuns: caseCount(300) },
    );
  }

  it('are the paths of a full search, ties included', () => {
    againstDijkstra(({ topology, sites, routes, expected, receivers }) => {
      const shown = (route) => route && hops(topology, route.links);
      for (const a of sites) {
        expect(sites.map((b) => shown(routes.between(a, b)))).toEqual(
          expected[a].map((way) => way?.join(' ')),
        );
        const links = new Set(receivers.flatMap((b) => expected[a][b] ?? []));
        expect(shown(routes.tree(a, receivers))).toBe([...links].join(' '));
      }
    });
  });

  it('order the candidates by their hops, and then as the sites are listed', () => {
    againstDijkstra(({ topology, sites, routes, expected }) => {
      for (const b of sites) {
        const others = sites.filter((a) => a !== b && expected[a][b]);
        others.sort((x, y) => expected[x][b].length - expected[y][b].length || x - y);
        expect(
          candidatesAmong(sites, b, routes).map((from) => [
            from.site,
            from.hops,
            hops(topology, from.route.links),
          ]),
        ).toEqual(others.map((a) => [a, expected[a][b].length, expected[a][b].join(' ')]));
      }
    });
  });

  it('group the sites that reach each other', () => {
    againstDijkstra(({ sites, routes, expected }) => {
      const reached = sites.map((a) => sites.filter((b) => expected[a][b]));
      expect(routes.islands()).toEqual(reached.filter(([first], a) => first === a));
    });
  });

  it('are not built for candidates that never send', () => {
    const ring = loadTopology('ring:100');
    const routes = new Routes(ring);
    const candidates = candidatesAmong([...ring.sites.keys()], 1, routes);
    // Ids count the routes built so far.
    expect(candidates.at(-1).route.id).toBe(0);
  });
});
