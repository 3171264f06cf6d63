import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readTrace } from '../../../src/trace/import/read-trace.js';
import { folder, read, refusal, rowsOf, sampleText, save } from './logs.js';

describe('the three forms', () => {
  test('requests with a catalogue', async () => {
    const { trace, warnings } = await readTrace(['traces/sample-requests.csv'], {
      catalog: 'traces/sample-catalog.csv',
    });
    expect(trace.name).toBe('sample-requests');
    expect(trace.titles.sizeBytes).toHaveLength(6);
    expect(trace.requests.start.buffer).toBeInstanceOf(SharedArrayBuffer);
    expect(rowsOf(trace)[1]).toEqual({
      start: Date.UTC(2024, 2, 15, 18, 5, 30) / 1000,
      id: 'evening-news',
      size: 810e6,
      bitrate: 3.6e6,
      duration: 870,
      ip: '10.2.4.20',
      stream: 's02',
    });
    expect(warnings).toEqual([]);
  });

  test('objects keep their first size, and ids are text', async () => {
    const { rows, warnings } = await read('time,id,size\n0,007,356\n1,007,35\n2,7,3000000000\n3,007,1\n');
    expect(rows.map(({ id, size, bitrate }) => [id, size, bitrate])).toEqual([
      ['007', 356, 0],
      ['007', 356, 0],
      ['7', 3e9, 0],
      ['007', 356, 0],
    ]);
    expect(warnings).toEqual([expect.stringMatching(/^2 requests .*first size holds.*line 3/)]);
  });

  test('a given bitrate makes objects videos', async () => {
    const { rows } = await read('0 a 100\n1 b 200\n', { defaultBitrate: '8kbps' });
    expect(rows[1]).toEqual({ start: 1, id: 'b', size: 200, bitrate: 8000 });
  });

  test('a log without sizes says what it assumed', async () => {
    const { rows, notes } = await read('time,id\n0,a\n');
    expect(rows[0]).toMatchObject({ size: (2700 * 3.7e6) / 8, bitrate: 3.7e6 });
    expect(notes.join()).toMatch(/45 min.*3.7 Mbps/);
  });

  test.each([
    ['id,size_bytes,length_seconds\na,6000,60', []],
    ['id,length_seconds,bitrate_bps\na,60,800', []],
    ['Asset ID;Run time (min);Bitrate (kbit/s)\na;1,0;0,8', []],
    ['id,size,duration\na,"6,000",00:01:00', []],
    ['id,Size (kB),bitrate\na,6,0.8 kbps', []],
    ['code,weight,secs\na,6000,60', ['content=code', 'size=weight', 'length=secs']],
    ['60,a,6000', ['catalog.content=2', 'size=3', 'length=1']],
  ])('catalogue %j', async (catalog, columns) => {
    const { rows } = await read('start,content\n0,a', { catalog: save(catalog), columns });
    expect(rows[0]).toMatchObject({ size: 6000, bitrate: 800 });
  });
});

test('a named encoding is decoded', async () => {
  const bytes = iconv.encode('time,id\n0,Película €', 'windows-1252');
  await expect(read(bytes)).rejects.toThrow(/line 2.*--encoding/);
  expect((await read(bytes, { encoding: 'windows-1252' })).rows[0].id).toBe('Película €');
});

test('several files merge by start, ties in log order, whatever their columns', async () => {
  const { rows } = await read(['time,id\n5,a\n1,b', 'id,start,end,site,offset\nc,1,3,x,9\nd,0,,y,']);
  expect(rows.map(({ id, site, duration, offset }) => [id, site, duration, offset])).toEqual([
    ['d', 'y', Infinity, 0],
    ['b', '', Infinity, 0],
    ['c', 'x', 2, 9],
    ['a', '', Infinity, 0],
  ]);
});

test('a long unsorted log equals a plain stable sort', async () => {
  const logged = Array.from({ length: 70_000 }, (_, at) => ({
    start: ((at * 7919) % 5003) / 8,
    id: `t${at % 997}`,
    stream: at < 5 ? '' : `s${at % 60_000}`,
    ip: `h${at % 50_000}`,
  }));
  const { rows, trace } = await read(
    `time,id,stream,ip\n${logged.map((row) => Object.values(row)).join('\r\n')}`,
  );
  const text = (list) => list.map(({ start, id, stream, ip }) => `${start} ${id} ${stream} ${ip}`).join();
  expect(text(rows)).toBe(text(logged.toSorted((a, b) => a.start - b.start)));
  expect(trace.requests.ip.labels.ends).toHaveLength(50_000);
});

test('the stretches of one viewing share a stream code', async () => {
  const { trace } = await read('time,id,stream,offset\n9,a,x,60\n1,a,x,0\n5,a,y,0');
  expect([...trace.requests.stream.codes]).toEqual([0, 1, 0]);
});

test('a column that is blank for long stretches keeps its few values', async () => {
  const lines = Array.from({ length: 140_000 }, (_, at) => `${at},a,${at === 70_000 ? 5 : ''}`);
  const { duration } = (await read(`time,id,duration\n${lines.join('\n')}`)).trace.requests;
  expect([duration[70_000], duration.filter((seconds) => seconds === Infinity).length]).toEqual([5, 139_999]);
});

test('one date column serves start and end, across midnight', async () => {
  expect((await read('date,start,end,id\n2024-03-15,23:50,00:10,a')).rows[0].duration).toBe(1200);
});

test('a country does not displace an address', async () => {
  const { rows } = await read('time,id,country,ip\n0,a,se,10.1.0.1');
  expect([rows[0].site, rows[0].ip]).toEqual([undefined, '10.1.0.1']);
});

test.each([
  ['start,end,id\n1,2,a\n5,4,b', 1, /^1 request ending before.*line 3/],
  ['time,id,size\n1,a,5\n2,b,0', 1, /^1 request for an object of size 0.*line 3/],
  ['time,id\n1,a\n1,b\n\n1,a\n1,a', 4, /^2 requests equal.*line 5/],
  ['time,id\n1700000000,a\n1700000001,b\n1900000000,c', 3, /^1 request dated far.*line 4/],
  ['time,id\n1700000000,a\n5,b\n1700000001,c', 3, /^1 request dated far.*line 3/],
  ['time,id,stream\n1,a,x\n1,a,y\n1,a,x', 3, /^1 request equal.*line 4/],
  ['time,id,length,offset\n1,a,60,61', 1, /^1 request with an offset.*line 2/],
])('odd rows are counted: %j', async (log, kept, warning) => {
  const { rows, warnings } = await read(log);
  expect(rows).toHaveLength(kept);
  expect(warnings).toContainEqual(expect.stringMatching(warning));
});

describe('refusals', () => {
  test.each([
    ['', {}, /empty/],
    ['time,id\n', {}, /no requests/],
    ['time,id,size\n0,a,1\n1,b\n', {}, /csv, line 3: found 2 fields where 3.*--skip-bad-rows/],
    ['time,id,size\n0,a,1.5', {}, /line 2: cannot read the size "1.5"/],
    ['time,id,size\n0,a,-5', {}, /line 2: cannot read the size/],
    ['time,id,size\n0,a,512.000', {}, /decimal mark or a thousands/],
    ['time;id;duration\n0;a;1,500', {}, /decimal mark or a thousands/],
    ['time,id,bitrate_MBps\n0,a,1', {}, /bytes per second/],
    ['time,id\n0,a\n1,"b\n2,c\n', { skipBadRows: true }, /line 3: a quote opens/],
    ['time,id\n01/02/2024 10:00,a', { skipBadRows: true }, /line 2.*--date-order/],
    ['time,id\n45366.75,a', {}, /days written as numbers/],
    ['time,id\n20240315,a', {}, /days written as numbers/],
    ['time,id\n1.71E+09,a', {}, /lost digits/],
    ['when,what\n0,a', {}, /"when", "what".*--column start=/],
    ['time,id\n0,a', { columns: ['site=hub'] }, /no column "hub"/],
    ['time,id\n0,a', { columns: ['colour=id'] }, /Unknown column role/],
    ['time,id\n0,a', { timezone: 'Mars/Base' }, /Unknown time zone/],
    ['time,id\n0,a', { defaultLength: 0 }, /--default-length/],
    [gzipSync(sampleText('requests')).subarray(0, 100), {}, /gzip data is damaged/],
  ])('case %#', async (log, options, message) => {
    expect(await refusal(log, options)).toMatch(message);
  });

  test('a missing file and a directory', async () => {
    await expect(readTrace([`${folder}/absent.csv`])).rejects.toThrow(/absent.csv: there is no such file/);
    await expect(readTrace([folder])).rejects.toThrow(/is a directory/);
  });

  test('skipped rows are counted and leave no title', async () => {
    const { trace, warnings } = await read('time,id,size\n0,a,1\nx,b,1\n2,c,y\n', { skipBadRows: true });
    expect(trace.titles.sizeBytes).toHaveLength(1);
    expect(warnings).toEqual([expect.stringMatching(/^2 bad rows: skipped.*line 3/)]);
  });
});

describe.runIf(process.env.VODRING_DATA)('real logs', () => {
  const logs = `${process.env.VODRING_DATA}/logs`;

  test.each([
    [
      'nordic-svod-starts.csv.gz',
      ['start=dt+time', 'content=house_number', 'site=country_code'],
      109_642,
      13_028,
    ],
    ['umass-youtube.dat', ['start=1', 'ip=3', 'content=5'], 5771, 4513],
    ['cloudphysics.csv', [], 113_872, 48_974],
  ])('%s', async (file, columns, requests, titles) => {
    const { trace } = await readTrace([`${logs}/${file}`], { columns });
    expect([trace.requests.start.length, trace.titles.sizeBytes.length]).toEqual([requests, titles]);
  });

  test('the Flow catalogue', async () => {
    const { trace, rows, warnings } = await read('tunein,asset_id\n0,15188', {
      catalog: `${logs}/flow-catalog.csv.gz`,
    });
    expect(trace.titles.sizeBytes).toHaveLength(33_144);
    expect(rows[0].size).toBe((48 * 60 * 3.7e6) / 8);
    expect(warnings).toContainEqual(expect.stringMatching(/^117 rows/));
  });
});

test('lets --decimal settle a number that reads two ways', async () => {
  const log = 'content;start;duration\na;2024-03-01T20:00:00Z;1,500\n';
  expect(await refusal(log)).toMatch(/--decimal/);
  expect((await read(log, { decimal: 'point' })).rows[0].duration).toBe(1500);
  expect((await read(log, { decimal: 'comma' })).rows[0].duration).toBe(1.5);
});
