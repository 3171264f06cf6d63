// The sentences in which the command and the report describe a plan.
import { formatBytes, formatCount, formatRate } from '../../base/quantity.js';
import type { DesignKind, DesignRow, PlanFacts, Proof, SampleMethod } from '../../store/plans.js';

/** The number of other samples that a design must hold on. */
export const DEFAULT_MARGIN = 30;

const KIND_NAMES: Record<DesignKind, string> = {
  chosen: 'chosen',
  policy: 'other policy',
  'equal-links': 'equal links',
  'no-margin': 'no margin',
  'warm-start': 'warm start',
  frontier: 'other sizes',
};

const SAMPLE_NOUNS: Record<SampleMethod, [one: string, many: string]> = {
  seeds: ['other seed of the workload', 'other seeds of the workload'],
  days: ["resampling of the log's days", "resamplings of the log's days"],
  shifts: ['copy of the log with viewings moved', 'copies of the log with viewings moved'],
};

export const PROOFS: Record<Proof, string> = {
  all: 'Every cheaper design was run, and none met the targets for less.',
  largest: 'Every cheaper design was run or is smaller than one that missed the targets.',
  none: 'It is the cheapest that the search found. There are too many designs to run them all.',
};

export function kindName({ kind, meets }: DesignRow): string {
  return meets || kind === 'no-margin' ? KIND_NAMES[kind] : 'largest sizes';
}

/** On how many of the samples that it was run on a design held, or null if it was run on none. */
export function heldText(design: DesignRow): string | null {
  const samples = design.samples + design.unseen_samples;
  return samples > 0 ? `${design.held_samples + design.held_unseen_samples} of ${samples}` : null;
}

/** A price in the user's currency: whole from 100 up, and otherwise to three digits. */
export function formatCost(cost: number): string {
  return cost.toLocaleString(
    'en-US',
    cost >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );
}

export function capacityText({ total_cache_bytes: cache, total_link_bps: link }: DesignRow): string {
  return `${cache === null ? 'unlimited' : `${formatBytes(cache)} of`} cache and ${link === null ? 'unlimited' : `${formatRate(link)} of`} links`;
}

/** A design's cost or, without prices, its capacity, to follow "it". */
function takes(design: DesignRow): string {
  return design.cost === null ? `take ${capacityText(design)}` : `cost ${formatCost(design.cost)}`;
}

export function designText({ years }: PlanFacts, design: DesignRow): string {
  const period = years === null ? '' : ` over ${formatCount(years, 'year')}`;
  const cost = design.cost === null ? '' : `, and costs ${formatCost(design.cost)}${period}`;
  return `${design.policy} meets the targets with ${capacityText(design)} in all${cost}.`;
}

/** How often a design held on demand other than the trace. */
export function marginText({ sample_method: method }: PlanFacts, designs: readonly DesignRow[]): string {
  const chosen = designs.find(({ kind }) => kind === 'chosen');
  if (!method || !chosen)
    return `There is no margin: the sizes fit this one trace, and other demand may miss the targets. --margin ${DEFAULT_MARGIN} adds one.`;
  const alone = designs.find(({ kind }) => kind === 'no-margin');
  const isEnlarged = alone && alone.held_samples < alone.samples;
  return [
    `It was sized to hold on ${formatCount(chosen.samples, ...SAMPLE_NOUNS[method])}, and then held on ` +
      `${chosen.held_unseen_samples} of ${chosen.unseen_samples} more that it had not seen.`,
    ...(isEnlarged
      ? [
          `A design for the trace alone would ${takes(alone)}, and hold on ${alone.held_samples} of ${alone.samples}.`,
        ]
      : []),
  ].join(' ');
}

/** The notice that a cold start set the size. `warm` is what would do with warm caches. */
export function coldStartText(warm: DesignRow | string): string {
  const effect =
    typeof warm === 'string' ? `${warm} would do` : `a design for the trace alone would ${takes(warm)}`;
  return (
    `A cold start set the size: the caches began empty. With warm ones (--warmup repeat) ${effect}. That understates ` +
    'the need, since no title is then new. A log long enough to spare a warm-up settles it.'
  );
}
