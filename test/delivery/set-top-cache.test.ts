import { expect, it } from 'vitest';
import { SetTopCache } from '../../src/delivery/set-top-cache.js';

/** `segments` are `[from, to]`, the oldest first. */
function cacheOf(rule, ...segments) {
  const cache = new SetTopCache(100, 10, rule);
  segments.forEach(([from, to], time) => cache.fill(from, to, time));
  return cache;
}

const held = (cache) => cache.segments.map(({ from, to }) => `${from}-${to}`).join(' ');

function afterPurge(cache, playing, receiving = []) {
  cache.purge(playing, receiving);
  return held(cache);
}

it("fills two segments from two streams until they meet, as in the paper's figure 1", () => {
  const cache = cacheOf('oldest');
  const states = [0, 1, 2].map((time) => {
    cache.fill(time, time + 1, time);
    cache.fill(time + 3, time + 4, time);
    return held(cache);
  });
  expect(states).toEqual(['0-1 3-4', '0-2 3-5', '0-6']);
  expect(cache.size).toBe(6);
});

it('purges the tail of the oldest segment, even from under the viewer', () => {
  expect(afterPurge(cacheOf('oldest', [200, 250], [0, 50]), 205)).toBe('0-50 210-250');
});

it('purges a short segment whole, and no more', () => {
  expect(afterPurge(cacheOf('oldest', [200, 204], [0, 96]), 50)).toBe('0-96');
});

it('purges whichever end is furthest from the viewer', () => {
  expect(afterPurge(cacheOf('furthest', [0, 50], [200, 250]), 40)).toBe('0-50 200-240');
  expect(afterPurge(cacheOf('furthest', [0, 50], [200, 250]), 210)).toBe('10-50 200-250');
});

// Figure 4. In its first scene A holds no playback point, and B has the viewer and a stream at its head.
it.each([
  [
    'takes the tail of the older, free segment',
    [
      [0, 50],
      [200, 250],
    ],
    250,
    [250],
    '10-50 200-250',
  ],
  [
    'takes a tail when the points are all at the head',
    [
      [200, 250],
      [0, 50],
    ],
    250,
    [250],
    '0-50 210-250',
  ],
  [
    'passes over the oldest when the viewer is in its tail',
    [
      [200, 250],
      [0, 50],
    ],
    205,
    [250],
    '10-50 200-250',
  ],
  [
    'passes over a tail that a stream is in',
    [
      [200, 250],
      [0, 50],
    ],
    230,
    [205],
    '10-50 200-250',
  ],
  ['takes the head when no tail is free', [[0, 100]], 5, [], '0-90'],
  ['spares the viewer before the stream when nothing is free', [[0, 100]], 5, [100], '0-90'],
])('adaptive purging %s', (_, segments, playing, receiving, expected) => {
  expect(afterPurge(cacheOf('adaptive', ...segments), playing, receiving)).toBe(expected);
});
