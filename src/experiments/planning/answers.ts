// Presents the answers of `vodring plan` as table rows and as sentences.
import { mean, min } from 'simple-statistics';
import { formatCount } from '../../base/quantity.js';
import { unreachable } from '../../topology/build.js';
import { scaleTopology, linkName, vhosOf, type Topology } from '../../topology/topology.js';
import { sampleShare } from '../../trace/sample.js';
import type { Answer, PlanOptions } from './frontier.js';
import { costOf, type Prices } from './prices.js';
import { FORMATS, type Sizes } from './sizes.js';
import { missesOf, type Trial } from './trials.js';

type Plan = Pick<PlanOptions, 'trace' | 'configOf' | 'space'>;

export type PlanRow = Record<string, string | number | null>;

function finite(value: number | undefined): number | null {
  return value !== undefined && value < Infinity ? value : null;
}

/**
 * The full-size network at these sizes. Runs on a sampled trace use a scaled-down one, which is scaled back up here.
 */
export function networkAt(
  { trace, configOf }: Pick<Plan, 'trace' | 'configOf'>,
  { cache, link }: Sizes,
): Topology {
  return scaleTopology(configOf({ cache, link }).topology, 1 / sampleShare(trace));
}

export function missText(topology: Topology, trial: Pick<Trial, 'checks' | 'down'>): string {
  const descriptions = missesOf(trial).map((check) => check.description);
  return (
    descriptions.join(', ') + (trial.down === undefined ? '' : ` with ${linkName(topology, trial.down)} down`)
  );
}

function rowOf(plan: Plan, { trial, result, below }: Answer, prices?: Prices): PlanRow {
  const topology = networkAt(plan, trial);
  const caches = vhosOf(topology).map((site) => topology.sites[site].cacheBytes);
  const { axis } = plan.space;
  const { summary, down } = trial;
  const miss = result ? below : trial;
  return {
    cache_bytes: finite(trial.cache ?? mean(caches)),
    link_bps: finite(trial.link ?? min(topology.links.map((link) => link.capacityBps))),
    meets: result ? 1 : 0,
    link_down: down === undefined ? null : linkName(topology, down),
    requests: summary?.requests ?? null,
    underflows: summary?.underflows ?? null,
    failed_requests: summary?.failed_requests ?? null,
    peak_utilisation: summary?.peak_utilisation ?? null,
    p95_utilisation: summary?.p95_utilisation ?? null,
    ssd_life_years: summary?.ssd_life_years ?? null,
    cost: result && prices ? finite(Number(costOf(topology, prices).toPrecision(12))) : null,
    [axis === 'cache' ? 'below_bytes' : 'below_bps']: below?.[axis] ?? null,
    miss: miss ? missText(topology, miss) : null,
  };
}

/** One row per answer. If several rows have the lowest cost, only the first is marked as the cheapest. */
export function frontierRows(plan: Plan, answers: readonly Answer[], prices?: Prices): PlanRow[] {
  const rows = answers.map((answer) => rowOf(plan, answer, prices));
  const [cheapest] = rows.filter(({ cost }) => cost !== null).sort((a, b) => Number(a.cost) - Number(b.cost));
  return rows.map((row, index) => {
    const { summary } = answers[index].trial;
    return {
      ...row,
      cheapest: prices ? Number(row === cheapest) : null,
      harmed_ratio: summary?.harmed_ratio ?? null,
      refused_requests: summary?.refused_requests ?? null,
      abandoned_requests: summary?.abandoned_requests ?? null,
    };
  });
}

export function sizesText({ cache, link }: Sizes): string {
  const caches = cache === undefined ? "the topology's caches" : `${FORMATS.cache(cache)} caches`;
  return `${caches} and ${link === undefined ? "the topology's" : FORMATS.link(link)} links`;
}

/** Says in a sentence whether the targets were met, at which sizes, and how the nearest trial missed. */
export function verdictOn({ space: { axis, values }, configOf }: Plan, answer: Answer): string {
  const { trial, result, below, tried } = answer;
  const { topology } = configOf({});
  const format = FORMATS[axis];
  if (result) {
    const edge = values.length > 1 ? ` That is the smallest ${axis} of the range, so less may do.` : '';
    const stepBelow =
      below && ` One step below, ${format(below[axis]!)} misses: ${missText(topology, below)}.`;
    return `The targets are met with ${sizesText(trial)}.${stepBelow ?? edge}`;
  }
  const miss = `${sizesText(trial)}: ${missText(topology, trial)}.`;
  if (values.length === 1) return `The targets cannot be met with ${miss}`;
  const range = `from ${format(values[0])} to ${format(values.at(-1)!)}`;
  const extent = tried.length === 1 ? 'the largest' : `the ${formatCount(tried.length, 'size')} tried`;
  return `The targets cannot be met by a ${axis} ${range}, going by ${extent}. The nearest miss has ${miss}`;
}

/** The bridges: the links whose loss cuts a VHO off from the VSO, each with the ids of those VHOs. */
export function bridgesOf(topology: Topology): { link: number; lost: string[] }[] {
  return topology.links.flatMap((_, link) => {
    const lost = unreachable({ ...topology, links: topology.links.toSpliced(link, 1) })
      .filter((site) => topology.sites[site].role === 'vho')
      .map((site) => topology.sites[site].id);
    return lost.length > 0 ? [{ link, lost }] : [];
  });
}

/** A warning that lists the bridges, or undefined if there are none. */
export function cutOffNote(topology: Topology, areSkipped: boolean): string | undefined {
  const cuts = bridgesOf(topology).map(
    ({ link, lost }) => `losing ${linkName(topology, link)} cuts off ${lost.join(', ')}`,
  );
  if (cuts.length === 0) return undefined;
  if (areSkipped)
    return `Failures that no design survives were left out: ${cuts.join('; ')}. Only another link protects against those.`;
  return (
    `Not every VHO has a second way to the library: ${cuts.join('; ')}. Requests there then fail, and a run ` +
    'with a failed request never meets the targets, whatever the cache or link speed. Add a link, or leave those failures out with --skip-bridges.'
  );
}
