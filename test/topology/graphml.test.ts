import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadTopology } from '../../src/topology/load.js';
import { linkName, vhosOf, vsoOf } from '../../src/topology/topology.js';
import { replay } from '../support/replay.js';
import { refusalOf, topologyFrom } from './files.js';
import { graphml, LINE } from './graphml-text.js';

const load = (text, options = {}) => topologyFrom(text, 'net.graphml', { vso: '0', ...options });
const refusal = (text, options = {}) => refusalOf(text, 'net.graphml', { vso: '0', ...options });
const idsOf = ({ sites }) => sites.map(({ id }) => id);
const linksOf = (topology) =>
  topology.links.map(({ capacityBps }, link) => `${linkName(topology, link)} ${capacityBps / 1e9}`);

describe('a GraphML topology', () => {
  it.each(['Malmö', '1', 'Malmö#1', 'Malmo\u0308'])('takes %s for the VSO', (vso) => {
    const vho = { role: 'vho', cacheBytes: 4e12, ramBytes: 14e9, egressBps: Infinity, serves: [] };
    expect(load(LINE, { vso })).toEqual({
      name: 'net',
      sites: [
        { ...vho, id: 'Lund' },
        { ...vho, id: 'Malmö', role: 'vso', cacheBytes: 0, ramBytes: 0 },
        { ...vho, id: 'Ystad' },
      ],
      links: [
        { a: 0, b: 1, capacityBps: 1e9, weight: 1 },
        { a: 1, b: 2, capacityBps: 2.5e9, weight: 1 },
      ],
      notes: [],
    });
  });

  it.each([
    ['edges that share an id', LINE.replaceAll('<edge ', '<edge id="0" ')],
    ['keys for all', LINE.replaceAll('for="edge"', 'for="all"').replaceAll(' for="node"', '')],
    ['a key for the file', LINE.replace('<graph ', '<key for="graphml" id="r"/><graph ')],
    ['a character reference', LINE.replace('ö', '&#246;')],
    ['a document type', LINE.replace('<graphml', '<!DOCTYPE graphml SYSTEM "graphml.dtd"><graphml')],
    ['a declared code page', Buffer.from(LINE.replace('utf-8', 'ISO-8859-1'), 'latin1')],
    [
      'a speed with its unit',
      graphml(
        ['Lund', 'Malmö', 'Ystad'],
        [
          [0, 1],
          [1, 2, { LinkSpeed: 2500, LinkSpeedUnits: 'M' }],
        ],
      ),
    ],
    [
      'a default in the key',
      LINE.replace('<data key="d-LinkSpeedRaw">1000000000</data>', '').replace(
        'Raw"/>',
        'Raw"><default>1e9</default></key>',
      ),
    ],
  ])('is the same with %s', (_, text) => {
    expect(load(text)).toEqual(load(LINE));
  });

  it('adds up parallel edges and drops self-loops, which need no speed', () => {
    const topology = load(
      graphml(
        ['a', 'b'],
        [
          [0, 1],
          [1, 1, {}],
          [1, 0],
        ],
      ),
    );
    expect(linksOf(topology)).toEqual(['a-b 2']);
    expect(topology.notes).toEqual([
      'net: Dropped 1 self-loop.',
      'net: Added up parallel edges: 2 make 1 link.',
    ]);
  });

  it('does not add up the two directions of a link', () => {
    const text = graphml(
      ['a', 'b', 'c'],
      [
        [0, 1, 2],
        [0, 1, 2],
        [1, 0, 3],
        [1, 2, 5],
      ],
    );
    const topology = load(text.replace('"undirected"', '"directed"'));
    expect(linksOf(topology)).toEqual(['a-b 3', 'b-c 5']);
    expect(topology.notes).toEqual([expect.stringContaining('4 directed edges')]);
  });

  it('gives the default speed only to edges that have none', () => {
    const text = graphml(
      ['a', 'b', 'c'],
      [
        [0, 1, 2],
        [1, 2, { LinkLabel: 'OC-48' }],
      ],
    );
    const topology = load(text, { defaultSpeed: '10Gbps' });
    expect(linksOf(topology)).toEqual(['a-b 2', 'b-c 10']);
    expect(topology.notes).toEqual([expect.stringMatching(/1 of 2 edges.*10 Gbps was assumed/)]);
    expect(refusal(text)).toMatch(/1 of 2 edges.*"OC-48".*--default-speed/);
  });

  it('tells repeated labels apart, and calls a node without one by its id', () => {
    const text = graphml(
      ['a', 'b', 'b', {}],
      [
        [0, 1],
        [1, 2],
        [2, 3],
      ],
    );
    expect(idsOf(load(text))).toEqual(['a', 'b#1', 'b#2', '3']);
    expect(load(text).notes).toEqual([expect.stringContaining('b#1, b#2')]);
    expect(vsoOf(load(text, { vso: 'b#2' }))).toBe(2);
    expect(refusal(text, { vso: 'b' })).toContain('Choose from: b#1, b#2.');
  });

  it("keeps labels as text, and does not guess between one node's label and another's id", () => {
    const text = graphml(
      ['007', '2', '__proto__'],
      [
        [0, 1],
        [1, 2],
      ],
    ).replaceAll('"string"', '"int"');
    expect(idsOf(load(text))).toEqual(['007', '2', '__proto__']);
    expect(refusal(text, { vso: '2' })).toContain('Choose from: 2#1, __proto__#2.');
  });

  it('drops external nodes, unless one is the VSO', () => {
    const text = graphml(
      ['a', 'b', { label: 'peer', Internal: 0 }],
      [
        [0, 1],
        [1, 2],
      ],
    );
    expect(linksOf(load(text))).toEqual(['a-b 1']);
    expect(load(text).notes).toEqual(['net: Dropped 1 external node: peer.']);
    expect(linksOf(load(text, { vso: 'peer' }))).toEqual(['a-b 1', 'b-peer 1']);
  });

  it('merges junctions along their fastest links', () => {
    // a -1- x -9- y -3- c
    //       |2
    //       b            x goes into y, and then y into c.
    const junctions = ['x', 'y'].map((label) => ({ label, hyperedge: 1 }));
    const topology = load(
      graphml(
        ['a', 'b', 'c', ...junctions],
        [
          [0, 3],
          [1, 3, 2],
          [3, 4, 9],
          [4, 2, 3],
        ],
      ),
    );
    expect(idsOf(topology)).toEqual(['a', 'b', 'c']);
    expect(linksOf(topology)).toEqual(['a-c 1', 'b-c 2']);
    expect(topology.notes).toEqual([expect.stringContaining('x into y, y into c')]);
  });

  it("keeps the VSO's part of a disconnected graph only when told to", () => {
    const text = graphml(
      ['a', 'b', 'c', 'd', 'e'],
      [
        [0, 2],
        [1, 3, 4],
      ],
    );
    expect(refusal(text, { vso: 'd' })).toMatch(/disconnected.*d cannot reach: a, c, e.*--drop-unreachable/);
    const topology = load(text, { vso: 'd', dropUnreachable: true });
    expect([linksOf(topology), vsoOf(topology)]).toEqual([['b-d 4'], 1]);
    expect(topology.notes).toEqual(['net: Dropped 3 nodes that d cannot reach: a, c, e.']);
    expect(refusal(text, { vso: 'e', dropUnreachable: true })).toContain('Choose another --vso');
  });

  it.each([
    [/which node is the VSO.*--vso.*Lund, Malmö, Ystad/, LINE, { vso: undefined }],
    [/no node "Oslo".*--vso/, LINE, { vso: 'Oslo' }],
    [/--default-speed: "1GB" is not a rate/, LINE, { defaultSpeed: '1GB' }],
    [/node 1 to 2: "2,5" is not a rate/, LINE.replace('2500000000', '2,5')],
    [/node 1 to 2: A speed must be above 0/, LINE.replace('2500000000', '0.0')],
    [/a part is missing/, LINE.slice(0, LINE.lastIndexOf('<edge'))],
    [/line 12: The XML is broken.*&ouml;/, LINE.replace('ö', '&ouml;')],
    [/line 13: The node id "1" is empty or used twice/, LINE.replace('id="2"', 'id="1"')],
    [/line 15: There is no node "9"/, LINE.replace('target="2"', 'target="9"')],
    [/line 15: <edge> cannot stand in/, LINE.replace('</edge>', '</egde>')],
    [/nested graph/, LINE.replace('</node>', '<graph/></node>')],
    [/<hyperedge> is not read/, LINE.replace('</graph>', '<hyperedge/></graph>')],
    [/no <graphml> element/, '<html></html>'],
    [/at least two nodes/, graphml([], [])],
    [/is GML/, 'graph [\n node [ id 0 ]\n]'],
  ])('is refused: %s', (cause, text, options = {}) => {
    expect(refusal(text, options)).toMatch(cause);
    expect(refusal(text, options)).toContain('net.graphml');
  });

  it('has options that other topologies refuse', () => {
    expect(() => loadTopology('warren', { vso: 'v1' })).toThrow(/--vso is for GraphML/);
  });
});

describe.runIf(process.env.VODRING_DATA)('the Topology Zoo', () => {
  const folder = join(process.env.VODRING_DATA ?? '', 'topologies');
  // Sites and links reached from node 0, counted apart from our reader. Sunet's junction goes into Lulea:
  // the link between them goes, and their links to Umea become one.
  const SIZES = {
    DeutscheTelekom: [30, 55],
    Geant2012: [40, 61],
    Sanren: [7, 7],
    Spiralight: [15, 16],
    Sunet: [26 - 1, 32 - 2],
    Telecomserbia: [6, 6],
  };

  it('has no file that is left out here', () => {
    const files = readdirSync(folder).filter((file) => file.endsWith('.graphml'));
    expect(files.sort()).toEqual(Object.keys(SIZES).map((name) => `${name}.graphml`));
  });

  it.each(Object.entries(SIZES))('%s replays with the flags that its refusals name', (name, size) => {
    const file = join(folder, `${name}.graphml`);
    const options = { vso: '0', defaultSpeed: '10Gbps', dropUnreachable: name === 'DeutscheTelekom' };
    expect(() => loadTopology(file)).toThrow(/--vso/);
    expect(() => loadTopology(file, { vso: '0' })).toThrow(/No speed.*--default-speed/);
    if (options.dropUnreachable)
      expect(() => loadTopology(file, { ...options, dropUnreachable: false })).toThrow(/--drop-unreachable/);
    const topology = loadTopology(file, options);
    expect([topology.sites.length, topology.links.length]).toEqual(size);
    // Each VHO misses once and then hits.
    const sites = vhosOf(topology).map((vho) => topology.sites[vho].id);
    const requests = [...sites, ...sites].map((site, at) => ({ at: 60 * at, title: 'film', site }));
    const { summary } = replay({ titles: { film: { size: 1e6 } }, requests }, { topology });
    expect(summary).toMatchObject({ hit_ratio: 0.5, tmt_bytes: sites.length * 1e6, failed_requests: 0 });
  });
});

it('reads roles, and a cache and a policy only where a role is stated', () => {
  const nodes = [
    { label: 'A', role: 'core', cache: 'big', policy: 'strict' },
    { label: 'B', role: 'Parent', cache: '12TB', policy: 'lfu' },
    { label: 'C', role: 'router' },
    { label: 'D', role: 'vso' },
  ];
  const { sites, notes } = load(
    graphml(
      nodes,
      [
        [0, 1],
        [1, 2],
        [2, 3],
      ],
      ['role', 'cache', 'policy'],
    ),
    { vso: undefined },
  );
  expect(sites.map(({ role, cacheBytes, policy }) => [role, cacheBytes, policy])).toEqual([
    ['vho', 4e12, undefined],
    ['parent', 12e12, 'lfu'],
    ['router', 0, undefined],
    ['vso', 0, undefined],
  ]);
  expect(notes.join()).toMatch(/1 parent.*: B.*1 router.*: C.*Ignored roles.*"core"/);
});
