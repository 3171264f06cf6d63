import { afterEach, expect, it, vi } from 'vitest';
import { printRows } from '../../src/cli/output.js';

afterEach(() => vi.restoreAllMocks());

async function tableOf(rows) {
  let text = '';
  vi.spyOn(process.stdout, 'write').mockImplementation((page, done) => ((text += page), done()));
  await printRows(rows, 'table');
  return text;
}

it('aligns text left and numbers right, by the width on a terminal', async () => {
  const rows = [
    { id: '映画', n: 1234.5 },
    { id: 'e\u0301', n: 0.12345 },
    { id: null, n: null },
  ];
  expect(await tableOf(rows)).toBe('id          n\n映画  1,234.5\ne\u0301       0.123\n-           -\n');
});

it('builds no number formatter for each cell of a long table', async () => {
  const perCall = vi.spyOn(Number.prototype, 'toLocaleString');
  const text = await tableOf(Array.from({ length: 1000 }, (_, row) => ({ n: row + 1 })));
  expect(text).toMatch(/ {2}999\n1,000\n$/);
  expect(perCall.mock.calls.length).toBeLessThan(10);
});
