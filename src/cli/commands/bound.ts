import { InputError } from '../../base/errors.js';
import { keepTrace, withDatabase } from '../database.js';
import { choiceFlag, defineCommand, textFlag } from '../flags.js';
import { printRows } from '../output.js';
import { withProgress } from '../progress.js';
import { RUN_FLAGS } from '../run-setup.js';
import { whatIfHeadings } from '../run-table.js';
import { note } from '../terminal.js';
import { findInput, withTraceInput } from '../trace-input.js';

const SETUP_FLAGS = {
  topology: RUN_FLAGS.topology,
  vso: RUN_FLAGS.vso,
  'default-speed': RUN_FLAGS['default-speed'],
  'drop-unreachable': RUN_FLAGS['drop-unreachable'],
  cache: RUN_FLAGS.cache,
  warmup: textFlag('warmup', 'Time left out of the figures; by default 7d if the trace spans 14, else 0'),
  growth: RUN_FLAGS.growth,
  'bitrate-factor': RUN_FLAGS['bitrate-factor'],
  seed: RUN_FLAGS.seed,
  goal: choiceFlag('goal', 'Find the best fixed placement for only one of these', ['tlt_bytes', 'blt_bytes']),
} as const;

const HEADINGS = {
  trace: 'trace',
  topology: 'topology',
  vho_cache_bytes: 'cache',
  warmup_seconds: 'warm-up',
  kind: 'kind',
  metric: 'metric',
  bytes: 'bytes',
};

export const bound = defineCommand({
  command: 'bound <trace..>',
  describe: 'Find the traffic that no policy can go below, and the best fixed placement',
  builder: (parser) =>
    withTraceInput(parser)
      .options(SETUP_FLAGS)
      .group(Object.keys(SETUP_FLAGS), 'The setup:')
      .example('$0 bound week --cache 2TB', ''),
  async handler(flags) {
    const { REPEAT, resolveRun } = await import('../../engine/resolve.js');
    const { findBounds } = await import('../../bounds/bounds.js');
    const { saveBounds } = await import('../../store/bounds.js');
    const { loadTopology } = await import('../../topology/load.js');
    const { resolveWhatIfs } = await import('../../trace/what-ifs.js');
    const { cache, warmup, seed, goal } = flags;
    const whatIfs = resolveWhatIfs(flags);
    if (warmup === REPEAT)
      throw new InputError(
        'No bound covers --warmup repeat. Give a length of time, such as --warmup 1d or 0.',
      );
    const topology = loadTopology(flags.topology, flags);
    topology.notes?.forEach(note);
    const { id, trace } = await findInput(flags.trace, flags, 'replay');
    // Resolve the flags as for a run, so that the bound and the runs agree on cache sizes and warm-up.
    const config = resolveRun(trace, topology, { policy: 'none', cache, warmup, seed, ...whatIfs });
    const result = await withProgress('Bounding', (progress) => findBounds(trace, config, goal, progress));
    const rows = await withDatabase(flags.db, 'create', async (db) =>
      saveBounds(db, id ?? (await keepTrace(db, trace)).id, result),
    );
    await printRows(rows, flags.format, { headings: { ...HEADINGS, ...whatIfHeadings(rows) } });
    result.notes.forEach(note);
    if (config.outages.length > 0)
      note("The topology's failures are left out, so no run that has them is shown against these figures.");
    note(
      'These figures do not cover source=path or source=hash, under which one VHO fills the cache of another.',
    );
    note(
      'No policy can go below a bound; arrival_bytes is all that reaches the VHOs. A reference is the best fixed placement in ' +
        'hindsight, which a policy may beat. "vodring compare" shows how far each run is from them.',
    );
  },
});
