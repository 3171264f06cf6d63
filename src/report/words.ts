import { formatList } from '../base/quantity.js';

/** Joins items as `a, b and c`, or as `a, b and 9 more` if there are more than `limit`. */
export function listOf(items: readonly string[], most = 6): string {
  if (items.length <= most) return formatList(items);
  return formatList([...items.slice(0, most - 1), `${items.length - most + 1} more`]);
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Shortens text to `limit` characters by cutting out the middle, since long names tend to differ at their ends. */
export function shortened(text: string, most: number): string {
  const marks = [...text];
  if (marks.length <= most) return text;
  const half = Math.floor((most - 1) / 2);
  return `${marks.slice(0, half).join('')}…${marks.slice(-half).join('')}`;
}
