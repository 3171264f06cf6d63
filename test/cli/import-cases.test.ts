import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { workspace } from './harness.js';
import { slowTest } from '../support/full-run.js';

slowTest("the report repeats a stored trace's warnings, as text", async () => {
  const { folder, ok } = workspace({ 'log.csv': 'time,id,<b>mins\n0,a,12\n9,a,30\n' });
  await ok('import log.csv --name log');
  await ok('replay log --policy lru --jobs 1');
  await ok('report');
  expect(readFileSync(join(folder, 'vodring-report.html'), 'utf8')).toMatch(
    /Warnings from the import[^]*&#60;b&#62;mins[^]*Assumed sizes make up 100/,
  );
});

slowTest("a stray date leaves the report's hourly load as it was", async () => {
  const log = `time,id,size\n${Array.from({ length: 9 }, (_, at) => `${1710525600 + 900 * at},t${at},900000000\n`).join('')}`;
  const loadOf = async (text) => {
    const { folder, ok } = workspace({ 'log.csv': text });
    await ok('replay log.csv --policy lru --topology single --link 100Mbps --jobs 1');
    await ok('report');
    const page = readFileSync(join(folder, 'vodring-report.html'), 'utf8');
    return page.match(/\d\d:00[^<]{0,80}bps/g);
  };
  const clean = await loadOf(log);
  expect(clean.join()).toMatch(/18:00.*8 Mbps/);
  expect(await loadOf(`${log}600000000,old,1000\n`)).toEqual(clean);
});

const folder = process.env.VODRING_DATA && join(process.env.VODRING_DATA, 'cases');
const cases = folder ? JSON.parse(readFileSync(join(folder, 'index.json'), 'utf8')) : [];

describe.runIf(folder)('logs that are easily misread', () => {
  // The cases that share one log are about topology files.
  slowTest.each(cases.filter(({ args }) => args[0] !== 'three-requests.csv'))(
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
