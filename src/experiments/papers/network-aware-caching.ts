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

/** Each names the experiment that shows it. Figures are for seed 1 at quick size. */
const CAUSES = {
  source:
    'Much of the gain claimed comes from fetching from peers, which this LRU does too. With source=origin the figure ' +
    "moves the paper's way: see the row for LRU from the VSO",
  churn:
    'Many titles are new, and the policy is slow to store a title without history. At churn 0.25 the figure moves ' +
    "the paper's way: see that column",
  newTitles:
    "The paper's forecast is 0 for a new title. With new-titles=on the figure moves the paper's way: see that column",
  horizon:
    "Most titles have too few requests for an hour's forecast, so NAC keeps exchanging them. At churn 0.25, " +
    "horizon=1d cuts the worst day's writes from 8.8 TB to 3.7 TB",
  partialViewings:
    'Most viewers leave early, so a stream or a segment moves fewer bytes than a stored title. With finish=1, ' +
    "NAC-Seg's TMT against NAC goes from -15% to +5% at churn 0.25 and from -6% to +7% at 0.76, where its worst " +
    "day's writes go from 3.2 TB to 5.2 TB. PBC's TMT at csf 10 against 1 goes from -18% to 0% at churn 0.25",
  sparseRequests:
    'A shorter epoch is forecast from fewer requests. With ten times the requests for each title (titles=126 and a ' +
    'cache of 40GB), the change at churn 0.25 goes from +4% to -12%, or from +15% to -9% with new-titles=off. ' +
    'At churn 0.76 it goes from +4% to -23%',
  load:
    'The misses need more than the links can carry at the peak. On the 10 Gbps links of ring-traffic, the same ' +
    'runs have no underflow',
};

/** Builds the claims for one churn and, for the policies that have that option, one value of `new-titles`. */
class Claims {
  constructor(
    private readonly churn: string,
    private readonly newTitles?: 'on' | 'off',
  ) {}

  /** Picks a cause by the setting. At the fitted churn, the lack of a forecast for new titles outweighs any other. */
  cause(atLowChurn: string | undefined, atFittedChurn = atLowChurn): string | undefined {
    if (this.churn === CHURNS.low) return atLowChurn;
    return this.newTitles === 'off' ? CAUSES.newTitles : atFittedChurn;
  }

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
  againstLru(policy: Policy, base: Policy): Claim[] {
    const cause = base === 'LRU from peers' ? CAUSES.source : this.cause(undefined, CAUSES.churn);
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
      claims.compare(
        `PBC's TMT at csf ${csf} against 1`,
        'alike',
        ALIKE,
        TMT,
        [pbc(csf), pbc('1')],
        claims.cause(CAUSES.partialViewings, CAUSES.churn),
      ),
    ]),
    claims.underflows('LRU from the VSO', 'some'),
    claims.underflows('LRU from peers', 'some', CAUSES.source),
    claims.underflows('LFU', 'some'),
    claims.underflows('PBC', 'none', CAUSES.load),
  ];
}

function nacAndSpaClaims(claims: Claims): Claim[] {
  const segments = [POLICIES['NAC-Seg'], POLICIES.NAC];
  const epochs = [spa('6h'), spa('1d')];
  return [
    claims.writes('NAC', 0.38, CAUSES.horizon),
    claims.writes('NAC-Seg', 5.7, CAUSES.partialViewings),
    claims.writes('SPA', 2.5, claims.cause(undefined)),
    ...LRUS.flatMap((base) => claims.againstLru('NAC', base)),
    claims.compare(
      "NAC-Seg's TMT against NAC",
      'higher',
      MORE,
      TMT,
      segments,
      claims.cause(CAUSES.partialViewings),
    ),
    claims.compare("NAC-Seg's writes against NAC", 'higher', MORE, WRITTEN, segments),
    claims.compare(
      "SPA's TMT against NAC",
      'lower',
      LESS,
      TMT,
      [POLICIES.SPA, POLICIES.NAC],
      claims.cause(undefined),
    ),
    claims.compare("SPA's writes with epochs of 6 h against 1 d", '+300%', about(3, 0), WRITTEN, epochs),
    claims.compare(
      "SPA's TMT with epochs of 6 h against 1 d",
      'lower',
      LESS,
      TMT,
      epochs,
      claims.cause(CAUSES.sparseRequests),
    ),
    claims.underflows('NAC', 'none', claims.cause(CAUSES.load)),
    claims.underflows('SPA', 'none', claims.cause(CAUSES.load)),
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
