import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../cli/harness.js';
import { scratchFolder } from '../store/fixtures.js';

test('the bundle and the separate modules give the same runs, on threads too', async () => {
  const replay = 'replay log.csv --catalog titles.csv --policy lru nac --jobs 2';
  const [bundled, separate] = await Promise.all(
    ['', '1'].map((VODRING_DEBUG) =>
      workspace(undefined, { env: { ...process.env, VODRING_DEBUG } }).json(replay),
    ),
  );
  expect(bundled).toHaveLength(2);
  expect(bundled).toEqual(separate);
});

test('the code cache of another bundle of the same length is not used', () => {
  const folder = scratchFolder();
  const files = ['bundle.js', 'bundle.cache', 'cli/main.js', 'jobs/bundle.js', 'base/errors.js'];
  for (const file of ['package.json', ...files.map((name) => `dist/${name}`)])
    cpSync(file, join(folder, file));
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  const other = readFileSync('dist/bundle.js', 'utf8')
    .replace(/^\/\/ ./, '// x')
    .replace('Usage: ', 'USAGE: ');
  writeFileSync(join(folder, 'dist/bundle.js'), other);
  const help = execFileSync(process.execPath, ['dist/cli/main.js', '--help'], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect(help).toContain('USAGE: vodring');
});
