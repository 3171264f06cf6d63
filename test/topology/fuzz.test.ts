import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { InputError } from '../../src/base/errors.js';
import { outageOf, parseFailure } from '../../src/topology/failures.js';
import { loadTopology } from '../../src/topology/load.js';
import { caseCount } from '../support/full-run.js';
import { topologyFrom } from './files.js';
import { graphml } from './graphml-text.js';

const YAML = `sites:
  - { id: vso, role: vso }
  - &site { id: v1, cache: 1TB, serves: [10.1.0.0/16, north] }
  - id: "007"
    egress: 2Gbps
links:
  - &link { between: [vso, v1], capacity: 1Gbps, weight: 2 }
  - { <<: *link, between: [v1, "007"] }
failures:
  - { link: [vso, v1], at: 1d2h, for: 2h }
`;
const GRAPHML = graphml(
  ['a', 'b', 'b', { hyperedge: 1 }, { Internal: 0 }],
  [
    [0, 1],
    [1, 0],
    [1, 3, {}],
    [3, 2, { LinkSpeed: 2, LinkSpeedUnits: 'G' }],
    [2, 2],
    [2, 4],
  ],
);
const PIECES = [
  ...'[]{}<>&*!|"\':,-=#/?%0 \n\t\0\ufeffé',
  ...'__proto__ constructor 1e999 -1 null <<: *site !!binary !!set --- &#0; <![CDATA[ <!-- <node/> <data/> </graph> xmlns: unlimited'.split(
    ' ',
  ),
];

/** Up to three edits, each putting a piece, or another word of the text, in place of some words. */
function mutationsOf(text) {
  const words = text.match(/\w+|\W/g);
  const place = fc.noBias(fc.nat(words.length - 1));
  const edit = fc.tuple(
    place,
    fc.constantFrom(0, 1, 1, 5),
    fc.constantFrom('', ...PIECES, ...new Set(words)),
  );
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
    const mutated = [...words];
    for (const [at, count, piece] of edits) mutated.splice(at, count, piece);
    return mutated.join('');
  });
}

/** Both ends must be met, or the mutations are too mild or too wild to tell anything. */
function fuzz(text, read, check) {
  const ends = new Set();
  const property = fc.property(mutationsOf(text), (mutated) => {
    try {
      check(read(mutated));
      ends.add('result');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      ends.add('refusal');
    }
  });
  fc.assert(property, { seed: 6, numRuns: caseCount(300) });
  expect(ends.size).toBe(2);
}

function expectSound({ sites, links }) {
  expect(new Set(sites.map(({ id }) => typeof id))).toEqual(new Set(['string']));
  expect(new Set(sites.map(({ id }) => id)).size).toBe(sites.length);
  expect(sites.filter(({ role }) => role === 'vso')).toHaveLength(1);
  for (const { a, b, capacityBps, weight } of links)
    expect(a !== b && a in sites && b in sites && capacityBps > 0 && weight > 0).toBe(true);
}

describe('a mutated input ends in a sound result or an InputError', () => {
  it.each([
    ['YAML', YAML, {}],
    ['JSON', JSON.stringify(parse(YAML, { merge: true })), {}],
    ['GraphML', GRAPHML, { vso: 'a', defaultSpeed: '1Gbps', dropUnreachable: true }],
  ])('%s', (_, text, options) => {
    fuzz(text, (mutated) => topologyFrom(mutated, 'net', options), expectSound);
  });

  it.each(['v1-v2:at=9d21h,for=2h', 'v3:at=2010-08-25T21:00,until=2010-08-26'])('%s', (spec) => {
    const warren = loadTopology('warren');
    fuzz(
      spec,
      (mutated) => outageOf(parseFailure(warren, mutated), 1.28e9, 'UTC'),
      ({ from, to }) => expect(from).toBeLessThan(to),
    );
  });
});
