import { describe, expect, it } from 'vitest';
import { playOut, storiesOf, titlesOf } from '../ram/stretches.js';
import { BLOCK } from '../twin/window-workload.js';

const titles = titlesOf(1000);

/** Viewers who all start at once and stay for 100 s, at the given places in each title. */
function audience(places) {
  return Object.entries(places).flatMap(([title, offsets]) =>
    offsets.map((offset) => ({ at: 0, title, offset, duration: 100 })),
  );
}

/** With memory one block short of all gaps, the followers who are being fed at the end. */
function losers(policy, places) {
  const requests = audience(places);
  const gaps = Object.values(places).reduce((total, offsets) => total + offsets[0] - offsets.at(-1), 0);
  const stories = storiesOf(
    playOut({ titles, requests }, { policy, ram: (gaps + requests.length - 1) * BLOCK }),
  );
  return requests
    .filter(({ title, offset }, request) => offset !== places[title][0] && /feed \S+$/.test(stories[request]))
    .map(({ title, offset }) => `${title} ${offset}`);
}

describe('the sequence that is dropped', () => {
  // Viewers in the window over size: 3/30 in a, 1/20 in b, 1/10 in c and 1/25 in d. Memory runs out after 29 s.
  const places = { a: [500, 470, 469, 468], b: [300, 280], c: [800, 790], d: [35, 10] };

  it.each([
    ['interval', 'the largest', 'a 470'],
    ['ccvc', 'nearest the end among the least watched titles', 'c 790'],
    ['carte', 'the least dense beyond the first minute', 'b 280'],
    ['carte:protect=off', 'the least dense', 'd 10'],
    ['carte:window=30s', 'the least dense, whose protection has ended', 'd 10'],
    ['carte:window=1000s', 'the least dense, when all are protected', 'd 10'],
    ['carte:window=1s', 'the largest, since nobody else is in its window', 'a 470'],
  ])('under %s is %s', (policy, _, loser) => {
    expect(losers(policy, places)).toEqual([loser]);
  });

  it('under carte is, of equals, that nearer the start', () => {
    expect(losers('carte', { a: [800, 780], b: [300, 280], c: [600, 580] })).toEqual(['b 280']);
  });

  it('under ccvc is the foremost of its title', () => {
    expect(losers('ccvc', { a: [500, 490, 460], b: [900, 890, 880, 870] })).toEqual(['a 490']);
  });

  it.each(['interval', 'carte:protect=off'])('under %s is chosen by what a leaver has left now', (policy) => {
    // The second viewer of a inherits 39 s. When a crowd comes, 14 s remain: less than the 20 s of b.
    const requests = [
      ...audience({ b: [300, 280] }),
      { at: 0, title: 'a', duration: 40 },
      { at: 39, title: 'a', duration: 50 },
      ...Array(30).fill({ at: 65, title: 'c', duration: 50 }),
    ];
    const stories = storiesOf(playOut({ titles, requests }, { policy, ram: 64 * BLOCK }));
    expect(stories[1]).toBe('feed 280-300, memory 300-345, feed 345-380');
    expect(stories[3]).toBe('memory 0-40, feed 40-50');
  });
});

describe('the viewers who are fed', () => {
  // The smallest gap is in a, the most viewers within a minute are in b, and the most viewers are in c.
  const places = { a: [500, 495], b: [300, 280, 260], c: [800, 700, 600, 500], d: [10] };

  /** With no memory, so that every viewer needs a feed. */
  function fed(policy, requests = audience(places)) {
    const seconds = requests.map(() => 0);
    for (const stretch of playOut({ titles, requests }, { policy, ram: 0 }).stretches)
      if (stretch.supply === 'feed') seconds[stretch.request] += stretch.seconds;
    return requests.flatMap(({ title, offset }, at) =>
      seconds[at] > 0 ? `${title} ${offset}: ${seconds[at]} s` : [],
    );
  }

  it.each([
    ['interval:feeds=2', 'have the smallest gaps behind them', ['a 500', 'b 300']],
    ['ccvc:feeds=2', 'watch the title with the most viewers', ['c 800', 'c 700']],
    ['carte:feeds=1', 'have the most viewers in their window', ['b 300']],
    ['carte:feeds=1,window=10s', 'have the most viewers in that shorter window', ['a 500']],
    ['carte:feeds=2,window=250s', 'have the most viewers in that longer window', ['b 300', 'c 800']],
  ])('under %s %s', (policy, _, viewers) => {
    expect(fed(policy)).toEqual(viewers.map((viewer) => `${viewer}: 100 s`));
  });

  it.each(['interval', 'ccvc', 'carte'])('under %s change when a follower comes and goes', (name) => {
    const follower = { at: 30, title: 'b', offset: 320, duration: 25 };
    const requests = [...audience({ a: [500], b: [300] }), follower];
    expect(fed(`${name}:feeds=1`, requests)).toEqual(['a 500: 75 s', 'b 300: 25 s']);
  });
});
