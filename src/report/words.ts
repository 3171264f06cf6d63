// Text helpers for the report's sentences and labels.
import { formatList } from '../base/quantity.js';

/** Joins items as `a, b and c`, or as `a, b and 9 more` if there are more than `limit`. */
export function listOf(items: readonly string[], limit = 6): string {
  if (items.length <= limit) return formatList(items);
  return formatList([...items.slice(0, limit - 1), `${items.length - limit + 1} more`]);
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Shortens text to `limit` characters by cutting out the middle, since long names tend to differ at their ends. */
export function shortened(text: string, limit: number): string {
  const marks = [...text];
  if (marks.length <= limit) return text;
  const half = Math.floor((limit - 1) / 2);
  return `${marks.slice(0, half).join('')}…${marks.slice(-half).join('')}`;
}
