import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { anchors, read, relativeLinks } from './markdown.js';

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => join(folder, name))
    .filter((path) => pattern.test(path));

const PAGES = ['README.md', 'CONTRIBUTING.md', 'traces/README.md', ...filesIn('docs', /\.md$/)];
const PROJECT_PATH =
  /(?<![\w/.-])(?:\.ci|bench|db|docs|examples|hardware|papers|scripts|src|test|topologies|traces)\/(?:[\w./-]*[\w/])?/g;
const PLACEHOLDERS = ['test/store/formats/N.sqlite.gz'];

function resolves(page, link) {
  const [file, anchor] = link.split('#');
  const target = file ? join(dirname(page), file) : page;
  return existsSync(target) && (anchor === undefined || anchors(target).includes(anchor));
}

it('every relative link leads to a file, and to a heading if it names one', () => {
  const links = PAGES.flatMap((page) => relativeLinks(page).map((link) => [page, link]));
  expect(links.length).toBeGreaterThan(PAGES.length);
  expect(links.filter(([page, link]) => !resolves(page, link)).map((pair) => pair.join(': '))).toEqual([]);
});

it('every path of the project that the manual names exists', () => {
  const paths = PAGES.flatMap((page) => read(page).match(PROJECT_PATH) ?? []);
  expect(paths).toContain('src/engine/run.ts');
  expect(new Set(paths.filter((path) => !existsSync(path)))).toEqual(new Set(PLACEHOLDERS));
});

// db/ is left out because a released migration is never edited.
it('every page that the code names exists', () => {
  const files = ['bench', 'hardware', 'scripts', 'src'].flatMap((folder) =>
    filesIn(folder, /\.(ts|js|yaml)$/),
  );
  const pages = files.flatMap((file) => read(file).match(/docs\/[\w/-]+\.md/g) ?? []);
  expect(pages).not.toEqual([]);
  expect(pages.filter((page) => !existsSync(page))).toEqual([]);
});

it('the index lists every page', () => {
  const listed = relativeLinks('docs/README.md').map((link) => join('docs', link));
  expect(filesIn('docs', /\.md$/).filter((page) => !listed.includes(page))).toEqual(['docs/README.md']);
});
