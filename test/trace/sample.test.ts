import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { hashBytes } from '../../src/base/hash.js';
import { simulate } from '../../src/jobs/simulate.js';
import { keepsTitle, parseShare, sampleShare, sampleTrace } from '../../src/trace/sample.js';
import { textAt } from '../../src/trace/text-table.js';
import { traceOf } from '../support/workload.js';
import { read, save } from './import/logs.js';

const IDS = Array.from({ length: 20_000 }, (_, n) => Buffer.from(`t${n}`));

describe('keepsTitle', () => {
  it.each([0.01, 0.1, 0.5, 1])('keeps a share of %d, within four standard deviations', (share) => {
    const kept = IDS.filter((id) => keepsTitle(id, share)).length;
    expect(Math.abs(kept - share * IDS.length)).toBeLessThanOrEqual(
      4 * Math.sqrt(IDS.length * share * (1 - share)),
    );
  });

  it("spreads a sample over the directory's ring", () => {
    const kept = IDS.filter((id) => keepsTitle(id, 0.1));
    expect(kept.filter((id) => hashBytes(id) < 2 ** 31).length / kept.length).toBeCloseTo(0.5, 1);
  });
});

describe('sampleTrace', () => {
  const titles = Array.from({ length: 60 }, (_, n) => [`é${n}`, { size: 100 + n, bitrate: 8 + n }]);
  const requests = Array.from({ length: 200 }, (_, at) => ({
    at,
    title: `é${(7 * at) % 50}`,
    site: `s${at % 25}`,
    duration: at + 1,
    offset: at % 3,
  }));
  const whole = traceOf({ titles: Object.fromEntries(titles), requests });
  const spelled = ({ titles, requests: { site, ...columns } }) => ({
    titles,
    columns,
    sites: Array.from(site.codes, (code) => textAt(site.labels, code)),
    labels: site.labels.ends.length,
  });

  it('equals a trace made of the kept titles and their requests alone', () => {
    const keeps = (id) => keepsTitle(Buffer.from(id), 0.3);
    const expected = traceOf({
      titles: Object.fromEntries(titles.filter(([id]) => keeps(id))),
      requests: requests.filter(({ title }) => keeps(title)),
    });
    expect(spelled(sampleTrace(whole, 0.3))).toEqual(spelled(expected));
  });

  it('records the share of the whole log, also for a sample of a sample', () => {
    const small = sampleTrace(whole, 0.2);
    expect([sampleShare(whole), small.provenance]).toEqual([1, { sample: 0.2 }]);
    expect(sampleTrace(sampleTrace(whole, 0.5), 0.2)).toEqual(small);
    expect(sampleTrace(small, 0.5)).toEqual(small);
  });

  it('refuses to leave no request', () => {
    expect(() => sampleTrace(whole, 1e-9)).toThrow(/larger share/);
  });
});

describe('a log that is sampled as it is read', () => {
  const ids = Array.from({ length: 60 }, (_, n) => `t${n}`);
  const log = `content,start,site\n${ids.map((id, at) => `${id},${at},v1\n`).join('')}`;
  const catalog = save(`id,size_bytes,bitrate_bps\n${ids.map((id) => `${id},1000,8\n`).join('')}`);
  const kept = ids.filter((id) => keepsTitle(Buffer.from(id), 0.3));

  it('keeps the same titles in the catalogue and the log', async () => {
    const { trace, rows, warnings } = await read(log, { catalog, sample: '30%' });
    expect(rows.map((row) => row.id)).toEqual(kept);
    expect([trace.titles.sizeBytes.length, sampleShare(trace), warnings]).toEqual([kept.length, 0.3, []]);
  });

  it('is replayed on a network of that share, and the run says so', async () => {
    const { trace } = await read(log, { catalog, sample: '30%' });
    const run = (cache) => simulate(trace, { policy: 'lru', cache, link: '1Gbps' });
    const { config, notes } = run('10kB');
    expect([config.topology.sites[1].cacheBytes, config.topology.links[0].capacityBps]).toEqual([3000, 3e8]);
    expect(run('50%').config.topology.sites[1].cacheBytes).toBe(500 * kept.length);
    expect(notes.join()).toMatch(/sample of 30.0%/);
  });
});

describe('parseShare', () => {
  it('reads percentages and fractions', () => {
    expect(['10%', '0.25', 1].map(parseShare)).toEqual([0.1, 0.25, 1]);
  });

  it.each(['0', '10', '101%', '-1%', 'half', ''])('refuses "%s"', (text) => {
    expect(() => parseShare(text)).toThrow(InputError);
  });
});
