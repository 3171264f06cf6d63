// Columns are judged by their values, and no assumption overrides the log.
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { pick, said, T0 } from './formats/samples.js';
import { besidesSizes, read, refusal, save } from './logs.js';

const BYTE_A_SECOND = { defaultBitrate: '8bps' };

test('a latency is neither a start nor a time watched', async () => {
  const log = await read(`request_time,seen,id,size,duration\n0.9,${T0},a,50,0.04\n0.2,${T0 + 9},a,50,0.3`);
  expect(pick(log, 'start', 'bitrate', 'duration')).toEqual([
    [T0, 0, undefined],
    [T0 + 9, 0, undefined],
  ]);
  expect(said(log)).toMatch(/--column duration=duration[^]*took "seen" for start/);
});

test.each([
  ['time,id,duration,seconds_watched\n0,a,900,30\n1,a,900,45', {}],
  ['time,id,duration,secs\n0,a,900,30\n1,a,900,45', { columns: ['duration=secs'] }],
  ['time,id,video_duration_min,ms_played\n0,a,15,30000\n1,a,15,45000', {}],
  ['started,stopped,id,duration\n1710525600,1710525630,a,900\n1710525700,1710525745,a,900', {}],
])("a title's length is not a viewing's: %j", async (log, options) => {
  expect(pick(await read(log, { ...BYTE_A_SECOND, ...options }), 'size', 'duration')).toEqual([
    [900, 30],
    [900, 45],
  ]);
});

test.each([
  ['its longest viewing', 'time,id,duration\n0,a,5000\n1,a,60\n2,b,60', [5000, 5000, 2700]],
  ['an offset and a viewing', 'time,id,duration,offset\n0,a,600,3000', [3600]],
  ['its stated length, which a paused viewer may outlast', 'time,id,duration,length\n0,a,5000,300', [300]],
  ['the default, beside a session that was never closed', 'time,id,duration\n0,a,900000', [2700]],
])('a title is as long as %s', async (_, log, sizes) => {
  expect(pick(await read(log, BYTE_A_SECOND), 'size').flat()).toEqual(sizes);
});

test('an assumed bitrate does not cut a viewing short either', async () => {
  expect(pick(await read('time,id,size,duration\n0,a,1000000,100'), 'size', 'bitrate')).toEqual([
    [1e6, 80_000],
  ]);
});

test('an object that never has a size is left out and counted', async () => {
  const log = await read('time,id,size,site\n0,ping,,x\n1,a,-1,y\n2,a,500.4,y\n3,ping,-,x');
  expect(pick(log, 'start', 'id', 'size', 'site')).toEqual([
    [1, 'a', 500, 'y'],
    [2, 'a', 500, 'y'],
  ]);
  expect(log.trace.titles.sizeBytes).toHaveLength(1);
  expect(said(log)).toMatch(
    /1 value such as -1[^]*1 size with a fraction[^]*2 requests for an object that never.*line 2/,
  );
});

test.each([
  ['x\ny\nx\n', {}],
  ['object\nx\ny\nx\n', {}],
  ['key,size\nx,5\ny,6\nx,5', {}],
  ['{"id":"x"}\n{"id":"y"}\n{"id":"x"}', {}],
  ['time,id\n9,x\n8,y\n7,x', { columns: ['start=none'] }],
])('a log with no times is taken in row order: %j', async (text, options) => {
  const log = await read(text, options);
  expect(pick(log, 'start', 'id')).toEqual([
    [0, 'x'],
    [1, 'y'],
    [2, 'x'],
  ]);
  expect(log.trace.provenance.caveats[0]).toMatch(/no times/);
});

test.each(['id,zeit\na,20:15\nb,20:30', 'id,t\na,50\nb,90', 'id,end\na,50'])(
  '%j may have times, so is refused',
  async (log) => {
    expect(await refusal(log)).toMatch(/--column start=/);
  },
);

test.each([
  ['time,id,mins_on_screen\n0,a,12', /"mins_on_screen".*--column duration=mins_on_screen/],
  ['time,id,payload_bytes\n0,a,1200', /--column size=payload_bytes/],
  [`time,id,left\n${T0},a,${T0 + 500}\n${T0 + 1},a,${T0 + 90}`, /--column end=left/],
  ['time,url,bytes,rc\n0,/a,5,200\n1,/b,5,404', /--column status=rc/],
  [
    'time,id,duration\n0,a,900\n1,a,900\n2,a,900\n3,b,60\n4,b,60\n5,b,60',
    /never varies.*--column length=duration/,
  ],
  ['time,id\n0,abc\n1,abc&start', /"abc&start" are kept apart from "abc"/],
])('a likely column is named, and the warning is kept with the trace: %j', async (log, warning) => {
  const { warnings, trace } = await read(log);
  expect(besidesSizes(warnings)).toEqual([expect.stringMatching(warning)]);
  expect(trace.provenance.caveats).toEqual(warnings);
});

test('assumed sizes get a warning only where they are much of the bytes', async () => {
  const caveatsWith = async (size) =>
    (await read('time,id\n0,a\n1,b', { ...BYTE_A_SECOND, catalog: save(`id,size_bytes\na,${size}`) })).trace
      .provenance.caveats;
  expect(await caveatsWith(8100)).toEqual([expect.stringMatching(/^Assumed sizes make up 25.0%/)]);
  expect(await caveatsWith(81_000)).toBeUndefined();
});

test('a column of codes is no column of statuses', async () => {
  expect((await read('time,id,code\n0,a,200\n1,a,117\n2,a,118')).rows).toHaveLength(3);
});

test.each([
  [
    'time\tid\tsite\n0\t"Q" and A\tx\n1\t"Open\tx\n2\t12"\tx\n3\t"a""b"\tx',
    ['"Q" and A', '"Open', '12"', 'a"b'],
  ],
  ['time|id\n0|"Q" and A\n1|"a|b"', ['"Q" and A', 'a|b']],
  ['time::id::note\n0::a:1::x, y\n1::b::z', ['a:1', 'b']],
  ['0 2001:db8::1 5\n1 2001:db8::2 5', ['2001:db8::1', '2001:db8::2']],
  ['1.5 192.0.2.1 192.0.2.2 GETVIDEO abc&origin 192.0.2.3', ['abc']],
  [
    Buffer.concat([gzipSync('time,id\n0,a\n'), Buffer.alloc(600_000), gzipSync('1,b\n'), Buffer.alloc(9)]),
    ['a', 'b'],
  ],
])('file %# gives its ids', async (log, ids) => {
  expect(pick(await read(log), 'id').flat()).toEqual(ids);
});

test('a header in a legacy encoding asks for --encoding', async () => {
  const log = iconv.encode('время,фильм\n5,7\n', 'windows-1251');
  const columns = ['start=время', 'content=фильм'];
  expect(await refusal(log, { columns })).toMatch(/--encoding/);
  expect((await read(log, { columns, encoding: 'windows-1251' })).rows).toHaveLength(1);
});

test('a zone abbreviation is not taken for a far zone without a word', async () => {
  expect(await refusal('0,a,1', { timezone: 'BST' })).toMatch(/ambiguous.*Dhaka.*Europe\/London/);
  expect((await read('0,a,1', { timezone: 'CST' })).warnings).toEqual([
    expect.stringMatching(/as America\/Chicago/),
  ]);
});
