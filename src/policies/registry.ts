import { unknownChoice, within } from '../base/errors.js';
import { parseSettings, resolveOptions, type Options, type OptionValues } from '../base/options.js';
import { gds } from './gds.js';
import { lfu } from './lfu.js';
import { lru } from './lru.js';
import { nac } from './nac.js';
import { none } from './none.js';
import { pbc } from './pbc.js';
import type { PolicyDefinition } from './policy.js';
import { replicate } from './replicate.js';
import { SHARED_OPTIONS } from './shared-options.js';

const BUILT_IN: readonly PolicyDefinition[] = [none, replicate, lru, lfu, gds, pbc, nac];

/** With its own options, and those shared ones whose default it changes. */
function withDefaults(policy: PolicyDefinition): PolicyDefinition {
  const shared: Options = SHARED_OPTIONS;
  const changed = Object.entries(policy.defaults ?? {}).map(([name, text]) => [
    name,
    { ...shared[name], default: text },
  ]);
  return { ...policy, options: { ...policy.options, ...(Object.fromEntries(changed) as Options) } };
}

export function listPolicies(): PolicyDefinition[] {
  return BUILT_IN.map(withDefaults);
}

export interface ResolvedPolicy {
  readonly definition: PolicyDefinition;
  readonly values: OptionValues<Options & typeof SHARED_OPTIONS>;
  /** With every option spelled out. */
  readonly spec: string;
}

/** Reads `name[:key=value,...]`. */
export function resolvePolicy(spec: string): ResolvedPolicy {
  const [, name, given] = /^([^:]*):?(.*)$/s.exec(spec.trim())!;
  const policies = listPolicies();
  const definition = policies.find((policy) => policy.name === name.toLowerCase());
  if (!definition) {
    throw unknownChoice(
      'policy',
      name,
      policies.map((policy) => policy.name),
    );
  }
  const { values, settings } = within(`Policy ${spec}`, () =>
    resolveOptions(
      { ...SHARED_OPTIONS, ...definition.options },
      parseSettings(given ? given.split(',') : []),
    ),
  );
  const spelled = Object.entries(settings).map(([key, value]) => `${key}=${value}`);
  return { definition, values, spec: `${definition.name}:${spelled.join(',')}` };
}
