// Writes each chart of a report as an SVG file. A chart carries its own title, legend and styles (see figure.ts).
import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { InputError, messageOf } from '../base/errors.js';
import { checkOutput, type OutputRules } from '../store/output-paths.js';
import { checkTarget, writeAtomically } from '../trace/export/atomic-write.js';
import { svg, type Content } from './html.js';

/** The first bytes of every chart file, by which an earlier one is recognised. */
const OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n<!-- vodring chart -->\n';
/** The limit on each of the three parts of a file's name, since a whole name can have 255 bytes. */
const MAX_SLUG_BYTES = 72;

/** The part of the DOM that this file uses, since the project is compiled without browser types. */
interface Node {
  /** Absent in a text node. */
  readonly tagName?: string;
  readonly localName: string;
  readonly textContent: string;
  readonly attributes: Iterable<{ name: string; value: string }>;
  readonly childNodes: readonly Node[];
  getAttribute(name: string): string | null;
  closest(selector: string): Node | null;
  querySelector(selector: string): Node | null;
  querySelectorAll(selector: string): readonly Node[];
}

/** Serialises a node as XML, which needs more escaping than the HTML that `outerHTML` gives. */
function xmlOf({ tagName, localName, textContent, attributes, childNodes }: Node): Content {
  if (tagName === undefined) return textContent;
  const pairs = Array.from(attributes, ({ name, value }) => svg` ${name}="${value}"`);
  return svg`<${localName}${pairs}>${childNodes.map(xmlOf)}</${localName}>`;
}

function slugOf(text: string): string {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  const { read } = new TextEncoder().encodeInto(words.join('-'), new Uint8Array(MAX_SLUG_BYTES));
  return words.join('-').slice(0, read);
}

/** The static charts of a page, by file name. A name is made of the chart's part, section and title. */
export function chartsOf(page: string): Map<string, string> {
  const { document } = parseHTML(page) as unknown as { document: Node };
  const charts = new Map<string, string>();
  for (const chart of document.querySelectorAll('figure[data-title] > svg.chart')) {
    const headings = [
      chart.closest('article')?.querySelector('h2')?.textContent,
      chart.closest('section')?.querySelector('h3')?.textContent,
      chart.closest('figure')!.getAttribute('data-title'),
    ];
    const stem = [...new Set(headings.map((text) => slugOf(text ?? '')))].filter(Boolean).join('-');
    let name = `${stem}.svg`;
    for (let copy = 2; charts.has(name); copy++) name = `${stem}-${copy}.svg`;
    charts.set(name, `${OPENING}${svg`${xmlOf(chart)}`.text}\n`);
  }
  return charts;
}

function makeFolder(folder: string): void {
  try {
    if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) throw new Error('it is a file');
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(
      `${folder} cannot be a folder for charts: ${messageOf(error)}. Choose another name.`,
    );
  }
}

/**
 * Writes the page's charts into `folder`, which is created if need be, and returns how many. Nothing is written if any
 * of them would destroy other data.
 */
export async function writeSvgFiles(folder: string, rules: OutputRules, page: string): Promise<number> {
  if (folder === '-')
    throw new InputError('Charts are written to files, not standard output. Name a folder.');
  makeFolder(folder);
  const files = [...chartsOf(page)].map(([name, text]) => ({ file: join(folder, name), content: [text] }));
  for (const { file } of files) {
    checkTarget(file, true);
    checkOutput(file, { ...rules, kind: { name: 'a chart of vodring', opening: OPENING } });
  }
  await writeAtomically(files, true);
  return files.length;
}
