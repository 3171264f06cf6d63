import { InputError, withErrorContext } from '../../base/errors.js';
import { option } from '../../base/options.js';
import { formatCount } from '../../base/quantity.js';
import type { RunConfig } from '../../model/config.js';
import { GOALS, type Goal } from '../../experiments/tuning/goals.js';
import { REFUSALS_LOWER_TRAFFIC, shortfallOf } from '../../experiments/service.js';
import { keepTrace, withDatabase } from '../database.js';
import { choiceFlag, defineCommand, textFlag } from '../flags.js';
import { printRows } from '../output.js';
import { withProgress } from '../progress.js';
import { setUpRuns, withRunFlags } from '../run-setup.js';
import { note, warn } from '../terminal.js';
import { findInput, withTraceInput } from '../trace-input.js';

const SEARCH_FLAGS = {
  policy: { ...textFlag('policy', 'The policy to tune, with any options that stay fixed'), default: 'carte' },
  option: { ...textFlag('option', 'The numeric option to search'), default: 'window' },
  range: textFlag('range', 'Its lowest and highest value, such as 1..100; 1s..300s for a window'),
  step: textFlag(
    'step',
    "The finest step, in the range's unit; 1, or a hundredth of a very short or long range",
  ),
  goal: { ...choiceFlag('goal', 'What to make best', Object.keys(GOALS) as Goal[]), default: 'hit_ratio' },
} as const;

export const tune = defineCommand({
  command: 'tune <trace..>',
  describe: "Search for the best value of a policy's option",
  builder: (parser) =>
    withRunFlags(withTraceInput(parser))
      .options(SEARCH_FLAGS)
      .group(Object.keys(SEARCH_FLAGS), 'The search:')
      .example('$0 tune week --policy pbc --option csf --range 1..100 --goal tlt_bytes', ''),
  async handler(flags) {
    const { gridOf, tuneOption } = await import('../../experiments/tuning/tuning.js');
    const { reserveRunIds, saveRun } = await import('../../store/runs.js');
    const { policy, goal, range = flags.option === 'window' ? '1s..300s' : undefined } = flags;
    if (!range) throw new InputError(`Give the values of ${flags.option} to search, as in --range 1..100.`);
    const step =
      flags.step && withErrorContext('--step', () => option.number(1, '', { above: 0 }).parse(flags.step!));
    const setup = await setUpRuns(flags, [policy]);
    const grid = gridOf(policy, flags.option, range, step || undefined, setup.plugins);
    const { id, trace } = await findInput(flags.trace, flags, 'replay');
    const configOf = (tried: string): RunConfig => setup.configOf(trace, tried);
    const { trials, eligible, bestPoint, best } = await withProgress('Searching', (progress) =>
      tuneOption(trace, grid, { goal, configOf, threads: flags.jobs, progress }),
    );

    const runId = await withDatabase(flags.db, 'create', async (db) => {
      const traceId = id ?? (await keepTrace(db, trace)).id;
      const reserved = reserveRunIds(db, 1);
      saveRun(db, reserved, traceId, best);
      return reserved;
    });
    const rows = trials.map(({ point, stage, summary }) => ({
      policy: grid.policyAt(point),
      value: grid.settingAt(point),
      stage,
      best: Number(point === bestPoint),
      ...summary,
      eligible: Number(eligible.includes(point)),
    }));
    const headings = {
      value: flags.option,
      stage: 'stage',
      harmed_ratio: 'harmed',
      [goal]: goal,
      written_bytes: 'written',
      ...(eligible.length < trials.length && { eligible: 'eligible' }),
      best: 'best',
    };
    await printRows(rows, flags.format, { headings });
    best.notes.forEach(note);
    const shortfall = shortfallOf(rows, 'every value');
    if (shortfall) warn(shortfall);
    const passedOver = trials.length - eligible.length;
    if (passedOver > 0)
      note(
        `${REFUSALS_LOWER_TRAFFIC}, so ${formatCount(passedOver, 'value')} that served clearly fewer could not win.`,
      );
    const among =
      passedOver > 0
        ? `among the ${eligible.length} of ${trials.length} runs that serve the most viewers`
        : `of ${trials.length} runs`;
    const atEdge = bestPoint === 0 || bestPoint === grid.last;
    note(
      `The best ${goal} ${among} is under ${grid.policyAt(bestPoint)}, stored as run ${runId}.` +
        (atEdge ? ' That is at an end of the range, so a better value may lie beyond.' : ''),
    );
  },
});
