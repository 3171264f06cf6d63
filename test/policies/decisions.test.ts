import { describe, expect, it } from 'vitest';
import { flowsOf, objects, replay } from '../support/replay.js';
import { DAY, HOUR, MINUTE } from '../support/workload.js';

const times = (count, at, title) => Array(count).fill({ at, title });
const titles = { a: { size: 100 }, b: { size: 100 } };

/** Title a fills the cache first. Counts the requests for b, all at `at`, up to the one that stores it. */
function requestsToDisplace(policy, before, at) {
  const workload = { titles, requests: [...before, ...times(100, at, 'b')] };
  const flows = flowsOf(replay(workload, { policy, cache: 100, warmup: 0 }));
  return flows.filter(({ title, start }) => title === 'b' && start === at).length;
}

describe('pbc', () => {
  it.each([
    ['pbc', 31],
    ['pbc:csf=2', 7],
    ['pbc:csf=1', 4],
  ])('as %s needs %d requests to beat three', (policy, needed) => {
    expect(requestsToDisplace(policy, times(3, HOUR, 'a'), 2 * HOUR)).toBe(needed);
  });

  it('starts its counts afresh in each epoch', () => {
    expect(requestsToDisplace('pbc', times(3, HOUR, 'a'), 7 * HOUR)).toBe(1);
  });

  // Ten requests are forecast for a and none for b, so b needs n with beta n > (1 - beta) 10.
  it.each([
    ['linear', 90, 31], // beta = 1/4
    ['linear', 180, 11],
    ['log', 90, 4], // beta = 0.764
    ['log', 2, 75], // beta = 0.1178
  ])('with beta=%s in minute %d needs %d requests to beat a forecast of ten', (beta, minute, needed) => {
    const policy = `pbc:csf=1,beta=${beta}`;
    expect(requestsToDisplace(policy, times(10, 5 * HOUR, 'a'), DAY + minute * MINUTE)).toBe(needed);
  });

  // At beta = 1/2, b needs more than the forecast: 70 times the day's weight over the weights so far.
  it.each([
    [1, 71],
    [2, 21], // 0.1 / 0.35
    [6, 10], // 0.1 / 0.75
    [7, 18], // 0.25
    [8, 1],
  ])('%d days after 70 requests needs %d to beat them', (days, needed) => {
    expect(requestsToDisplace('pbc:csf=1', times(70, HOUR, 'a'), days * DAY + 3 * HOUR)).toBe(needed);
  });
});

describe('nac', () => {
  /** The fewest requests for b, a minute before `at`, after which one more at `at` displaces a. */
  function countToDisplace(policy, before, at) {
    return [...Array(50).keys()].find((count) => {
      const requests = [...before, ...times(count, at - MINUTE, 'b'), { at, title: 'b' }];
      return replay({ titles, requests }, { policy, cache: 100 }).summary.evictions > 0;
    });
  }

  it('counts a request only from the next minute', () => {
    expect(requestsToDisplace('nac', times(1, HOUR, 'a'), 2 * HOUR)).toBe(100);
    expect(countToDisplace('nac', times(1, HOUR, 'a'), 2 * HOUR)).toBe(2);
  });

  describe('given a new title b', () => {
    // The request for a at 9:00 recurs, so its forecast at noon is yesterday's 3.
    const atNoon = [
      ...times(1, 9 * HOUR, 'a'),
      ...times(3, 12.5 * HOUR, 'a'),
      { at: DAY + 9 * HOUR, title: 'a' },
    ];

    it('needs 37 requests by noon to beat a forecast of 3, since 36 x 60 / 720 = 3', () => {
      expect(countToDisplace('nac', atNoon, DAY + 12 * HOUR)).toBe(37);
    });

    it('spreads the requests of the first 10 minutes over 30', () => {
      // a had 5 requests in yesterday's first half hour, so 10 are forecast in an hour. 5 x 60 / 30 only ties.
      expect(countToDisplace('nac', times(5, 20 * MINUTE, 'a'), DAY + 10 * MINUTE)).toBe(6);
    });

    it('never stores it with new-titles=off', () => {
      expect(countToDisplace('nac:new-titles=off', atNoon, DAY + 12 * HOUR)).toBeUndefined();
    });

    it('stores it at once as nac-seg, unless a csf is given', () => {
      expect(countToDisplace('nac-seg', atNoon, DAY + 12 * HOUR)).toBe(0);
      expect(countToDisplace('nac-seg:csf=1', atNoon, DAY + 12 * HOUR)).toBe(37);
    });
  });

  it('declines when the victims together cost exactly as much, however the doubles round', () => {
    // Each title has one request due, so penalties go by size, and c is as large as a and b together.
    const requests = [...'abc'].map((title) => ({ at: 1.5 * HOUR, title }));
    requests.push({ at: DAY + HOUR, title: 'c' });
    for (let size = 2; size < 40; size++) {
      const titles = { a: { size: 1 }, b: { size: size - 1 }, c: { size } };
      const { summary } = replay({ titles, requests }, { policy: 'nac', cache: size });
      expect(summary.evictions, `${size} bytes`).toBe(0);
    }
  });

  // Yesterday b had 4 requests at 10:00 and 2 at 12:30, so with n today at 12:00 its forecast is 2 n / 4.
  it.each([
    [59, 7], // a's forecast is 3
    [60, 1], // beyond the horizon
  ])('against three requests due in %d minutes needs %d to scale up its own forecast', (minutes, needed) => {
    // The request for a at 9:00 recurs today, so its forecast is scaled by 1.
    const yesterday = [
      ...times(1, 9 * HOUR, 'a'),
      ...times(4, 10 * HOUR, 'b'),
      ...times(2, 12.5 * HOUR, 'b'),
      ...times(3, 12 * HOUR + minutes * MINUTE, 'a'),
    ];
    const before = [...yesterday, { at: DAY + 9 * HOUR, title: 'a' }];
    expect(countToDisplace('nac:new-titles=off', before, DAY + 12 * HOUR)).toBe(needed);
  });
});

describe('the classic policies', () => {
  const missesOf = (policy, order, cache, sizes) =>
    flowsOf(replay(objects(order, sizes), { policy, cache }))
      .map(({ title }) => title)
      .join('');

  it('lru evicts the least recently requested', () => expect(missesOf('lru', 'aabcab', 2)).toBe('abcab'));
  it('lfu evicts the least often requested', () => expect(missesOf('lfu', 'aabcab', 2)).toBe('abcb'));

  it('gds evicts large titles first, until inflation overtakes an idle small one', () => {
    // Values: s 1, then a 1/4, b 2/4, a 3/4, b 4/4. The tie with b goes against s, which is older.
    const sizes = { a: 4, b: 4 };
    expect(missesOf('gds', 'sababs', 5, sizes)).toBe('sabab');
    expect(missesOf('gds', 'sababas', 5, sizes)).toBe('sababas');
  });
});

describe('replicate', () => {
  it('multicasts each title once and then always hits', () => {
    // vso - v1 - v2 - v3 - v4 - vso: the tree to all four has four links.
    const { summary } = replay(objects('abab', { a: 10, b: 5 }), { policy: 'replicate', topology: 'warren' });
    expect(summary).toMatchObject({
      hits: 4,
      tmt_bytes: 0,
      placement_bytes: 60,
      written_bytes: 60,
      tlt_bytes: 60,
    });
  });
});
