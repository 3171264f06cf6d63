// The claims of Nayfeh and Sarhan on set-top caches, from sections 6 and 7.
import { across, bestSetting, type Claim, difference, type Paper, select, type Settings } from './claim.js';
import { about, LESS, MORE, SAME_SHARE, type Target } from './verdict.js';

const figureOf = (expression: string): string => select(expression, 'delivery_summary');
const HITS = figureOf('cache_hit_ratio');
const BLOCKED = figureOf('blocking_ratio');

function compare(
  text: string,
  target: Target,
  sql: string,
  sweep: string,
  own: Settings,
  base: Settings,
): Claim {
  return {
    text,
    stated: target === MORE ? 'higher' : target === LESS ? 'lower' : 'alike',
    unit: 'points',
    target,
    ours: (results) => difference(results.one(sweep, own).figure(sql), results.one(sweep, base).figure(sql)),
  };
}

function purgeClaims(channels: string): Claim[] {
  const purging = (purge: string): Settings => ({ 'delivery.purge': purge, 'delivery.channels': channels });
  return ['oldest', 'adaptive'].flatMap((purge) => {
    const pair = ['set-top-purging', purging(purge), purging('furthest')] as const;
    return [
      compare(`Blocking, ${purge} purging against furthest`, LESS, BLOCKED, ...pair),
      compare(`Hits, ${purge} purging against furthest`, MORE, HITS, ...pair),
    ];
  });
}

const sized = (cache: string, c2l = 'on'): Settings => ({ 'delivery.cache': cache, 'delivery.c2l': c2l });
const blocks = (block: string): Settings => ({ 'delivery.purge-block': block });
const GROWING = ['set-top-sizes', sized('400MB'), sized('50MB')] as const;
const LEVELLING = ['set-top-sizes', sized('400MB'), sized('200MB')] as const;

/** Continue-to-listen acts only when a cache is full, so it is tested in large caches that a title can still fill. */
function listeningClaims(cache: string): Claim[] {
  const pair = ['set-top-sizes', sized(cache), sized(cache, 'off')] as const;
  return [
    compare('Blocking with continue-to-listen', LESS, BLOCKED, ...pair),
    compare('Giving up waiting with continue-to-listen', LESS, figureOf('waiting_defection_ratio'), ...pair),
  ];
}

export const clientSideCache: Paper = {
  name: 'client-side-cache',
  citation: 'Nayfeh and Sarhan',
  claims: [
    ...across({ '196 Mbps': '92', '260 Mbps': '122', '320 Mbps': '150' }, purgeClaims),
    ...across({ '100 MB': '100MB', '200 MB': '200MB' }, listeningClaims),
    {
      text: 'Interactions served from the cache, at best',
      stated: '92%',
      unit: 'share',
      // The tolerance applies to the miss ratio; on the hit ratio, 70% would pass for 92%. The claim holds in
      // direction if over half are served.
      target: { low: 1 - about(0.08).high, high: 1, noEffect: 0.5 },
      ours(results) {
        const points = results.all('set-top-sizes', {}).map((runs) => runs.figure(HITS));
        return points[0].map((_, seed) => Math.max(...points.map((samples) => samples[seed])));
      },
    },
    {
      text: 'Hits of forward jumps against resumes or jumps back',
      stated: 'lower',
      unit: 'points',
      target: LESS,
      ours: (results) =>
        results
          .one('set-top-sizes', sized('50MB', 'off'))
          .figure(figureOf('forward_hit_ratio - min(resume_hit_ratio, back_hit_ratio)')),
    },
    compare('Hits, from 50 MB to 400', MORE, HITS, ...GROWING),
    compare('Blocking, from 50 MB to 400', LESS, BLOCKED, ...GROWING),
    compare('Hits, from 200 MB to 400', SAME_SHARE, HITS, ...LEVELLING),
    compare('Blocking, from 200 MB to 400', SAME_SHARE, BLOCKED, ...LEVELLING),
    {
      text: 'The purge block with the least blocking',
      stated: '50 s',
      unit: 'seconds',
      target: about(50),
      ours: (results) =>
        bestSetting(results.all('set-top-blocks', {}), 'delivery.purge-block', figureOf('-blocking_ratio')),
    },
    compare(
      'Blocking, from purge blocks of 5 s to 50 s',
      LESS,
      BLOCKED,
      'set-top-blocks',
      blocks('50s'),
      blocks('5s'),
    ),
    compare(
      'Blocking, from purge blocks of 50 s to 95 s',
      MORE,
      BLOCKED,
      'set-top-blocks',
      blocks('95s'),
      blocks('50s'),
    ),
  ],
};
