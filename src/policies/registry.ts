import { InputError, unknownChoice, within } from '../base/errors.js';
import { parseSettings, resolveOptions, type Options, type OptionValues } from '../base/options.js';
import { arc } from './arc.js';
import { belady } from './belady.js';
import { cc } from './cc.js';
import { fifo } from './fifo.js';
import { gds } from './gds.js';
import { gdsf } from './gdsf.js';
import { hr } from './hr.js';
import { lfu } from './lfu.js';
import { lru } from './lru.js';
import { nacSeg } from './nac-seg.js';
import { nac } from './nac.js';
import { none } from './none.js';
import { pbc } from './pbc.js';
import { definitionOf, type Plugin } from './plugin.js';
import type { PolicyDefinition } from './policy.js';
import { prefix } from './prefix.js';
import { replicate } from './replicate.js';
import { s3fifo } from './s3fifo.js';
import { secondHit } from './second-hit.js';
import { SHARED_OPTIONS } from './shared-options.js';
import { sieve } from './sieve.js';
import { spa } from './spa.js';
import { wtinylfu } from './wtinylfu.js';

const BUILT_IN: readonly PolicyDefinition[] = [
  none,
  replicate,
  lru,
  lfu,
  fifo,
  gds,
  gdsf,
  sieve,
  s3fifo,
  arc,
  wtinylfu,
  secondHit,
  prefix,
  pbc,
  nac,
  nacSeg,
  spa,
  cc,
  hr,
  belady,
];

/** With its own options, and those shared ones whose default it changes. */
function withDefaults(policy: PolicyDefinition): PolicyDefinition {
  const shared: Options = SHARED_OPTIONS;
  const changed = Object.entries(policy.defaults ?? {}).map(([name, text]) => [
    name,
    { ...shared[name], default: text },
  ]);
  return { ...policy, options: { ...policy.options, ...(Object.fromEntries(changed) as Options) } };
}

/** A plug-in hides a built-in policy of its name, so that a name added here later breaks nobody's. */
export function listPolicies(plugins: readonly Plugin[] = []): PolicyDefinition[] {
  const added = plugins.map(definitionOf);
  const twice = added.find(({ name }, index) => added.findIndex((other) => other.name === name) < index);
  if (twice) throw new InputError(`Two plug-ins are named "${twice.name}". Rename one.`);
  return [
    ...BUILT_IN.filter(({ name }) => !added.some((plugin) => plugin.name === name)).map(withDefaults),
    ...added,
  ];
}

export interface ResolvedPolicy {
  readonly definition: PolicyDefinition;
  readonly values: OptionValues<Options & typeof SHARED_OPTIONS>;
  /** With every option spelled out. */
  readonly spec: string;
}

/** Reads `name[:key=value,...]`. */
export function resolvePolicy(spec: string, plugins?: readonly Plugin[]): ResolvedPolicy {
  const [, name, given] = /^([^:]*):?(.*)$/s.exec(spec.trim())!;
  const policies = listPolicies(plugins);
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
