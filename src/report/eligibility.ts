// Decides which policies the report ranks. A policy that could not be deployed as a cache is shown only as a
// reference.
import type { RunConfig } from '../model/config.js';
import { listPolicies } from '../policies/registry.js';
import { parseTiers } from '../policies/spec.js';
import { html, type Markup } from './html.js';
import { type Metric, WRITTEN } from './metrics.js';

/** Why a policy is excluded from rankings. A policy that is ranked on everything has none. */
export interface Eligibility {
  readonly why: string;
  readonly holdsLibrary?: boolean;
  /** If set, the policy is excluded from this metric only. */
  readonly onlyOn?: Metric;
}

/** Why a run's policy is only a reference, or undefined if the policy is ranked on everything. */
export function eligibilityOf({ resolvedPolicy, plugin, topology }: RunConfig): Eligibility | undefined {
  // A plug-in can take a built-in policy's name. Where sites name policies, the plug-in may be only theirs.
  if (plugin && topology.sites.every((site) => site.policy === undefined)) return undefined;
  const tiers = parseTiers(resolvedPolicy);
  const ssd = listPolicies().find(({ name }) => name === tiers.at(-1)!.name);
  if (ssd?.holdsLibrary) return { why: 'holds the whole library at every hub office', holdsLibrary: true };
  if (ssd?.offline) return { why: 'knows future demand' };
  if (ssd?.name !== 'none') return undefined;
  return tiers.length > 1 ? { why: 'has no SSD tier', onlyOn: WRITTEN } : { why: 'caches nothing' };
}

/** The note that explains why a policy is not ranked. */
export function whyUnranked(label: string, { why, onlyOn }: Eligibility): Markup {
  return html`<b>${label}</b> ${why}, so it is not ranked${onlyOn && ` on ${onlyOn.name}`}.`;
}

/** Whether a policy is ranked on `metric`. */
export function competes(eligibility: Eligibility | undefined, metric: Metric): boolean {
  return !eligibility || (eligibility.onlyOn !== undefined && eligibility.onlyOn !== metric);
}
