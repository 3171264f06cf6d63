import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Database from 'better-sqlite3';
import { parseHTML } from 'linkedom';
import { afterAll, beforeAll } from 'vitest';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Runs each command once for the whole test file, in a folder that holds `files`. */
export function prepared(files, commands) {
  const made = {
    folder: '',
    db: undefined,
    read: (name) => readFileSync(join(made.folder, name), 'utf8'),
    run: (words) => execFileSync(process.execPath, [MAIN, ...words], { cwd: made.folder, stdio: 'pipe' }),
  };
  beforeAll(() => {
    made.folder = mkdtempSync(join(tmpdir(), 'vodring-'));
    for (const [name, content] of Object.entries(files)) writeFileSync(join(made.folder, name), content);
    for (const words of commands) made.run(words);
    made.db = new Database(join(made.folder, 'vodring.sqlite'));
  }, 180_000);
  afterAll(() => {
    made.db?.close();
    rmSync(made.folder, { recursive: true, force: true });
  });
  return made;
}

export const TAGS = {
  trace: '<b>week</b>',
  site: '<img src=x>',
  title: '<script>alert(1)</script>',
  topology: '</title><i>ring',
  sweep: `<u>"it's"</u>&amp;`,
  zone: 'Europe/Oslo',
};

/** Two runs and a sweep, in which all that a user can name is named like markup. */
export function taggedReport() {
  const rows = [1, 2, 3].flatMap((day) =>
    [TAGS.title, 'b', 'c', TAGS.title].map(
      (title, at) => `${title},2024-03-0${day}T1${at}:00:00Z,${(at + day) % 3 ? TAGS.site : 'v2'}`,
    ),
  );
  const topology = {
    name: TAGS.topology,
    sites: [
      { id: 'vso', role: 'vso' },
      { id: TAGS.site, role: 'vho', cache: '2GB' },
      { id: 'v2', role: 'vho', cache: '2GB' },
    ],
    links: [
      { between: ['vso', TAGS.site], capacity: '20Mbps' },
      { between: [TAGS.site, 'v2'], capacity: '20Mbps' },
    ],
  };
  const sweep = {
    name: TAGS.sweep,
    trace: [TAGS.trace, { generate: 'cable', set: { requests: 200, titles: 20, days: 2 } }],
    topology: ['ring.json', 'single'],
    policy: ['lru', 'fifo'],
    cache: ['20%', '50%'],
    seeds: 2,
    metrics: 'tlt_bytes',
  };
  return prepared(
    {
      'titles.csv': `id,size_bytes,bitrate_bps\n${TAGS.title},1e9,8e6\nb,7e8,8e6\nc,9e8,8e6\n`,
      'log.csv': `content,start,site\n${rows.join('\n')}\n`,
      'ring.json': JSON.stringify(topology),
      'sweep.json': JSON.stringify(sweep),
    },
    [
      ['import', 'log.csv', '--catalog', 'titles.csv', '--name', TAGS.trace, '--timezone', TAGS.zone],
      ['replay', TAGS.trace, '--policy', 'lru', 'lfu', '--topology', 'ring.json', '--jobs', '1'],
      ['sweep', 'sweep.json', '--jobs', '1'],
      ['report', '--out', 'report.html'],
    ],
  );
}

export function parse(page) {
  return parseHTML(page).document;
}

export function textOf(element) {
  return element.textContent.replace(/\s+/g, ' ').trim();
}

export function textsOf(root, selector) {
  return [...root.querySelectorAll(selector)].map(textOf);
}

export function figureNamed(root, title) {
  return [...root.querySelectorAll('figure')].find((figure) => figure.getAttribute('data-title') === title);
}

export function rowsBehind(db, element) {
  return db.prepare(element.querySelector('pre').textContent).all();
}
