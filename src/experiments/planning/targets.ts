// The targets that a plan must meet, and the checks of a run against them.
import { withErrorContext } from '../../base/errors.js';
import { option, optional, parseSettings, resolveOptions, type Option } from '../../base/options.js';
import { formatCount, parsePercent } from '../../base/quantity.js';
import type { Metrics } from '../../metrics/result.js';

type Allowance = { share: number } | { count: number };

const share = option.number('off', '', { max: 1 });
const years = option.number('off', '', { above: 0 });

/** Parses a number of years, such as `5` or `5y`. */
export function parseYears(text: string): number {
  return years.parse(text.replace(/(?<=\d)\s*y(ears?)?$/, ''));
}

const TARGETS = {
  underflows: {
    default: '0.1%',
    help: '',
    parse: (text) =>
      parsePercent(text) === undefined
        ? { count: option.integer(0, '').parse(text) }
        : { share: share.parse(text) },
  } satisfies Option<Allowance>,
  peak: optional(share),
  p95: optional(share),
  'ssd-life': optional({ ...years, parse: parseYears }),
};

export interface Targets {
  readonly underflows: Allowance;
  /** Limits on the peak and the 95th percentile of one-minute utilisation, on the fullest link direction. */
  readonly peak?: number;
  readonly p95?: number;
  /** The minimum SSD life, in years. */
  readonly 'ssd-life'?: number;
}

/** Parses the values of --target, such as `underflows=0.1%,ssd-life=5y`. */
export function parseTargets(given: readonly string[]): Targets {
  const pairs = given.flatMap((text) => text.split(','));
  return withErrorContext('--target', () => resolveOptions(TARGETS, parseSettings(pairs)).values);
}

export function allowedUnderflows({ underflows }: Targets, requests: number): number {
  // The small addition corrects floating-point error: 29% of 100 is 28.999999999999996.
  return 'count' in underflows ? underflows.count : Math.floor(underflows.share * requests + 1e-6);
}

/**
 * The limit on refused and departing viewers under `underflows=100%`. Without this limit, a plan could meet its other
 * targets by serving nobody.
 */
const TURNED_AWAY_SHARE = 0.001;

function isLifted({ underflows }: Pick<Targets, 'underflows'>): boolean {
  return 'share' in underflows && underflows.share === 1;
}

function digits(value: number, count: number): number {
  return Number(value.toPrecision(count));
}

function percent(value: number, count = 12): string {
  return `${digits(100 * value, count)}%`;
}

export function describeTargets({ underflows, peak, p95, 'ssd-life': life }: Targets): string {
  return [
    'count' in underflows
      ? `at most ${formatCount(underflows.count, 'underflow')}`
      : `underflows in at most ${percent(underflows.share)} of requests`,
    ...(peak === undefined ? [] : [`a peak utilisation of at most ${percent(peak)}`]),
    ...(p95 === undefined ? [] : [`a 95th-percentile utilisation of at most ${percent(p95)}`]),
    ...(life === undefined ? [] : [`an SSD life of at least ${formatCount(life, 'year')}`]),
    ...(isLifted({ underflows }) ? [`at most ${percent(TURNED_AWAY_SHARE)} refused or leaving`] : []),
    'no failed request',
  ].join(', ');
}

/** The comparison of one of a run's figures with its target. */
export interface Check {
  readonly target: keyof Targets | 'failed';
  /** The figure as a multiple of its limit. Above 1, the target is missed. */
  readonly limitRatio: number;
  /** The figure, in words. */
  readonly description: string;
}

export function isMiss({ limitRatio }: Check): boolean {
  // The margin keeps a link that is exactly at its limit from missing through rounding error.
  return limitRatio > 1 + 1e-12;
}

export function underflowCheck(underflows: number, allowed: number): Check {
  return {
    target: 'underflows',
    // Add 1 to both sides, so that misses can still be ranked when the limit is 0.
    limitRatio: (underflows + 1) / (allowed + 1),
    description: formatCount(underflows, 'underflow'),
  };
}

/** Checks a run against every target. A failed request is always a miss. */
export function checksOf(targets: Targets, run: Metrics): Check[] {
  const checks = [underflowCheck(run.underflows, allowedUnderflows(targets, run.requests))];
  const turnedAway = run.refused_requests + run.abandoned_requests;
  if (isLifted(targets) && turnedAway > 0) {
    const allowed = allowedUnderflows({ underflows: { share: TURNED_AWAY_SHARE } }, run.requests);
    checks.push({
      ...underflowCheck(turnedAway, allowed),
      description: `${formatCount(turnedAway, 'viewer')} turned away`,
    });
  }
  if (run.failed_requests > 0) {
    const description = formatCount(run.failed_requests, 'failed request');
    checks.push({ target: 'failed', limitRatio: Infinity, description });
  }
  for (const target of ['peak', 'p95'] as const) {
    const [limit, used] = [targets[target], run[`${target}_utilisation`]];
    if (limit !== undefined)
      checks.push({ target, limitRatio: used && used / limit, description: `${target} ${percent(used, 4)}` });
  }
  const [wanted, life] = [targets['ssd-life'], run.ssd_life_years];
  if (wanted !== undefined && life !== null)
    checks.push({
      target: 'ssd-life',
      limitRatio: wanted / life,
      description: `SSD life ${digits(life, 4)} years`,
    });
  return checks;
}
