import type { Row } from '../../store/query.js';
import type { RunSummary } from '../../store/runs.js';
import { withDatabase } from '../database.js';
import { defineCommand, textFlag } from '../flags.js';
import { printRows } from '../output.js';
import {
  differingSetup,
  isRunId,
  lossHeadings,
  originHeadings,
  readableSetup,
  selectRuns,
  whatIfHeadings,
} from '../run-table.js';
import { note } from '../terminal.js';

const METRIC_HEADINGS = {
  harmed_ratio: 'harmed',
  hit_ratio: 'hits',
  tmt_bytes: 'TMT',
  tmt_change: 'change',
  tlt_bytes: 'TLT',
  tlt_change: 'change',
  blt_bytes: 'BLT',
  blt_change: 'change',
  written_bytes: 'written',
  underflows: 'underflows',
};

const DISTANCE_HEADINGS = {
  tlt_bound_change: 'TLT/bound',
  tlt_reference_change: 'TLT/fixed',
  blt_bound_change: 'BLT/bound',
  blt_reference_change: 'BLT/fixed',
};

export const compare = defineCommand({
  command: 'compare [runs..]',
  describe: 'Show how stored runs differ from a baseline',
  builder: (parser) =>
    parser
      .positional('runs', {
        type: 'string',
        array: true,
        describe: 'Run ids or trace names; all runs by default',
      })
      .options({
        baseline: textFlag(
          'baseline',
          'A run id or a policy; by default the first run of each trace and what-if',
        ),
        daily: { type: 'boolean', describe: 'One row for each run and day' },
      }),
  handler: ({ db: file, runs: wanted = [], baseline, daily, format }) =>
    withDatabase(file, 'read', async (db) => {
      const { runDays, runSummary } = await import('../../store/runs.js');
      const { runBounds } = await import('../../store/bounds.js');
      const { baselineOf, haveSameWhatIfs, withChanges, withDistances, withoutUnfairChanges } =
        await import('../../experiments/comparison.js');
      const { overloadNote } = await import('../../experiments/run-notes.js');
      const { REFUSALS_LOWER_TRAFFIC, shortfallOf } = await import('../../experiments/service.js');
      const runs = await selectRuns(db, wanted);
      const fixed =
        baseline !== undefined && isRunId(baseline) ? runSummary(db, Number(baseline)) : undefined;
      const baselines = runs.map((run) => fixed ?? baselineOf(run, runs, baseline));
      const bounds = runs.flatMap((run) => runBounds(db, run.run_id));
      const daysOf = ({ run_id: id, growth, bitrate_factor }: RunSummary): Row[] =>
        runDays(db, id).map((day) => ({ ...day, growth, bitrate_factor }));
      const rows = runs.flatMap((run, index) => {
        const base = baselines[index];
        if (!daily) return [withDistances(withChanges(run, base), bounds)];
        const baseDays = new Map((base ? daysOf(base) : []).map((day) => [day.day, day]));
        return daysOf(run).map((day) => withChanges(day, baseDays.get(day.day)));
      });
      if (daily) rows.sort((a, b) => Number(a.day) - Number(b.day));

      const used = [...new Set(baselines)].flatMap((run) =>
        run ? [`run ${run.run_id} (${run.policy})`] : [],
      );
      const named = runs.map(({ run_id: id, policy }) => ({ id, label: `${policy} (run ${id})` }));
      for (const text of [shortfallOf(runs, 'every run'), overloadNote(db, named)]) if (text) note(text);
      note(`Changes are from ${used.join(', ')}.`);
      const sign = format === 'table' ? 'no change is shown' : '"comparable" is 0';
      const ofOtherDemand = runs
        .filter((run) => fixed && !haveSameWhatIfs(run, fixed))
        .map((run) => run.run_id);
      if (ofOtherDemand.length > 0)
        note(
          `Runs of different demand are not ranked, so ${sign} where the growth or the bitrates differ from the baseline's.`,
        );
      if (rows.some((row) => row.comparable === 0 && !ofOtherDemand.includes(Number(row.run_id)))) {
        note(
          `${REFUSALS_LOWER_TRAFFIC}, so ${sign} where a run and its baseline serve clearly different shares of the viewers.`,
        );
      }
      const distances = Object.entries(DISTANCE_HEADINGS).filter(([column]) =>
        rows.some((row) => typeof row[column] === 'number'),
      );
      if (distances.length > 0)
        note(
          'No policy can go below a "bound". "Fixed" is the best fixed placement in hindsight: a reference, which a policy may beat.',
        );
      const uncovered = runs.filter(({ run_id: id }) => !bounds.some((bound) => bound.run_id === id));
      if (distances.length > 0 && uncovered.length > 0)
        note(
          `No stored bound covers ${uncovered.map((run) => `run ${run.run_id}`).join(', ')}. A bound is for one trace, what-if and ` +
            'setup, and for no RAM tier, unserved viewer, source=path or source=hash.',
        );
      const headings = {
        ...(daily && { date: 'date' }),
        run_id: 'run',
        ...(daily ? whatIfHeadings(runs) : differingSetup(runs)),
        policy: 'policy',
        ...(used.length > 1 && { baseline_run_id: 'base' }),
        ...METRIC_HEADINGS,
        ...originHeadings(rows),
        ...lossHeadings(rows),
        ...Object.fromEntries(distances),
      };
      const shown = format === 'table' ? rows.map(withoutUnfairChanges).map(readableSetup) : rows;
      await printRows(shown, format, { headings });
    }),
});
