import { InputError, withErrorContext } from '../../base/errors.js';
import { option } from '../../base/options.js';
import { formatCount } from '../../base/quantity.js';
import type { RunConfig } from '../../model/config.js';
import type { Answer } from '../../experiments/planning/frontier.js';
import type { Axis, Sizes } from '../../experiments/planning/sizes.js';
import { libraryBytes, type Trace } from '../../trace/trace.js';
import { keepTrace, withDatabase } from '../database.js';
import { choiceFlag, defineCommand, repeatedFlag, textFlag } from '../flags.js';
import { printFrontier } from '../plan-table.js';
import { withProgress } from '../progress.js';
import { setUpRuns, withRunFlags } from '../run-setup.js';
import { note, warn } from '../terminal.js';
import { findInput, withTraceInput } from '../trace-input.js';

const PLAN_FLAGS = {
  policy: { ...textFlag('policy', 'The policy to plan for, as name[:key=value,...]'), demandOption: true },
  find: choiceFlag('find', 'What to make smallest; the cache unless --cache is one size', ['cache', 'link']),
  target: repeatedFlag(
    'Any of underflows=0.1% (the default; or a count), peak=90%, p95=70% and ssd-life=5y, with commas between',
  ),
  'any-link-down': { type: 'boolean', describe: 'Meet the targets with each link down in turn, too' },
  growth: textFlag('growth', 'Plan for this many times the demand, such as 1.5'),
  price: textFlag('price', 'Per TB of cache and per Gbps of link, such as cache=100,link=2000'),
} as const;

/** Stores the run of each answer that met the targets, and returns the run ids, with null for the other answers. */
async function storeRuns(
  file: string,
  { id, trace }: { id?: number; trace: Trace },
  answers: readonly Answer[],
): Promise<(number | null)[]> {
  const { reserveRunIds, saveRun } = await import('../../store/runs.js');
  if (!answers.some(({ result }) => result)) return answers.map(() => null);
  return withDatabase(file, 'create', async (db) => {
    const traceId = id ?? (await keepTrace(db, trace)).id;
    return answers.map(({ result }) => {
      if (!result) return null;
      const runId = reserveRunIds(db, 1);
      saveRun(db, runId, traceId, result);
      return runId;
    });
  });
}

export const plan = defineCommand({
  command: 'plan <trace..>',
  describe: 'Find the smallest cache or link that meets your targets',
  builder: (parser) =>
    withRunFlags(withTraceInput(parser.options(PLAN_FLAGS).group(Object.keys(PLAN_FLAGS), 'The plan:')))
      .describe({
        cache:
          'The cache of every VHO: 2TB, a list such as 10%,20%, or a range such as 1TB..8TB[:step=500GB]',
        link: 'The capacity of every link: 1Gbps, a list such as 1Gbps,10Gbps, or a range as for --cache',
      })
      .example('$0 plan week --policy pbc --link 1Gbps,2Gbps --target ssd-life=5y', '')
      .example('$0 plan week --policy lru --find link --any-link-down --growth 1.5', ''),
  async handler(flags) {
    const { sampleShare } = await import('../../trace/sample.js');
    const { cutOffNote, planRows, sizesText, verdictOn } =
      await import('../../experiments/planning/answers.js');
    const { planFrontier } = await import('../../experiments/planning/frontier.js');
    const { bothPrices, parsePrices } = await import('../../experiments/planning/prices.js');
    const { otherAxis, spaceOf } = await import('../../experiments/planning/sizes.js');
    const { describeTargets, parseTargets } = await import('../../experiments/planning/targets.js');
    const { resolvePolicy } = await import('../../policies/spec.js');
    const { growTrace } = await import('../../trace/growth.js');
    const { policy, anyLinkDown } = flags;
    const axis: Axis = flags.find ?? (flags.cache && !/,|\.\./.test(flags.cache) ? 'link' : 'cache');
    const targets = parseTargets(flags.target ?? []);
    const prices = flags.price === undefined ? undefined : bothPrices(parsePrices(flags.price));
    const growth = withErrorContext('--growth', () =>
      option.number(1, '', { min: 1 }).parse(flags.growth ?? '1'),
    );
    const setup = await setUpRuns(flags, [policy]);
    const utilisation = targets.peak ?? targets.p95;
    const { holdsLibrary } = resolvePolicy(policy, setup.plugins).definition;
    if (holdsLibrary && (axis === 'cache' || flags.cache || utilisation === undefined)) {
      throw new InputError(
        `${policy} always holds the whole library, and no viewer waits for a link. ` +
          'Give --find link, a --target such as p95=70%, and no --cache.',
      );
    }

    const input = await findInput(flags.trace, flags, growth === 1 ? 'replay' : 'whole');
    const otherTarget = utilisation ?? (axis === 'cache' ? targets['ssd-life'] : undefined);
    if (otherTarget === undefined && input.trace.titles.bitrateBps.every((bps) => bps === 0)) {
      throw new InputError(
        `No title has a bitrate, so nothing can underflow and any ${axis} would do. Add a --target such as p95=70%.`,
      );
    }
    const space = spaceOf(axis, flags, libraryBytes(input.trace) / sampleShare(input.trace));
    const demand = growth === 1 ? input : { trace: growTrace(input.trace, growth, flags.seed) };
    const { trace } = demand;
    const configOf = ({ cache, link }: Sizes): RunConfig => setup.configOf(trace, policy, { cache, link });
    const cutOff = anyLinkDown && cutOffNote(configOf({}).topology);
    note(`Targets: ${describeTargets(targets)}${anyLinkDown ? ', with any one link down' : ''}.`);
    if (cutOff) warn(cutOff);

    const search = { trace, targets, configOf, space, anyLinkDown, threads: flags.jobs };
    const { answers, runs } = await withProgress('Planning', (progress) =>
      planFrontier({ ...search, progress }),
    );
    const runIds = await storeRuns(flags.db, demand, answers);
    const rows = planRows(search, answers, prices);
    await printFrontier(
      rows.map((row, index) => ({ run_id: runIds[index], ...row })),
      flags.format,
    );

    const stored = runIds.flatMap((id) => (id === null ? [] : { id, label: `run ${id}` }));
    const { sayNotes } = await import('../run-policies.js');
    if (stored.length > 0) await withDatabase(flags.db, 'existing', (db) => sayNotes(db, stored));
    for (const answer of answers) (answer.result ? note : warn)(verdictOn(search, answer));
    const cheapest = rows.findIndex((row) => row.cheapest);
    if (cheapest >= 0) note(`The cheapest row has ${sizesText(answers[cheapest].trial)}.`);
    const other = otherAxis(axis);
    const hint = flags[other] === undefined ? ` For a frontier, give --${other} a list or a range.` : '';
    note(`The search took ${formatCount(runs, 'run')}.${hint}`);
  },
});
