import { describe, expect, it } from 'vitest';
import { buildTopology, siteWithDefaults } from '../../src/topology/build.js';
import { refusalOf, topologyFrom } from './files.js';
import { graphml, LINE } from './graphml-text.js';

const PAIR = 'sites: [{ id: a, role: vso }, { id: b }]\nlinks:\n  - &l { between: [a, b], capacity: 1 }\n';
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe('limits', () => {
  it.each([
    ['larger than 4 MB', ' '.repeat(4e6 + 1)],
    ['deeper than 32', '['.repeat(1e5)],
    ['deeper than 32', '- '.repeat(1e5)],
    ['deeper than 32', times(40, (depth) => `${' '.repeat(depth)}a:\n`).join('')],
    [
      'over 500,000 values',
      `a0: &a0 x\n${times(40, (n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]\n`).join('')}`,
    ],
    ['over 500,000 YAML tokens', '\n'.repeat(500_001)],
    ['must be YAML or JSON', ']'.repeat(1e6)],
    ['over 20,000 aliases', `[&a x${',*a'.repeat(20_001)}]`],
    ['No value &a ends before this alias', 'sites: &a [*a]'],
    ['over 1000 failures', `${PAIR}failures: [&f { site: b }${', *f'.repeat(1000)}]`],
    ['declares XML entities', LINE.replace('<graphml', '<!DOCTYPE graphml [<!ENTITY a "b">]><graphml')],
    ['over 200,000 XML elements', `<graphml>${'<a/>'.repeat(2e5)}</graphml>`],
    ['over 256 keys', LINE.replace('<graph ', `${'<key/>'.repeat(250)}<graph `)],
    ['There are 1025 sites', graphml(times(1025, String), [])],
  ])('refuse a file: %s', (cause, text) => {
    expect(refusalOf(text)).toContain(cause);
  });

  it('allow 10,000 links and no more', () => {
    const sites = [siteWithDefaults('a', 'vso'), siteWithDefaults('b', 'vho')];
    const build = (count) =>
      buildTopology(
        'net',
        sites,
        times(count, () => ({ a: 0, b: 1, capacityBps: 1, weight: 1 })),
      );
    expect(build(10_000).links[0].capacityBps).toBe(10_000);
    expect(() => build(10_001)).toThrow('There are 10001 links. The most is 10000.');
  });

  it('let hundreds of links share one anchor', () => {
    expect(topologyFrom(PAIR + '  - { <<: *l }\n'.repeat(499)).links[0].capacityBps).toBe(500);
  });
});
