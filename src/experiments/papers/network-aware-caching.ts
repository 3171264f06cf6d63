// The claims of Carbunar et al. (2013) on network-aware caching, from sections 4 and 9.
import {
  across,
  change,
  type Claim,
  type Paper,
  type Results,
  type Runs,
  select,
  type Settings,
} from './claim.js';
import { about, ALIKE, atMost, LESS, MORE, NEVER, type Target } from './verdict.js';

const TB = 1e12;
const CACHE_BYTES = 4 * TB;
const FITTED_CHURN = '0.76';

const lru = (source: string): Settings => ({ policy: 'lru', 'policy.source': source });
const pbc = (csf: string): Settings => ({ policy: 'pbc', 'policy.csf': csf });
const spa = (epoch: string): Settings => ({ policy: 'spa', 'policy.epoch': epoch });

const POLICIES = {
  LRU: lru('nearest'),
  'LRU from peers': lru('nearest'),
  'LRU from the VSO': lru('origin'),
  LFU: { policy: 'lfu' },
  GDS: { policy: 'gds' },
  PBC: pbc('10'),
  NAC: { policy: 'nac' },
  'NAC-Seg': { policy: 'nac-seg' },
  SPA: spa('6h'),
};
type Policy = keyof typeof POLICIES;

const LRUS = ['LRU from the VSO', 'LRU from peers'] as const;
/** Skips the last day if it has no requests, which happens when transfers continue after the log ends. */
const WHOLE_DAYS = 'AND requests > 0 ORDER BY day';

/**
 * The claims about SSD writes. The paper asks whether a day's writes exceed the cache size. Writes of a scaled-down
 * site are scaled up to the paper's 4 TB cache.
 */
function wearClaims(runsOf: (results: Results, policy: Settings) => Runs, churn: string): Claim[] {
  const worstDay = select(
    `max(written_bytes / cache_bytes) * ${CACHE_BYTES}`,
    'site_daily',
    "AND site = 'v1'",
  );
  const writes = (policy: Policy, terabytes: number): Claim => ({
    text: `${policy}'s writes at one site on its worst day`,
    stated: `${terabytes} TB`,
    unit: 'bytes',
    target: (terabytes * TB > CACHE_BYTES ? about : atMost)(terabytes * TB, CACHE_BYTES),
    untestable: policy === 'LRU' && churn === FITTED_CHURN ? 'the workload was fitted to it' : undefined,
    ours: (results) => runsOf(results, POLICIES[policy]).figure(worstDay),
  });
  const stated = { LRU: 5.5, LFU: 8, GDS: 13, 'NAC-Seg': 5.7, SPA: 2.5, PBC: 0.38, NAC: 0.38 };
  return Object.entries(stated).map(([policy, terabytes]) => writes(policy as Policy, terabytes));
}

function trafficClaims(churn: string): Claim[] {
  const runsOf = (results: Results, policy: Settings): Runs =>
    results.one('ring-traffic', { ...policy, 'trace.churn': churn });
  const compare = (
    text: string,
    stated: string,
    target: Target,
    sql: string,
    ...pair: Settings[]
  ): Claim => ({
    text,
    stated,
    unit: 'change',
    target,
    ours(results) {
      const [own, base] = pair.map((policy) => runsOf(results, policy).figure(sql));
      return change(own, base);
    },
  });
  const againstLru = (policy: Policy, base: Policy): Claim[] => {
    const pair = [POLICIES[policy], POLICIES[base]];
    const textOf = (metric: string): string => `${policy}'s ${metric} against ${base}`;
    const load = (metric: string, column: string): Claim[] => [
      compare(textOf(metric), 'lower', LESS, select(column), ...pair),
      {
        text: `${textOf(metric)}, best day`,
        stated: '-50%',
        unit: 'change',
        // The best of many days is below zero by chance alone, so this target has no "holds in direction".
        target: atMost(-0.5),
        ours(results) {
          const [own, others] = pair.map((each) =>
            runsOf(results, each).series(select(column, 'run_daily', WHOLE_DAYS)),
          );
          return own.map((days, seed) => Math.min(...change(days, others[seed])));
        },
      },
    ];
    // The tolerance applies to the tenth that remains; applied to the 90% drop, a third would pass for a tenth.
    const tenth = { low: -Infinity, high: about(0.1).high - 1, noEffect: 0 };
    return [
      ...load('TLT', 'tlt_bytes'),
      ...load('BLT', 'blt_bytes'),
      compare(textOf('daily SLB'), '-90%', tenth, select('avg(slb_bytes)', 'run_daily', WHOLE_DAYS), ...pair),
    ];
  };
  const [tmt, written] = [select('tmt_bytes'), select('written_bytes')];
  return [
    ...wearClaims(runsOf, churn),
    ...LRUS.flatMap((base) => (['PBC', 'NAC'] as const).flatMap((policy) => againstLru(policy, base))),
    ...['10', '1000'].flatMap((csf) => [
      compare(`PBC's writes at csf ${csf} against 1`, 'lower', LESS, written, pbc(csf), pbc('1')),
      compare(`PBC's TMT at csf ${csf} against 1`, 'alike', ALIKE, tmt, pbc(csf), pbc('1')),
    ]),
    compare("NAC-Seg's TMT against NAC", 'higher', MORE, tmt, POLICIES['NAC-Seg'], POLICIES.NAC),
    compare("NAC-Seg's writes against NAC", 'higher', MORE, written, POLICIES['NAC-Seg'], POLICIES.NAC),
    compare(
      "SPA's writes with epochs of 6 h against 1 d",
      '+300%',
      about(3, 0),
      written,
      spa('6h'),
      spa('1d'),
    ),
    compare("SPA's TMT with epochs of 6 h against 1 d", 'lower', LESS, tmt, spa('6h'), spa('1d')),
  ];
}

/**
 * The claims about underflows. They count days and not viewings, since one congested seed would dominate a mean of
 * viewings.
 */
function underflowClaims(churn: string): Claim[] {
  const days = (policy: Policy, stated: string, target: Target): Claim => ({
    text: `Days with an underflow under ${policy}`,
    stated,
    unit: 'share',
    target,
    ours: (results) =>
      results
        .one('ring-underflows', { ...POLICIES[policy], 'trace.churn': churn })
        .figure(select('avg(underflows > 0)', 'run_daily', WHOLE_DAYS)),
  });
  return [
    ...([...LRUS, 'LFU'] as const).map((policy) => days(policy, 'some', MORE)),
    ...(['PBC', 'NAC', 'SPA'] as const).map((policy) => days(policy, 'none', NEVER)),
  ];
}

export const networkAwareCaching: Paper = {
  name: 'network-aware-caching',
  citation: 'Carbunar et al. (2013)',
  claims: across({ 'churn 0.25': '0.25', 'churn 0.76': FITTED_CHURN }, (churn) => [
    ...trafficClaims(churn),
    ...underflowClaims(churn),
  ]),
};
