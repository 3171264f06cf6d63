// Exports that could be misread without a word.
import { expect, test } from 'vitest';
import { besidesSizes, read, refusal, save } from './logs.js';

const numbered = Array.from({ length: 12 }, (_, at) => `${at},${at},news`).join('\n');

test.each([
  [
    'time,id,length_s,duration\n0,a,90,1800000',
    /read duration values such as 1800000 as seconds.*duration=duration:ms/,
  ],
  ['time,id,runtime\n0,a,95', /length=runtime:min/],
  ['time,id,bitrate\n0,a,3600', /bitrate=bitrate:kbps/],
  ['start,end,id,size\n0,9,a,2700', /size=size:MB/],
  [`id,time,programme_name\n${numbered}`, /took "id" for the title.*--column content=/],
  ['time,id,views\n0,a,12', /ignored "views", so each row is one request/],
  ['time,id,event\n0,a,play\n5,a,pause', /ignored "event"/],
  ['time,id,tz\n2024-03-15 20:00,a,CET', /ignored "tz".*--timezone/],
  ['time,id\n0,NULL\n1,nora\n2,\\N', /^2 rows with a title id such as NULL.*line 2/],
  ['time,id\n0,1.23457E+11', /^1 row with a title id that a spreadsheet rounded/],
  ['time,id\n1710525600,a\n1710525601000,a', /^1 time in another unit.*line 3/],
])('%j is warned of', async (log, warning) => {
  expect(besidesSizes((await read(log)).warnings)).toEqual([expect.stringMatching(warning)]);
});

test.each([
  ['time,id,runtime_s\n0,a,95', []],
  ['time,id,runtime\n0,a,95', ['length=runtime:s']],
  ['time,id,size\n0,a,2700', []],
  ['time,id,views,event,tz\n0,a,1,play,UTC\n1,a,1,play,UTC', []],
  ['time,id,duration\n0,a,1.500\n1,a,12.250', []],
])('%j %j raises no doubt', async (log, columns) => {
  expect(besidesSizes((await read(log, { columns })).warnings)).toEqual([]);
});

test("a catalogue's own row numbers are not taken for ids without a word", async () => {
  const catalog = save('id,asset_id,size\n1,2,500\n2,1,900');
  const { warnings } = await read('time,asset_id\n0,1', { catalog });
  expect(warnings).toEqual([expect.stringMatching(/took "id" for content, not "asset_id"/)]);
});

test("a catalogue's total is no title, though a title may be called Total", async () => {
  const catalog = save('id,size\na,500\nTotal,900\nb,1400\nTOTAL,2800');
  const { trace, warnings } = await read('time,id\n0,a', { catalog });
  expect([...trace.titles.sizeBytes]).toEqual([500, 900, 1400]);
  expect(warnings).toEqual([expect.stringMatching(/^1 catalogue row holding the total.*line 5/)]);
});

test('columns left unused are named', async () => {
  expect((await read('time,id,secs seen\n0,a,5')).notes).toContainEqual(
    expect.stringMatching(/did not use "secs seen"/),
  );
});

test.each([
  ['timestamp,id,start,end\n2024-03-15T20:05:00Z,a,0,600', /start is unclear.*--column start=1,/],
  ['date,time,id\n2024-03-15,200500,a', /start=1\+2 for a date and hhmmss/],
  ['time,id\n2024031520,a\n2024031521,a', /days written as numbers/],
  ['time,id\n638461299000000000,a', /not between 1970 and 2200/],
  ['time\tid\tduration\n0\ta\t900\n1\ta\t2.700', /line 3: .*decimal mark or a thousands/],
  ['time,title,site\n0,a,\n1,b,v1\n2,Paris, Texas,\n3,c,', /line 4: found 4 fields/],
])('%j is refused', async (log, message) => {
  expect(await refusal(log)).toMatch(message);
});

test('the flags that refusals name do settle them', async () => {
  const evening = Date.UTC(2024, 2, 15, 20, 5) / 1000;
  const startOf = async (log, column) => (await read(log, { columns: [column] })).rows[0].start;
  expect(await startOf('date,time,id\n2024-03-15,200500,a', 'start=1+2')).toBe(evening);
  expect(await startOf('time,id,zone\n2024-03-15 21:05,a,+01:00', 'start=time+zone')).toBe(evening);
  expect(await startOf('time,id\n1500,a', 'start=time:ms')).toBe(1.5);
});

test('joined exports with columns in another order are refused, even when bad rows are skipped', async () => {
  const log = 'time,id,size\n0,1,500\ntime,size,id\n1,500,1';
  expect(await refusal(log, { skipBadRows: true })).toMatch(/line 3: a header with other columns/);
  expect((await read(log.replace('size,id', 'id,size'))).warnings).toEqual([
    expect.stringMatching(/^1 row repeating the header/),
  ]);
});

test('the span is limited to 3,660 days', async () => {
  const spanning = (days) => `time,id\n0,a\n1,a\n${1 + days * 86_400},a\n${2 + days * 86_400},a`;
  expect((await read(spanning(3660))).rows).toHaveLength(4);
  expect(await refusal(spanning(3661))).toMatch(/span 3,661 days.*milliseconds/);
});
