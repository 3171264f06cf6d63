// The flags that set up a run, and their conversion to a `RunConfig`. Used by `replay`, `tune` and `plan`.
import type { ArgumentsCamelCase, Argv, InferredOptionTypes } from 'yargs';
import { withErrorContext } from '../base/errors.js';
import type { RunConfig } from '../model/config.js';
import type { RunOptions } from '../engine/resolve.js';
import type { Plugin } from '../policies/plugin.js';
import type { Trace } from '../trace/trace.js';
import { choiceFlag, integerFlag, JOBS_FLAG, PLUGIN_FLAG, repeatedFlag, textFlag } from './flags.js';
import { note } from './terminal.js';

export const RUN_FLAGS = {
  topology: {
    ...textFlag('topology', 'warren, chicago, single, two-level, ring:N, star:N or a file'),
    default: 'warren',
  },
  vso: textFlag('vso', 'For GraphML: the label or id of the node that holds the library'),
  'default-speed': textFlag(
    'default-speed',
    'For GraphML: the speed of an edge that has none, such as 10Gbps',
  ),
  'drop-unreachable': {
    type: 'boolean',
    describe: 'For GraphML: leave out the nodes that the VSO cannot reach',
  },
  cache: textFlag('cache', 'The cache of every VHO, such as 2TB, or 33% of the library'),
  ram: textFlag('ram', 'The RAM of every VHO, such as 14GB'),
  link: textFlag('link', 'The capacity of every link, such as 10Gbps or unlimited'),
  delivery: textFlag('delivery', 'unicast (the default), patching[:key=value,...] or ermt[:...]'),
  hardware: textFlag('hardware', 'The server of every site: modern (the default), xeon-e5530, a file or off'),
  warmup: textFlag(
    'warmup',
    'Time left out of the results (7d if the trace spans 14, else 0), or repeat to play the log once beforehand',
  ),
  buffer: textFlag('buffer', "The lag that a viewer's start-up buffer hides; 2s by default"),
  admission: textFlag(
    'admission',
    'When a link refuses viewers: overbook:ratio=2 (the default), reserve or off',
  ),
  patience: textFlag('patience', 'The lag at which a viewer leaves: 5min by default, or unlimited'),
  growth: textFlag('growth', 'What if there were this many times the viewings, such as 1.5'),
  'bitrate-factor': textFlag(
    'bitrate-factor',
    'What if every title had this many times its bitrate and size, such as 4',
  ),
  seed: integerFlag('seed', 'The seed of tie-breaks and other draws'),
  fail: repeatedFlag('A link or site that goes down, such as v1-v2:at=9d21h,for=2h'),
  plugin: PLUGIN_FLAG,
  jobs: JOBS_FLAG,
  record: choiceFlag('record', 'Also store every single one of these', ['flows']),
} as const;

type RunFlags = InferredOptionTypes<typeof RUN_FLAGS>;

export function withRunFlags<T>(parser: Argv<T>): Argv<T & RunFlags> {
  return parser.options(RUN_FLAGS).group(Object.keys(RUN_FLAGS), 'The runs:') as Argv<T & RunFlags>;
}

interface RunSetup {
  readonly plugins: readonly Plugin[];
  /** Builds a run's configuration. `sizes`, if given, override --cache and --link. */
  configOf(trace: Trace, policy: string, sizes?: Pick<RunOptions, 'cache' | 'link'>): RunConfig;
}

/** Loads the files that the flags name, and checks all flags that need no trace, before any slow import. */
export async function setUpRuns(
  flags: Partial<ArgumentsCamelCase<RunFlags>> & { topology: string },
  policies: readonly string[],
): Promise<RunSetup> {
  const { resolveDelivery } = await import('../delivery/options.js');
  const { resolveAdmission } = await import('../engine/admission.js');
  const { parsePatience, resolveRun } = await import('../engine/resolve.js');
  const { loadPlugin, originOf, policiesOf } = await import('../jobs/plugin-files.js');
  const { resolvePolicy } = await import('../policies/spec.js');
  const { builtInTopology } = await import('../topology/built-in.js');
  const { resolveWhatIfs } = await import('../trace/what-ifs.js');
  // Luxon would otherwise start Intl to ask for the system's locale, which is slow, and no output depends on it.
  (await import('luxon')).Settings.defaultLocale = 'en-US';
  const whatIfs = resolveWhatIfs(flags);
  const { cache, ram, link, delivery, warmup, buffer, admission, patience, seed, fail } = flags;
  const files = await Promise.all((flags.plugin ?? []).map(loadPlugin));
  const plugins = policiesOf(files);
  for (const policy of policies) resolvePolicy(policy, plugins);
  if (delivery) resolveDelivery(delivery);
  if (admission) resolveAdmission(admission);
  if (patience) withErrorContext('--patience', () => parsePatience(patience));
  // The topology file readers are slow to load, so they are imported only when a file is named.
  const topology =
    builtInTopology(flags.topology, flags) ??
    (await import('../topology/load.js')).loadTopology(flags.topology, flags);
  topology.notes?.forEach(note);
  const hardware =
    flags.hardware === undefined
      ? undefined
      : (await import('../jobs/hardware-file.js')).loadHardware(flags.hardware);
  const recordFlows = flags.record === 'flows';
  const options = {
    cache,
    ram,
    link,
    delivery,
    hardware,
    warmup,
    buffer,
    admission,
    patience,
    seed,
    fail,
    plugins,
    recordFlows,
    ...whatIfs,
  };
  return {
    plugins,
    configOf: (trace, policy, sizes) => ({
      ...resolveRun(trace, topology, { ...options, ...sizes, policy }),
      plugin: originOf(policy, topology, files),
    }),
  };
}
