import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { assignSites } from '../../src/model/assign-sites.js';
import { loadTopology } from '../../src/topology/load.js';
import { textTableOf } from '../../src/trace/text-table.js';
import { topologyFrom } from '../topology/files.js';

// The VSO is not first, so that a VHO's number is not mistaken for its index.
const metro = topologyFrom(`
sites:
  - { id: a, serves: [SE, Malmö, 10.0.0.0/8] }
  - { id: vso, role: vso }
  - { id: b, serves: [10.1.0.0/16, 2001:db8::/32] }
  - { id: c, serves: [10.1.2.3, 7] }
links:
  - { between: [vso, a], capacity: 1Gbps }
  - { between: [vso, b], capacity: 1Gbps }
  - { between: [vso, c], capacity: 1Gbps }
`);

function column(texts?: string[]) {
  // Sorted, so that the order of the codes is not that of first appearance.
  const labels = [...new Set(texts)].sort();
  return (
    texts && { codes: Uint32Array.from(texts, (text) => labels.indexOf(text)), labels: textTableOf(labels) }
  );
}

function assign({ site, ip }: { site?: string[]; ip?: string[] }, { seed = 1, topology = metro } = {}) {
  const count = (site ?? ip)?.length ?? 3000;
  const requests = {
    start: new Float64Array(count),
    title: new Uint32Array(count),
    site: column(site),
    ip: column(ip),
  };
  const assignment = assignSites(requests, topology, randomStream(seed, 'sites'));
  return {
    vhos: Array.from(assignment.site, (vho) => topology.sites[vho].id).join(''),
    notes: assignment.notes,
  };
}

describe('a request goes to the VHO', () => {
  it('whose id or label is its site', () => {
    expect(assign({ site: ['c', 'SE', 'b', '7', 'Malmo\u0308'] })).toEqual({ vhos: 'cabca', notes: [] });
  });

  it('with the narrowest block around its address', () => {
    const ip = ['10.1.2.3', '10.1.2.4', '10.1.255.255', '10.2.0.0', '2001:DB8:1::5'];
    expect(assign({ ip })).toEqual({ vhos: 'cbbab', notes: [] });
  });

  it('however the address is written', () => {
    const ip = ['010.001.002.003', '10.1.2.3:554', '::ffff:10.1.2.3', '[2001:db8::1]:554'];
    expect(assign({ ip })).toEqual({ vhos: 'cccb', notes: [] });
  });

  it('of its site, or of its address when the site is blank or unknown', () => {
    const ip = ['10.1.2.3', '10.1.2.3', '10.1.2.3'];
    expect(assign({ site: ['SE', '', 'FI'], ip })).toEqual({ vhos: 'acc', notes: [] });
  });

  it('that is the only one, without a note', () => {
    expect(assign({ site: ['x', ''] }, { topology: loadTopology('single') })).toEqual({
      vhos: 'v1v1',
      notes: [],
    });
  });
});

describe('what matches no VHO', () => {
  it('is dealt out in order of first appearance', () => {
    const { vhos, notes } = assign({ site: ['NO', 'FI', 'NO', 'SE', 'DK', 'vso', 'FI'] });
    expect(vhos).toBe('abaacab');
    expect(notes).toEqual([expect.stringMatching(/^4 site labels.*NO to a, FI to b, DK to c, vso to a\./)]);
  });

  it('is dealt by /24 or /48', () => {
    const v4 = ['192.0.2.1', '192.0.3.1', '192.0.2.254'];
    const v6 = ['fd00:0:1::1', 'fd00:0:1:ffff::2', 'fd00:0:2::1'];
    const { vhos, notes } = assign({ ip: [...v4, ...v6] });
    expect(vhos).toBe('abacca');
    expect(notes[0]).toContain(
      '192.0.2.0/24 to a, 192.0.3.0/24 to b, fd00:0:1::/48 to c, fd00:0:2::/48 to a',
    );
  });

  it('is dealt by site rather than by address', () => {
    expect(assign({ site: ['x', 'x', 'y'], ip: ['192.0.2.1', '192.0.3.1', '192.0.2.1'] }).vhos).toBe('aab');
  });

  it('is a plain label when it only looks like an address', () => {
    expect(assign({ ip: ['10.1.2.300', '10.1.2.301', '10.1'] }).vhos).toBe('abc');
  });
});

describe('with no site and no address', () => {
  it('the draw is even, and is noted', () => {
    const { vhos, notes } = assign({});
    // Binomial(3000, 1/3) has a deviation of 26.
    for (const id of 'abc') expect(Math.abs(vhos.split(id).length - 1 - 1000)).toBeLessThan(4 * 26);
    expect(notes).toEqual([expect.stringContaining('3,000 requests had no site or address')]);
  });

  it('the draw follows the seed', () => {
    expect(assign({}, { seed: 5 })).toEqual(assign({}, { seed: 5 }));
    expect(assign({}, { seed: 5 })).not.toEqual(assign({}, { seed: 6 }));
  });

  it('only the blank rows are drawn', () => {
    expect(assign({ site: ['b', '', 'c'] })).toEqual({
      vhos: expect.stringMatching(/^b[abc]c$/),
      notes: [expect.stringMatching(/^1 request had/)],
    });
  });
});
