import { describe, expect, it } from 'vitest';
import { RAM_POLICIES } from '../../src/policies/registry.js';
import { randomCase, roundCase } from '../support/random-workload.js';
import { replay } from '../support/replay.js';
import { MB, sum } from '../support/workload.js';
import { BLOCK, windowWorkload } from '../twin/window-workload.js';
import { playOut } from './stretches.js';

const FEEDS = 6;
const BUSY = { viewers: 100, leave: 0.4, resume: 0.2, interact: 0.3, together: 0.2, bitrates: [1, 1, 3] };
const ROUNDING_SECONDS = 1e-5;

function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return [...groups.values()];
}

/** The most that `{ from, to, amount }` come to at any time. */
function peakOf(spans) {
  const changes = spans.flatMap(({ from, to, amount }) => [
    [from + ROUNDING_SECONDS, amount],
    [to, -amount],
  ]);
  let [level, peak] = [0, 0];
  for (const [, change] of changes.sort((a, b) => a[0] - b[0])) peak = Math.max(peak, (level += change));
  return peak;
}

/** When the middle of each block reached a viewer, by block. Of viewers in step, one who is fed comes first. */
function playsByBlock(stretches) {
  const plays = [];
  for (const { title, startedAt, offset, seconds, supply } of stretches) {
    if (supply !== 'feed' && supply !== 'memory') continue;
    for (let middle = Math.floor(offset + 0.5) + 0.5; middle <= offset + seconds; middle++) {
      plays.push({ title, middle, supply, time: Math.round(1e3 * (startedAt + middle - offset)) / 1e3 });
    }
  }
  plays.sort((a, b) => a.time - b.time || Number(b.supply === 'feed') - Number(a.supply === 'feed'));
  return groupsOf(plays, ({ title, middle }) => title * 1e6 + middle);
}

const SPECS = RAM_POLICIES.flatMap(({ name }) => [name, `${name}:feeds=${FEEDS}`])
  .flatMap((spec) => [spec, `${spec}+lru`])
  .concat(RAM_POLICIES.map(({ name }) => `${name}:feeds=${FEEDS},newcomers=refuse`));

describe.each(SPECS.map((policy, seed) => ({ policy, seed })))('under $policy', ({ policy, seed }) => {
  const busy = { workload: windowWorkload(seed, BUSY), ram: 600 * BLOCK };
  const cases = [busy, ...[randomCase, roundCase].map((make) => ({ ...make(seed), ram: 40 * MB }))];
  const playAfresh = ({ workload, topology, ram }) =>
    playOut(workload, { policy, seed, topology, ram, admission: 'off', patience: 'unlimited' });
  const play = (each) => (each.result ??= playAfresh(each));

  it('a block from memory was played there before, and memory could hold it meanwhile', () => {
    const titles = Object.values(busy.workload.titles);
    const blocks = playsByBlock(play(busy).stretches);
    expect(blocks.filter(([first]) => first.supply !== 'feed')).toEqual([]);
    const stays = blocks.flatMap((plays) =>
      plays.flatMap(({ supply, time, title }, at) =>
        supply === 'memory'
          ? [{ from: plays[at - 1].time, to: time, amount: titles[title].bitrate / 8 }]
          : [],
      ),
    );
    expect(peakOf(stays)).toBeLessThanOrEqual(busy.ram);
    expect(peakOf(stays)).toBeGreaterThan(0);
  });

  it('no site passes its memory or its feeds', () => {
    for (const each of cases) {
      const { ram, stretches } = play(each);
      const peaks = groupsOf(stretches, ({ site }) => site).map((atSite) =>
        peakOf(
          atSite
            .filter(({ supply }) => supply === 'feed')
            .map(({ startedAt, seconds }) => ({ from: startedAt, to: startedAt + seconds, amount: 1 })),
        ),
      );
      expect(ram.map((row) => row.peak_feeds).sort()).toEqual(peaks.sort());
      if (policy.includes('feeds')) expect(Math.max(...peaks)).toBeLessThanOrEqual(FEEDS);
      expect(Math.max(...ram.map((row) => row.peak_ram_bytes))).toBeLessThanOrEqual(each.ram);
    }
  });

  it('each second of a viewing has one supply, and the bytes add up', () => {
    for (const each of cases) {
      const { workload, topology = 'single' } = each;
      const { summary, ram, stretches } = play(each);
      const bytesPerSecondOf = (request) => workload.titles[workload.requests[request].title].bitrate / 8;
      const breaks = groupsOf(stretches, ({ request }) => request).filter((parts) => {
        const { title, offset, duration } = workload.requests[parts[0].request];
        const end = Math.min(
          offset + duration,
          workload.titles[title].size / bytesPerSecondOf(parts[0].request),
        );
        const ends = [offset, ...parts.map((part) => part.offset + part.seconds)];
        const starts = [...parts.map((part) => part.offset), end];
        return starts.some((start, at) => !(Math.abs(start - ends[at]) < ROUNDING_SECONDS));
      });
      expect(breaks).toEqual([]);

      const bytesOf = (...supplies) =>
        sum(stretches, ({ supply, request, seconds }) =>
          supplies.includes(supply) ? seconds * bytesPerSecondOf(request) : 0,
        );
      const objectBytes = sum(workload.requests, ({ title }, { size, bitrate } = workload.titles[title]) =>
        bitrate ? 0 : size,
      );
      // Each stretch is rounded to whole bytes.
      const expectNear = (bytes, expected) =>
        expect(Math.abs(bytes - expected)).toBeLessThan(stretches.length);
      expect(summary.watched_bytes).toBe(
        replay(workload, { policy: 'none', topology }).summary.watched_bytes,
      );
      expectNear(summary.watched_bytes, bytesOf('feed', 'memory', 'starved', 'blocked') + objectBytes);
      expectNear(summary.access_bytes, bytesOf('feed', 'memory') + objectBytes);
      expectNear(
        sum(ram, (row) => row.feed_bytes),
        bytesOf('feed'),
      );
      if (policy.endsWith('+lru')) continue;
      expectNear(summary.hit_bytes, bytesOf('memory'));
      expectNear(summary.tmt_bytes, bytesOf('feed') + objectBytes);
    }
  });

  it('equal seeds give equal rows', () => {
    expect(playAfresh(cases[1])).toEqual(play(cases[1]));
  });
});
