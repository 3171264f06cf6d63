import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { estimateText, printJudgements } from '../../src/cli/claim-table.js';
import { across, bestSetting, change, select } from '../../src/experiments/papers/claim.js';
import { PAPERS, sweepsOf } from '../../src/experiments/papers/papers.js';
import { judge, resultsOf } from '../../src/experiments/papers/results.js';
import {
  about,
  ALIKE,
  atMost,
  findingOf,
  LESS,
  MORE,
  NEVER,
  verdictOf,
} from '../../src/experiments/papers/verdict.js';
import { runJobs } from '../../src/jobs/pool.js';
import { execute } from '../../src/experiments/sweep/execute.js';
import { schedule } from '../../src/experiments/sweep/schedule.js';
import { readSweep } from '../../src/experiments/sweep/sweep-file.js';
import { openDatabase } from '../../src/store/database.js';
import { workspace } from '../cli/harness.js';
import { scratchFolder } from '../store/fixtures.js';
import { slowTest } from '../support/full-run.js';

function scratchDatabase() {
  const db = openDatabase(join(scratchFolder(), 'test.sqlite'), true);
  onTestFinished(() => db.close());
  return db;
}

/** Each point's figures are those that `figuresOf` gives for its settings and the query. */
function madeUp(figuresOf) {
  const one = (sweep, where) => ({
    settings: where,
    figure: (sql) => figuresOf(where, sql),
    series: (sql) => figuresOf(where, sql),
  });
  return { one, all: (sweep, where) => [one(sweep, where)] };
}

const claimNamed = (text) => PAPERS.flatMap((paper) => paper.claims).find((claim) => claim.text === text);

describe('a verdict', () => {
  it.each([
    ['a gain near the stated one', [0.05, 0.11, 0.17], about(0.1, 0), 'holds'],
    ['a gain under three quarters of it', [0.06, 0.07, 0.08], about(0.1, 0), 'holds in direction'],
    ['a gain far beyond it', [0.2, 0.3, 0.4], about(0.1, 0), 'holds in direction'],
    [
      'the stated gain, in an interval that spans no effect',
      [-0.01, 0.1, 0.21],
      about(0.1, 0),
      'does not hold',
    ],
    ['a loss for a gain', [-0.2, -0.1, -0.05], about(0.1, 0), 'does not hold'],
    ['a stated fall', [-0.6, -0.5, -0.4], about(-0.5, 0), 'holds'],
    ['any clear fall', [-3, -2, -1], LESS, 'holds'],
    ['a rise for a fall', [1, 2, 3], LESS, 'does not hold'],
    ['exactly no effect, for a rise', [0, 0, 0], MORE, 'does not hold'],
    ['exactly no effect, for a fall', [0, 0, 0], LESS, 'does not hold'],
    ['less than a limit', [0.1, 0.2, 0.3], atMost(1, 4), 'holds'],
    ['over the limit, but on its side of the line', [2, 2.5, 3], atMost(1, 4), 'holds in direction'],
    ['a likeness', [-0.05, 0.02, 0.09], ALIKE, 'holds'],
    ['a likeness that may be too high', [-0.05, 0.05, 0.15], ALIKE, 'does not hold'],
    ['a likeness that may be too low', [-0.15, -0.05, 0.05], ALIKE, 'does not hold'],
    ['never', [0, 0, 0], NEVER, 'holds'],
    ['seldom, for never', [-0.01, 0.01, 0.03], NEVER, 'does not hold'],
  ])('on %s', (_, [low, mean, high], target, verdict) => {
    expect(verdictOf({ low, mean, high }, target)).toBe(verdict);
  });

  it.each([
    ['the stated gain, and no effect too', [-0.01, 0.21], about(0.1, 0), 'inconclusive'],
    ['no effect, and far less than the stated gain', [-0.01, 0.02], about(0.1, 0), 'contradicted'],
    ['a rise, for a fall', [1, 3], LESS, 'contradicted'],
    ['either, for a fall', [-1, 3], LESS, 'inconclusive'],
    ['exactly no effect, for a rise', [0, 0], MORE, 'contradicted'],
    ['exactly no effect, for a fall', [0, 0], LESS, 'contradicted'],
    ['a likeness, or more', [0.05, 0.15], ALIKE, 'inconclusive'],
    ['more than a likeness', [0.11, 0.15], ALIKE, 'contradicted'],
    ['less than a likeness', [-0.3, -0.11], ALIKE, 'contradicted'],
  ])('that does not hold has a finding on %s', (_, [low, high], target, finding) => {
    expect(findingOf({ low, mean: (low + high) / 2, high }, target)).toBe(finding);
  });

  const claimOf = (samples, more = {}) => ({ target: MORE, ours: () => samples, ...more });

  it('pairs the seeds', () => {
    // Changes of 10, 20 and 30% have a standard error of 0.1 / sqrt(3), and t is 4.3027 for two degrees.
    const { estimate, verdict } = judge(claimOf(change([11, 120, 1300], [10, 100, 1000])));
    expect(estimate.mean).toBeCloseTo(0.2, 9);
    expect(estimate.high).toBeCloseTo(0.2 + 0.24841, 4);
    expect(verdict).toBe('does not hold');
  });

  it('is withheld from an assumption, from one seed and from a missing run', () => {
    expect(judge(claimOf([5, 5, 5])).verdict).toBe('holds');
    expect(judge(claimOf([5, 5, 5], { untestable: 'assumed' }))).toMatchObject({
      verdict: 'not testable',
      estimate: { mean: 5 },
    });
    expect(judge(claimOf([5])).verdict).toBe('no result');
    expect(judge(claimOf([5, 5, NaN])).verdict).toBe('no result');
  });

  it('reads in its unit', () => {
    expect(estimateText('change', 0.146, 0.15)).toBe('+14.6 ± 0.4%');
    expect(estimateText('points', -0.02, -0.015)).toBe('-2.00 ± 0.50 points');
    expect(estimateText('bytes', 5.5e12, 5.8e12)).toBe('5.5 TB ± 300 GB');
  });
});

describe("a claim's figure", () => {
  it('takes the best setting seed by seed, and the first of equals', () => {
    const points = Object.entries({ '1s': [3, 1, 2, 1], '5s': [2, 4, 2, NaN] }).map(([window, figures]) => ({
      settings: { window },
      figure: () => figures,
    }));
    expect(bestSetting(points, 'window', '')).toEqual([1, 5, 1, NaN]);
  });

  it('keeps the settings of a claim together', () => {
    const claims = across({ low: 1, high: 2 }, (value) => [{ text: `a${value}` }, { text: `b${value}` }]);
    expect(claims.map(({ text, setting }) => `${text} ${setting}`)).toEqual([
      'a1 low',
      'a2 high',
      'b1 low',
      'b2 high',
    ]);
  });

  it('compares the same day of the same seed for a best day', () => {
    const days = {
      pbc: [
        [9, 10],
        [3, 30],
      ],
      origin: [
        [10, 40],
        [6, 30],
      ],
    };
    const results = madeUp((where) => days[where['policy.source'] ?? where.policy]);
    expect(claimNamed("PBC's TLT against LRU from the VSO, best day").ours(results)).toEqual([-0.75, -0.5]);
  });

  it('finds no knee in a straight line', () => {
    const knee = claimNamed('That growth, minus the slope from 4 s to 8 s carried on');
    const blocking = (curve) => madeUp((where) => [curve(parseFloat(where['policy.slot']))]);
    expect(knee.ours(blocking((slot) => 90 + slot))).toEqual([0]);
    expect(knee.ours(blocking((slot) => Math.max(16, slot)))).toEqual([48]);
  });

  it('comes from the runs of the one point that it names', async () => {
    const [db, file] = [scratchDatabase(), join(scratchFolder(), 'grid.yaml')];
    const grid = 'trace: { generate: zipf, set: { titles: [1, 2], object-size: 1MB, span: 5min } }';
    writeFileSync(file, `${grid}\ntopology: single\npolicy: [none, "lru:source=origin"]\nseeds: 2`);
    const sweep = readSweep(file);
    await execute(db, (await schedule(db, sweep, { files: [] })).runs, (jobs, onOutcome) =>
      runJobs(jobs, { threads: 1, onOutcome }),
    );
    const results = resultsOf(db, new Map([['grid', sweep]]));
    // The cache holds the library, so each title is fetched once.
    const cached = results.one('grid', { 'policy.source': 'origin', 'trace.titles': '2' });
    expect(cached.figure(select('tmt_bytes'))).toEqual([2e6, 2e6]);
    expect(cached.figure(select('seed'))).toEqual([1, 2]);
    expect(() => results.one('grid', { policy: 'none' })).toThrow('several points');
    expect(() => results.one('grid', { policy: 'lfu' })).toThrow('no point');
  });
});

describe('the papers', () => {
  it.each(['quick', 'full'])('have a point and a valid query for every claim at %s size', async (size) => {
    const db = scratchDatabase();
    for (const paper of PAPERS) {
      const sweeps = sweepsOf(paper, size);
      for (const sweep of sweeps.values()) await schedule(db, sweep, { files: [] });
      const results = resultsOf(db, sweeps);
      for (const claim of paper.claims) {
        const { verdict, seeds } = judge(claim, results);
        expect(verdict, claim.text).toBe('no result');
        expect(seeds, claim.text).toBeGreaterThanOrEqual(3);
      }
    }
  });

  it('give every sweep file a name of its own', () => {
    const names = PAPERS.flatMap((paper) =>
      ['quick', 'full'].flatMap((size) => [...sweepsOf(paper, size).values()].map((sweep) => sweep.name)),
    );
    const files = readdirSync(new URL('../../papers', import.meta.url), { recursive: true });
    expect(new Set(names).size).toBe(files.filter((file) => file.endsWith('.yaml')).length);
  });
});

describe('reproduce', () => {
  async function printed(format) {
    const samples = { rises: [5, 5, 5], falls: [-5, -5, -5], wavers: [-5, 0, 5] };
    const judgements = Object.entries(samples).map(([text, figures]) =>
      judge({
        text,
        stated: 'higher',
        unit: 'times',
        target: MORE,
        cause: `Why it ${text}.`,
        ours: () => figures,
      }),
    );
    let text = '';
    const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    const stdout = vi.spyOn(process.stdout, 'write').mockImplementation((chunk, ...rest) => {
      text += chunk;
      rest.find((argument) => typeof argument === 'function')?.();
      return true;
    });
    try {
      await printJudgements([{ paper: { name: 'p', citation: 'P' }, judgements }], 'quick', format);
    } finally {
      for (const spy of [stdout, stderr]) spy.mockRestore();
    }
    return text;
  }

  it('prints a finding for a claim that does not hold, and a cause only if it is contradicted', async () => {
    expect(JSON.parse(await printed('json'))).toMatchObject([
      { verdict: 'holds', finding: null, cause: null },
      { verdict: 'does not hold', finding: 'contradicted', cause: 'Why it falls.' },
      { verdict: 'does not hold', finding: 'inconclusive', cause: null },
    ]);
    expect(await printed('csv')).toMatch(
      /,verdict,reason,finding,cause\r?\n[^]*,contradicted,Why it falls\./,
    );
    const table = await printed('table');
    expect(table).toMatch(/falls .* does not hold +contradicted[^]*wavers .* does not hold +inconclusive/);
    expect(table.match(/Why it \w+/g)).toEqual(['Why it falls']);
  });

  it('names the papers and the sizes, in its help and after a mistake', async () => {
    const { run, ok } = workspace({});
    const [paper, size, help] = await Promise.all([
      run('reproduce cartel'),
      run('reproduce --size huge'),
      ok('reproduce --help'),
    ]);
    expect([paper.code, size.code]).toEqual([2, 2]);
    expect(size.stderr).toMatch(/quick.*full/);
    for (const { name } of PAPERS) {
      expect(paper.stderr).toContain(name);
      expect(help.stdout.replace(/\s/g, '')).toContain(name);
    }
  });

  slowTest('judges a paper from ordinary sweeps, and runs nothing twice', { timeout: 120_000 }, async () => {
    const { ok, json } = workspace({});
    const rows = await json('reproduce cooperative-dynamic-caching --jobs 1');
    // The start-up rule gives 2.5 slots of 8 s.
    const startUp = rows.findLast((row) => row.claim === "LS+'s start-up");
    expect(startUp).toMatchObject({ size: 'quick', unit: 'seconds', verdict: 'not testable' });
    expect(startUp.mean).toBeCloseTo(20, 0);

    // The sweep works out its paired differences by other code.
    const [paired] = await json(
      'query',
      `SELECT difference AS mean, difference_low AS low FROM sweep_means
       WHERE sweep = 'cdc-slots-quick' AND metric = 'ram.blocking_ratio' AND policy LIKE '%slot=8s'`,
    );
    const slots = rows.find((row) => row.claim === 'Blocking, from slots of 4 s to 8 s');
    expect(slots.mean).toBeCloseTo(paired.mean, 12);
    expect(slots.low).toBeCloseTo(paired.low, 12);

    const again = await ok('reproduce cooperative-dynamic-caching');
    expect(again.stderr).toContain('stored already, 0 to do');
    expect(again.stdout).toMatch(/start-up .* 15 to 25 s +20\.\d ± 0\.\d s +not testable: it follows from/);
  });
});
