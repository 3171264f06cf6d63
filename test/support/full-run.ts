// `npm run test:full` and `.ci/run` set VODRING_FULL. Without it the suite checks fewer cases, to stay quick.
import { it } from 'vitest';

export const FULL = process.env.VODRING_FULL === '1';

/** A test that only the full run has time for. */
export const slowTest = it.runIf(FULL);

/** How many cases a property is checked on: `full` in the full run, and otherwise the first quarter of them. */
export const caseCount = (full) => (FULL ? full : Math.ceil(full / 4));

/** All the cases in the full run, and otherwise one in `step`, but never none. `offset` picks which. */
export const oneIn = (step, cases, offset = 0) =>
  cases.filter((_, index) => FULL || index % step === offset % Math.min(step, cases.length));
