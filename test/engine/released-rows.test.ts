// Runs that admission control and patience do not touch give the rows of release 002df0d, in the columns that it had.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/index.js';
import { MILD, OVERLOADED } from '../released/cases.js';
import { figuresOf } from '../released/figures.js';

/** The names of policies whose results a later correction has changed on purpose. */
const EXCUSED = [
  // A request now enters the forecast at the next minute, as in the paper.
  'nac',
  'nac-seg',
  // The release discarded played video while memory was free.
  'cdc',
  // The release left the cache empty under thin demand, and ignored the load of links.
  'coop',
];
/** The options under which `spa` leaves out its later rules for new titles. It is always the last tier. */
const RELEASED_SPA = 'multicast-new=off,new-titles=off';

/** Under stream merging, these tables' `mean_viewers` and `max_viewers` counted streams, and now count viewers. */
const COUNTED_STREAMS = ['hardware', 'hardwareDaily'];

/** How far a table's checksum may move, which is about the relative change of one of its fractions. */
const TOLERANCE = 1e-8;
/** Flows of different bitrates may be pooled, which moves times by rounding and a link's minute by a few bytes. */
const OWN_BITRATES_TOLERANCE = 1e-5;

const [columns, ...recorded] = readFileSync(new URL('../released/rows.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

function isExcused({ options }) {
  return options.policy.split('+').some((tier) => EXCUSED.includes(tier.split(':')[0]));
}

function expectReleasedRows({ name, trace, options, hasOwnBitrates }) {
  const expected = recorded.find((line) => line.name === name);
  const policy = options.policy.replace(/spa(:|$)/, (_, colon) => `spa:${RELEASED_SPA}${colon && ','}`);
  const { headline, tables } = figuresOf(simulate(trace, { ...options, policy }), columns, hasOwnBitrates);
  expect(headline).toEqual(expected.headline);
  expect(Object.keys(tables)).toEqual(Object.keys(expected.tables));
  for (const [table, [rows, hash, checksum]] of Object.entries(expected.tables)) {
    expect.soft(tables[table].slice(0, 2), `the rows and exact columns of ${table}`).toEqual([rows, hash]);
    if (options.delivery && COUNTED_STREAMS.includes(table)) continue;
    expect
      .soft(Math.abs(tables[table][2] - checksum), `the fractions of ${table}`)
      .toBeLessThan(hasOwnBitrates ? OWN_BITRATES_TOLERANCE : TOLERANCE);
  }
}

it('runs every case that was recorded', () => {
  expect([...MILD, ...OVERLOADED].map(({ name }) => name)).toEqual(recorded.map(({ name }) => name));
});

describe.each([
  ['a mildly congested run with default options', MILD],
  ['an overloaded run without admission control or patience', OVERLOADED],
])('%s gives the released rows', (_, cases) => {
  for (const run of cases) it.skipIf(isExcused(run))(run.name, () => expectReleasedRows(run));
});
