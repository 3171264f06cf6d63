// Carries out `vodring plan`: checks the flags, runs one of the two searches, and stores, prints and writes the plan.
import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, withErrorContext } from '../base/errors.js';
import { formatCount } from '../base/quantity.js';
import {
  bridgesOf,
  cutOffNote,
  frontierRows,
  networkAt,
  sizesText,
  verdictOn,
} from '../experiments/planning/answers.js';
import { planFrontier } from '../experiments/planning/frontier.js';
import { componentsOf } from '../experiments/planning/offers.js';
import {
  type Brief,
  designOutcome,
  frontierOutcome,
  type Outcome,
} from '../experiments/planning/outcomes.js';
import { bothPrices, parsePrices, type Prices } from '../experiments/planning/prices.js';
import { DEFAULT_MARGIN, designText, marginText, PROOFS } from '../experiments/planning/sentences.js';
import { type Axis, otherAxis, type Sizes, spaceOf } from '../experiments/planning/sizes.js';
import { describeTargets, parseTargets, parseYears, type Targets } from '../experiments/planning/targets.js';
import type { RunConfig } from '../model/config.js';
import { resolvePolicy } from '../policies/spec.js';
import { checkOutput } from '../store/output-paths.js';
import { savePlan } from '../store/plans.js';
import { someOf } from '../topology/build.js';
import { linkName } from '../topology/topology.js';
import { topologyYaml } from '../topology/write.js';
import { checkTarget, writeAtomically } from '../trace/export/atomic-write.js';
import { growTrace } from '../trace/growth.js';
import { sampleShare } from '../trace/sample.js';
import { libraryBytes, type Trace } from '../trace/trace.js';
import { describeWhatIfs, resolveWhatIfs, scaleBitrates } from '../trace/what-ifs.js';
import { keepTrace, withDatabase } from './database.js';
import type { PlanFlags } from './plan-flags.js';
import { printDesigns, printFrontier } from './plan-table.js';
import { withProgress } from './progress.js';
import { sayNotes } from './run-policies.js';
import { setUpRuns } from './run-setup.js';
import { note, warn } from './terminal.js';
import { findInput } from './trace-input.js';

const DEFAULT_YEARS = '5';
/** The flags of a run that a topology file does not hold. */
const REPLAY_FLAGS = [
  'sample',
  'delivery',
  'hardware',
  'warmup',
  'buffer',
  'admission',
  'patience',
  'growth',
  'bitrate-factor',
  'seed',
  'fail',
  'plugin',
] as const;

/** What both searches start from. */
interface Task {
  readonly flags: PlanFlags;
  /** The trace, after --growth, and its id if it is stored. */
  readonly demand: { id?: number; trace: Trace };
  readonly targets: Targets;
  readonly libraryBytes: number;
  readonly configOf: (policy: string, sizes?: Sizes) => RunConfig;
  readonly brief: Brief;
  /** The links whose failure is left out. */
  readonly skipped: readonly number[];
}

function checkOut({ out, db, replace = false }: PlanFlags): void {
  if (out === undefined) return;
  if (out === '-' || /\.gz$/i.test(out))
    throw new InputError('--out: Name a plain file, such as design.yaml.');
  checkOutput(out, { database: db, replace });
  checkTarget(out, replace);
  try {
    accessSync(dirname(out), constants.W_OK);
  } catch {
    throw new InputError(`${out}: there is no such folder, or you may not write in it.`);
  }
}

function announce({ brief }: Task): void {
  note(`Targets: ${brief.targets}.`);
  brief.notes.forEach(warn);
}

/** Stores a plan, unless it has no run to its name. */
async function store(
  { flags, demand }: Task,
  plan: Outcome,
): Promise<{ planId?: number; runIds: (number | null)[] }> {
  if (!plan.designs.some(({ result }) => result)) return { runIds: plan.designs.map(() => null) };
  return withDatabase(flags.db, 'create', async (db) =>
    savePlan(db, demand.id ?? (await keepTrace(db, demand.trace)).id, plan),
  );
}

async function sayRunNotes({ flags }: Task, runIds: readonly (number | null)[]): Promise<void> {
  const stored = runIds.flatMap((id) => (id === null ? [] : { id, label: `run ${id}` }));
  if (stored.length > 0) await withDatabase(flags.db, 'existing', (db) => sayNotes(db, stored));
}

/** The flags with which `replay` repeats the chosen design's run on the trace that was given. */
function replayFlags(flags: PlanFlags, policy: string): string {
  const quoted = (text: string): string =>
    /^[\w%+,./:=@-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
  const given = REPLAY_FLAGS.flatMap((flag) =>
    [flags[flag] ?? []].flat().map((value) => [flag, String(value)]),
  );
  return [['topology', flags.out!], ['policy', policy], ...given]
    .map(([flag, value]) => `--${flag} ${quoted(value)}`)
    .join(' ');
}

/** Says the caveats and where the plan is, and writes --out. */
async function finish({ flags, brief }: Task, plan: Outcome, planId: number | undefined): Promise<void> {
  plan.notes.slice(brief.notes.length).forEach(warn);
  if (planId !== undefined) note(`Stored as plan ${planId}. For its page: vodring report --plan ${planId}`);
  if (flags.out === undefined) return;
  if (!plan.chosen) return warn(`Nothing meets the targets, so ${flags.out} was not written.`);
  const { row } = plan.designs.find((design) => design.row.kind === 'chosen')!;
  const comments = [
    `Planned by vodring. Replay the trace with ${replayFlags(flags, row.policy)}`,
    `Targets: ${plan.facts.targets}.`,
    designText(plan.facts, row),
    marginText(
      plan.facts,
      plan.designs.map((design) => design.row),
    ),
  ];
  checkOut(flags);
  await writeAtomically(
    [{ file: flags.out, content: [topologyYaml(plan.chosen, comments)] }],
    flags.replace ?? false,
  );
  note(`Wrote ${flags.out}. Replay the trace with ${replayFlags(flags, row.policy)}`);
}

async function findDesign(
  task: Task,
  policies: readonly string[],
  prices: Partial<Prices> | undefined,
  years: number,
): Promise<void> {
  const { flags, targets, brief, skipped, configOf } = task;
  const components = componentsOf(brief.network, flags, task.libraryBytes, prices);
  const options = {
    trace: task.demand.trace,
    targets,
    components,
    years,
    configOf,
    policies,
    downs: flags.anyLinkDown ? [...brief.network.links.keys()].filter((link) => !skipped.includes(link)) : [],
    margin: flags.margin ?? DEFAULT_MARGIN,
    exhaustive: flags.exhaustive,
    threads: flags.jobs,
  };
  announce(task);
  const plan = await withProgress('Planning', (progress) => designOutcome({ ...options, progress }, brief));
  const { planId, runIds } = await store(task, plan);
  await printDesigns(plan.designs, planId, runIds, flags.format);
  await sayRunNotes(task, runIds.slice(0, 1));
  const rows = plan.designs.map(({ row }) => row);
  if (plan.chosen) {
    note(`${designText(plan.facts, rows[0])} ${PROOFS[plan.facts.proof!]}`);
    (plan.facts.sample_method ? note : warn)(marginText(plan.facts, rows));
  } else {
    const remedy = rows.some(({ kind }) => kind === 'no-margin')
      ? ' on every sample. Offer larger sizes, or lower --margin'
      : '. Offer larger sizes, or other policies';
    warn(
      `No design was found that meets the targets${remedy}. With the largest sizes, ${rows[0].policy} has ${rows[0].miss}.`,
    );
  }
  note(`The search took ${formatCount(plan.facts.search_runs, 'run')}.`);
  await finish(task, plan, planId);
}

async function findFrontier(task: Task, axis: Axis, prices: Prices | undefined): Promise<void> {
  const { flags, targets, brief, skipped } = task;
  const space = spaceOf(axis, flags, task.libraryBytes);
  if (flags.out !== undefined && space.rows.length > 1 && !prices)
    throw new InputError(
      `--out writes one row, so give --price to choose the cheapest, or one size for --${otherAxis(axis)}.`,
    );
  const configOf = (sizes: Sizes): RunConfig => task.configOf(flags.policy[0], sizes);
  const search = {
    trace: task.demand.trace,
    targets,
    configOf,
    space,
    anyLinkDown: flags.anyLinkDown,
    skipped,
    threads: flags.jobs,
  };
  announce(task);
  const { answers, runs } = await withProgress('Planning', (progress) =>
    planFrontier({ ...search, progress }),
  );
  const rows = frontierRows(search, answers, prices);
  const cheapest = rows.findIndex((row) => row.cheapest);
  const isSole = answers.filter(({ result }) => result).length === 1;
  const chosen = isSole ? answers.findIndex(({ result }) => result) : cheapest;
  const plan = await frontierOutcome(search, { answers, runs, chosen }, prices, brief);
  const { planId, runIds } = await store(task, plan);
  await printFrontier(
    rows.map((row, index) => ({ run_id: runIds[index], ...row })),
    flags.format,
  );
  await sayRunNotes(task, runIds);
  for (const answer of answers) (answer.result ? note : warn)(verdictOn(search, answer));
  if (cheapest >= 0) note(`The cheapest row has ${sizesText(answers[cheapest].trial)}.`);
  if (planId !== undefined) note(marginText(plan.facts, []));
  const other = otherAxis(axis);
  const hint = flags[other] === undefined ? ` For a frontier, give --${other} a list or a range.` : '';
  note(`The search took ${formatCount(runs, 'run')}.${hint}`);
  await finish(task, plan, planId);
}

export async function runPlan(flags: PlanFlags, isDesign: boolean): Promise<void> {
  const policies = [...new Set(flags.policy)];
  const { find, anyLinkDown } = flags;
  const axis =
    find === 'cache' || find === 'link'
      ? find
      : flags.cache && !/,|\.\./.test(flags.cache)
        ? 'link'
        : 'cache';
  const targets = parseTargets(flags.target ?? []);
  const prices = flags.price === undefined ? undefined : parsePrices(flags.price);
  const frontierPrices = prices && !isDesign ? bothPrices(prices) : undefined;
  const years = withErrorContext('--years', () => parseYears(flags.years ?? DEFAULT_YEARS));
  if (flags.skipBridges && !anyLinkDown)
    throw new InputError('--skip-bridges is for --any-link-down. Add that.');
  checkOut(flags);
  const whatIfs = resolveWhatIfs(flags);
  const { growth = 1, bitrateFactor } = whatIfs;
  // A plan stores its grown trace, so its runs must not grow it again.
  const setup = await setUpRuns({ ...flags, growth: undefined }, policies);
  const utilisation = targets.peak ?? targets.p95;
  const replicated = policies.find((policy) => resolvePolicy(policy, setup.plugins).definition.holdsLibrary);
  if (replicated && (isDesign || axis === 'cache' || flags.cache || utilisation === undefined)) {
    throw new InputError(
      `${replicated} always holds the whole library, and no viewer waits for a link. ` +
        `${isDesign ? 'Plan it alone, with' : 'Give'} --find link, a --target such as p95=70%, and no --cache.`,
    );
  }

  const input = await findInput(flags.trace, flags, growth === 1 ? 'replay' : 'whole');
  const otherTarget = utilisation ?? (isDesign || axis === 'cache' ? targets['ssd-life'] : undefined);
  if (otherTarget === undefined && input.trace.titles.bitrateBps.every((bps) => bps === 0)) {
    throw new InputError(
      `No title has a bitrate, so nothing can underflow and any ${isDesign ? 'size' : axis} would do. Add a --target such as p95=70%.`,
    );
  }
  const demand = growth === 1 ? input : { trace: growTrace(input.trace, growth, flags.seed) };
  const { trace } = demand;
  // The sizes are always overridden, since --cache and --link may hold lists here.
  const configOf = (policy: string, { cache, link }: Sizes = {}): RunConfig =>
    setup.configOf(trace, policy, { cache, link });
  const network = networkAt({ trace, configOf: () => configOf(policies[0]) }, {});
  const skipsBridges = isDesign || (flags.skipBridges ?? false);
  const skipped = anyLinkDown && skipsBridges ? bridgesOf(network).map(({ link }) => link) : [];
  const cutOff = anyLinkDown && cutOffNote(network, skipsBridges);
  const except =
    skipped.length > 0 ? ` except ${someOf(skipped.map((link) => linkName(network, link)))}` : '';
  const brief = {
    targets: [
      describeTargets(targets),
      ...(anyLinkDown ? [`with any one link down${except}`] : []),
      ...describeWhatIfs(whatIfs).map((whatIf) => `at ${whatIf}`),
    ].join(', '),
    network,
    notes: cutOff ? [cutOff] : [],
  };
  const task = {
    flags,
    demand,
    targets,
    configOf,
    brief,
    skipped,
    libraryBytes: libraryBytes(scaleBitrates(input.trace, bitrateFactor)) / sampleShare(input.trace),
  };
  await (isDesign ? findDesign(task, policies, prices, years) : findFrontier(task, axis, frontierPrices));
}
