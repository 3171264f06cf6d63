import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { read, save } from '../logs.js';
import { access, pick, said, sample, SEGMENTS, T0 } from './samples.js';

const segment = (at, number, { track = 'hd', bytes = 3e6, ...rest } = {}) =>
  access(at, `/vod/film/${track}/seg${number}.ts`, bytes, rest);
/** From pairs written `seconds:number`. */
const fetches = (pairs) =>
  pairs
    .split(' ')
    .map((pair) => segment(...pair.split(':').map(Number)))
    .join('');
const fold = (text, options = {}) => read(text, { ...SEGMENTS, ...options });
const played = ({ rows }) =>
  rows.map(({ start, offset, duration, stream }) => [
    start - T0,
    offset,
    duration,
    Number(stream.split('-')[1]),
  ]);

describe('folding segments', () => {
  it('gives the sample its viewings, bitrates and lengths', async () => {
    const log = await fold(sample('hls-access.log'));
    expect(played(log)).toEqual([
      [0, 0, 18, 1],
      [20, 0, 12, 2],
      [30, 294, 6, 2],
      [180, 18, 12, 1],
    ]);
    // 1.5 MB and four of 3 MB in 30 s; 50 segments of 2.7 MB.
    expect(pick(log, 'id', 'size', 'bitrate').slice(0, 2)).toEqual([
      ['night-train', 13.5e6, 3.6e6],
      ['harbour-lights', 135e6, 3.6e6],
    ]);
    expect(said(log)).toMatch(
      /9 responses .* 4 requests of 2 streams.* 1 repeat[^]*3.6 Mbps[^]*2 URLs of a manifest[^]*1 URL of an audio[^]*1 pause[^]*1 jump/,
    );
  });

  it.each([
    ['bursts that fill a buffer', '0:1 0:2 0:3 0:4 0:5 0:6 0:7 0:8 50:9', [[0, 0, 54, 1]]],
    ['a retry', '0:1 6:2 8:2 12:3', [[0, 0, 18, 1]]],
    ['segments logged out of order', '0:2 1:1 2:4 3:3 4:5', [[0, 0, 30, 1]]],
    ['a segment 30 s late', '0:1 36:2', [[0, 0, 12, 1]]],
    [
      'a pause',
      '0:1 37:2',
      [
        [0, 0, 6, 1],
        [37, 6, 6, 1],
      ],
    ],
    [
      'a skip of one segment',
      '0:1 6:3',
      [
        [0, 0, 6, 1],
        [6, 12, 6, 1],
      ],
    ],
    [
      'a rewind over what was seen',
      '0:1 6:2 60:1 66:2 72:3',
      [
        [0, 0, 12, 1],
        [60, 0, 18, 1],
      ],
    ],
    [
      'a return after half an hour',
      '0:1 1801:2',
      [
        [0, 0, 6, 1],
        [1801, 6, 6, 2],
      ],
    ],
    [
      'numbers from 0',
      '0:0 6:1 9:10',
      [
        [0, 0, 12, 1],
        [9, 60, 6, 1],
      ],
    ],
    ['a start in the middle', '0:11', [[0, 60, 6, 1]]],
    ['a live channel', '0:7000001 6:7000002', [[0, 0, 12, 1]]],
  ])('reads %s', async (_, pairs, expected) => {
    expect(played(await fold(fetches(pairs)))).toEqual(expected);
  });

  it('is not moved by retries, other tracks, renditions or the split into files', async () => {
    const extras = fc.array(
      fc.tuple(fc.integer({ min: 1, max: 20 }), fc.nat(25), fc.constantFrom('hd', 'sd', 'en', 'audio')),
    );
    await fc.assert(
      fc.asyncProperty(extras, async (others) => {
        const video = Array.from({ length: 20 }, (_, at) => segment(6 * at, at + 1));
        const noise = others.map(([number, lag, track]) =>
          segment(6 * (number - 1) + lag, number, { track, bytes: 1e5 }),
        );
        const log = await fold([video[0] + noise.join(''), video.slice(1).join('')]);
        expect(pick(log, 'start', 'offset', 'duration', 'size', 'bitrate')).toEqual([
          [T0, 0, 120, 60e6, 4e6],
        ]);
      }),
      { numRuns: 25 },
    );
  });

  it('tells viewers apart by address, user agent or session', async () => {
    const text = segment(0, 1) + segment(0, 1, { client: '192.0.2.2' }) + segment(0, 1, { agent: 'TV' });
    expect((await fold(text)).rows).toHaveLength(3);
    const sessions = ['a', 'b', 'a'].map((id, at) => access(at, `/film/${at}.ts?s=${id}`, 5)).join('');
    const segmentPattern = String.raw`^/(?P<title>\w+)/(?<segment>\d+).*s=(?<session>\w)`;
    expect(played(await fold(sessions, { segmentPattern })).map((row) => row[3])).toEqual([1, 2, 1]);
  });

  it('keeps muxed segments, and titles that are named like a track', async () => {
    const text = access(0, '/vod/audio/hd/seg1.ts', 5) + access(1, '/vod/init/audio=1-video=2/seg1.ts', 5);
    expect(pick(await fold(text), 'id').flat()).toEqual(['audio', 'init']);
  });

  it('counts segments that have no number by their names', async () => {
    const text = ['hd/init.mp4', 'hd/xa.m4s', 'hd/xb.m4s', 'sd/xb.m4s', 'sd/xc.m4s']
      .map((name, at) => access(at, `/vod/film/${name}`, 600))
      .join('');
    const log = await fold(text, { segmentPattern: '/vod/(?<title>[^/]+)/' });
    expect(played(log)).toEqual([[1, 0, 18, 1]]);
    expect(said(log)).toMatch(/jumps go unseen/);
  });

  it.each([
    ['id,length\nfilm,600\n', 300e6, 4e6],
    ['id,size,bitrate\nfilm,1000,8\n', 1000, 8],
    ['id,size,length\nfilm,1000,100\n', 1000, 80],
  ])('infers only what the catalogue %j lacks', async (titles, size, bitrate) => {
    expect(pick(await fold(segment(0, 1), { catalog: save(titles) }), 'size', 'bitrate')).toEqual([
      [size, bitrate],
    ]);
  });

  it('doubts a wrong segment length, merged viewers, and times taken for numbers', async () => {
    const steady = (seconds, step) =>
      Array.from({ length: 200 }, (_, at) => segment(seconds * at, 1 + step * at)).join('');
    expect((await fold(steady(6, 1))).warnings).toEqual([]);
    expect(said(await fold(steady(2, 1)))).toMatch(/a segment every 2 s. Check --segment-length/);
    expect(said(await fold(steady(10, 1)))).toMatch(/--segment-length is not too short/);
    expect(said(await fold(steady(6, 1).repeat(3)))).toMatch(/add a session group/);
    expect(said(await fold(steady(6, 6)))).toMatch(/Most segments do not follow/);
    await expect(fold(steady(6, 540_000))).rejects.toThrow(/limit of 30 d.*leave the segment group out/);
  });

  it.each([
    [{ segmentPattern: '(' }, /--segment-pattern: Invalid regular expression/],
    [{ segmentPattern: '/vod/(.*)' }, /no group named title/],
    [{ segmentPattern: '(?<title>.)(?<number>.)' }, /has a group "number"/],
    [{ segmentPattern: '(?<title>v)(?<segment>o)' }, /line 1: the segment "o" is not a number/],
    [{ segmentPattern: '/tv/(?<title>.)' }, /empty.*1 URL not matching/],
    [{ segmentLength: undefined }, /go together/],
    [{ segmentLength: '6000' }, /cannot be 6000/],
  ])('refuses %j', async (options, message) => {
    await expect(fold(segment(0, 1), options)).rejects.toThrow(message);
  });
});
