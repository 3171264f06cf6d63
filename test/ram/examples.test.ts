import { describe, expect, it } from 'vitest';
import { randomCase } from '../support/random-workload.js';
import { objects, replay } from '../support/replay.js';
import { BLOCK } from '../twin/window-workload.js';
import { playOut, storiesOf, titlesOf } from './stretches.js';

const titles = titlesOf(100);
const view = (title, at, more) => ({ title, at, ...more });

describe.each(['interval', 'ccvc', 'carte:protect=off'])('the RAM tier under %s', (policy) => {
  const play = (blocks, requests, spec = policy) =>
    playOut({ titles, requests }, { policy: spec, ram: blocks * BLOCK });
  const oneFeed = `${policy}${policy.includes(':') ? ',' : ':'}feeds=1`;

  it('chains two viewers to one feed', () => {
    const result = play(12, [view('a', 0), view('a', 10)]);
    expect(storiesOf(result)).toEqual(['feed 0-100', 'memory 0-100']);
    expect(result.summary).toMatchObject({
      reads: 200,
      ram_hits: 100,
      served_ratio: 1,
      tmt_bytes: 100 * BLOCK,
    });
    expect(result.ram).toMatchObject([
      { viewings: 2, feed_bytes: 100 * BLOCK, peak_feeds: 1, peak_feed_bps: 1e6, peak_ram_bytes: 12 * BLOCK },
    ]);
  });

  it('needs a block for each viewer besides their gap', () => {
    expect(storiesOf(play(11.5, [view('a', 0), view('a', 10)]))).toEqual(['feed 0-100', 'feed 0-100']);
  });

  it('gives viewers in step one feed', () => {
    expect(storiesOf(play(2, [view('a', 0), view('a', 0)]))).toEqual(['feed 0-100', 'memory 0-100']);
  });

  it('patches a viewer up to the first block that was left behind', () => {
    const result = play(500, [view('a', 0, { offset: 30 }), view('a', 10)]);
    expect(storiesOf(result)).toEqual(['feed 30-100', 'feed 0-30, memory 30-100']);
    expect(result.ram[0].peak_feeds).toBe(2);
  });

  it('splits a chain to make room', () => {
    // Gaps of 20 and 5 s and three viewers fill the memory, until a fourth viewer comes.
    const result = play(28, [view('a', 0), view('a', 20), view('a', 25), view('b', 40)]);
    expect(storiesOf(result)).toEqual([
      'feed 0-100',
      'memory 0-20, feed 20-100',
      'memory 0-100',
      'feed 0-100',
    ]);
    expect(result.ram[0].substitutions).toBe(20);
  });

  it('fills a dropped gap again when someone leaves', () => {
    // At 50 s the first viewer is at block 50, and leaves blocks behind again.
    const result = play(22, [view('a', 0), view('a', 20), view('b', 40, { duration: 10 })]);
    expect(storiesOf(result)[1]).toBe('memory 0-20, feed 20-50, memory 50-100');
  });

  it("joins a leaver's gap to the one behind", () => {
    const result = play(23, [view('a', 0), view('a', 10, { duration: 30 }), view('a', 20)]);
    expect(storiesOf(result)).toEqual(['feed 0-100', 'memory 0-30', 'memory 0-100']);
  });

  it('plays what a leaver has left, and is then fed', () => {
    const result = play(12, [view('a', 0, { duration: 40 }), view('a', 10)]);
    expect(storiesOf(result)[1]).toBe('memory 0-40, feed 40-100');
  });

  it('serves a jump back from the trail', () => {
    const result = play(500, [view('a', 0, { duration: 50 }), view('a', 50, { offset: 20 })]);
    expect(storiesOf(result)[1]).toBe('memory 20-50, feed 50-100');
  });

  it('keeps a trail after its viewer has gone', () => {
    expect(storiesOf(play(102, [view('a', 0), view('a', 5000)]))[1]).toBe('memory 0-100');
  });

  it('drops first the trail whose last viewer changed longest ago', () => {
    const early = [
      view('a', 0, { duration: 20 }),
      view('b', 5, { duration: 10 }),
      view('c', 30, { duration: 15 }),
    ];
    // Trails of 20, 10 and 15 s do not fit. That of b is the smallest, and began later than that of a.
    const result = play(40, [...early, view('a', 100, { duration: 20 }), view('b', 200, { duration: 10 })]);
    expect(storiesOf(result).slice(3)).toEqual(['memory 0-20', 'feed 0-10']);
  });

  it('gives a feed to the head of a chain before a lone viewer', () => {
    // The viewers tie until a has a second one, so the first keeps the feed. Nobody was fed blocks 0 to 9 of a.
    const result = play(500, [view('b', 0, { duration: 50 }), view('a', 10), view('a', 20)], oneFeed);
    expect(storiesOf(result)).toEqual([
      'feed 0-20, starved 20-50',
      'starved 0-10, feed 10-100',
      'starved 0-10, memory 10-100',
    ]);
    expect(result.summary).toMatchObject({
      hit_ratio: 90 / 250,
      served_ratio: 200 / 250,
      failed_requests: 3,
    });
  });

  it('gives a freed feed, on a tie, to the viewer who joined first', () => {
    const result = play(0, [view('a', 0, { duration: 50 }), view('b', 10), view('c', 20)], oneFeed);
    expect(storiesOf(result)).toEqual([
      'feed 0-50',
      'starved 0-40, feed 40-100',
      'starved 0-90, feed 90-100',
    ]);
  });

  it('can refuse a newcomer who finds no feed, but not one who needs none', () => {
    const requests = [
      view('b', 0, { duration: 50 }),
      view('a', 10),
      view('b', 20, { duration: 30 }),
      view('a', 50),
    ];
    const result = play(500, requests, `${oneFeed},newcomers=refuse`);
    expect(storiesOf(result)).toEqual(['feed 0-50', 'blocked 0-100', 'memory 0-30', 'feed 0-100']);
    expect(result.summary.failed_requests).toBe(1);
    expect(result.ram).toMatchObject([{ viewings: 4, blocked_viewings: 1 }]);
  });

  it('counts hits by tier', () => {
    const { summary } = play(20, [view('a', 0), view('a', 10), view('a', 500)], `${policy}+lru`);
    expect(summary).toMatchObject({ reads: 300, ram_hits: 100, ssd_hits: 100, hit_ratio: 2 / 3 });
    expect(summary.tmt_bytes).toBe(100 * BLOCK);
  });

  it('puts the traffic of none on the network when it has no memory', () => {
    const { workload, topology } = randomCase(1);
    const [tier, none] = [policy, 'none'].map((spec) =>
      replay(workload, { policy: spec, topology, ram: 0, admission: 'off', patience: 'unlimited' }),
    );
    const { watched_bytes, tmt_bytes, tlt_bytes, underflows } = none.summary;
    expect(tier.summary).toMatchObject({ hits: 0, watched_bytes, tmt_bytes, tlt_bytes, underflows });
    expect(tier.links.map(({ bytes }) => bytes)).toEqual(none.links.map(({ bytes }) => bytes));
  });

  it('lets objects pass through', () => {
    const result = replay(objects('abacab'), { policy: `${policy}+lru`, cache: 2 });
    expect(result.summary).toMatchObject({ reads: 6, ram_hits: 0, ssd_hits: 2, tmt_bytes: 4 });
    expect(result.ram).toEqual([]);
  });
});

describe('feeds= on a policy of the SSD tier', () => {
  it('fails a miss while every feed is playing', () => {
    const requests = [view('a', 0), view('b', 99), view('c', 100)];
    const { summary } = replay({ titles, requests }, { policy: 'none:feeds=1' });
    expect(summary).toMatchObject({ failed_requests: 1, served_ratio: 2 / 3, tmt_bytes: 200 * BLOCK });
  });

  it('limits each chunk, and no hit', () => {
    // The viewer of b finds the feed taken at 55, 65, 75, 85 and 95 s.
    const requests = [view('a', 0), view('a', 20), view('b', 55)];
    const { summary } = replay({ titles, requests }, { policy: 'lru:chunk=10s,feeds=1' });
    expect(summary).toMatchObject({ reads: 30, hits: 10, served_ratio: 25 / 30, failed_requests: 1 });
  });
});
