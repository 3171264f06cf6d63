// The warnings about harmed viewers, shared by the summaries of runs and of sweeps.
import { formatShare } from '../base/quantity.js';
import { html, type Content } from './html.js';
import { callout } from './part.js';
import { listOf } from './words.js';

/** A policy's label, and the largest share of viewers that the policy harms. */
export interface PolicyHarm {
  readonly label: string;
  readonly share: number;
}

/** The first sentence of a headline. Set `upTo` if each share is the worst of several settings. */
export function harmSentence(all: readonly PolicyHarm[], upTo = false): string {
  const harming = all.filter(({ share }) => share > 0).sort((a, b) => a.share - b.share);
  if (harming.length === 0) return 'No viewer is harmed.';
  const [lowest, highest] = [harming[0], harming.at(-1)!];
  const harmless = all.filter(({ share }) => share === 0).map(({ label }) => label);
  const worst = `${upTo ? 'up to ' : ''}${formatShare(highest.share)}`;
  if (harmless.length > 0)
    return `${highest.label} harms ${worst} of viewers, and ${listOf(harmless, 5)} ${harmless.length > 1 ? 'harm' : 'harms'} none.`;
  if (formatShare(lowest.share) === formatShare(highest.share))
    return `${all.length > 1 ? 'Every policy' : highest.label} harms ${worst} of viewers.`;
  return `${highest.label} harms ${worst} of viewers, and ${lowest.label} the fewest, ${upTo ? 'up to ' : ''}${formatShare(lowest.share)}.`;
}

/** The warning boxes for harmed viewers and overload. Renders nothing if there is neither. */
export function harmCallouts(lines: readonly Content[], overload: string | undefined): Content {
  return (
    (lines.length > 0 || overload !== undefined) &&
    html`<div class="callouts">
      ${callout('bad', 'Viewers harmed', lines)}${callout('overload', 'Overload', overload ? [overload] : [])}
    </div>`
  );
}
