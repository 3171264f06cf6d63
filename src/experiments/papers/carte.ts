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
  type Samples,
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
const HITS = select('hit_ratio', 'run_daily', STEADY);

/**
 * The runs of a policy. As in the paper, CARTE uses its best window. The best is chosen by hit ratio, because with
 * enough feeds every window serves all viewers.
 */
function runsOf(results: Results, policy: string, where: Settings, sweep = 'carte-leads'): Runs {
  const points = results.all(sweep, { policy, ...where });
  const hits = points.map((runs) => mean(runs.figure(HITS)));
  // If a window's runs are missing, return that window, so that the claim reports no result.
  return points[hits.findIndex((score) => Number.isNaN(score) || score === Math.max(...hits))];
}

function leadClaims(exponent: string): Claim[] {
  const staying = { 'trace.exponent': exponent, 'trace.finish': '1' };
  const leaving = { ...staying, 'trace.finish': '0.5' };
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
  const serviceTime = (rival: string, percent: number): Claim => ({
    ...lead(
      `CARTE's service time against ${rival.toUpperCase()}`,
      'change',
      ofProxy('mean_service_seconds'),
      rival,
      percent,
    ),
    untestable: 'under the assumed costs it only restates the blocks moved',
  });
  return [
    ...served('ccvc', 14.6, staying),
    ...served('cc', 16.1, staying),
    ...served('ccvc', 11.8, leaving),
    ...served('cc', 19.9, leaving),
    serviceTime('ccvc', 11.6),
    serviceTime('cc', 11.4),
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

/** A parameter's range in table 2: the sweep that varies it, and the settings at its two ends. */
interface Range {
  readonly text: string;
  readonly sweep: string;
  readonly ends: readonly Settings[];
}

function range(text: string, sweep: string, name: string, ends: string[], rest: Settings = {}): Range {
  return { text, sweep, ends: ends.map((end) => ({ ...rest, [name]: end })) };
}

const ARRIVALS = range('from arrivals every 1 s to every 10 s', 'carte-arrivals', 'trace.interval', [
  '1s',
  '10s',
]);
const TITLES = range('from 50 titles to 150', 'carte-library', 'trace.titles', ['50', '150']);
const SKEW = range('from exponent 0 to 1', 'carte-library', 'trace.exponent', ['0', '1']);
const LENGTH = range('from titles of 90 minutes to 240', 'carte-length', 'trace.length', ['90min', '240min']);
const MEMORY = range('from 4 GB to 14', 'carte-server', 'ram', ['4GB', '14GB'], { 'policy.feeds': '700' });
const FEEDS = range('from 200 feeds to 700', 'carte-server', 'policy.feeds', ['200', '700'], { ram: '14GB' });

/** A claim about how a figure changes from one end of a range to the other. */
function trend(
  subject: string,
  unit: Claim['unit'],
  { text, sweep, ends }: Range,
  target: Target,
  figureAt: (results: Results, where: Settings, sweep: string) => Samples,
): Claim {
  return {
    text: `${subject}, ${text}`,
    stated: target === MORE ? 'grows' : 'shrinks',
    unit,
    target,
    ours(results) {
      const [from, to] = ends.map((end) => figureAt(results, end, sweep));
      return difference(to, from);
    },
  };
}

function hitRatioTrends(policy: string): Claim[] {
  const hitRatio = (over: Range, target: Target): Claim =>
    trend('Hit ratio', 'points', over, target, (results, where, sweep) =>
      runsOf(results, policy, where, sweep).figure(SERVED),
    );
  return [
    ...[FEEDS, MEMORY, SKEW, ARRIVALS].map((over) => hitRatio(over, MORE)),
    ...[LENGTH, TITLES].map((over) => hitRatio(over, LESS)),
  ];
}

function leadOverCcvc(results: Results, where: Settings, sweep: string): Samples {
  const [own, base] = ['carte', 'ccvc'].map((policy) => runsOf(results, policy, where, sweep).figure(SERVED));
  return difference(own, base);
}

function leadTrend(over: Range): Claim {
  return trend("CARTE's lead over CCVC", 'points', over, MORE, leadOverCcvc);
}

function windowTrend(over: Range, target: Target): Claim {
  return trend('Best window', 'seconds', over, target, (results, where, sweep) =>
    bestSetting(results.all(sweep, { policy: 'carte', ...where }), 'policy.window', HITS),
  );
}

// The experiments behind these causes are means of seeds 1 to 3, on the workload of carte-server-quick.
const MEMORY_LIMITS_THE_LEAD =
  'At 14 GB, memory limits the lead from 200 feeds on. With 56 GB the lead does grow, from 14.2 points to 15.9, and at ' +
  '14 GB it grows from 5.8 points at 50 feeds to 13.5 at 200.';
const WINDOW_ORDERS_THE_FEEDS =
  'The window gains only through our order of feeding, which the paper leaves open. With every feed priority made ' +
  'equal, the best window is 1 s at both 200 and 700 feeds. Under our order it shrinks only while feeds are scarcer, ' +
  'from 180 s or more at 50 feeds to 60 s at 200.';

export const carte: Paper = {
  name: 'carte',
  citation: 'Neves, Venturini and Susin (2015)',
  claims: [
    ...across({ 'exponent 0.271': '0.271', 'exponent 0.729': '0.729' }, leadClaims),
    ...across({ CARTE: 'carte', CCVC: 'ccvc' }, hitRatioTrends),
    { ...leadTrend(FEEDS), cause: MEMORY_LIMITS_THE_LEAD },
    leadTrend(MEMORY),
    {
      text: "CARTE's lead over CCVC at exponent 0",
      stated: 'ahead',
      unit: 'points',
      target: MORE,
      ours: (results) => leadOverCcvc(results, SKEW.ends[0], SKEW.sweep),
    },
    windowTrend(ARRIVALS, MORE),
    windowTrend(TITLES, MORE),
    windowTrend(MEMORY, MORE),
    windowTrend(SKEW, LESS),
    { ...windowTrend(FEEDS, LESS), cause: WINDOW_ORDERS_THE_FEEDS },
  ],
};
