import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { loadTopology } from '../../src/topology/load.js';
import { folder, refusalOf, topologyFrom } from './files.js';

const METRO = `name: metro
sites:
  - { id: vso, role: vso }
  - { id: Malmö, cache: 1.5TB, ram: 2GiB, egress: 2Gbps, serves: [SE, 10.1.0.0/16] }
  - { id: v2 }
links:
  - { between: [vso, Malmö], capacity: 1Gbps, weight: 2.5 }
  - { between: [v2, vso], capacity: unlimited }
`;

const EXPECTED = {
  name: 'metro',
  sites: [
    { id: 'vso', role: 'vso', cacheBytes: 0, ramBytes: 0, egressBps: Infinity, serves: [] },
    {
      id: 'Malmö',
      role: 'vho',
      cacheBytes: 1.5e12,
      ramBytes: 2 ** 31,
      egressBps: 2e9,
      serves: ['SE', '10.1.0.0/16'],
    },
    { id: 'v2', role: 'vho', cacheBytes: 4e12, ramBytes: 14e9, egressBps: Infinity, serves: [] },
  ],
  links: [
    { a: 0, b: 1, capacityBps: 1e9, weight: 2.5 },
    { a: 2, b: 0, capacityBps: Infinity, weight: 1 },
  ],
};

const withV2 = (keys: string) => METRO.replace('id: v2', `id: v2, ${keys}`);

describe('a topology file', () => {
  it.each([
    ['YAML', METRO],
    ['JSON', JSON.stringify(parse(METRO))],
    ['JSON with tabs', JSON.stringify(parse(METRO), null, '\t')],
    ['a byte-order mark and CRLF', `\ufeff${METRO.replaceAll('\n', '\r\n')}`],
    ['UTF-16LE', Buffer.from(`\ufeff${METRO}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${METRO}`, 'utf16le').swap16()],
    ['a decomposed accent', METRO.replace('ö', 'o\u0308')],
    ['a role in capitals', METRO.replace('role: vso', 'role: VSO')],
    ['bare numbers', METRO.replace('1Gbps', '1e9').replace('1.5TB', '1500000000000')],
    ['empty values', withV2('cache: , ram: null, serves: ~')],
  ])('is read from %s', (_, content) => {
    expect(topologyFrom(content)).toEqual(EXPECTED);
  });

  it('is named after the file unless it says otherwise', () => {
    expect(topologyFrom(METRO.replace('name: metro\n', ''), 'north.yml').name).toBe('north');
  });

  it.each(['007', 'no', '1e3'])('keeps the id %s as written', (id) => {
    expect(topologyFrom(METRO.replaceAll('v2', id)).sites[2].id).toBe(id);
  });

  it('takes one label for a list, and a cache of 0', () => {
    expect(topologyFrom(withV2('serves: NO, cache: 0')).sites[2]).toMatchObject({
      serves: ['NO'],
      cacheBytes: 0,
    });
  });

  it('shares settings through anchors', () => {
    const text = `${METRO.replace('- { between: [vso', '- &fibre { between: [vso')}  - { <<: *fibre, between: [v2, Malmö] }`;
    expect(topologyFrom(text).links[2]).toEqual({ a: 2, b: 1, capacityBps: 1e9, weight: 2.5 });
  });

  it('joins parallel links into one, with their summed capacity and their lowest weight', () => {
    const { links } = topologyFrom(`${METRO}  - { between: [Malmö, vso], capacity: 1Gbps, weight: 2 }`);
    expect(links).toEqual([{ a: 0, b: 1, capacityBps: 2e9, weight: 2 }, EXPECTED.links[1]]);
  });

  it('is shown in the manual by an example that loads', () => {
    const manual = readFileSync(new URL('../../docs/reference/topologies.md', import.meta.url), 'utf8');
    const { sites } = topologyFrom(/```yaml\n(.*?)```/s.exec(manual)![1]);
    expect(sites.map(({ id }) => id)).toEqual(['headend', 'north', 'south', 'harbour']);
  });
});

describe('a bad topology file', () => {
  // Each case replaces some text of METRO. A ^ marks where the message must point.
  it.each([
    [
      'id: v2',
      'id: v2, ^cach: 1TB',
      'Unknown key "cach". Choose from: id, role, cache, ram, egress, serves, policy.',
    ],
    ['links:', '^link:', 'Unknown key "link". Choose from: name, sites, links, failures.'],
    ['id: v2', 'id: v2, ^id: v3', '"id" is set twice'],
    ['  - { id: v2 }', '^\t- { id: v2 }', 'Tabs are not allowed'],
    ['links:', '^---\nlinks:', 'A second document'],
    ['{ id: v2 }', '^v2', 'sites[2]: Expected a site'],
    ['{ id: v2 }', '^{ cache: 1TB }', 'sites[2].id: Expected the id'],
    ['id: v2', 'id: ^" "', 'An id cannot be empty'],
    ['id: v2', 'id: ^vso', '"vso" is used twice'],
    ['role: vso', 'role: ^origin', 'Expected vso, vho, parent or router'],
    ['1.5TB', '^1.5Tb', '"1.5Tb" is not a size'],
    ['1.5TB', '^-1TB', '"-1TB" is not a size'],
    ['1.5TB', '1,^5TB', '"5TB" stands alone'],
    ['cache: 1.5TB', '^cache:1.5TB', '"cache:1.5TB" stands alone'],
    ['2Gbps', '^0', 'egress: A rate must be above 0'],
    ['1Gbps', '^0Gbps', 'capacity: A rate must be above 0'],
    ['1Gbps', '^1GB', '"1GB" is not a rate'],
    [
      '{ between: [v2, vso], capacity: unlimited }',
      '^{ between: [v2, vso] }',
      'capacity: Expected a quantity',
    ],
    ['2.5', '^0', 'weight: Expected a number above 0'],
    ['2.5', '^far', 'weight: Expected a number above 0'],
    ['10.1.0.0/16', '^10.1.0.0/33', 'no CIDR block'],
    ['10.1.0.0/16', '^10.1/16', 'no CIDR block'],
    ['10.1.0.0/16', '^10.1.0.0/255.255.0.0', 'no CIDR block'],
    ['10.1.0.0/16', '^10.1.0.0/16 10.2.0.0/16', 'no CIDR block'],
    ['role: vso', 'role: vso, serves: ^[DK]', 'The VSO serves no homes'],
    ['id: v2', 'id: v2, role: parent, serves: ^[DK]', 'A parent serves no homes'],
    ['id: v2', 'id: v2, role: parent, ram: ^1GB', 'A parent has no ram'],
    ['id: v2', 'id: v2, role: router, cache: ^1TB', 'A router has no cache'],
    ['role: vso', 'role: vso, policy: ^lru', 'The VSO has no policy'],
    ['id: v2', 'id: v2, serves: ^[SE]', 'Malmö serves "SE" too'],
    ['id: v2', 'id: v2, serves: ^[10.1.7.0/16]', 'Malmö serves "10.1.7.0/16" too'],
    ['[SE,', '^[v2,', 'v2 serves "v2" too'],
    ['[v2, vso]', '^[v2, v9]', 'There is no site "v9"'],
    ['[v2, vso]', '^[v2, v2]', 'joins "v2" to itself'],
    ['[v2, vso]', '^[v2]', 'Expected two sites'],
    ['[v2, vso]', '^[v2, vso, Malmö]', 'Expected two sites'],
    [METRO, '^', 'Expected a topology with sites and links'],
    [METRO, '^sites: []', 'links: Expected a list of links'],
  ])('case %#: is refused with its line and column', (old, marked, cause) => {
    const text = METRO.replace(old, marked);
    const lines = text.split('^')[0].split('\n');
    const message = refusalOf(text.replace('^', ''));
    expect(message).toContain(`net.yaml, line ${lines.length}, column ${lines.at(-1)!.length + 1}: `);
    expect(message).toContain(cause);
  });

  const crowd = (count: number) =>
    METRO.replace('links:', `${Array.from({ length: count }, (_, n) => `  - id: x${n}\n`).join('')}links:`);

  it.each([
    ['0 sites have the role vso', METRO.replace(', role: vso', '')],
    ['2 sites have the role vso', withV2('role: vso')],
    ['No site has the role vho', '{ sites: [{ id: a, role: vso }], links: [] }'],
    ['disconnected: no path leads from the VSO to x0.', crowd(1)],
    ['x6, x7 and 2 more', crowd(10)],
    ['There are 1025 sites', crowd(1022)],
    ['Check its anchors', withV2('cache: *big')],
    ['is not UTF-8 text', Buffer.from(METRO, 'latin1')],
  ])('is refused as a whole: %s', (cause, content) => {
    expect(refusalOf(content)).toContain('net.yaml');
    expect(refusalOf(content)).toContain(cause);
  });

  it('may be a folder', () => {
    expect(() => loadTopology(folder)).toThrow(/it is a folder/);
  });
});

it('takes a failing site for a site, although a link has that name', () => {
  expect(topologyFrom(`${METRO}failures: [{ link: [vso, v2] }]`).failures).toEqual([
    { kind: 'link', index: 1 },
  ]);
  expect(refusalOf(`${METRO}failures: [{ site: vso-v2 }]`)).toContain('Unknown site "vso-v2"');
});

it('reads parents, routers and the policy of a site', () => {
  const third = (text) => topologyFrom(METRO.replace('id: v2', `id: v2, ${text}`)).sites[2];
  expect(third('role: parent, policy: "lfu:window=1h"')).toMatchObject({
    role: 'parent',
    cacheBytes: 4e12,
    ramBytes: 0,
    policy: 'lfu:window=1h',
  });
  expect(third('role: router')).toMatchObject({ role: 'router', cacheBytes: 0, ramBytes: 0 });
});
