// The claims of Ishikawa and Amorim on cooperative dynamic caching, from section 5.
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
  type Settings,
} from './claim.js';
import { ALIKE, LESS, MORE, SAME_SHARE, type Target } from './verdict.js';

const LINKS = { 'LS-': 'none', LS: 'fixed', 'LS+': 'split' };
type Variant = keyof typeof LINKS;

const BLOCKED = select('blocking_ratio', 'ram_summary');

const workloadOf = (titles: string, interval: string): Settings => ({
  'trace.titles': titles,
  'trace.interval': interval,
});

/**
 * `short` is a RAM size at which the paper finds that the variants differ, and `ample` one at which they no longer
 * do.
 */
const SCENARIOS = {
  '1 title, 150 s': { workload: workloadOf('1', '150s'), short: '20%', ample: '90%' },
  '100 titles, 3.1 s': { workload: workloadOf('100', '3.1s'), short: '10%', ample: '20%' },
  '100 titles, 2.5 s': { workload: workloadOf('100', '2.5s'), short: '10%', ample: '30%' },
};

function runsOf(results: Results, workload: Settings, ram: string, variant: Variant): Runs {
  return results.one('cdc-variants', { ...workload, ram, 'policy.links': LINKS[variant] });
}

/** A claim that compares the variant LS+ with a rival variant. */
function compare(
  figure: 'blocking' | 'backbone',
  rival: Variant,
  memory: string,
  workload: Settings,
  ram: string,
): Claim {
  const isBlocking = figure === 'blocking';
  const sql = isBlocking ? BLOCKED : select('mean_feed_bps', 'ram_summary');
  const isShort = memory === 'short';
  return {
    text: `LS+'s ${figure} against ${rival}, ${memory} memory`,
    stated: isShort ? 'lower' : 'alike',
    unit: isBlocking ? 'points' : 'change',
    target: isShort ? LESS : isBlocking ? SAME_SHARE : ALIKE,
    ours: (results) =>
      (isBlocking ? difference : change)(
        runsOf(results, workload, ram, 'LS+').figure(sql),
        runsOf(results, workload, ram, rival).figure(sql),
      ),
  };
}

function variantClaims({ workload, short, ample }: (typeof SCENARIOS)[keyof typeof SCENARIOS]): Claim[] {
  return [
    compare('blocking', 'LS', 'short', workload, short),
    compare('backbone', 'LS-', 'short', workload, short),
    compare('blocking', 'LS', 'ample', workload, ample),
    compare('backbone', 'LS', 'ample', workload, ample),
    compare('backbone', 'LS-', 'full', workload, '100%'),
    {
      text: "LS+'s start-up",
      stated: '15 to 25 s',
      unit: 'seconds',
      target: { low: 15, high: 25 },
      untestable: 'it follows from the assumed start-up rule',
      ours: (results) =>
        runsOf(results, workload, short, 'LS+').figure(select('mean_startup_seconds', 'ram_summary')),
    },
  ];
}

/** The increase in the blocking ratio when slots grow from `from` to `to` seconds. */
function rise(results: Results, from: number, to: number): Samples {
  const [before, after] = [from, to].map((slot) =>
    results.one('cdc-slots', { 'policy.slot': `${slot}s` }).figure(BLOCKED),
  );
  return difference(after, before);
}

function slotClaim(text: string, stated: string, target: Target, ours: Claim['ours']): Claim {
  return { text, stated, unit: 'points', target, ours };
}

const ONE_TITLE = SCENARIOS['1 title, 150 s'];

export const cooperativeDynamicCaching: Paper = {
  name: 'cooperative-dynamic-caching',
  citation: 'Ishikawa and Amorim',
  claims: [
    ...across(SCENARIOS, variantClaims),
    {
      ...compare('blocking', 'LS-', 'short', ONE_TITLE.workload, ONE_TITLE.short),
      text: "LS+'s blocking against LS-, 1 title, short memory",
      cause:
        "Our LS- can give up its pre-prefix, as LS+ does, while the paper's holds a prefix of a fixed, unstated size. " +
        'Setting 32 slots aside for one (links=none,longest=0 with 464 MB in place of 720) raises the blocking of LS- ' +
        'from 2.5% to 29.2%, over seeds 1 to 10.',
    },
    slotClaim('Blocking, from slots of 4 s to 8 s', 'flat', SAME_SHARE, (results) => rise(results, 4, 8)),
    slotClaim('Blocking, from slots of 16 s to 64 s', 'grows', MORE, (results) => rise(results, 16, 64)),
    // Test for the knee itself. Otherwise a constant gentle slope would pass for "flat, and then growing".
    slotClaim('That growth, minus the slope from 4 s to 8 s carried on', 'a knee', MORE, (results) =>
      difference(
        rise(results, 16, 64),
        rise(results, 4, 8).map((step) => (step * (64 - 16)) / (8 - 4)),
      ),
    ),
  ],
};
