// Files as other programs write them, and as people paste them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readSweep } from '../../src/experiments/sweep/sweep-file.js';
import { loadHardware } from '../../src/jobs/hardware-file.js';
import { folder, refusalOf, topologyFrom } from './files.js';
import { graphml } from './graphml-text.js';

/** A star whose edges have the given attributes. */
function star(...edges) {
  const keys = Object.keys(edges[0]).map((name) => `<key id="d-${name}" for="edge" attr.name="${name}"/>`);
  const nodes = ['hub', ...edges.map((_, index) => `v${index}`)];
  return graphml(
    nodes,
    edges.map((data, index) => [0, index + 1, data]),
  ).replace('<graph ', `${keys.join('')}<graph `);
}
const load = (text, options = {}) => topologyFrom(text, 'net.graphml', { vso: 'hub', ...options });
const speeds = (text, options?) => load(text, options).links.map((link) => link.capacityBps);

it.each([
  { capacity: '4e8' },
  { Bandwidth: '400 Mb/s' },
  { bw: '0.4G' },
  { link_speed: '400Mbit/s' },
  { capacityMbps: 400 },
  { 'Bandwidth (Gbit/s)': 0.4 },
  { 'rate [kb/s]': 400_000 },
  { capacity: 400, capacity_unit: 'Mbps' },
])('reads a speed from %o, in place of the default', (data) => {
  expect(speeds(star(data), { defaultSpeed: '1Gbps' })).toEqual([4e8]);
  expect(load(star(data)).notes.join()).toContain(`from "${Object.keys(data)[0]}"`);
});

it.each([
  [{ capacity: 10 }],
  [{ bandwidth: 100_000 }, { bandwidth: 10_000_000 }],
  [{ speed: '50 MB/s' }],
  [{ speed_MBps: 50 }],
  [{ reserved_bandwidth: 4e8 }],
])('guesses no speed from %o, and names the attribute', (...edges) => {
  const named = `"${Object.keys(edges[0])[0]}" is not used`;
  expect(refusalOf(star(...edges), 'net.graphml', { vso: 'hub' })).toContain(named);
  expect(load(star(...edges), { defaultSpeed: '1Gbps' }).notes.join()).toContain(named);
});

it('reads directed="1" as true and directed="0" as false', () => {
  const both = (flag) =>
    graphml(
      ['hub', 'v'],
      [
        [0, 1],
        [1, 0],
      ],
    ).replaceAll('<edge ', `<edge directed="${flag}" `);
  expect(speeds(both('1'))).toEqual([1e9]);
  expect(speeds(both('0').replace('"undirected"', '"directed"'))).toEqual([2e9]);
  expect(() => load(both('maybe'))).toThrow('not a boolean');
});

it.each([
  ['SNDlib', '# A network\nNODES (\n  a ( 0 0 )\n)\n'],
  ['SNDlib', '<network><networkStructure></networkStructure></network>'],
  ['is GML', 'Creator "a tool"\ngraph\n[\n  node [ id 0 ]\n]\n'],
  ['DOT', '// A network\ngraph net {\n  a -- b [label="1G"];\n}\n'],
  ['GEXF', '<gexf><graph/></gexf>'],
  ['Pajek', '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n'],
  ['node-link', '{ "nodes": [{ "id": "a" }], "links": [] }'],
  ['line 1', 'from,to,speed\na,b,1G\n'],
  ['is not UTF-8', gzipSync('sites: []')],
])('names the formats that are read when it refuses a file with "%s"', (cause, content) => {
  expect(refusalOf(content, 'net.yaml')).toMatch(new RegExp(`${cause}.*YAML or JSON.*GraphML`));
});

it.each(['\u00a0', '\u202f', '\u3000'])('takes the space %j for a plain one in any YAML file', (space) => {
  const pasted = (text) => text.replaceAll(' ', space);
  const text = `name: metro # A comment?
sites:
  - { id: core, role: vso }
  - id: east
    cache: 2 TB
links:
  - { between: [ core, "east" ], capacity: 1 Gbps }  # The only one
`;
  expect(topologyFrom(pasted(text))).toEqual(topologyFrom(text));
  for (const name of ['Le Mans', '"a, b: c"'])
    expect(topologyFrom(text.replace('metro', pasted(name))).name).toBe(pasted(name).replaceAll('"', ''));
  const file = join(folder, 'other.yaml');
  writeFileSync(file, pasted('cores: 3\n'));
  expect(loadHardware(file).cores).toBe(3);
  writeFileSync(file, pasted('trace: t\npolicy:\n  - lru\n  - fifo\n'));
  expect(readSweep(file).points.map((point) => point.policy.text)).toEqual(['lru', 'fifo']);
});
