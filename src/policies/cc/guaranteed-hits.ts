import type { SitePolicy, SiteView } from '../../site/cache-policy.js';
import { Audience } from '../structures/audience.js';

/**
 * Adds a count of guaranteed hits to a policy that keeps none, so that its victims are tabulated as CC's are. The
 * policy receives the same calls as without the count.
 */
export function withGuaranteedHits(policy: SitePolicy, cache: SiteView): SitePolicy {
  if (policy.guaranteedHits) return policy;
  const audience = new Audience(cache.units);
  return {
    hit: policy.hit?.bind(policy),
    chooseSource: policy.chooseSource?.bind(policy),
    admits: policy.admits?.bind(policy),
    admitsInTransit: policy.admitsInTransit?.bind(policy),
    makeRoom: policy.makeRoom.bind(policy),
    evicted: policy.evicted?.bind(policy),
    admitted: policy.admitted?.bind(policy),
    holdersChanged: policy.holdersChanged?.bind(policy),
    preload: policy.preload?.bind(policy),
    viewerJoined(unit) {
      audience.join(unit);
      policy.viewerJoined?.(unit);
    },
    requested(unit) {
      audience.read(unit);
      policy.requested?.(unit);
    },
    viewerLeft(unit, from, to) {
      audience.leave(unit);
      policy.viewerLeft?.(unit, from, to);
    },
    guaranteedHits: (unit) => audience.guaranteedHits(unit),
  } satisfies Record<keyof SitePolicy, unknown> & SitePolicy;
}
