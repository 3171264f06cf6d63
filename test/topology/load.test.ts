import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { loadTopology } from '../../src/topology/load.js';
import { directionsOf, vhosOf, vsoOf } from '../../src/topology/topology.js';

const endsOf = (name: string) => loadTopology(name).links.map(({ a, b }) => `${a}-${b}`);

describe('built-in topologies', () => {
  it.each(['warren', 'chicago', 'single', 'two-level'])(
    '%s is the same as its file in topologies/',
    (name) => {
      const file = fileURLToPath(new URL(`../../topologies/${name}.yaml`, import.meta.url));
      expect(loadTopology(name)).toStrictEqual(loadTopology(file));
      // Sweeps know a topology by its JSON, so the order of the keys counts too.
      expect(JSON.stringify(loadTopology(name))).toBe(JSON.stringify(loadTopology(file)));
    },
  );

  it.each([
    ['warren', 4, 1e9, '0-1 1-2 2-3 3-4 4-0'],
    ['chicago', 9, 9.6e9, '0-1 1-2 2-3 3-4 4-5 5-6 6-7 7-8 8-9 9-0'],
    ['single', 1, Infinity, '0-1'],
    ['ring:1', 1, 1e9, '0-1'],
    ['ring:2', 2, 1e9, '0-1 1-2 2-0'],
    ['ring:4', 4, 1e9, '0-1 1-2 2-3 3-4 4-0'],
    ['star:3', 3, 1e9, '0-1 0-2 0-3'],
  ])('%s has %i VHOs', (name, vhos, capacityBps, ends) => {
    const topology = loadTopology(name);
    expect(topology.name).toBe(name);
    expect(vsoOf(topology)).toBe(0);
    expect(vhosOf(topology)).toHaveLength(vhos);
    expect(endsOf(name).join(' ')).toBe(ends);
    for (const link of topology.links) expect(link).toMatchObject({ capacityBps, weight: 1 });
    for (const n of vhosOf(topology)) {
      expect(topology.sites[n]).toEqual({
        id: `v${n}`,
        role: 'vho',
        cacheBytes: 4e12,
        ramBytes: 14e9,
        egressBps: Infinity,
        serves: [`10.${n}.0.0/16`],
      });
    }
  });

  it('go up to 1,023 VHOs, of which the first 255 serve a block', () => {
    const { sites } = loadTopology('ring:1023');
    expect(sites).toHaveLength(1024);
    expect([sites[255].serves, sites[256].serves]).toEqual([['10.255.0.0/16'], []]);
  });

  it('number the directions of link i as 2i and 2i + 1', () => {
    const directions = directionsOf(loadTopology('star:2')).map(({ from, to }) => `${from}>${to}`);
    expect(directions).toEqual(['0>1', '1>0', '0>2', '2>0']);
  });

  it.each(['ring:0', 'ring:', 'ring:2.5', 'star:-1', 'star:many', 'ring:1024'])('refuse %s', (name) => {
    expect(() => loadTopology(name)).toThrow(
      new InputError(`Topology "${name}" needs a number of VHOs from 1 to 1023.`),
    );
  });

  it('are listed when a name is unknown', () => {
    expect(() => loadTopology('waren')).toThrow(
      /"waren": no such file.*warren, chicago, single, two-level, ring:N, star:N/,
    );
  });
});
