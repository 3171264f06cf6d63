// What the answers for runs and for sweeps both say of viewers who stall and requests that fail.
import type { Content } from './html.js';
import { callout } from './part.js';
import { listOf } from './words.js';

/** Some of the policies, or all but the others where that is shorter. Empty for none. */
function someOf(some: readonly string[], all: readonly string[]): string {
  const others = all.filter((policy) => !some.includes(policy));
  if (some.length <= Math.max(1, others.length)) return listOf(some, 4);
  return others.length === 0 ? 'every policy' : `every policy but ${listOf(others, 4)}`;
}

/** The end of a headline. `having` gives the policies that have any of what a column counts. */
export function troubleSentences(
  policies: readonly string[],
  having: (column: string) => string[],
): string[] {
  const [stalling, failing] = ['underflows', 'failed_requests'].map((column) =>
    someOf(having(column), policies),
  );
  return [
    stalling ? `Viewers stall under ${stalling}.` : 'No viewer stalls.',
    ...(failing ? [`Requests fail under ${failing}, which lowers the traffic.`] : []),
  ];
}

export function underflowCallout(lines: readonly Content[], ifNone: string): Content {
  return lines.length > 0
    ? callout('bad', 'Underflows: viewings that ran out of video', lines)
    : callout('good', 'Underflows', [ifNone]);
}
