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

function caches(...sizes: number[]): Record<string, string> {
  return Object.fromEntries(sizes.map((titles) => [`cache of ${titles}`, `${titles * TITLE_GB}GB`]));
}

function wholeTitles(rival: string, stated: string, target: Target): (cache: string) => Claim[] {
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
      ours: (results) => gain(results, 'hr', '60s'),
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

function victimClaims(cache: string): Claim[] {
  const share = select('total(evictions * (guaranteed_hits > 0)) / sum(evictions)', 'eviction_values');
  const shareOf = (results: Results, policy: string): Samples =>
    results.one('cc-victims', { policy, cache }).figure(share);
  return [
    {
      text: "CC's victims that had guaranteed hits",
      stated: 'very few',
      unit: 'share',
      target: RARELY,
      ours: (results) => shareOf(results, 'cc'),
    },
    ...['lru', 'lfu'].map((rival): Claim => ({
      text: `That share under ${rival.toUpperCase()}, against CC's`,
      stated: 'higher',
      unit: 'points',
      target: MORE,
      ours: (results) => difference(shareOf(results, rival), shareOf(results, 'cc')),
    })),
  ];
}

export const chunkCaching: Paper = {
  name: 'chunk-caching',
  citation: 'Hong, De Vleeschauwer and Baccelli (2010)',
  claims: [
    // The paper's caches hold 1 to 100 titles, and the paper calls a cache of 5 titles small.
    ...across(caches(1, 2, 5), wholeTitles('lru', 'over +100%', { ...MORE, low: 1 })),
    ...across(caches(2, 5, 10, 20), wholeTitles('lfu', '+10%', about(0.1, 0))),
    ...across(caches(2, 5, 10, 20), wholeTitles('hr', 'near', ALIKE)),
    ...across(caches(2, 5), chunkClaims),
    ...across(caches(2, 5, 10, 50), victimClaims),
  ],
};
