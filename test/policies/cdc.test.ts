import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { simulate } from '../../src/jobs/simulate.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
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

  it('chains through the pre-prefix with no patch, but under LS- only while there is room', () => {
    // Two buffers and the 16 slots between them leave 4 for the new pre-prefix, which has them when its viewer is at 8.
    // LS- then feeds that viewer up to slot 96, where the leader's last buffer begins.
    expect(run('cdc:links=fixed', 28, pair(20)).fed).toEqual({ a: 100 });
    expect(run('cdc:links=none', 28, pair(20)).fed).toEqual({ a: 100 + (96 - 8) });
  });

  it('links at most 32 slots', () => {
    expect(run('cdc:links=fixed', 44, pair(4 + 32)).fed).toEqual({ a: 100 });
    // The 33 slots are spare, and go when the pre-prefix has 3.
    expect(run('cdc:links=fixed', 44, pair(4 + 33)).fed).toEqual({ a: 100 + (96 - 7) });
  });

  it("patches only what the leader's buffer lacks", () => {
    // Three brief viewers take the room of what the leader leaves behind.
    const crowd = ['b', 'c', 'd'].map((title) => [title, 5, 0, 1]);
    expect(run('cdc', 16, [['a', 0, 50], ...crowd, ['a', 10, 50]]).fed.a).toBe(50 + (10 - 4));
  });

  it('keeps a chain when a viewer leaves its middle, unless the link gets too long', () => {
    const viewings = [
      ['a', 0],
      ['a', 10, 0, 20],
      ['a', 20],
    ];
    expect(run('cdc:links=fixed,longest=16', 32, viewings).fed).toEqual({ a: 100 });
    // The 16 slots are spare, and memory is full when the last viewer is at slot 12.
    expect(run('cdc:links=fixed,longest=15', 32, viewings).fed).toEqual({ a: 100 + (96 - 12) });
  });

  it('gives a link back for a buffer under LS+, and blocks the viewer under LS', () => {
    const viewings = [...pair(10), ['b', 11]];
    expect(run('cdc', 16, viewings)).toMatchObject({
      fed: { a: 100 + (96 - 1), b: 100 },
      blocked_viewings: 0,
    });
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
    // Memory is full at slot 14, with 10 spare slots of a. It is full again at 24, with three buffers, b's link of two
    // and b's pre-prefix, which has just outgrown its 4 slots.
    expect(
      run('cdc:longest=4', 18, [
        ['a', 0],
        ['b', 10],
        ['b', 16],
      ]),
    ).toMatchObject({
      fed: { a: 100, b: 100 },
      substitutions: (10 + 4) * SLOT_SECONDS,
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

describe.each(['none', 'fixed', 'split'])('spare video under cdc:links=%s', (links) => {
  const policy = `cdc:links=${links}`;

  it.each([10, 50, 96])(
    'lets memory for the whole title fetch it once, for viewers %i slots apart',
    (distance) => {
      expect(run(policy, 100, pair(distance))).toMatchObject({ fed: { a: 100 }, substitutions: 0 });
    },
  );

  it('outlasts its viewers', () => {
    expect(run(policy, 104, pair(500))).toMatchObject({ fed: { a: 100 }, substitutions: 0 });
  });

  it("gives a newcomer's buffer only the slots that it lacks, from the far end", () => {
    // The title takes 100 of the 101 slots, and a buffer needs 4.
    expect(run(policy, 101, pair(500))).toMatchObject({ fed: { a: 103 }, substitutions: 3 * SLOT_SECONDS });
  });

  it('survives filling the memory exactly, whatever the rounding', () => {
    for (const seed of [23, 44, 48]) {
      const settings = {
        titles: 1,
        length: `${3000 + seed * 7.37}s`,
        bitrate: '3.7Mbps',
        interval: '40min',
        span: '6h',
      };
      const trace = generateTrace('zipf', { seed, settings });
      const size = trace.titles.sizeBytes[0];
      const [{ feed_bytes, viewings }] = simulate(trace, { policy, ram: size, topology: 'single' }).ram;
      // At most one buffer of 32 s is fetched again for each viewer.
      expect(feed_bytes - size).toBeLessThanOrEqual((viewings * 32 * 3.7e6) / 8);
    }
  });

  it('goes oldest first when memory is full', () => {
    // Of 50 slots, a and b leave 20 each. The viewer of c needs an eleventh slot at 70, which evicts a.
    const viewings = [
      ['a', 0],
      ['b', 30],
      ['c', 60],
      ['b', 100],
      ['a', 130],
    ];
    expect(run(policy, 50, viewings, 20).fed).toEqual({ a: 20 + 20, b: 20, c: 20 });
  });

  it('is kept again when a viewer leaves and the free memory could hold the gap', () => {
    // The viewers of a start at slots 50 and 10, too far apart for a link. At slot 5, the buffers of 15 viewers of b
    // take all other memory. When those leave at 6, they leave 15 spare slots, and 45 are free for the gap of 36.
    // The leader's buffer then begins at 52, so the follower is fed up to there, and not up to 96.
    const crowd = Array.from({ length: 15 }, (_, at) => ['b', 5, 5 * at + 5, 1]);
    expect(run(policy, 68, [['a', 0, 50], ['a', 0, 10], ...crowd]).fed.a).toBe(50 + (52 - 10));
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

  // A leader is fed to the end. A follower who is split off is fed for the distance, minus the leader's last buffer.
  // Any other is fed up to the leader's start.
  it('go as 3 at 14 and then 6 at 24 for five slots, which is neither of its two choices', () => {
    // 14 / 3 < 24 / 5 < 30 / 2
    expect(fedWith(1)).toEqual({ a: 14 + 20, b: 7 + 10, c: 24 + 6, d: 50 + 5 });
  });

  it('go as 6 at 24 alone for six slots', () => {
    // 24 / 6 < 14 / 3
    expect(fedWith(2)).toEqual({ a: 14 + 20, b: 7 + 7, c: 24 + 6, d: 50 + 6 });
  });
});
