import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { besidesSizes, read } from './logs.js';

const EVENING = Date.UTC(2024, 2, 15, 20, 5) / 1000;

test.each([
  '2024-03-15T20:05:00Z',
  '2024-03-15 20:05',
  '2024-03-15T21:05:00.000+01:00',
  '2024-03-15 15:05:00 -0500',
  '2024/3/15 20:05:00 UTC',
  '15.03.2024 20:05',
  '3/15/2024 8:05 PM',
  '15-Mar-24 20:05',
  'March 15, 2024 8:05 pm',
  'Fri, 15 Mar 2024 20:05:00 GMT',
  'Fri Mar 15 20:05:00 2024',
  '15/Mar/2024:21:05:00 +0100',
  '20240315T200500Z',
  '20240315200500',
  '202403152005',
  `${EVENING}`,
  `${EVENING}000`,
  `${EVENING}000000`,
  `${EVENING},0`,
])('%s', async (text) => {
  expect((await read(`start;id\n${text};a`)).rows[0].start).toBe(EVENING);
});

test.each([
  '2024-02-30T00:00:00Z',
  '2024-13-01 10:00',
  '2024-03-15 25:00:00',
  '20:05:00',
  '2024-03-15 20:05 EST',
])('%s is refused', async (text) => {
  await expect(read(`start;id\n${text};a`)).rejects.toThrow(/line 2: .*not a date and time/);
});

test.each([
  ['dmy', 1, 1],
  ['mdy', 0, 2],
])('the date order %s is obeyed', async (dateOrder, month, day) => {
  const { rows } = await read('start,id\n01/02/2024 00:00,a', { dateOrder });
  expect(rows[0].start).toBe(Date.UTC(2024, month, day) / 1000);
});

test('clock changes follow the stated rules', async () => {
  const log = 'start,id\n2024-03-31 02:30:00,a\n2024-10-27 02:30:00,b';
  const { rows, warnings } = await read(log, { timezone: 'Europe/Stockholm' });
  expect(rows.map(({ start }) => 1000 * start)).toEqual([
    Date.UTC(2024, 2, 31, 1, 30),
    Date.UTC(2024, 9, 27, 0, 30),
  ]);
  expect(besidesSizes(warnings)).toEqual([
    expect.stringMatching(/skips.*line 2/),
    expect.stringMatching(/repeats.*line 3/),
  ]);
});

test('a local time shows the same clock reading in luxon', async () => {
  const zones = fc.constantFrom('America/Detroit', 'Asia/Kolkata', 'Australia/Lord_Howe');
  await fc.assert(
    fc.asyncProperty(zones, fc.integer({ min: 1e9, max: 2e9 }), async (zone, time) => {
      const reading = (at) => DateTime.fromSeconds(at, { zone }).toFormat('yyyy-MM-dd HH:mm:ss');
      const { rows } = await read(`start,id\n${reading(time)},a`, { timezone: zone });
      expect(reading(rows[0].start)).toBe(reading(time));
    }),
  );
});
