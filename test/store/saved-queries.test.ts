import { expect, it } from 'vitest';
import { savedQueries } from '../../src/store/package-files.js';
import { scratchStore, smallResult, smallTrace } from './fixtures.js';

// Worked out from the figures in fixtures.ts. Rows of the lru run, without their run_id and policy.
const EXPECTED = {
  // 1000 bytes against the 800 of pbc.
  'traffic-by-policy': [['small', 0.2, 800, 1000, 700, 0.25, 0.3, 0, 1, 1]],
  'busiest-links': [
    ['vso-v1', 600 + 100, 1],
    ['v1-v2', 300, 0],
  ],
  // The minutes at 100% and 95% count, and the one at 94% does not.
  'saturated-links': [['vso', 'v1', 2, 2]],
  'link-headroom': [
    ['vso', 'v1', 1000, 0, 250],
    ['v1', 'vso', 1000, 500, 750],
  ],
  // Minute 1500 is 01:00 on the second day.
  'load-by-hour': [
    [1, 210 + 190 + 200 + 100, 1],
    [2, 300, 0],
  ],
  'ssd-wear': [
    ['v2', 300, 0.5, 4, 300],
    ['v1', 100, 0.25, 8, 40],
  ],
  underflows: [
    // The viewer who was refused did not stall.
    ['1970-01-03', 'v2', 3, 3 / 5, 7 / 2, 1, 0],
    ['1970-01-02', 'v1', 1, 1 / 4, 9, 0, 1],
  ],
  'origin-offload': [[400 + 200, 200, 200 / 800, 0]],
  'miss-causes': [[10 - 2, 6, 2, 6 / 8]],
  'top-titles': [
    ['small', 1, '007', 3, 3 / 4, 5e9],
    ['small', 2, '7', 1, 1, 6e9],
  ],
};

it.each(savedQueries())('$name: $question', ({ name, question, sql }) => {
  const { store } = scratchStore();
  store.saveRun(smallTrace(), smallResult('lru', 1000));
  store.saveRun(smallTrace(), smallResult('pbc', 800));
  const rows = store
    .query(sql)
    .filter((row) => row.policy !== 'pbc')
    .map((row) =>
      Object.keys(row)
        .filter((key) => !['run_id', 'policy'].includes(key))
        .map((key) => row[key]),
    );
  expect(rows).toEqual(EXPECTED[name]);
  expect(question).toContain('?');
});

it('traffic-by-policy does not lead with a run that saves traffic by turning viewers away', () => {
  const { store } = scratchStore();
  const lean = smallResult('pbc', 800);
  store.saveRun(smallTrace(), {
    ...lean,
    summary: { ...lean.summary, harmed_ratio: 0.5, unserved_bytes: 400 },
  });
  store.saveRun(smallTrace(), smallResult('lru', 1000));
  const { sql } = savedQueries().find(({ name }) => name === 'traffic-by-policy');
  expect(store.query(sql).map((row) => [row.policy, row.tlt_change])).toEqual([
    ['lru', 0],
    ['pbc', expect.closeTo(-0.2)],
  ]);
});
