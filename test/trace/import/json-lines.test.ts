import { expect, test } from 'vitest';
import { besidesSizes, read, refusal } from './logs.js';

/** More than the part of a file from which keys are first taken. */
const MANY = `{"time":1,"title":"a","note":"${'x'.repeat(2000)}"}\n`.repeat(600);

test('long numbers keep every digit, and digits inside text are left alone', async () => {
  const { rows } = await read(
    '{"time":1,"id":9007199254740993}\n{"time":2,"id": 9007199254740992}\n' +
      '{"time":3,"id":"a\\": 12345678901234567","x":[-12345678901234567890]}',
  );
  expect(rows.map(({ id }) => id)).toEqual(['9007199254740993', '9007199254740992', 'a": 12345678901234567']);
});

test('keys may be missing, null, nested or in any order', async () => {
  const { rows } = await read(
    '{"time":1,"asset":{"id":"caf\\u00e9"},"site":"v1","duration":30,"tags":[1,{}]}\n\n' +
      '{"asset":{"id":7},"time":2}\n{"duration":null,"time":3,"asset":{"id":7},"site":"v2"}\n' +
      '{"duration":1.125,"time":4,"asset":{"id":7}}',
  );
  expect(rows.map(({ id, site, duration }) => [id, site, duration])).toEqual([
    ['café', 'v1', 30],
    ['7', '', Infinity],
    ['7', 'v2', Infinity],
    ['7', '', 1.125],
  ]);
});

test('a key that first appears late is still read', async () => {
  const { rows } = await read(`${MANY}{"time":2,"title":"b","end":9}`);
  expect(rows.slice(-2).map(({ duration }) => duration)).toEqual([Infinity, 7]);
});

test('a late key does not take over a role, and the flag named settles it', async () => {
  const log = `${MANY}{"time":2,"title":"b","asset_id":"c"}`;
  expect(await refusal(log)).toMatch(/line 601: .*--column content=title/);
  expect((await read(log, { columns: ['content=title'] })).rows[600].id).toBe('b');
});

test('bad lines can be skipped', async () => {
  const { rows, warnings } = await read('{"time":1,"id":"a"}\n{"time":2,\n7\n{"time":3,"id":"b"}', {
    skipBadRows: true,
  });
  expect(rows.map(({ id }) => id)).toEqual(['a', 'b']);
  expect(besidesSizes(warnings)).toEqual([expect.stringMatching(/^2 bad rows.*line 2/)]);
});

test.each([
  ['{"time":1,"id":"a"}\n{"time":2,"id":"b"', /line 2: .*not one whole JSON object/],
  ['// March\n{"time":1,"id":"a"}', /line 1: .*not one whole JSON object/],
  ['{"time":1,"id":["a","b"]}', /line 1: the key "id" holds several values/],
  ['{"time":1,"id":"a"}\n{"time":2}', /line 2: the title id is blank/],
  [Buffer.from('{"time":1,"id":"é"}', 'latin1'), /line 1: .*--encoding/],
  ['[{"time":1,"id":"a"}]', /jq -c/],
  ['{\n  "time": 1,\n  "id": "a"\n}', /jq -c/],
  ['{"time": 1,\n "id": "a"}', /jq -c/],
  [Array.from({ length: 10_001 }, (_, at) => `{"k${at}":1}`).join('\n'), /over 10,000 different keys/],
])('refusal %#', async (log, message) => {
  expect(await refusal(log)).toMatch(message);
});
