import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { buildTopology, siteWithDefaults } from '../../src/topology/build.js';
import { loadTopology } from '../../src/topology/load.js';
import { Routes } from '../../src/topology/routes.js';
import { directionsOf, type Topology } from '../../src/topology/topology.js';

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
