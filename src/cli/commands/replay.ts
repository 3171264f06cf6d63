import { existsSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import type { Trace } from '../../trace/trace.js';
import { keepTrace, peek, withDatabase } from '../database.js';
import {
  choiceFlag,
  defineCommand,
  integerFlag,
  JOBS_FLAG,
  PLUGIN_FLAG,
  repeatedFlag,
  textFlag,
} from '../flags.js';
import { LOG_FLAGS, type LogFlags, readLogs } from '../log-files.js';
import { warn } from '../terminal.js';

const RUN_FLAGS = {
  policy: {
    type: 'string',
    array: true,
    requiresArg: true,
    demandOption: true,
    describe: 'One or more of name[:key=value,...]; see "vodring policies"',
  },
  topology: {
    ...textFlag('topology', 'warren, chicago, single, ring:N, star:N or a file'),
    default: 'warren',
  },
  cache: textFlag('cache', 'The cache of every VHO, such as 2TB, or 33% of the library'),
  ram: textFlag('ram', 'The RAM of every VHO, such as 14GB'),
  link: textFlag('link', 'The capacity of every link, such as 10Gbps or unlimited'),
  hardware: textFlag('hardware', 'The server of every site: modern (the default), xeon-e5530 or a file'),
  warmup: textFlag('warmup', 'Time left out of the results; by default 7d if the trace spans 14, else 0'),
  buffer: textFlag('buffer', "The lag that a viewer's start-up buffer hides; 2s by default"),
  seed: integerFlag('seed', 'The seed of tie-breaks and other draws'),
  fail: repeatedFlag('A link or site that goes down, such as v1-v2:at=9d21h,for=2h'),
  plugin: PLUGIN_FLAG,
  jobs: JOBS_FLAG,
  record: choiceFlag('record', 'Also store every single one of these', ['flows']),
} as const;

/** A stored trace comes with its id. A name wins over a file, unless flags for reading a file are given. */
async function findInput(
  given: string[],
  flags: LogFlags & { db: string },
): Promise<{ id?: number; trace: Trace }> {
  const { loadTrace, traceNames } = await import('../../store/traces.js');
  const names = (await peek(flags.db, traceNames)) ?? [];
  const [name] = given;
  const logFlag = Object.keys(LOG_FLAGS).find((flag) => flags[flag] !== undefined);
  const isFile = name === '-' || existsSync(name);
  if (given.length === 1 && names.includes(name) && !(isFile && logFlag)) {
    if (logFlag)
      throw new InputError(
        `--${logFlag} is for reading a file, but "${name}" is a stored trace. Leave it out.`,
      );
    if (isFile) warn(`Replaying the stored trace "${name}". For the file of that name, write ./${name}`);
    return withDatabase(flags.db, 'existing', (db) => loadTrace(db, name));
  }
  if (given.length === 1 && !isFile) {
    const stored =
      names.length > 0 ? `Stored traces: ${names.join(', ')}.` : 'Check the path, or import a log first.';
    throw new InputError(`"${name}" is neither a file nor a trace in ${flags.db}. ${stored}`);
  }
  return { trace: await readLogs(given, flags) };
}

export const replay = defineCommand({
  command: 'replay <trace..>',
  describe: 'Run a trace under each policy and store the results',
  builder: (parser) =>
    parser
      .positional('trace', {
        type: 'string',
        array: true,
        demandOption: true,
        describe: 'A stored name, or log files',
      })
      .options(RUN_FLAGS)
      .options(LOG_FLAGS)
      .group(Object.keys(RUN_FLAGS), 'The runs:')
      .group(Object.keys(LOG_FLAGS), 'When the trace is a file:')
      .example('$0 replay week --policy lru pbc:csf=5 nac --cache 2TB', ''),
  async handler(flags) {
    const { resolvePolicy } = await import('../../policies/spec.js');
    const { loadTopology } = await import('../../topology/load.js');
    const { resolveRun } = await import('../../engine/resolve.js');
    const { runPolicies } = await import('../run-policies.js');
    const { loadPlugin } = await import('../../experiments/plugin-files.js');
    const { loadHardware } = await import('../../experiments/hardware-file.js');
    // Mistakes that need no trace to be seen are reported before a slow import.
    const files = await Promise.all((flags.plugin ?? []).map(loadPlugin));
    const plugins = files.flatMap((file) => file.policies);
    const origins = flags.policy.map((policy) => {
      const { name } = resolvePolicy(policy, plugins).definition;
      const origin = files.find(({ policies }) => policies.some((plugin) => plugin.name === name));
      return origin && { file: origin.file, sha256: origin.sha256 };
    });
    const topology = loadTopology(flags.topology);
    const hardware = loadHardware(flags.hardware);

    const { id, trace } = await findInput(flags.trace, flags);
    const { cache, ram, link, warmup, buffer, seed, fail } = flags;
    const options = {
      cache,
      ram,
      link,
      hardware,
      warmup,
      buffer,
      seed,
      fail,
      plugins,
      recordFlows: flags.record === 'flows',
    };
    const configs = flags.policy.map((policy, index) => ({
      ...resolveRun(trace, topology, { ...options, policy }),
      plugin: origins[index],
    }));
    await withDatabase(flags.db, 'create', async (db) =>
      runPolicies(db, { id: id ?? (await keepTrace(db, trace)).id, trace }, configs, flags),
    );
  },
});
