// One evening's responses, written as each server and CDN writes them, must give the same requests.
import { describe, expect, it } from 'vitest';
import { read, refusal, save } from '../logs.js';
import { access, pick, said, SEGMENTS, T0 } from './samples.js';

const RESPONSES = [
  [0, '192.0.2.1', 'GET', '/v/a.mp4', 200, 5000],
  [10, '192.0.2.2', 'GET', '/v/lost.mp4', 404, 150],
  [20, '2001:db8::2', 'GET', '/v/b.mp4', 200, 700],
  [30, '192.0.2.3', 'HEAD', '/v/a.mp4', 200, 0],
  [40, '192.0.2.3', 'POST', '/beacon', 200, 20],
  [50, '192.0.2.4', 'GET', '/v/b.mp4', 200, 9000],
  [60, '192.0.2.4', 'GET', '/v/a.mp4', 304, 0],
  [70, '192.0.2.5', 'GET', '/v/a.mp4', 206, 100],
  [71, '192.0.2.5', 'GET', '/v/a.mp4', 206, 100],
  [80, '192.0.2.6', 'GET', '/v/b.mp4', 503, 99999],
  [90, '192.0.2.6', 'GET', '/v/b.mp4', 0, 0],
].map(([at, ip, method, url, status, bytes]) => {
  const iso = new Date(1000 * (T0 + at)).toISOString().replace('.000', '');
  const [date, clock] = iso.slice(0, -1).split('T');
  return { at, t: T0 + at, iso, date, clock, ip, method, url, status, bytes, took: (1 + (at % 7)) / 8 };
});

const REQUESTS = [
  [T0, '/v/a.mp4', 5000, 0, '192.0.2.1'],
  [T0 + 20, '/v/b.mp4', 9000, 0, '2001:db8::2'],
  [T0 + 50, '/v/b.mp4', 9000, 0, '192.0.2.4'],
  [T0 + 70, '/v/a.mp4', 5000, 0, '192.0.2.5'],
];

const lines = (lineOf, header = '') => header + RESPONSES.map((r) => `${lineOf(r)}\n`).join('');
const json = (objectOf) => lines((r) => JSON.stringify(objectOf(r)));
const combined = (r, client = r.ip) => access(r.at, r.url, r.bytes, { ...r, client }).trim();
const iis = (r) =>
  `${r.date} ${r.clock} 198.51.100.1 ${r.method} ${r.url} - ${r.ip} Player+1 ${r.status} ${r.bytes} 310 15`;
const IIS =
  '#Fields: date time s-ip cs-method cs-uri-stem cs-uri-query c-ip cs(User-Agent) sc-status sc-bytes cs-bytes time-taken\n';

const LOGS = {
  'CloudFront standard': lines(
    (r) =>
      [
        r.date,
        r.clock,
        r.bytes + 400,
        r.ip,
        r.method,
        'd1.example.net',
        r.url,
        r.status,
        '-',
        r.took,
        r.url === '/v/b.mp4' ? 9000 : r.bytes,
      ].join('\t'),
    '#Version: 1.0\n#Fields: date time sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs-uri-query time-taken sc-content-len\n',
  ),
  'CloudFront real-time': lines((r) =>
    [`${r.t}.000`, r.ip, 0.002, r.status, r.bytes, r.method, 'https', 'example.net', r.url, 80].join('\t'),
  ),
  IIS: lines(iis, `#Software: a web server\n${IIS}`),
  'W3C whose fields change': lines(
    (r) =>
      r.at < 50
        ? iis(r)
        : `#Fields: sc-bytes cs-uri sc-status cs-method c-ip date time\n${r.bytes} "${r.url}" ${r.status} ${r.method} ${r.ip} ${r.date} ${r.clock}`,
    IIS,
  ),
  Cloudflare: json((r) => ({
    ClientIP: r.ip,
    ClientRequestHost: 'example.net',
    ClientRequestMethod: r.method,
    ClientRequestURI: r.url,
    ClientRequestBytes: 900,
    EdgeEndTimestamp: `${r.t + 1}000000000`,
    EdgeStartTimestamp: `${r.t}000000000`,
    EdgeResponseBytes: r.bytes + 400,
    EdgeResponseBodyBytes: r.bytes,
    EdgeResponseStatus: r.status,
    OriginResponseStatus: 0,
  })),
  Fastly: json((r) => ({
    timestamp: r.iso.replace('Z', '+0000'),
    client_ip: r.ip,
    host: 'example.net',
    url: r.url,
    request_method: r.method,
    response_state: 'HIT',
    response_status: r.status,
    response_body_size: r.bytes,
  })),
  'Akamai JSON': json((r) => ({
    streamId: '77',
    reqTimeSec: `${r.t}.000`,
    cliIP: r.ip,
    reqMethod: r.method,
    reqPath: r.url,
    statusCode: `${r.status}`,
    bytes: `${r.bytes}`,
    totalBytes: `${r.bytes + 400}`,
    queryStr: '-',
    country: 'SE',
    transferTimeMSec: '12',
  })),
  'Akamai structured': lines(
    (r) =>
      `1 77 1234 1f${r.at} ${r.t} ${r.bytes} ${r.ip} ${r.status} HTTPS example.net ${r.method} ${r.url} 443`,
  ),
  'Traffic Server': lines(
    (r) =>
      `${r.t}.000 chi=${r.ip} url=${r.url} cqhm=${r.method} pssc=${r.status} ttms=9 b=${r.bytes} sssc=000 uas="A \\"b\\" c=d"`,
  ),
  logfmt: lines(
    (r) =>
      `time=${r.date} ${r.clock}Z, method=${r.method}, path="${r.url}", ip=${r.ip}, duration=12ms, status=${r.status}, bytes=${r.bytes}`,
  ),
  'nginx JSON': json((r) => ({
    time_local: `15/Mar/2024:${r.clock} +0000`,
    remote_addr: r.ip,
    request: `${r.method} ${r.url} HTTP/1.1`,
    status: `${r.status}`,
    body_bytes_sent: r.bytes,
    request_time: r.took,
    request_length: 300,
  })),
  'a latency called time': json((r) => ({
    id: `r${r.at}`,
    logged: 1000 * r.t,
    time: r.took,
    ip: r.ip,
    verb: r.method,
    uri: r.url,
    code: r.status,
    size: r.bytes,
  })),
  'fields under "properties"': json((r) => ({
    time: r.iso,
    properties: {
      httpMethod: r.method,
      requestUri: r.url,
      responseBytes: `${r.bytes}`,
      clientIp: r.ip,
      httpStatusCode: `${r.status}`,
    },
  })),
  'fields named for the downstream side': json((r) => ({
    StartUTC: r.iso,
    ClientHost: r.ip,
    RequestMethod: r.method,
    RequestPath: r.url,
    DownstreamStatus: r.status,
    DownstreamContentSize: r.bytes,
    Duration: 1e9 * r.took,
  })),
  Caddy: json((r) => ({
    ts: r.t,
    request: {
      remote_ip: r.ip,
      client_ip: r.ip,
      method: r.method,
      uri: r.url,
      headers: { 'User-Agent': ['Player'] },
    },
    bytes_read: 0,
    duration: r.took,
    size: r.bytes,
    status: r.status,
  })),
  'nested JSON': json((r) => ({
    '@timestamp': r.iso,
    source: { ip: r.ip },
    url: { path: r.url },
    http: {
      request: { method: r.method, body: { bytes: 7 } },
      response: { status_code: r.status, body: { bytes: r.bytes } },
    },
  })),
  'CSV with encoded URLs and a latency in ms': lines(
    (r) =>
      [
        1e6 * r.t,
        `"${r.ip}, 203.0.113.9"`,
        r.method,
        encodeURIComponent(r.url),
        r.status,
        r.bytes,
        800 * r.took,
      ].join(),
    'timestamp,x_forwarded_for,method,url,status,bytes_sent,duration\n',
  ),
  'access with forwarded lists': lines((r) => combined(r, `${r.ip}, 203.0.113.9,203.0.113.10`)),
};

const PREFIXES = [
  'Mar  5 18:00:00 edge1 varnishncsa[12]: ',
  '<134>1 2024-03-15T18:00:00.003Z edge1 cdn 12 - [a@1 b="c\\]"] ',
  '<14>2024-03-15T18:00:00+01:00 edge1 nginx: ',
];
const requestsIn = async (log) => pick(await read(log), 'start', 'id', 'size', 'bitrate', 'ip');

describe.each(Object.entries(LOGS))('%s', (name, log) => {
  it('needs no flags', async () => expect(await requestsIn(log)).toEqual(REQUESTS));

  it('may stand behind a syslog prefix', async () => {
    for (const prefix of PREFIXES)
      expect(await requestsIn(log.replace(/^(?=.)/gm, prefix))).toEqual(REQUESTS);
  });
});

it('W3C times are UTC, whatever the zone of the report days', async () => {
  expect((await read(LOGS.IIS, { timezone: 'Asia/Tokyo' })).rows[0].start).toBe(T0);
});

it('a W3C line that is cut short is named', async () => {
  expect(await refusal(`${LOGS.IIS}2024-03-15 18:10:00\n`)).toMatch(
    /line 14: found 2 fields where #Fields names 12/,
  );
});

it("Wowza's viewings are its ended streams", async () => {
  const log = await read(
    '#Fields: date\ttime\ttz\tx-event\tx-category\tx-duration\tc-ip\tsc-bytes\tx-sname\n' +
      [
        '18:00:00 UTC play stream 0.1',
        '18:10:00 UTC stop stream 600',
        '18:10:00 UTC destroy stream 600',
        '18:10:01 UTC disconnect session 601',
      ]
        .map((event) => `2024-03-15 ${event} 192.0.2.1 9000 film.mp4\n`.replaceAll(' ', '\t'))
        .join(''),
  );
  expect(pick(log, 'start', 'duration', 'id')).toEqual([[T0, 600, 'film.mp4']]);
});

describe('ids', () => {
  const table =
    'time,http_host,uri,args,bytes\n0,a.example,/x,t=1,5\n1,a.example,/x,t=2,5\n2,b.example,/x,-,7\n';

  it('take in the query column, and the host where there are several', async () => {
    const log = await read(table);
    expect(pick(log, 'id').flat()).toEqual(['a.example/x?t=1', 'a.example/x?t=2', 'b.example/x']);
    expect(log.trace.provenance.caveats).toEqual([
      expect.stringMatching(/3 objects of 2 paths.*--query-strings drop/),
    ]);
    expect(pick(await read(table, { queryStrings: 'drop' }), 'id').flat()).toEqual([
      'a.example/x',
      'a.example/x',
      'b.example/x',
    ]);
  });

  it('lose their queries in a log of viewings too', async () => {
    const log = await read('start,url,watch_time\n0,/x?t=1,60\n1,/x?t=2,90', { queryStrings: 'drop' });
    expect(pick(log, 'id', 'duration')).toEqual([
      ['/x', 60],
      ['/x', 90],
    ]);
  });
});

describe("an object's size", () => {
  it.each([
    [
      'a range larger than an aborted whole',
      access(0, '/a', 64) + access(900, '/a', 80_000, { status: 206 }),
      80_000,
    ],
    ['Content-Range', 'time,url,status,bytes,content_range\n0,/a,206,100,bytes 0-99/70000', 70_000],
    [
      'the furthest range',
      'time,url,status,bytes,range\n0,/a,206,100,bytes=5000-\n1,/a,206,100,bytes=0-99',
      5100,
    ],
    [
      'the end of a range',
      '#Fields: timestamp cs-uri-stem sc-status sc-bytes sc-range-end\n9 /a 206 100 7999',
      8000,
    ],
    ['a column of whole sizes', 'time,url,status,bytes,objSize\n0,/a,206,100,60000', 60_000],
    ['the largest count for a hashed URL', 'time,id,status,size\n0,9f,200,10\n1,9f,200,4000', 4000],
    ['a count under another name', 'time,key,response_size\n0,k,10\n1,k,4000', 4000],
  ])('comes from %s', async (_, log, size) => {
    expect((await read(log)).rows[0]).toMatchObject({ size, bitrate: 0 });
  });

  it('comes from the catalogue where the log has none', async () => {
    const log = await read('time,url,size\n0,/a,\n1,/b,', { catalog: save('id,size\n/a,500') });
    expect(pick(log, 'id', 'size')).toEqual([['/a', 500]]);
  });

  it('is said to include headers where responses with no body have bytes', async () => {
    expect(said(await read(access(0, '/a', 500) + access(1, '/a', 180, { status: 304 })))).toMatch(
      /%O includes the response headers[^]*1 response with no body but a byte count/,
    );
  });
});

describe('segments', () => {
  const viewing = (log) => read(log, SEGMENTS).then((imported) => pick(imported, 'id', 'duration', 'size'));

  it('fold in a table', async () => {
    const rows = [1, 2, 3].map((n) => `${6 * n},192.0.2.1,/vod/f/hd/seg${n}.ts,200,600\n`).join('');
    expect(await viewing(`time,ip,path,status,bytes\n${rows}24,192.0.2.1,/vod/f/hd/seg4.ts,404,9`)).toEqual([
      ['f', 18, 1800],
    ]);
  });

  it.each(['subtitles/en', 'subs_de', 'text-1', 'thumbnails'])('under %s are no video', async (folder) => {
    const log = access(0, '/vod/f/hd/seg1.m4s', 600) + access(1, `/vod/f/${folder}/seg2.m4s`, 9);
    expect(await viewing(log)).toEqual([['f', 6, 600]]);
  });

  it('add up their ranges, but not those of two renditions', async () => {
    const range = (at, track) => access(at, `/vod/f/${track}/seg1.m4s`, 300, { status: 206 });
    expect(await viewing(range(0, 'hd') + range(1, 'sd') + range(2, 'hd'))).toEqual([['f', 6, 600]]);
  });
});
