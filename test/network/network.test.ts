import { describe, expect, it } from 'vitest';
import { Network } from '../../src/network/network.js';
import { playLiterally } from './literal-network.js';
import { play, runUntil, TestFlow, TestReader } from './scenario.js';

const stream = (bytesPerSecond: number) => ({ bytesPerSecond, isStream: true });

describe.each([
  ['the network', play],
  ['its literal twin', playLiterally],
])('%s', (_, run) => {
  it('shares a link equally', () => {
    // Alone for 2 s, the first sends 200. Then 50 each: the second takes 100 / 50 = 2 s, and the first has 200 left.
    const flows = [
      { at: 0, bytes: 500, links: [0] },
      { at: 2, bytes: 100, links: [0] },
    ];
    expect(run({ capacities: [100], flows }).finishes).toEqual([6, 4]);
  });

  it('passes on the share that a flow cannot use because of another link', () => {
    // x + y = 100 on link 0, y + z = 40 on link 1, and y = z: so y = z = 20 and x = 80.
    const flows = [[0], [0, 1], [1]].map((links, flow) => ({ at: 0, bytes: [800, 200, 200][flow], links }));
    expect(run({ capacities: [100, 40], flows }).finishes).toEqual([10, 10, 10]);
  });

  it('slows only the streams whose pace is above the fair share', () => {
    // 10 + 2x = 100, so the stream of pace 60 and the transfer both get x = 45.
    const flows = [
      { at: 0, bytes: 100, links: [0], ...stream(10) },
      { at: 0, bytes: 450, links: [0], ...stream(60) },
      { at: 0, bytes: 450, links: [0] },
    ];
    expect(run({ capacities: [100], flows }).finishes).toEqual([10, 10, 10]);
  });

  it('returns a stream to its pace, and no faster, when the crowd has gone', () => {
    // 80 in the first second, 50 a second for 2 s, and the last 160 at 80.
    const flows = [
      { at: 0, bytes: 340, links: [0], ...stream(80) },
      { at: 1, bytes: 100, links: [0] },
    ];
    expect(run({ capacities: [100], flows }).finishes).toEqual([5, 3]);
  });

  it('takes 200 s to stream 100 s of a 14.4 Mbps title over 7.2 Mbps', () => {
    const flows = [{ at: 0, bytes: 180e6, links: [0], ...stream(1.8e6) }];
    expect(run({ capacities: [0.9e6], flows }).finishes).toEqual([200]);
  });

  it('lets a transfer cross an unlimited link at once, and a stream at its pace', () => {
    const flows = [
      { at: 3, bytes: 5e9, links: [0], bytesPerSecond: 10 },
      { at: 3, bytes: 50, links: [0], ...stream(10) },
    ];
    const { finishes, readings } = run({ capacities: [Infinity], flows });
    expect(finishes).toEqual([3, 8]);
    expect(readings[0].bytes).toEqual([5e9 + 50]);
  });

  it('meters a multicast once on each link of its tree, as the bytes cross', () => {
    // The slowest branch sets the rate: 100 bytes at 10 a second, read after 4 s.
    const flows = [{ at: 0, bytes: 100, links: [0, 2] }];
    const { readings } = run({ capacities: [50, 50, 10], flows, readings: [4] });
    expect(readings).toMatchObject([
      { bytes: [40, 0, 40], flowSeconds: [4, 0, 4], transfers: [1, 0, 1], newTransfers: [1, 0, 1] },
      { bytes: [60, 0, 60], flowSeconds: [6, 0, 6], transfers: [1, 0, 1], newTransfers: [0, 0, 0] },
    ]);
  });

  describe('follows a reader', () => {
    // The first transfer has pace 80. It gets 50 a second until 400 bytes have arrived at 8 s, then 100 until 14 s.
    const flows = [
      { at: 0, bytes: 1000, links: [0], bytesPerSecond: 80 },
      { at: 0, bytes: 400, links: [0] },
    ];

    it.each([
      ['who later catches up: 8 - 400 / 80', { at: 0, from: 0, to: 1000 }, { lag: 3, finish: 14 }],
      ['who leaves early: 4 - 200 / 80', { at: 0, from: 0, to: 200 }, { lag: 1.5, finish: 4 }],
      ['who joins late: 8 - 2 - 400 / 80', { at: 2, from: 0, to: 1000 }, { lag: 1, finish: 14 }],
      ['who joins too late to run dry', { at: 4, from: 0, to: 1000 }, { lag: 0, finish: 14 }],
      ['who waits for byte 600 until 10 s', { at: 1, from: 600, to: 700 }, { lag: 9, finish: 11 }],
      [
        'who waits and then falls behind: 8 - 200 / 80',
        { at: 0, from: 200, to: 600 },
        { lag: 5.5, finish: 10 },
      ],
      ['who waits for the very end', { at: 0, from: 1000, to: 1000 }, { lag: 14, finish: 14 }],
      ['whose bytes have all arrived', { at: 9, from: 0, to: 300 }, { lag: 0, finish: 9 }],
      ['who comes after the transfer', { at: 20, from: 0, to: 1000 }, { lag: 0, finish: 20 }],
      ['of an object, which has no bitrate', { flow: 1, at: 0, from: 100, to: 400 }, { lag: 0, finish: 8 }],
    ])('%s', (_, reader, expected) => {
      expect(run({ capacities: [100], flows, readers: [{ flow: 0, ...reader }] }).readers).toEqual([
        expected,
      ]);
    });

    it('of a transfer that took no time', () => {
      const readers = [{ flow: 0, at: 0, from: 0, to: 1000 }];
      expect(run({ capacities: [Infinity], flows, readers }).readers).toEqual([{ lag: 0, finish: 0 }]);
    });
  });
});

describe('a callback', () => {
  const route = { id: 0, links: [0] };

  it.each(['flow', 'reader'])('of a %s may start the next flow on the same route', (caller) => {
    const clock = { now: 0 };
    const network = new Network(clock, [100]);
    const finishes: number[] = [];
    const send = () => {
      const next = () => finishes.push(clock.now) < 3 && send();
      const flow = new TestFlow({ bytes: 200, bytesPerSecond: 10 }, caller === 'flow' ? next : () => {});
      network.start(flow, route);
      network.follow(new TestReader(caller === 'reader' ? next : () => {}), flow, 0, 200);
    };
    send();
    runUntil(network, clock, Infinity);
    expect(finishes).toEqual([2, 4, 6]);
    expect(network.nextEventTime).toBe(Infinity);
  });
});
