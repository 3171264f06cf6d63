// Our own samples, damaged at random, must end in a sound result or an InputError.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { amountReader } from '../../../src/trace/import/amounts.js';
import { Field } from '../../../src/trace/import/field.js';
import { Diagnostics } from '../../../src/trace/import/diagnostics.js';
import { Row } from '../../../src/trace/import/rows.js';
import { TimeReader } from '../../../src/trace/import/times.js';
import { LocalClock } from '../../../src/trace/import/zone.js';
import { caseCount } from '../../support/full-run.js';
import { asJsonLines, read, sampleText, save } from './logs.js';

const YEAR_2200 = Date.UTC(2200, 0) / 1000;
const PIECES = [
  ...'",;|\n\r\t -+:./019TZe{}[]\\\xe9\0',
  '',
  '',
  'null',
  '1e999',
  '9'.repeat(20),
  'PM',
  '\xef\xbb\xbf',
];

/** Texts, one byte a character, in which a few stretches are replaced. */
function damaged(texts) {
  const edit = fc.noBias(fc.tuple(fc.nat(9999), fc.constantFrom(0, 1, 1, 2, 9), fc.constantFrom(...PIECES)));
  return fc
    .tuple(fc.constantFrom(...texts), fc.array(edit, { minLength: 1, maxLength: 5 }))
    .map(([text, edits]) => {
      for (const [place, length, piece] of edits) {
        const at = place % (text.length + 1);
        text = text.slice(0, at) + piece + text.slice(at + length);
      }
      return Buffer.from(text, 'latin1');
    });
}

/** Also makes sure that the damage leads to both ends. */
async function fuzz(inputs, runs, attempt) {
  const ends = new Set();
  const property = fc.asyncProperty(fc.tuple(...inputs), async (given) => {
    try {
      await attempt(...given);
      ends.add('result');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).not.toMatch(/undefined|[\r\n]/);
      ends.add('refusal');
    }
  });
  await fc.assert(property, { numRuns: caseCount(runs) });
  expect(ends.size).toBe(2);
}

function expectSound({ rows }) {
  const isSound = ({ start, id, size, bitrate, duration = 0 }, at) =>
    start >= (rows[at - 1]?.start ?? 0) &&
    start < YEAR_2200 &&
    id?.length > 0 &&
    Number.isInteger(size) &&
    size > 0 &&
    Number.isFinite(bitrate) &&
    duration >= 0;
  expect(rows.length).toBeGreaterThan(0);
  expect(rows.filter((row, at) => !isSound(row, at))).toEqual([]);
}

function rowOf(bytes) {
  return Object.assign(new Row(), { bytes, count: 1, ends: Uint32Array.of(bytes.length) });
}

test.each([
  [
    'tables',
    (text) => [text, text.replaceAll(',', ';'), text.replaceAll(',', ' '), text.replace(/[^,\n]+/g, '"$&"')],
  ],
  ['JSON Lines', (text) => [asJsonLines(text)]],
])('%s', async (_, forms) => {
  const logs = damaged(['requests', 'objects'].map(sampleText).flatMap(forms));
  await fuzz([logs, fc.boolean()], 150, async (log, skipBadRows) =>
    expectSound(await read(log, { skipBadRows })),
  );
  await fuzz([damaged(forms(sampleText('catalog'))), fc.boolean()], 50, async (catalog, skipBadRows) =>
    expectSound(await read('time,id\n0,night-train', { catalog: save(catalog), skipBadRows })),
  );
});

const MARKS = fc.constantFrom('.', ',', 'likely .', 'unknown');

test('times', async () => {
  const texts = damaged([
    '2024-03-31T02:05:00.250+01:00',
    '2024-10-27 02:30:00',
    '3/15/2024 8:05 PM',
    'Fri, 15 Mar 2024 20:05:00 GMT',
    '15/Mar/2024:21:05:00 +0100',
    '20240315T200500Z',
    '1710533100,5',
    '1710533100000',
  ]);
  const diagnostics = new Diagnostics();
  const clock = new LocalClock('Europe/Stockholm', diagnostics);
  await fuzz(
    [texts, MARKS, fc.constantFrom(undefined, 'dmy', 'mdy')],
    3000,
    (text, decimalMark, dateOrder) => {
      const time = new TimeReader(new Field('start', [0], ''), {
        clock,
        diagnostics,
        dateOrder,
        decimalMark,
      }).read(rowOf(text));
      expect(Number.isNaN(time) ? !/\d/.test(text) : time >= 0 && time < YEAR_2200).toBe(true);
    },
  );
});

test('amounts', async () => {
  const texts = damaged([
    '2700000000',
    '1,215,000',
    '1.234,5',
    '1.5 GB',
    '3.6Mbps',
    '01:40:00',
    'PT1H40M',
    '45min',
    '2.7e9',
  ]);
  const columns = fc.constantFrom(
    ['size', ''],
    ['size', 'mb'],
    ['bitrate', 'kbps'],
    ['length', ''],
    ['duration', 'ms'],
  );
  await fuzz([texts, MARKS, columns], 3000, (text, mark, [role, unit]) => {
    const value = amountReader(role, { [role]: new Field(role, [0], unit) }, mark)(rowOf(text));
    expect(Number.isNaN(value) ? !/\d/.test(text) : value >= 0 && value <= Number.MAX_SAFE_INTEGER).toBe(
      true,
    );
  });
});
