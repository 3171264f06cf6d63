import { withDatabase } from '../database.js';
import { defineCommand, JOBS_FLAG, PLUGIN_FLAG, textFlag } from '../flags.js';

export const SWEEP_FLAGS = {
  jobs: JOBS_FLAG,
  queue: textFlag('queue', 'Give the runs to the workers at this address, such as redis://host:6379'),
};

export const sweep = defineCommand({
  command: 'sweep <file..>',
  describe: 'Run a grid of policies, sizes and seeds, and give means with intervals',
  builder: (parser) =>
    parser
      .positional('file', {
        type: 'string',
        array: true,
        demandOption: true,
        describe: 'The grid, as YAML; or several',
      })
      .options({ ...SWEEP_FLAGS, plugin: PLUGIN_FLAG }),
  async handler(flags) {
    const { loadPlugin, policiesOf } = await import('../../jobs/plugin-files.js');
    const { readSweep } = await import('../../experiments/sweep/sweep-file.js');
    const { runSweeps } = await import('../run-sweeps.js');
    const { printSweeps } = await import('../sweep-table.js');
    const plugins = await Promise.all((flags.plugin ?? []).map(loadPlugin));
    const grids = flags.file.map((file) => readSweep(file, policiesOf(plugins)));
    await withDatabase(flags.db, 'create', (db) =>
      runSweeps(db, grids, { ...flags, plugins }, (stored) => printSweeps(db, stored, flags.format)),
    );
  },
});
