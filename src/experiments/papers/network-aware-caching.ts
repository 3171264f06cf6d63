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
const CHURNS = { low: '0.25', fitted: '0.76' };
/** The paper studies underflows on its 10th day alone. Days are numbered from 0. */
const UNDERFLOW_DAY = 9;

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
const WITH_NEW_TITLES = ['nac', 'nac-seg', 'spa'];
/** Skips the last day if it has no requests, which happens when transfers continue after the log ends. */
const WHOLE_DAYS = 'AND requests > 0 ORDER BY day';
const [TMT, WRITTEN] = [select('tmt_bytes'), select('written_bytes')];

/** Builds the claims for one churn and, for the policies that have that option, one value of `new-titles`. */
class Claims {
  constructor(
    private readonly churn: string,
    private readonly newTitles?: 'on' | 'off',
  ) {}

  /**
   * A claim about SSD writes. The paper asks whether a day's writes exceed the cache size. Writes of a scaled-down site
   * are scaled up to the paper's 4 TB cache.
   */
  writes(policy: Policy, terabytes: number, cause?: string): Claim {
    const worstDay = select(
      `max(written_bytes / cache_bytes) * ${CACHE_BYTES}`,
      'site_daily',
      "AND site = 'v1'",
    );
    return {
      text: `${policy}'s writes at one site on its worst day`,
      stated: `${terabytes} TB`,
      unit: 'bytes',
      target: (terabytes * TB > CACHE_BYTES ? about : atMost)(terabytes * TB, CACHE_BYTES),
      untestable:
        policy === 'LRU' && this.churn === CHURNS.fitted ? 'the workload was fitted to it' : undefined,
      cause,
      ours: (results) => this.runsOf(results, POLICIES[policy]).figure(worstDay),
    };
  }

  /** A claim about the change in `sql` from the second policy of `pair` to the first. */
  compare(
    text: string,
    stated: string,
    target: Target,
    sql: string,
    pair: Settings[],
    cause?: string,
  ): Claim {
    return {
      text,
      stated,
      unit: 'change',
      target,
      cause,
      ours: (results) => {
        const [own, base] = pair.map((policy) => this.runsOf(results, policy).figure(sql));
        return change(own, base);
      },
    };
  }

  /** The claims about the load on the links. */
  againstLru(policy: Policy, base: Policy, cause?: string): Claim[] {
    const pair = [POLICIES[policy], POLICIES[base]];
    const textOf = (metric: string): string => `${policy}'s ${metric} against ${base}`;
    const load = (metric: string, column: string): Claim[] => [
      this.compare(textOf(metric), 'lower', LESS, select(column), pair, cause),
      {
        text: `${textOf(metric)}, best day`,
        stated: '-50%',
        unit: 'change',
        // The best of many days is below zero by chance alone, so this target has no "holds in direction".
        target: atMost(-0.5),
        cause,
        ours: (results) => {
          const [own, others] = pair.map((each) =>
            this.runsOf(results, each).series(select(column, 'run_daily', WHOLE_DAYS)),
          );
          return own.map((days, seed) => Math.min(...change(days, others[seed])));
        },
      },
    ];
    // The tolerance applies to the tenth that remains; applied to the 90% drop, a third would pass for a tenth.
    const tenth = { low: -Infinity, high: about(0.1).high - 1, noEffect: 0 };
    const slb = select('avg(slb_bytes)', 'run_daily', WHOLE_DAYS);
    return [
      ...load('TLT', 'tlt_bytes'),
      ...load('BLT', 'blt_bytes'),
      this.compare(textOf('daily SLB'), '-90%', tenth, slb, pair, cause),
    ];
  }

  /** A claim about underflows. It counts seeds and not viewings, since one congested seed would dominate those. */
  underflows(policy: Policy, stated: 'some' | 'none', cause?: string): Claim {
    const sql = select('underflows > 0', 'run_daily', `AND day = ${UNDERFLOW_DAY}`);
    return {
      text: `Seeds with an underflow on the 10th day under ${policy}`,
      stated,
      unit: 'share',
      target: stated === 'some' ? MORE : NEVER,
      cause,
      ours: (results) => this.runsOf(results, POLICIES[policy], 'ring-underflows').figure(sql),
    };
  }

  private runsOf(results: Results, policy: Settings, sweep = 'ring-traffic'): Runs {
    const option: Settings = WITH_NEW_TITLES.includes(policy.policy)
      ? { 'policy.new-titles': this.newTitles! }
      : {};
    return results.one(sweep, { ...policy, ...option, 'trace.churn': this.churn });
  }
}

function classicAndPbcClaims(claims: Claims): Claim[] {
  return [
    claims.writes('LRU', 5.5),
    claims.writes('LFU', 8),
    claims.writes('GDS', 13),
    claims.writes('PBC', 0.38),
    ...LRUS.flatMap((base) => claims.againstLru('PBC', base)),
    ...['10', '1000'].flatMap((csf) => [
      claims.compare(`PBC's writes at csf ${csf} against 1`, 'lower', LESS, WRITTEN, [pbc(csf), pbc('1')]),
      claims.compare(`PBC's TMT at csf ${csf} against 1`, 'alike', ALIKE, TMT, [pbc(csf), pbc('1')]),
    ]),
    ...LRUS.map((policy) => claims.underflows(policy, 'some')),
    claims.underflows('LFU', 'some'),
    claims.underflows('PBC', 'none'),
  ];
}

function nacAndSpaClaims(claims: Claims): Claim[] {
  const segments = [POLICIES['NAC-Seg'], POLICIES.NAC];
  const epochs = [spa('6h'), spa('1d')];
  return [
    claims.writes('NAC', 0.38),
    claims.writes('NAC-Seg', 5.7),
    claims.writes('SPA', 2.5),
    ...LRUS.flatMap((base) => claims.againstLru('NAC', base)),
    claims.compare("NAC-Seg's TMT against NAC", 'higher', MORE, TMT, segments),
    claims.compare("NAC-Seg's writes against NAC", 'higher', MORE, WRITTEN, segments),
    claims.compare("SPA's TMT against NAC", 'lower', LESS, TMT, [POLICIES.SPA, POLICIES.NAC]),
    claims.compare("SPA's writes with epochs of 6 h against 1 d", '+300%', about(3, 0), WRITTEN, epochs),
    claims.compare("SPA's TMT with epochs of 6 h against 1 d", 'lower', LESS, TMT, epochs),
    claims.underflows('NAC', 'none'),
    claims.underflows('SPA', 'none'),
  ];
}

/** A column of claims for each churn. */
function byChurn(newTitles?: 'on' | 'off'): Record<string, Claims> {
  const suffix = newTitles === 'off' ? ', new-titles=off' : '';
  return Object.fromEntries(
    Object.values(CHURNS).map((churn) => [`churn ${churn}${suffix}`, new Claims(churn, newTitles)]),
  );
}

export const networkAwareCaching: Paper = {
  name: 'network-aware-caching',
  citation: 'Carbunar et al. (2013)',
  claims: [
    ...across(byChurn(), classicAndPbcClaims),
    ...across({ ...byChurn('on'), ...byChurn('off') }, nacAndSpaClaims),
  ],
};
