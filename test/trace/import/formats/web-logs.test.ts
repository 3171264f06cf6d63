import { describe, expect, it } from 'vitest';
import { read } from '../logs.js';
import { access, pick, said, sample, T0 } from './samples.js';

describe('a Squid log', () => {
  it('starts a request before its line was written, and counts what it leaves out', async () => {
    const log = await read(sample('squid.log'));
    expect(pick(log, 'start', 'id', 'size', 'ip')).toEqual([
      [T0, 'http://www.example.com/poster.jpg', 48318, '192.0.2.10'],
      [T0 + 1, 'http://www.example.com/poster.jpg', 48318, '192.0.2.11'],
      [T0 + 3, 'http://media.example.net/trailer.mp4', 9400320, '198.51.100.7'],
      [T0 + 20, 'http://media.example.net/trailer.mp4', 9400320, '192.0.2.12'],
    ]);
    expect(said(log)).toMatch(/Squid native.*include the response headers/);
    expect(log.warnings).toEqual(
      [
        /^1 response with status 304.*line 3/,
        /^1 line with a method.*line 6/,
        /^1 response with a status.*line 7/,
        /^1 URL ending in "\?".*line 5/,
        /^2 responses with fewer bytes/,
      ].map((form) => expect.stringMatching(form)),
    );
  });

  it('keeps URLs with hidden queries once queries are dropped', async () => {
    const log = await read(sample('squid.log'), { queryStrings: 'drop' });
    expect(log.rows[3].id).toBe('http://www.example.com/search');
  });
});

describe('an access log', () => {
  const time = '[15/Mar/2024:10:30:00 -0730]';

  it.each([
    [`192.0.2.1 - - ${time} "GET /a HTTP/1.0" 200 10`, '/a', '192.0.2.1'],
    [
      `2001:db8::1 - ann lee ${time} "GET /a b HTTP/2.0" 203 10 "-" "say \\"hi\\"" 0.5 HIT`,
      '/a b',
      '2001:db8::1',
    ],
    [`pc.example.org - ann lee ${time} "GET /a" 200 10`, '/a', 'pc.example.org'],
    [
      `www.example.com:443 192.0.2.1 - - ${time} "GET /a HTTP/1.1" 200 10 "-" "-"`,
      'www.example.com/a',
      '192.0.2.1',
    ],
    [`www.example.com 192.0.2.1 - bob ${time} "GET /a HTTP/1.1" 200 10`, 'www.example.com/a', '192.0.2.1'],
    [`- - - ${time} "GET http://example.com/é HTTP/1.1" 200 10`, 'http://example.com/é', undefined],
  ])('reads %s', async (line, id, ip) => {
    expect(pick(await read(line, { timezone: 'Asia/Tokyo' }), 'start', 'id', 'size', 'ip')).toEqual([
      [T0, id, 10, ip],
    ]);
  });

  it.each([
    `192.0.2.1 - - [30/Feb/2024:10:30:00 +0000] "GET /a HTTP/1.1" 200 10`,
    `192.0.2.1 - - [15/Mar/2024:10:30:00] "GET /a HTTP/1.1" 200 10`,
    `192.0.2.1 198.51.100.1 - - ${time} "GET /a HTTP/1.1" 200 10`,
    `192.0.2.1 - - ${time} "GET /a HTTP/1.1" 200 1,024`,
    `192.0.2.1 - - ${time} "GET /a HT`,
  ])('stops at, or skips, %s', async (line) => {
    const text = `${access(0, '/a', 1)}\r\n${line}\r${access(1, '/a', 1)}`;
    await expect(read(text)).rejects.toThrow(/line 3: .*--skip-bad-rows/);
    const log = await read(text, { skipBadRows: true });
    expect(log.rows).toHaveLength(2);
    expect(said(log)).toMatch(/1 bad row/);
  });

  it('sizes an object by its largest whole response, in any of the files', async () => {
    const log = await read([
      access(0, '/a', '-') +
        access(1, '/a', 40) +
        access(2, '/empty', 0) +
        access(3, '/a', 999, { status: 404 }),
      access(4, '/a', 100) + access(5, '/a', 999, { method: 'HEAD' }) + access(6, '/a', '-', { status: 304 }),
    ]);
    expect(pick(log, 'start', 'size')).toEqual([
      [T0, 100],
      [T0 + 1, 100],
      [T0 + 4, 100],
    ]);
    expect(said(log)).toMatch(
      /1 response with a byte count of 0[^]*1 response with fewer[^]*1 response for a URL that never/,
    );
  });

  it("joins one client's ranges into one request", async () => {
    const range = (at, url, bytes, client?) => access(at, url, bytes, { status: 206, client });
    const log = await read(
      range(0, '/a', 10) +
        range(5, '/a', 7, '192.0.2.2') +
        range(300, '/a', 20) +
        range(601, '/a', 25) +
        range(700, '/b', 5) +
        access(701, '/b', 80),
    );
    expect(pick(log, 'start', 'size')).toEqual([
      [T0, 30],
      [T0 + 5, 30],
      [T0 + 601, 30],
      [T0 + 700, 80],
      [T0 + 701, 80],
    ]);
    expect(said(log)).toMatch(
      /4 responses with status 206: [^]*1 object seen only in ranges[^]*1 response with status 206 within/,
    );
  });

  it('keeps or drops query strings, and says which', async () => {
    const text = access(0, '/v?id=1', 5) + access(1, '/v?id=2', 5, { client: 'pc.example.org' });
    const [kept, dropped] = [await read(text), await read(text, { queryStrings: 'drop' })];
    expect([pick(kept, 'id').flat(), pick(dropped, 'id').flat()]).toEqual([
      ['/v?id=1', '/v?id=2'],
      ['/v', '/v'],
    ]);
    expect(said(kept)).toMatch(
      /1 response to a client that is no IP address[^]*2 URLs with a query string: it is part/,
    );
  });

  it('asks for the encoding rather than merge URLs', async () => {
    const bytes = Buffer.from(access(0, '/é', 5) + access(1, '/è', 5), 'latin1');
    await expect(read(bytes, { skipBadRows: true })).rejects.toThrow(/line 1: .*--encoding/);
    expect(pick(await read(bytes, { encoding: 'latin1' }), 'id').flat()).toEqual(['/é', '/è']);
  });

  it('counts lines rightly when CR and LF fall in different reads', async () => {
    const first = `${access(0, '/a', 1).repeat(60)}#`.padEnd(2 ** 18 - 1, 'x');
    await expect(read(`${first}\r\nbad`)).rejects.toThrow(/line 62:/);
  });

  it('refuses an endless line, a log with no request, and flags that fit no file', async () => {
    await expect(read(access(0, '/a', 1) + 'x'.repeat(2 ** 21))).rejects.toThrow(/line 2: .*1 MiB/);
    await expect(read(access(0, '/a', 1, { method: 'POST' }))).rejects.toThrow(/empty.*1 line with a method/);
    await expect(read('0 1 1\n', { queryStrings: 'drop' })).rejects.toThrow(/no file is one/);
    await expect(read('0 1 1\n', { logFormat: 'squid' })).rejects.toThrow(/line 1: .*does not fit/);
  });
});
