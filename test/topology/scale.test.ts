import { expect, it } from 'vitest';
import { scaleTopology } from '../../src/topology/topology.js';
import { topologyFrom } from './files.js';

it('scales caches, RAM, egress and links, and nothing else', () => {
  const network = (cache, ram, egress, capacity) =>
    topologyFrom(`
      sites: [{ id: a, role: vso }, { id: b, cache: ${cache}, ram: ${ram}, egress: ${egress} }, { id: c, cache: unlimited, ram: 0 }]
      links: [{ between: [a, b], capacity: ${capacity}, weight: 4 }, { between: [b, c], capacity: unlimited }]
      failures: [{ site: b, at: 1d }]`);
  expect(scaleTopology(network('4TB', 101, '2Gbps', '1Gbps'), 0.25)).toEqual(
    network('1TB', 25, '500Mbps', '250Mbps'),
  );
});
