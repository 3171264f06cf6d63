import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../../../src/base/errors.js';
import { read } from '../logs.js';
import { caseCount } from '../../../support/full-run.js';
import { records, sample, SEGMENTS } from './samples.js';

const CASES = [
  ['webcachesim', sample('webcachesim.tr'), {}],
  ['umass', sample('umass.dat'), {}],
  ['squid', sample('squid.log'), {}],
  ['access', sample('hls-access.log'), {}],
  ['access', sample('hls-access.log'), SEGMENTS],
  ['access', sample('hls-access.log'), { ...SEGMENTS, segmentPattern: '/vod/(?<title>[^/]*)' }],
  ['oracleGeneral', records([1, 1, 10, 3], [2, 2, 20], [3, 1, 10], [4, 3, 5]), {}],
];

const piece = fc.oneof(
  fc
    .constantFrom(...'" \\ [ ] - ? / # 0 . \n \r \t \0 é 206 1e999 99999999999999 -1'.split(' '), ' ', '')
    .map((text) => Buffer.from(text)),
  fc.uint8Array({ maxLength: 8 }),
);
/** Each edit cuts some bytes out, and puts a piece or as many other bytes in their place. */
const edits = fc.array(fc.tuple(fc.noBias(fc.nat(5000)), fc.nat(12), piece, fc.boolean()), {
  minLength: 1,
  maxLength: 5,
});

function mutated(content, changes) {
  return changes.reduce((bytes, [place, cut, put, keepsLength]) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + (keepsLength ? put.length : cut))]);
  }, Buffer.from(content));
}

it.each(CASES)(
  'a damaged %s log gives a sound trace or an InputError (%#)',
  async (format, content, options) => {
    const outcomes = new Set();
    await fc.assert(
      fc.asyncProperty(edits, fc.boolean(), fc.boolean(), async (changes, skipBadRows, isForced) => {
        const logFormat = isForced ? format : undefined;
        const log = await read(mutated(content, changes), { ...options, skipBadRows, logFormat }).catch(
          (error) => {
            if (!(error instanceof InputError)) throw error;
          },
        );
        outcomes.add(log ? 'read' : 'refused');
        const unsound = log?.rows.filter(
          ({ start, id, size, bitrate, duration = 0, offset = 0 }, at) =>
            !(start >= (log.rows[at - 1]?.start ?? 0) && id && Number.isSafeInteger(size) && size > 0) ||
            ![start, bitrate, duration, offset].every((value) => value >= 0 && value < Infinity),
        );
        expect(unsound ?? []).toEqual([]);
      }),
      { numRuns: Number(process.env.VODRING_FUZZ_RUNS ?? caseCount(40)) },
    );
    expect([...outcomes].sort()).toEqual(['read', 'refused']);
  },
);
