// Runs either search, and gathers its outcome and its caveats into a plan that can be stored.
import { formatCount } from '../../base/quantity.js';
import type { PlanRecord } from '../../store/plans.js';
import type { Topology } from '../../topology/topology.js';
import { sampleShare } from '../../trace/sample.js';
import { networkAt, sizesText } from './answers.js';
import { type DesignOptions, planDesign } from './design-plan.js';
import { measurementOf } from './design-runs.js';
import type { Answer, PlanOptions } from './frontier.js';
import { fixedComponents, isPriced, TB_PER_GBPS, withDesign } from './offers.js';
import type { Prices } from './prices.js';
import { designRecord } from './records.js';
import { coldStartText } from './sentences.js';
import { missesOf, startsCold, Trials } from './trials.js';

/** A plan, and the network of its chosen design if it has one. */
export interface Outcome extends PlanRecord {
  readonly chosen?: Topology;
}

/** What is known of a plan before the search. */
export interface Brief {
  /** The targets, in words. */
  readonly targets: string;
  /** The topology at full size. */
  readonly network: Topology;
  readonly notes: readonly string[];
}

function priceNotes({ components }: DesignOptions): string[] {
  const sought = components.filter(({ offers }) => offers.length > 1);
  const free = (['cache', 'link'] as const).filter((kind) =>
    sought.some((component) => component.kind === kind && !isPriced([component])),
  );
  if (isPriced(components))
    return free.map(
      (kind) =>
        `The ${kind}s have no price, so they were taken to be free. Price them with --price ${kind}=N.`,
    );
  if (free.length < 2) return [];
  return [
    `Nothing has a price, so designs were ranked by capacity, with 1 Gbps of link counted as ${TB_PER_GBPS} TB of cache.`,
  ];
}

export async function designOutcome(
  options: DesignOptions,
  { targets, network, notes }: Brief,
): Promise<Outcome> {
  const { components, years, margin } = options;
  const { candidates, method, proof, setbacks, runs } = await planDesign(options);
  const designs = candidates.map((candidate) => designRecord({ network, components, years }, candidate));
  const chosen = candidates.find(({ kind }) => kind === 'chosen');
  const warm = designs.find(({ row }) => row.kind === 'warm-start');
  const records = setbacks.map(({ held, of }) => `${held} of ${of}`).join(', then ');
  const caveats = [
    warm && coldStartText(warm.row),
    margin > 0 &&
      method === 'shifts' &&
      'The log has too few days to resample, so the margin only moves viewings by some minutes. It does not cover a busier day: allow for one with --growth.',
    setbacks.length > 0 &&
      `The design was enlarged ${formatCount(setbacks.length, 'more time')} after missing on unseen samples, where it had held on ${records}.`,
  ];
  return {
    facts: { targets, years, sample_method: margin > 0 ? method : null, proof, search_runs: runs },
    network,
    notes: [...notes, ...priceNotes(options), ...caveats.filter((caveat) => typeof caveat === 'string')],
    designs,
    chosen: chosen && withDesign(network, components, chosen.design),
  };
}

/** The notice that a cold start set a frontier's size, if the step below some answer holds with warm caches. */
async function coldStartNotes(search: PlanOptions, answers: readonly Answer[]): Promise<string[]> {
  const below = answers.flatMap((answer) => (answer.result && answer.below) ?? []);
  if (below.length === 0 || !startsCold(search.configOf({}))) return [];
  const trials = new Trials({
    ...search,
    configOf: (sizes) => ({ ...search.configOf(sizes), warmupRepeat: true }),
  });
  const cases = below.map(({ cache, link, down }) => ({ cache, link, down }));
  await trials.run(cases, search.threads ?? 1, () => undefined);
  const enough = cases.find((wanted) => missesOf(trials.get(wanted)).length === 0);
  return enough ? [coldStartText(`${sizesText(enough)}, or less,`)] : [];
}

/** @param chosen The index of the answer to take, or -1 if nothing decides between them. */
export async function frontierOutcome(
  search: PlanOptions,
  { answers, runs, chosen }: { answers: readonly Answer[]; runs: number; chosen: number },
  prices: Prices | undefined,
  { targets, network, notes }: Brief,
): Promise<Outcome> {
  const { policy } = search.configOf({});
  const designs = answers.map(({ trial, result }, at) => {
    const sized = networkAt(search, trial);
    const components = fixedComponents(sized, prices);
    const nominal = result
      ? measurementOf(result, search.targets, sampleShare(search.trace))
      : { ...trial, meets: false };
    return designRecord(
      { network, components, years: 0 },
      {
        kind: at === chosen ? 'chosen' : 'frontier',
        design: { policy, choice: components.map(() => 0) },
        meets: nominal.meets,
        checks: [{ ...nominal, sample: 0, down: trial.down, isUnseen: false }],
        nominal,
        result,
      },
    );
  });
  return {
    facts: { targets, years: null, sample_method: null, proof: null, search_runs: runs },
    network,
    notes: [...notes, ...(await coldStartNotes(search, answers))],
    designs,
    chosen: chosen < 0 ? undefined : networkAt(search, answers[chosen].trial),
  };
}
