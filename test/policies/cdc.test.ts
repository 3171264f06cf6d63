import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { replay } from '../support/replay.js';

const SLOT_SECONDS = 8;
const SLOT_BYTES = 8000;

/** All in slots. A viewing is `[title, time, offset?, duration?]`; `fed` is what each title's feeds carried. */
function run(policy, memory, viewings, length = 100) {
  const titles = Object.fromEntries(
    viewings.map(([id]) => [id, { size: length * SLOT_BYTES, bitrate: 8000 }]),
  );
  const requests = viewings.map(([title, ...slots]) => {
    const [at, offset, duration] = slots.map((count) => count * SLOT_SECONDS);
    return { title, at, offset, duration };
  });
  const { flows, ram, summary } = replay({ titles, requests }, { policy, ram: memory * SLOT_BYTES });
  const fed = {};
  for (const { title, bytes } of flows) fed[title] = (fed[title] ?? 0) + bytes / SLOT_BYTES;
  return { fed, summary, ...ram[0] };
}

const pair = (distance) => [
  ['a', 0],
  ['a', distance],
];

describe('cdc', () => {
  it('starts a viewer on the next slot boundary, and shows the picture two slots later', () => {
    expect(run('cdc', 100, [['a', 3 / 8]]).mean_startup_seconds).toBe(5 + 16);
  });

  it.each(['none', 'fixed', 'split'])('merges overlapping buffers under links=%s', (links) => {
    expect(run(`cdc:links=${links}`, 7, pair(3))).toMatchObject({ fed: { a: 100 }, blocked_viewings: 0 });
  });

  it('chains through the pre-prefix with no patch, but under LS- only plays it', () => {
    expect(run('cdc', 100, pair(20)).fed).toEqual({ a: 100 });
    expect(run('cdc:links=fixed', 100, pair(20)).fed).toEqual({ a: 100 });
    expect(run('cdc:links=none', 100, pair(20)).fed).toEqual({ a: 100 + (100 - 16) });
  });

  it('links at most 32 slots', () => {
    expect(run('cdc', 100, pair(4 + 32)).fed).toEqual({ a: 100 });
    expect(run('cdc', 100, pair(4 + 33)).fed).toEqual({ a: 100 + (100 - 32) });
  });

  it("patches only what the leader's buffer lacks", () => {
    expect(
      run('cdc', 100, [
        ['a', 0, 50],
        ['a', 10, 50],
      ]).fed,
    ).toEqual({ a: 50 + (10 - 4) });
  });

  it('keeps a chain when a viewer leaves its middle, unless the link gets too long', () => {
    const viewings = [
      ['a', 0],
      ['a', 10, 0, 20],
      ['a', 20],
    ];
    expect(run('cdc:longest=16', 100, viewings).fed).toEqual({ a: 100 });
    // The last viewer is then at slot 10, and plays on up to where the first one's buffer began, at 26.
    expect(run('cdc:longest=15', 100, viewings).fed).toEqual({ a: 100 + (100 - 26) });
  });

  it('gives a link back for a buffer under LS+, and blocks the viewer under LS', () => {
    const viewings = [...pair(10), ['b', 11]];
    expect(run('cdc', 16, viewings)).toMatchObject({ fed: { a: 100 + 99, b: 100 }, blocked_viewings: 0 });
    expect(run('cdc:links=fixed', 16, viewings)).toMatchObject({ fed: { a: 100 }, blocked_viewings: 1 });
  });

  it('drops nothing for a viewer who is blocked all the same', () => {
    // At slot 6 the pre-prefix has two slots and one is free, where a buffer takes four.
    expect(
      run(
        'cdc',
        7,
        [
          ['a', 0],
          ['b', 6],
        ],
        7,
      ),
    ).toMatchObject({ blocked_viewings: 1, substitutions: 0 });
  });

  it('drops the largest pre-prefix first', () => {
    // Memory is full at slot 16, with two buffers and pre-prefixes of 12 and 10 slots.
    expect(
      run(
        'cdc',
        30,
        [
          ['a', 0],
          ['b', 2],
        ],
        20,
      ).substitutions,
    ).toBe(12 * SLOT_SECONDS);
  });

  it('drops an outgrown pre-prefix before a link', () => {
    // From slot 16 memory is full: three buffers, the four slots left of a's pre-prefix, and b's link of two.
    expect(
      run('cdc:longest=4', 18, [
        ['a', 0],
        ['b', 10],
        ['b', 16],
      ]),
    ).toMatchObject({
      fed: { a: 100, b: 100 },
      substitutions: 4 * SLOT_SECONDS,
    });
  });

  it('starves a chain whose leader has no feed', () => {
    const { summary } = run('cdc:feeds=1', 100, [
      ['a', 0],
      ['b', 0],
      ['b', 0],
    ]);
    expect(summary.served_ratio).toBeCloseTo(1 / 3);
  });

  it.each(['links=some', 'slot=0s', 'buffer=0', 'longest=-1'])('refuses %s', (setting) => {
    expect(() => run(`cdc:${setting}`, 100, pair(1))).toThrow(InputError);
  });
});

describe("the link sequences of the paper's figure 6", () => {
  // Title a has 6 link slots at distance 24, b has 3 at 14, and c has 2 at 30. With d's viewer they fill the memory.
  const leaders = [
    ['a', 0, 86],
    ['b', 0, 93],
    ['c', 0, 76],
    ['d', 0, 50],
  ];
  const followers = [
    ['a', 0, 76],
    ['b', 0, 86],
    ['c', 0, 70],
  ];
  const fedWith = (linkSlots) =>
    run('cdc', 7 * 4 + 6 + 3 + 2, [...leaders, ...followers, ['d', 0, 50 - 4 - linkSlots]]).fed;

  // A leader is fed to the end. A follower is fed for the distance if split off, and else up to the leader's start.
  it('go as 3 at 14 and then 6 at 24 for five slots, which is neither of its two choices', () => {
    // 14 / 3 < 24 / 5 < 30 / 2
    expect(fedWith(1)).toEqual({ a: 14 + 24, b: 7 + 14, c: 24 + 6, d: 50 + 5 });
  });

  it('go as 6 at 24 alone for six slots', () => {
    // 24 / 6 < 14 / 3
    expect(fedWith(2)).toEqual({ a: 14 + 24, b: 7 + 7, c: 24 + 6, d: 50 + 6 });
  });
});
