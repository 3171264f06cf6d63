import type { Database } from 'better-sqlite3';
import { unknownChoice } from '../../base/errors.js';
import { formatCount } from '../../base/quantity.js';
import type { Subject } from '../../report/report.js';
import { withDatabase } from '../database.js';
import { defineCommand, repeatedFlag, textFlag } from '../flags.js';
import { isRunId, selectRuns } from '../run-table.js';
import { note } from '../terminal.js';

/**
 * Chooses what to report. By default that is everything stored, with a sweep's runs shown only as part of their
 * sweep. A trace brings its plans and curves, and a plan's runs are charted only if named by their ids.
 */
async function subjectOf(
  db: Database,
  runs: string[],
  sweeps: string[],
  plans: string[],
): Promise<Required<Subject>> {
  const { plannedRuns, planRows, requirePlan } = await import('../../store/plans.js');
  const { tracesWithCurves } = await import('../../store/curves.js');
  const column = <T>(sql: string): T[] => db.prepare<[], T>(sql).pluck().all();
  const stored = column<string>('SELECT sweep FROM sweeps');
  const unknown = sweeps.find((name) => !stored.includes(name));
  if (unknown !== undefined) throw unknownChoice('sweep', unknown, stored);
  const isAll = runs.length + sweeps.length + plans.length === 0;
  const covered = new Set([
    ...plannedRuns(db),
    ...(isAll ? column<number>('SELECT run_id FROM sweep_runs') : []),
  ]);
  const chosen = [
    ...plans.map((id) => requirePlan(db, id)),
    ...planRows(db).filter(({ trace }) => isAll || runs.includes(trace)),
  ];
  const curves = tracesWithCurves(db).filter((trace) => isAll || runs.includes(trace));
  // Having no runs is an error only where there is nothing else to show.
  const replayed = column<string>('SELECT DISTINCT trace FROM run_summary');
  const hasOther = (name: string): boolean =>
    curves.includes(name) || chosen.some(({ trace }) => trace === name);
  const named = runs.filter((name) => isRunId(name) || replayed.includes(name) || !hasOther(name));
  const needsRuns = isAll ? replayed.length > 0 || chosen.length + curves.length === 0 : named.length > 0;
  const selected = needsRuns ? await selectRuns(db, named) : [];
  return {
    runs: selected.filter(({ run_id: id }) => !covered.has(id) || runs.includes(String(id))),
    sweeps: isAll ? stored : [...new Set(sweeps)],
    plans: [...new Set(chosen.map((plan) => plan.plan_id))],
    curves,
  };
}

export const report = defineCommand({
  command: 'report [runs..]',
  describe: 'Write runs, sweeps, plans and curves as one HTML page with charts',
  builder: (parser) =>
    parser
      .positional('runs', {
        type: 'string',
        array: true,
        describe: 'Run ids or trace names; by default all that is stored',
      })
      .options({
        out: { ...textFlag('out', 'The file to write'), default: 'vodring-report.html' },
        replace: { type: 'boolean', describe: 'Overwrite a file that is not an earlier report or chart' },
        svg: textFlag('svg', 'Also write each chart as an SVG file in this folder'),
        sweep: repeatedFlag('The name of a sweep to report'),
        plan: repeatedFlag('The id of a plan to report'),
      })
      .example('$0 report demo --out demo.html', ''),
  handler: ({ db: file, runs = [], sweep = [], plan = [], out, svg, replace = false }) =>
    withDatabase(file, 'read', async (db) => {
      const { checkReportFile, writeReportFile } = await import('../../report/file.js');
      checkReportFile(out, { database: file, replace });
      const subject = await subjectOf(db, runs, sweep, plan);
      const { renderReport } = await import('../../report/report.js');
      const page = renderReport(db, subject);
      await writeReportFile(out, { database: file, replace }, page);
      const counts = {
        run: new Set(subject.runs.map((run) => run.run_id)).size,
        sweep: subject.sweeps.length,
        plan: subject.plans.length,
      };
      const told = Object.entries(counts).flatMap(([noun, count]) =>
        count > 0 ? formatCount(count, noun) : [],
      );
      if (subject.curves.length > 0)
        told.push(`the curves of ${formatCount(subject.curves.length, 'trace')}`);
      note(`Wrote ${out}, on ${told.join(' and ')}.`);
      if (svg === undefined) return;
      const { writeSvgFiles } = await import('../../report/svg-files.js');
      const charts = await writeSvgFiles(svg, { database: file, replace }, page);
      note(`Wrote ${formatCount(charts, 'chart')} to ${svg}.`);
    }),
});
