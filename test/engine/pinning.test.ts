import { describe, expect, it } from 'vitest';
import { definePolicy } from '../../src/index.js';
import { topologyOf } from '../support/random-workload.js';
import { flowsOf, replay } from '../support/replay.js';
import { MB } from '../support/workload.js';

/** 100 s each, at 1 MB a second. */
const video = { size: 100 * MB, bitrate: 8e6 };
const titles = { a: video, b: video };
const kinds = (requests, options) =>
  flowsOf(replay({ titles, requests }, { cache: 100 * MB, ...options })).map(({ kind }) => kind);

describe('a cache with room for one title', () => {
  const watching = { at: 0, title: 'a', duration: 30 };

  it('streams a miss while the stored title is watched', () => {
    expect(kinds([watching, { at: 29, title: 'b' }])).toEqual(['transfer', 'stream']);
  });

  it('evicts at the instant that the viewing ends', () => {
    expect(kinds([watching, { at: 30, title: 'b' }])).toEqual(['transfer', 'transfer']);
  });

  it("evicts at the title's end, though the log ends the viewing later", () => {
    const lingering = { ...watching, offset: 90, duration: 500 };
    expect(kinds([lingering, { at: 10, title: 'b' }])).toEqual(['transfer', 'transfer']);
  });

  it('evicts a watched title with pin=off', () => {
    expect(kinds([watching, { at: 29, title: 'b' }], { policy: 'lru:pin=off' })).toEqual([
      'transfer',
      'transfer',
    ]);
  });

  it.each([
    [49, 'stream'],
    [50, 'transfer'],
  ])('keeps a title that arrives until 50 s: a miss at %d s is a %s', (at, kind) => {
    const options = { policy: 'lru:pin=off', link: '16Mbps' };
    expect(kinds([watching, { at, title: 'b' }], options)).toEqual(['transfer', kind]);
  });

  // vso -unlimited- v1 -16 Mbps- v2
  it.each([
    [1049, 'stream'],
    [1050, 'transfer'],
  ])('keeps a title that it sends to a peer until 1050 s: a miss at %d s is a %s', (at, kind) => {
    const topology = topologyOf(
      [{}, {}],
      [
        [0, 1, Infinity],
        [1, 2, 16e6],
      ],
    );
    const requests = [watching, { at: 1000, title: 'a', site: 'v2' }, { at, title: 'b' }];
    expect(kinds(requests, { topology })).toEqual(['transfer', 'transfer', kind]);
  });
});

describe('a second viewer of an arriving title', () => {
  // The transfer runs at twice the bitrate: from second 60 to the end in 20 s, then from the start in 30 s.
  const stallOf = (second) => {
    const requests = [
      { at: 0, title: 'a', offset: 60 },
      { at: 5, title: 'a', ...second },
    ];
    return replay({ titles, requests }, { link: '16Mbps' }).summary.stall_seconds;
  };

  it('does not stall behind the first', () => expect(stallOf({ offset: 60 })).toBe(0));
  it('waits for a later part', () => expect(stallOf({ offset: 90 })).toBeCloseTo(10, 6));
  it('waits for the transfer to wrap round', () => expect(stallOf({ offset: 0 })).toBeCloseTo(15, 6));
  it('waits for nothing when it watches nothing', () => expect(stallOf({ duration: 0 })).toBe(0));
});

it('does not ask for victims when a title that was free to go has been pinned since', () => {
  const asked = [];
  const makeRoom = (unit, room) => void (asked.push(unit), room.take(1));
  const plugins = [definePolicy({ name: 'mine', create: () => ({ makeRoom }) })];
  // At 200 s both titles are free, and c replaces b. At 220 s both a and c are being watched.
  const requests = [0, 1, 200, 210, 220].map((at, index) => ({ at, title: 'abcad'[index] }));
  const workload = { titles: { a: video, b: video, c: video, d: video }, requests };
  replay(workload, { policy: 'mine', plugins, cache: 200 * MB });
  expect(asked).toEqual([2]);
});
