import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { readTrace } from '../../src/trace/import/read-trace.js';
import { objects, replay } from '../support/replay.js';
import { DAY, GB, MINUTE } from '../support/workload.js';

const data = process.env.VODRING_DATA;
const notesOf = (workload, options) => replay(workload, options).notes.join('\n');
const repeating = (count, gap) => ({
  titles: { a: { size: GB, bitrate: 8e6 } },
  requests: Array.from({ length: count }, (_, index) => ({ at: index * gap, title: 'a' })),
});

describe("a run's notes", () => {
  it('are empty when all is well', () => {
    expect(replay(repeating(100, DAY / 4), { link: '1Gbps', warmup: 0 }).notes).toEqual([]);
  });

  it('say which way a short log errs', () => {
    const notesWith = (options) => replay(repeating(100, MINUTE), options).notes;
    expect(notesWith({})).toEqual([expect.stringMatching(/cold start overstates the load.*--warmup repeat/)]);
    expect(notesWith({ policy: 'pbc', warmup: 'repeat' })).toEqual([
      expect.stringContaining('repeat understates the load'),
    ]);
    expect(notesWith({ policy: 'none' })).toEqual([]);
  });

  it('say that the network is overloaded', () => {
    // About 17 streams of 8 Mbps at once.
    const notesAt = (link) => notesOf(repeating(100, MINUTE), { policy: 'none', link });
    expect(notesAt('20Mbps')).toMatch(/overloaded/i);
    expect(notesAt('1Gbps')).not.toMatch(/overloaded/i);
  });

  it.each(['pbc', 'nac'])('say that %s had no history', (policy) => {
    expect(notesOf(repeating(100, MINUTE), { policy })).toMatch(/no history/i);
    expect(notesOf(repeating(100, DAY / 4), { policy })).not.toMatch(/history/i);
  });

  it('explain a low hit ratio by first-time misses', () => {
    expect(notesOf(objects('abcdefghijklmnopqrstuvwxyzab'))).toMatch(/first/i);
    // This ratio is lower still, but the cache size is to blame.
    expect(notesOf(objects('abc'.repeat(20)), { cache: 2 })).not.toMatch(/first/i);
  });

  it.runIf(data)('explain the UMass log with a huge cache', async () => {
    const { trace } = await readTrace([join(data, 'logs/umass-youtube.dat')], {
      columns: ['start=1', 'ip=3', 'content=5'],
      defaultLength: '4min',
      defaultBitrate: '400kbps',
    });
    const { summary, notes } = simulate(trace, { policy: 'lru', topology: 'single', cache: '100TB' });
    expect(summary).toMatchObject({ requests: 5771, first_time_misses: 4513, hits: 5771 - 4513 });
    expect(notes.join('\n')).toMatch(/first/i);
  });
});
