import type { RunConfig } from '../model/config.js';
import { listPolicies } from '../policies/registry.js';
import { parseTiers } from '../policies/spec.js';
import { html, type Markup } from './html.js';
import { type Metric, WRITTEN } from './metrics.js';

/** Why a policy's figures are not those of a cache that one could run in its place. */
export interface Eligibility {
  readonly why: string;
  readonly holdsLibrary?: boolean;
  /** It competes on all else. */
  readonly onlyOn?: Metric;
}

export function eligibilityOf({ resolvedPolicy, plugin }: RunConfig): Eligibility | undefined {
  if (plugin) return undefined;
  const tiers = parseTiers(resolvedPolicy);
  const ssd = listPolicies().find(({ name }) => name === tiers.at(-1)!.name);
  if (ssd?.holdsLibrary) return { why: 'holds the whole library at every hub office', holdsLibrary: true };
  if (ssd?.offline) return { why: 'knows future demand' };
  if (ssd?.name !== 'none') return undefined;
  return tiers.length > 1 ? { why: 'has no SSD tier', onlyOn: WRITTEN } : { why: 'caches nothing' };
}

export function whyUnranked(label: string, { why, onlyOn }: Eligibility): Markup {
  return html`<b>${label}</b> ${why}, so it is not ranked${onlyOn && ` on ${onlyOn.name}`}.`;
}

export function competes(standing: Eligibility | undefined, metric: Metric): boolean {
  return !standing || (standing.onlyOn !== undefined && standing.onlyOn !== metric);
}
