import { InputError } from '../base/errors.js';
import type { Options } from '../base/options.js';
import { fillOption } from '../model/fill-window.js';
import { arc } from './arc.js';
import { belady } from './belady/belady.js';
import { cc } from './cc/cc.js';
import { coop } from './coop/coop.js';
import { fifo } from './fifo.js';
import { gds } from './gds.js';
import { gdsf } from './gdsf.js';
import { hr } from './hr.js';
import { lfu } from './lfu/lfu.js';
import { lhd } from './lhd/lhd.js';
import { lru } from './lru.js';
import { nacSeg } from './nac/nac-seg.js';
import { nac } from './nac/nac.js';
import { none } from './none.js';
import { pbc } from './pbc.js';
import { definitionOf, type Plugin } from './plugin.js';
import type { PolicyDefinition, WindowDefinition } from './policy.js';
import { prefix } from './prefix.js';
import { replicate } from './replicate.js';
import { s3fifo } from './s3fifo.js';
import { secondHit } from './second-hit.js';
import { SHARED_OPTIONS } from './shared-options.js';
import { sieve } from './sieve.js';
import { spa } from './spa.js';
import { carte } from './ram/carte.js';
import { ccvc } from './ram/ccvc.js';
import { cdc } from './ram/cdc.js';
import { interval } from './ram/interval.js';
import { wtinylfu } from './wtinylfu/wtinylfu.js';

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
  lhd,
  secondHit,
  prefix,
  pbc,
  nac,
  nacSeg,
  spa,
  cc,
  coop,
  hr,
  belady,
];

/** The policies of the RAM tier. */
export const RAM_POLICIES: readonly WindowDefinition[] = [interval, ccvc, carte, cdc];

/** The policy with its options extended by the shared options whose defaults it changes. */
function withDefaults(policy: PolicyDefinition): PolicyDefinition {
  const shared: Options = { ...SHARED_OPTIONS, fill: fillOption };
  const changed = Object.entries(policy.defaults ?? {}).map(([name, text]) => [
    name,
    { ...shared[name], default: text },
  ]);
  return { ...policy, options: { ...policy.options, ...(Object.fromEntries(changed) as Options) } };
}

/**
 * The policies of the SSD tier. A plug-in overrides a built-in policy of the same name, so that adding a built-in
 * policy breaks no plug-in.
 */
export function listPolicies(plugins: readonly Plugin[] = []): PolicyDefinition[] {
  const added = plugins.map(definitionOf);
  const twice = added.find(({ name }, index) => added.findIndex((other) => other.name === name) < index);
  if (twice) throw new InputError(`Two plug-ins are named "${twice.name}". Rename one.`);
  const kept = BUILT_IN.filter(({ name }) => !added.some((plugin) => plugin.name === name));
  return [...kept, ...added].map(withDefaults);
}
