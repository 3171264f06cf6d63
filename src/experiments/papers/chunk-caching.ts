// The claims of Hong, De Vleeschauwer and Baccelli (2010) on chunk-based caching, from section IV-B.
import {
  across,
  change,
  type Claim,
  difference,
  type Paper,
  type Results,
  type Runs,
  type Samples,
  select,
} from './claim.js';
import { about, ALIKE, MORE, RARELY, type Target } from './verdict.js';

const TITLE_GB = 4.5;
const HITS = select('hit_ratio');

const SMALL_BONUS =
  "The paper's bonus A = 2 L is too small for a small cache, though the paper calls it second order. With only `bonus=10` " +
  "changed, CC's hits in a cache of 2 are +103% on LRU, +8% on LFU and -6% on HR. With `bonus=20` in a cache of 5 they are " +
  '+7% on LFU (quick size, 8 seeds).';
const TOO_MANY_VIEWERS =
  'More chunks have viewers heading for them than a small cache holds, so CC has no other victims. At a tenth of the demand ' +
  '(`min-rate=4.3`, `max-rate=12.9`, seed 1), the share under CC is 15%, 0.3% and 0% in caches of 2, 5 and 10. Under LRU it is ' +
  '33%, 28% and 20%, and under LFU 41%, 28% and 25%.';

function caches(...sizes: number[]): Record<string, string> {
  return Object.fromEntries(sizes.map((titles) => [`cache of ${titles}`, `${titles * TITLE_GB}GB`]));
}

function wholeTitles(
  rival: string,
  stated: string,
  target: Target,
  cause?: string,
): (cache: string) => Claim[] {
  return (cache) => {
    const hits = (results: Results, policy: string): Samples =>
      results.one('cc-titles', { policy, cache }).figure(HITS);
    const ours: Claim['ours'] = (results) => change(hits(results, 'cc'), hits(results, rival));
    return [
      {
        text: `CC's hits against ${rival.toUpperCase()}, whole titles`,
        stated,
        unit: 'change',
        target,
        cause,
        ours,
      },
    ];
  };
}

function chunkClaims(cache: string): Claim[] {
  const runsOf = (results: Results, policy: string, chunk = '60s'): Runs =>
    results.one('cc-chunks', { policy, cache, 'policy.chunk': chunk });
  const gain = (results: Results, rival: string, chunk: string): Samples =>
    change(runsOf(results, 'cc', chunk).figure(HITS), runsOf(results, rival, chunk).figure(HITS));
  const hitsOf = (chunks: string): string =>
    select('1.0 * sum(hits) / sum(reads)', 'chunk_hits', `AND ${chunks}`);
  return [
    {
      text: "CC's hits with 1 min chunks against whole titles",
      stated: 'higher',
      unit: 'change',
      target: MORE,
      ours: (results) =>
        change(runsOf(results, 'cc').figure(HITS), runsOf(results, 'cc', 'off').figure(HITS)),
    },
    ...['lru', 'lfu'].map((rival): Claim => ({
      text: `What chunks add to CC's gain on ${rival.toUpperCase()}`,
      stated: 'some',
      unit: 'points',
      target: MORE,
      ours: (results) => difference(gain(results, rival, '60s'), gain(results, rival, 'off')),
    })),
    {
      text: "CC's hits against HR-1, 1 min chunks",
      stated: 'near',
      unit: 'change',
      target: ALIKE,
      ours(results) {
        const hits = (policy: string): Samples => results.one('cc-ideal', { policy, cache }).figure(HITS);
        return change(hits('cc'), hits('hr'));
      },
    },
    {
      text: "CC's hits in a title's last 30 min against its first",
      stated: 'higher',
      unit: 'points',
      target: MORE,
      ours(results) {
        const runs = runsOf(results, 'cc');
        return difference(runs.figure(hitsOf('chunk >= 90')), runs.figure(hitsOf('chunk < 30')));
      },
    },
  ];
}

/** The share of a policy's victims that had guaranteed hits. */
function victimShare(results: Results, policy: string, cache: string): Samples {
  return results
    .one(policy === 'cc' ? 'cc-victims' : 'cc-rival-victims', { policy, cache })
    .figure(select('total(evictions * (guaranteed_hits > 0)) / sum(evictions)', 'eviction_values'));
}

function victimClaims(cache: string): Claim[] {
  return [
    {
      text: "CC's victims that had guaranteed hits",
      stated: 'very few',
      unit: 'share',
      target: RARELY,
      cause: TOO_MANY_VIEWERS,
      ours: (results) => victimShare(results, 'cc', cache),
    },
  ];
}

function rivalVictimClaims(cache: string): Claim[] {
  return ['lru', 'lfu'].map((rival) => ({
    text: `${rival.toUpperCase()}'s victims that had guaranteed hits, against CC's`,
    stated: 'more',
    unit: 'points',
    target: MORE,
    cause: TOO_MANY_VIEWERS,
    ours: (results) => difference(victimShare(results, rival, cache), victimShare(results, 'cc', cache)),
  }));
}

export const chunkCaching: Paper = {
  name: 'chunk-caching',
  citation: 'Hong, De Vleeschauwer and Baccelli (2010)',
  claims: [
    // The paper's caches hold 1 to 100 titles, and the paper calls a cache of 5 titles small.
    ...across(caches(1, 2, 5), wholeTitles('lru', 'over +100%', { ...MORE, low: 1 })),
    ...across(caches(2, 5, 10, 20), wholeTitles('lfu', '+10%', about(0.1, 0), SMALL_BONUS)),
    ...across(caches(2, 5, 10, 20), wholeTitles('hr', 'near', ALIKE, SMALL_BONUS)),
    ...across(caches(2, 5), chunkClaims),
    ...across(caches(2, 5, 10, 50), victimClaims),
    ...across(caches(2, 5, 50), rivalVictimClaims),
  ],
};
