import { readFileSync } from 'node:fs';

const CODE_BLOCK = /^ *```(\w*)\n(.*?)^ *```$/gms;

export const read = (path) => readFileSync(path, 'utf8');

export const codeBlocks = (path) =>
  [...read(path).matchAll(CODE_BLOCK)].map(([, language, text]) => ({ language, text }));

const prose = (path) => read(path).replace(CODE_BLOCK, '');

/** The targets of a page's links and images, apart from those on the web. */
export function relativeLinks(path) {
  const targets = [...prose(path).matchAll(/\]\(([^)\s]+)\)/g)].map(([, target]) => target);
  return targets.filter((target) => !/^[a-z]+:/.test(target));
}

/** The anchors that GitHub gives a page's headings. */
export function anchors(path) {
  const headings = prose(path).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
}
