// Runs the commands of the README and the tutorial as a reader would: in a shell, in order, from an empty database.
// A `text` block that follows an `sh` block is what that block must print.
import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../store/fixtures.js';
import { oneIn } from '../support/full-run.js';
import { codeBlocks, read } from './markdown.js';

const { bin, scripts } = JSON.parse(read('package.json'));

/** The commands that are not run here, each with a check that it starts what another test runs. */
const COVERED_ELSEWHERE = {
  // test/cli/replay.test.ts runs the demo, and compares its table with the README's.
  'npm start': () => expect(scripts.start).toBe(`node ${bin.vodring} demo`),
  // Linking would change the machine. `runShell` calls the file that it links, which needs this first line.
  'npm link': () => expect(read(bin.vodring)).toMatch(/^#!\/usr\/bin\/env node\n/),
  // This suite.
  'npm test': () => expect(scripts.test).toMatch(/\bvitest run\b/),
};

function runShell(script, cwd) {
  const { status, stdout, stderr } = spawnSync(
    'bash',
    ['-ec', `vodring() { "$NODE" "$MAIN" "$@"; }\n${script}`],
    {
      cwd,
      env: { ...process.env, NODE: process.execPath, MAIN: resolve(bin.vodring) },
      encoding: 'utf8',
      timeout: 120_000,
    },
  );
  expect(status, `${script}\n${stderr}`).toBe(0);
  return stdout;
}

it.each(oneIn(3, ['README.md', 'docs/start/tutorial.md', 'docs/how-to/explain-congestion.md']))(
  'the commands of %s run, and print what it shows',
  (page) => {
    const folder = scratchFolder();
    symlinkSync(resolve('traces'), join(folder, 'traces'));
    const blocks = codeBlocks(page);
    let compared = 0;
    blocks.forEach(({ language, text }, index) => {
      if (language !== 'sh') return;
      const lines = text.split('\n').map((line) => line.replace(/\s+#.*/, ''));
      const [npmLines, others] = [true, false].map((isNpm) =>
        lines.filter((line) => line.startsWith('npm ') === isNpm),
      );
      for (const line of npmLines) {
        expect(Object.keys(COVERED_ELSEWHERE)).toContain(line);
        COVERED_ELSEWHERE[line]();
      }
      const printed = runShell(others.join('\n'), folder);
      if (npmLines.length > 0 || blocks[index + 1]?.language !== 'text') return;
      expect(printed, text).toBe(blocks[index + 1].text);
      compared++;
    });
    expect(compared).toBeGreaterThan(0);
  },
);
