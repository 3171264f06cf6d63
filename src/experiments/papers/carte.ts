// The claims of Neves, Venturini and Susin (2015) on CARTE, from figures 6, 7, 9 and 10.
import { mean } from 'simple-statistics';
import {
  across,
  bestSetting,
  change,
  type Claim,
  difference,
  type Paper,
  type Results,
  type Runs,
  select,
  type Settings,
} from './claim.js';
import { about, LESS, MORE, type Target } from './verdict.js';

/**
 * Measure day 0 only. Arrivals continue for a title's length after it, so all its viewers see a fully loaded server.
 */
const STEADY = 'AND day = 0';
const ofProxy = (expression: string): string =>
  select(expression, 'hardware_daily', `${STEADY} AND site = 'v1'`);
/** The paper's hit ratio counts the blocks that were fed in time. */
const SERVED = select('served_ratio', 'run_daily', STEADY);

/**
 * The runs of a policy. As in the paper, CARTE uses its best window. The best is chosen by hit ratio, because with
 * enough feeds every window serves all viewers.
 */
function runsOf(results: Results, policy: string, workload: Settings): Runs {
  const points = results.all('carte-leads', { policy, ...workload });
  const hits = points.map((runs) => mean(runs.figure(select('hit_ratio', 'run_daily', STEADY))));
  // If a window's runs are missing, return that window, so that the claim reports no result.
  return points[hits.findIndex((score) => Number.isNaN(score) || score === Math.max(...hits))];
}

function leadClaims(exponent: string): Claim[] {
  const staying = { 'trace.exponent': exponent, 'trace.finish': '1' };
  const leaving = { ...staying, 'trace.finish': '0' };
  const lead = (
    text: string,
    unit: 'points' | 'change',
    sql: string,
    rival: string,
    percent: number,
    workload = staying,
  ): Claim => ({
    text,
    stated: `+${percent}%`,
    unit,
    target: about(percent / 100, 0),
    ours(results) {
      const [own, base] = ['carte', rival].map((policy) => runsOf(results, policy, workload).figure(sql));
      return unit === 'points' ? difference(own, base) : change(own, base);
    },
  });
  // The paper does not say whether its leads are percentage points or relative changes, so both are tested.
  const served = (rival: string, percent: number, workload: typeof staying): Claim[] => {
    const text = `CARTE's lead over ${rival.toUpperCase()}${workload === leaving ? ', leaving early' : ''}`;
    return [
      lead(`${text}, in points`, 'points', SERVED, rival, percent, workload),
      lead(`${text}, relative`, 'change', SERVED, rival, percent, workload),
    ];
  };
  const serviceTime = ofProxy('mean_service_seconds');
  return [
    ...served('ccvc', 14.6, staying),
    ...served('cc', 16.1, staying),
    ...served('ccvc', 11.8, leaving),
    ...served('cc', 19.9, leaving),
    lead("CARTE's service time against CCVC", 'change', serviceTime, 'ccvc', 11.6),
    lead("CARTE's service time against CC", 'change', serviceTime, 'cc', 11.4),
    {
      text: "CARTE's CPU time over its memory time",
      stated: '2 to 3',
      unit: 'times',
      target: { low: 2, high: 3, noEffect: 1 },
      untestable: 'it follows from the assumed costs of the hardware profile',
      ours: (results) => runsOf(results, 'carte', staying).figure(ofProxy('cpu_seconds / memory_seconds')),
    },
  ];
}

/** A claim about how the best window changes between the two ends of a parameter's range in table 2. */
function windowClaim(
  text: string,
  target: Target,
  sweep: string,
  name: string,
  ends: string[],
  rest: Settings = {},
): Claim {
  return {
    text: `Best window, ${text}`,
    stated: target === MORE ? 'grows' : 'shrinks',
    unit: 'seconds',
    target,
    ours(results) {
      const [from, to] = ends.map((end) =>
        bestSetting(results.all(sweep, { ...rest, [name]: end }), 'policy.window', select('hit_ratio')),
      );
      return difference(to, from);
    },
  };
}

export const carte: Paper = {
  name: 'carte',
  citation: 'Neves, Venturini and Susin (2015)',
  claims: [
    ...across({ 'exponent 0.271': '0.271', 'exponent 0.729': '0.729' }, leadClaims),
    windowClaim('from arrivals every 1 s to every 10 s', MORE, 'carte-arrivals', 'trace.interval', [
      '1s',
      '10s',
    ]),
    windowClaim('from 50 titles to 150', MORE, 'carte-library', 'trace.titles', ['50', '150']),
    windowClaim('from 4 GB to 14', MORE, 'carte-server', 'ram', ['4GB', '14GB'], { 'policy.feeds': '700' }),
    windowClaim('from exponent 0 to 1', LESS, 'carte-library', 'trace.exponent', ['0', '1']),
    windowClaim('from 200 feeds to 700', LESS, 'carte-server', 'policy.feeds', ['200', '700'], {
      ram: '14GB',
    }),
  ],
};
