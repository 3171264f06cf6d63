import { expect, it } from 'vitest';
import { loadTopology } from '../../src/topology/load.js';
import { topologyYaml } from '../../src/topology/write.js';
import { topologyFrom } from './files.js';

it.each(['warren', 'single', 'two-level'])('writes %s so that it reads back the same', (name) => {
  const topology = loadTopology(name);
  expect(topologyFrom(topologyYaml(topology))).toEqual(topology);
});

it('keeps odd sizes exact, and names that look like YAML as text', () => {
  const ids = ['null', '007', '~', 'a: b, [c]', '#x', '"q\'', '<<', '*a', 'two\nlines', 'no\u00a0break'];
  const topology = topologyFrom(
    JSON.stringify({
      name: '- yes',
      sites: [
        { id: 'vso', role: 'vso', egress: '1.5Gbps' },
        { id: 'r', role: 'router' },
        ...ids.map((id, at) => ({
          id,
          cache: 1_234_567_891 + at,
          serves: [`${id}!`],
          policy: 'lru:source=origin,pin=off',
        })),
      ],
      links: ['r', ...ids].map((id, at) => ({
        between: ['vso', id],
        capacity: 1234.5 + at,
        weight: 1 + at / 2,
      })),
      failures: [
        { site: '007', at: '1d', for: '2h' },
        { link: ['vso', 'r'], until: '2024-03-01T10:00' },
      ],
    }),
  );
  expect(topologyFrom(topologyYaml(topology, ['a comment\nsites: []']))).toEqual(topology);
});
