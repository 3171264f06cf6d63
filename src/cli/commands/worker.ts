import { availableParallelism } from 'node:os';
import { defineCommand, JOBS_FLAG, PLUGIN_FLAG, textFlag } from '../flags.js';
import { say } from '../terminal.js';

const WORKER_FLAGS = {
  queue: { ...textFlag('queue', 'The Redis that sweeps use, such as redis://HOST:6379'), demandOption: true },
  jobs: JOBS_FLAG,
  plugin: PLUGIN_FLAG,
} as const;

export const worker = defineCommand({
  command: 'worker',
  describe: 'Do the runs of sweeps that other machines put on a queue',
  builder: (parser) =>
    parser
      .options(WORKER_FLAGS)
      .group(Object.keys(WORKER_FLAGS), 'The worker:')
      .hide('db')
      .hide('format')
      .example('$0 worker --queue redis://HOST:6379 --jobs 8', ''),
  async handler(flags) {
    const { loadPlugin } = await import('../../jobs/plugin-files.js');
    const { serveQueue } = await import('../../jobs/queue/serve.js');
    const files = await Promise.all((flags.plugin ?? []).map(loadPlugin));
    const stop = new AbortController();
    // The first signal stops the worker cleanly. A second signal of the same kind ends the process at once.
    for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort());
    await serveQueue(flags.queue, {
      threads: flags.jobs ?? availableParallelism(),
      plugins: files.map(({ file, sha256 }) => ({ file, sha256 })),
      note: say,
      signal: stop.signal,
    });
    say('Stopped. Any unfinished runs are back on the queue.');
  },
});
