import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { workspace } from './harness.js';

it("the report repeats a stored trace's warnings, as text", async () => {
  const { folder, ok } = workspace({ 'log.csv': 'time,id,<b>mins\n0,a,12\n9,a,30\n' });
  await ok('import log.csv --name log');
  await ok('replay log --policy lru --jobs 1');
  await ok('report');
  expect(readFileSync(join(folder, 'vodring-report.html'), 'utf8')).toMatch(
    /Warnings from the import[^]*&lt;b&gt;mins[^]*Assumed sizes make up 100/,
  );
});

const folder = process.env.VODRING_DATA && join(process.env.VODRING_DATA, 'cases');
const cases = folder ? JSON.parse(readFileSync(join(folder, 'index.json'), 'utf8')) : [];

describe.runIf(folder)('logs that are easily misread', () => {
  // The cases that share one log are about topology files.
  it.each(cases.filter(({ args }) => args[0] !== 'three-requests.csv'))(
    '$kind',
    async ({ args, right, error_names }) => {
      const { run, json } = workspace({});
      const paths = args.map((arg) => (existsSync(join(folder, arg)) ? join(folder, arg) : arg));
      const { code, stderr } = await run('replay --jobs 1', ...paths);
      if (error_names) return expect([code, stderr]).toEqual([2, expect.stringContaining(error_names)]);
      expect(code, stderr).toBe(0);
      const [row] = await json('query', 'SELECT t.*, r.* FROM run_summary r JOIN traces t USING (trace)');
      for (const [column, value] of Object.entries(right)) expect(row[column], column).toBeCloseTo(value, 3);
    },
  );
});
