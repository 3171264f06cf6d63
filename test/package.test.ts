import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect } from 'vitest';
import { relativeLinks } from './docs/markdown.js';
import { scratchFolder } from './store/fixtures.js';
import { slowTest } from './support/full-run.js';

const PROGRAM = `
import { generateTrace, openStore, simulate, type RunResult, type Trace } from 'vodring';

const trace: Trace = generateTrace('catchup', { settings: { days: 1 } });
const result: RunResult = simulate(trace, { policy: 'lru', topology: 'warren' });
const store = openStore('library.sqlite');
store.saveRun(trace, result);
store.close();
// @ts-expect-error The types are real, and not any.
result.summary.no_such_figure;
`;

const COMPILER_OPTIONS = { strict: true, module: 'NodeNext', target: 'ES2022', lib: ['ES2022'], types: [] };

/** Unpacks the tarball in a project that has the package's dependencies, and none of those for development. */
function install(project) {
  const pack = ['pack', '--ignore-scripts', '--json', '--pack-destination', project];
  const [{ filename }] = JSON.parse(execFileSync('npm', pack, { encoding: 'utf8' }));
  const home = join(project, 'node_modules/vodring');
  mkdirSync(home, { recursive: true });
  execFileSync('tar', ['-xzf', join(project, filename), '-C', home, '--strip-components=1']);
  const manifest = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'));
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(project, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve('node_modules', name), link);
  }
  return { home, command: join(home, manifest.bin.vodring) };
}

slowTest(
  'the packed tarball has its manual, runs outside the checkout, and a strict program compiles against it',
  () => {
    const project = scratchFolder();
    const { home, command } = install(project);
    const linked = relativeLinks(join(home, 'README.md')).map((link) => link.split('#')[0]);
    expect(linked).toContain('docs/start/tutorial.md');
    expect(linked.filter((path) => !existsSync(join(home, path)))).toEqual([]);
    function node(...args) {
      const { status, stdout, stderr } = spawnSync(process.execPath, args, {
        cwd: project,
        encoding: 'utf8',
      });
      expect(status, stdout + stderr).toBe(0);
      return stdout;
    }
    writeFileSync(join(project, 'program.mts'), PROGRAM);
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions: COMPILER_OPTIONS }));
    copyFileSync(join(home, 'examples/night-fill.ts'), join(project, 'night-fill.mts'));
    node(resolve('node_modules/typescript/bin/tsc'));
    node('program.mjs');
    const flags = ['--db', 'library.sqlite', '--format', 'json'];
    node(command, 'replay', 'catchup', '--policy', 'lfu', '--hardware', 'xeon-e5530', ...flags);
    node(command, 'replay', 'catchup', '--plugin', 'night-fill.mts', '--policy', 'night-fill', ...flags);
    const rows = JSON.parse(
      node(command, 'query', 'SELECT policy FROM run_summary ORDER BY run_id', ...flags),
    );
    expect(rows).toEqual([{ policy: 'lru' }, { policy: 'lfu' }, { policy: 'night-fill' }]);
    node(command, 'report', '1', ...flags);
    const page = readFileSync(join(project, 'vodring-report.html'), 'utf8');
    for (const inlined of ['var uPlot=', '.u-over', 'class Timeline']) expect(page).toContain(inlined);
  },
);
