import { InputError } from '../../base/errors.js';
import { withDatabase } from '../database.js';
import { defineCommand, repeatedFlag } from '../flags.js';
import { isRunId } from '../run-table.js';
import { say } from '../terminal.js';

export const remove = defineCommand({
  command: 'remove [items..]',
  describe: 'Delete stored runs, traces, sweeps, plans or curves',
  builder: (parser) =>
    parser.positional('items', { type: 'string', array: true, describe: 'Run ids and trace names' }).options({
      run: repeatedFlag('A run id'),
      trace: repeatedFlag('A trace name'),
      sweep: repeatedFlag('A sweep name'),
      plan: repeatedFlag('A plan id'),
      curves: repeatedFlag('The name of a trace whose miss-ratio curves to delete'),
      'with-runs': { type: 'boolean', describe: 'Delete the runs of a trace, a sweep or a plan with it' },
    }),
  async handler({
    db: file,
    items = [],
    run = [],
    trace = [],
    sweep = [],
    plan = [],
    curves = [],
    withRuns,
  }) {
    const runIds = new Set([...run, ...items.filter(isRunId)]);
    const names = new Set([...trace, ...items.filter((item) => !isRunId(item))]);
    const sweeps = new Set(sweep);
    const plans = new Set(plan);
    const curved = new Set(curves);
    if (runIds.size + names.size + sweeps.size + plans.size + curved.size === 0)
      throw new InputError('Name a run or a trace to remove. "vodring list" shows them.');
    const stray = run.find((id) => !isRunId(id));
    if (stray !== undefined)
      throw new InputError(`--run: "${stray}" is not a run id. "vodring list" shows them.`);

    const { removeCurves } = await import('../../store/curves.js');
    const { inTransaction } = await import('../../store/database.js');
    const { removePlan } = await import('../../store/plans.js');
    const { removeRun } = await import('../../store/runs.js');
    const { removeSweep } = await import('../../store/sweeps.js');
    const { findTrace, removeTrace } = await import('../../store/traces.js');
    await withDatabase(file, 'existing', (db) =>
      inTransaction(db, () => {
        const unclear = items.find((item) => isRunId(item) && findTrace(db, item));
        if (unclear)
          throw new InputError(`"${unclear}" could be a run or a trace. Write --run or --trace before it.`);
        for (const id of runIds) removeRun(db, Number(id));
        for (const id of plans) removePlan(db, id, { withRuns });
        for (const name of curved) removeCurves(db, name);
        for (const name of names) removeTrace(db, name, { withRuns });
        for (const name of sweeps) removeSweep(db, name, { withRuns });
      }),
    );
    const named = (kind: string, all: Set<string>): string[] =>
      [...all].map((name) => `${kind} "${name}"${withRuns ? ' and its runs' : ''}`);
    const runs = [...runIds].map((id) => `run ${id}`);
    const planned = [...plans].map((id) => `plan ${id}${withRuns ? ' and its runs' : ''}`);
    const drawn = [...curved].map((name) => `the curves of "${name}"`);
    const removed = [...runs, ...planned, ...drawn, ...named('trace', names), ...named('sweep', sweeps)];
    say(`Removed ${removed.join(', ')}.`);
  },
});
