// The worker's side of the queue: takes jobs from Redis until stopped.
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';
import { formatCount } from '../../base/quantity.js';
import { Connection } from './connection.js';
import { join, type Member, present } from './presence.js';
import { keysOf, PREFIX, queueName, renew, type JobMessage } from './protocol.js';
import { Runner, type RunnerOptions } from './runner.js';

interface ServeOptions extends RunnerOptions {
  /** Ends the worker. Its unfinished jobs go back to the queue. */
  readonly signal: AbortSignal;
}

const POLL_MS = 1000;
const WORKER_OPTIONS = {
  prefix: PREFIX,
  lockDuration: 10_000,
  lockRenewTime: 2000,
  stalledInterval: 1000,
  // Disable BullMQ's limit. `Runner` counts worker deaths itself, so that the sweep receives an error as the outcome.
  maxStalledCount: Number.MAX_SAFE_INTEGER,
  removeOnComplete: { count: 0 },
  removeOnFail: { count: 0 },
  runRetryDelay: 1000,
};

/**
 * Polls the live sweeps until the worker stops: aborts the jobs of sweeps that have exited, and reports sweeps of
 * another version.
 */
async function watch(
  connection: Connection,
  self: Member,
  runner: Runner,
  keys: string[],
  { note, signal }: ServeOptions,
): Promise<void> {
  let known = new Set<string>();
  while (!signal.aborted) {
    // List the running jobs before the sweeps. Otherwise a job of a sweep that has just joined could be aborted.
    const running = [...runner.running];
    const sweeps = await present(connection, 'sweep');
    for (const { id, host, version } of sweeps) {
      if (version === self.version || known.has(id)) continue;
      note(
        `Refusing a sweep from ${host}: it is vodring ${version}, and this is ${self.version}. Install the same on both.`,
      );
    }
    known = new Set(sweeps.map(({ id }) => id));
    for (const [abort, sweep] of running) if (!known.has(sweep)) abort.abort();
    await renew(connection.redis, keys);
    await sleep(POLL_MS, undefined, { signal }).catch(() => undefined);
  }
}

/** Runs the jobs of every sweep on the Redis at `url`, until `options.signal` aborts or Redis is lost. */
export async function serveQueue(url: string, options: ServeOptions): Promise<void> {
  const { threads, note } = options;
  const hashes = [...new Set(options.plugins.map(({ sha256 }) => sha256))];
  const connection = new Connection(url);
  const { redis, address } = connection;
  const runner = new Runner(connection, options);
  const workers: Worker<JobMessage>[] = [];
  try {
    await connection.use(async () => {
      const self = await join(connection, 'worker', threads, hashes);
      for (const hash of [undefined, ...hashes]) {
        const worker: Worker<JobMessage> = new Worker<JobMessage>(
          queueName(self.version, hash),
          async (delivery) => {
            try {
              await renew(redis, keysOf(worker));
              await runner.process(delivery);
            } catch (error) {
              // Close before BullMQ fails the job, so that the job goes to another worker.
              if (connection.failIfRefused(error)) redis.disconnect();
              throw error;
            }
          },
          { ...WORKER_OPTIONS, connection: redis, concurrency: threads },
        );
        // Only report errors such as an expired lock. `Connection` handles a refusal and a lost connection.
        worker.on('error', (error) => {
          if (!connection.failIfRefused(error) && redis.status === 'ready')
            note(`The queue reports: ${error.message}`);
        });
        workers.push(worker);
      }
      note(
        `Worker of vodring ${self.version} is ready on ${address.shown}, with ${formatCount(threads, 'thread')}.`,
      );
      const keys = workers.flatMap(keysOf);
      await watch(connection, self, runner, keys, options);
      const closing = workers.map((worker) => worker.close());
      runner.stop();
      await Promise.all(closing);
      await renew(redis, keys);
    });
  } finally {
    runner.stop();
    for (const worker of workers) worker.close(true).catch(() => undefined);
    await runner.destroy();
  }
}
