// Markdown tables, and the cells that the parts have in common.
import { formatBytes } from '../dist/base/quantity.js';

export const figure = (value) => String(Number(value.toPrecision(3)));
export const memory = (bytes) => (Number.isNaN(bytes) ? '-' : formatBytes(bytes));

/** A row for one result of `race`. */
export function measures({ name, runs, cpu, wall, peakBytes }) {
  return {
    Program: name,
    Runs: runs,
    'CPU s': figure(cpu),
    'Wall s': figure(wall),
    Memory: memory(peakBytes),
  };
}

export const verdict = (aim, isMet) => ({ Aim: aim, Outcome: isMet ? 'met' : 'missed' });

function judged(heading, ratio, aim, isMet) {
  return { [heading]: figure(ratio), ...verdict(aim, isMet) };
}

export const atMost = (heading, ratio, most) => judged(heading, ratio, `at most ${most}`, ratio <= most);
export const atLeast = (heading, ratio, least) => judged(heading, ratio, `at least ${least}`, ratio >= least);

/** Each key of the rows heads a column. */
export function printTable(rows) {
  const headings = [...new Set(rows.flatMap(Object.keys))];
  const body = rows.map((row) => headings.map((heading) => String(row[heading] ?? '')));
  const widths = headings.map((heading, at) =>
    Math.max(3, heading.length, ...body.map((row) => row[at].length)),
  );
  for (const cells of [headings, widths.map((width) => '-'.repeat(width)), ...body])
    console.log(`| ${cells.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`);
}
