// One title of 1,000 s that plays at 1 MB a second, so that megabytes and seconds are the same.
import { describe, expect, it } from 'vitest';
import { flowsOf, replay } from '../support/replay.js';
import { MB } from '../support/workload.js';

const video = { size: 1000 * MB, bitrate: 8e6 };

/** With no cache at the VHO, each of its streams is one flow: "start+seconds". */
function deliver(delivery, requests, options = {}) {
  const workload = {
    titles: { a: video, b: video, c: video },
    requests: requests.map((r) => ({ title: 'a', ...r })),
  };
  const result = replay(workload, { policy: 'none', delivery, ...options });
  const streams = flowsOf(result).map(({ start, bytes }) => `${start}+${bytes / MB}`);
  return { ...result.delivery[0], streams, summary: result.summary };
}

const at = (...times) => times.map((time) => ({ at: time }));

/** One viewer's stretches, each `[start, offset, seconds]`. */
const viewer = (stream, ...stretches) =>
  stretches.map(([at, offset, duration]) => ({ at, offset, duration, stream }));
const inOrder = (...lists) => lists.flat().sort((a, b) => a.at - b.at);

describe('new viewers', () => {
  it('get a patch as long as their distance from the full stream', () => {
    expect(deliver('patching', at(0, 100, 150))).toMatchObject({
      streams: ['0+1000', '100+100', '150+150'],
      full_streams: 1,
      patch_streams: 2,
      peak_channels: 3,
      access_bytes: 1250 * MB,
    });
  });

  it('get a full stream once a patch would pass the threshold or the cache', () => {
    // By then a stream has cost (1000 + 100) / 2 = 550 s on average.
    expect(deliver('patching', at(0, 100, 551)).streams.at(-1)).toBe('551+1000');
    expect(deliver('patching', at(0, 100, 549)).streams.at(-1)).toBe('549+549');
    expect(deliver('patching:threshold=99s', at(0, 100)).streams.at(-1)).toBe('100+1000');
    expect(deliver('patching:cache=149MB', at(0, 100)).streams.at(-1)).toBe('100+1000');
    expect(deliver('patching:cache=150MB', at(0, 100)).streams.at(-1)).toBe('100+100');
  });

  it('merge in a tree under ERMT', () => {
    // The third catches the second at 140 s. Only then can it record the first, which takes 100 s more.
    expect(deliver('ermt', at(0, 100, 120)).streams).toEqual(['0+1000', '100+140', '120+20']);
    // At 160 s the second, which ends at 200 s, is out of reach.
    expect(deliver('ermt', at(0, 100, 160)).streams).toEqual(['0+1000', '100+100', '160+160']);
  });

  it('keep a stream going for as long as one of them listens', () => {
    const requests = [
      { at: 0, duration: 200 },
      { at: 100, duration: 400 },
    ];
    expect(deliver('patching', requests).streams).toEqual(['0+500', '100+100']);
  });

  it.each([
    ['fcfs', 'b'],
    ['mql', 'c'],
  ])('wait for a channel, which under %s goes to title %s', (rule, first) => {
    const requests = [{ at: 0 }, { at: 10, title: 'b' }, { at: 20, title: 'c' }, { at: 30, title: 'c' }];
    const run = deliver(`patching:channels=1,patience=unlimited,waiting=${rule}`, requests);
    expect(run.streams).toEqual(['0+1000', '1000+1000', '2000+1000']);
    expect(run.mean_waiting_seconds).toBe((first === 'b' ? 990 + 1980 + 1970 : 1990 + 980 + 970) / 4);
  });

  it('are served cheapest first under MCF', () => {
    // At 50 s a channel frees: b needs 1,000 s of it, and the later viewer of a only a patch of 50.
    const requests = [{ at: 0 }, { at: 1, title: 'c', duration: 49 }, { at: 10, title: 'b' }, { at: 20 }];
    const { streams } = deliver('patching:channels=2,patience=unlimited,waiting=mcf', requests);
    expect(streams.slice(2)).toEqual(['50+50', '100+1000']);
  });

  it('give up after their mean patience, and do not get a reserved channel', () => {
    const crowd = Array.from({ length: 2000 }, (_, index) => ({ at: 1 + index / 10, title: 'b' }));
    const run = deliver('ermt:channels=2,reserved=50%', [{ at: 0 }, ...crowd]);
    expect(run).toMatchObject({ waiting_defections: 2000, streams: ['0+1000'] });
    // The standard error is 30 / sqrt(2000) = 0.67.
    expect(Math.abs(run.mean_waiting_seconds - 30)).toBeLessThan(2);
  });
});

describe('interactions', () => {
  const pauseThenJumps = viewer('s', [0, 0, 100], [160, 100, 100], [260, 50, 100], [360, 700, 50]);

  it('are separate streams under unicast', () => {
    expect(deliver('unicast', pauseThenJumps).streams).toEqual(['0+100', '160+100', '260+100', '360+50']);
  });

  it('end a request that has no end', () => {
    const { streams } = deliver('unicast', viewer('s', [0, 0, Infinity], [100, 900, Infinity]));
    expect(streams).toEqual(['0+100', '100+100']);
  });

  it('are served from the cache when it has the place, and else by a stream', () => {
    expect(deliver('patching', pauseThenJumps)).toMatchObject({
      streams: ['0+360', '360+50'],
      viewings: 1,
      resume_hit_ratio: 1,
      back_hit_ratio: 1,
      forward_hit_ratio: 0,
      interactive_streams: 1,
      // One segment for 360 s, then two for 50 s with 340 s between them.
      mean_segments: (360 + 2 * 50) / 410,
      mean_gap_seconds: 340,
    });
  });

  it('find an old segment, unless the cache is contiguous', () => {
    const thereAndBack = viewer('s', [0, 0, 100], [100, 700, 50], [150, 20, 50]);
    expect(deliver('patching', thereAndBack).back_hit_ratio).toBe(1);
    expect(deliver('patching:contiguous=on', thereAndBack).back_hit_ratio).toBe(0);
  });

  it('join a multicast stream within the tolerance, or else catch up with one', () => {
    const requests = inOrder(at(0), viewer('s', [600, 0, 10], [610, 602, 100]));
    expect(deliver('patching:threshold=1s', requests)).toMatchObject({
      merges: 1,
      streams: ['0+1000', '600+10'],
    });
    expect(deliver('patching:threshold=1s,tolerance=5s', requests).streams.at(-1)).toBe('610+8');
  });

  it('block without a channel, until a stream from behind comes near', () => {
    // The viewer shares the one stream, and at 100 s jumps to 140 s. The stream is within 10 s of that at 130 s.
    const requests = inOrder(at(0), viewer('s', [0, 0, 100], [100, 140, 100], [200, 270, 10]));
    expect(deliver('patching:channels=1,patience=unlimited', requests)).toMatchObject({
      blockings: 2,
      mean_blocking_seconds: (30 + 20) / 2,
      aggregate_delay_seconds: (30 + 2 * 20) / 2,
      streams: ['0+1000'],
    });
  });

  it('stop a paused viewer from listening when the cache is full, unless c2l is on', () => {
    const longPause = viewer('s', [0, 0, 50], [250, 50, 100]);
    expect(deliver('patching:cache=100MB', longPause)).toMatchObject({
      streams: ['0+100', '300+50'],
      refills: 1,
    });
    // Still listening, the oldest purge takes the very place where the viewer paused.
    expect(deliver('patching:cache=100MB,c2l=on,purge=oldest', longPause).resume_hit_ratio).toBe(0);
    expect(deliver('patching:cache=100MB,c2l=on,purge=adaptive', longPause).resume_hit_ratio).toBe(1);
  });
});

it("makes the streams the reads of the VHO's cache", () => {
  const { summary } = deliver('patching', at(0, 100), { policy: 'lru' });
  expect(summary).toMatchObject({
    requests: 2,
    reads: 2,
    hits: 1,
    tmt_bytes: 1000 * MB,
    access_bytes: 1100 * MB,
  });
});

it.each([
  ['batching', /Unknown delivery "batching"/],
  ['ermt:threshold=1s', /Unknown option "threshold"/],
  ['patching:channels=0', /too small/],
])('refuses --delivery %s', (delivery, message) => {
  expect(() => deliver(delivery, at(0))).toThrow(message);
});
