import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';
import { formatCount } from '../../base/quantity.js';
import { Connection } from './connection.js';
import { join, type Member, present } from './presence.js';
import { keysOf, PREFIX, queueName, renew, type Ticket } from './protocol.js';
import { Runner, type RunnerOptions } from './runner.js';

interface ServeOptions extends RunnerOptions {
  /** Ends the worker. Its unfinished jobs go back to the queue. */
  readonly signal: AbortSignal;
}

const CENSUS_MS = 1000;
const WORKER_OPTIONS = {
  prefix: PREFIX,
  lockDuration: 10_000,
  lockRenewTime: 2000,
  stalledInterval: 1000,
  // The runner counts the deaths itself, so that the sweep gets an answer.
  maxStalledCount: Number.MAX_SAFE_INTEGER,
  removeOnComplete: { count: 0 },
  removeOnFail: { count: 0 },
  runRetryDelay: 1000,
};

/** Until told to stop: drops the work of sweeps that have left, and says which sweeps are refused. */
async function watch(
  connection: Connection,
  self: Member,
  runner: Runner,
  keys: string[],
  { note, signal }: ServeOptions,
): Promise<void> {
  let known = new Set<string>();
  while (!signal.aborted) {
    // Read first: a job taken later may be of a sweep that joined later.
    const inHand = [...runner.inHand];
    const sweeps = await present(connection, 'sweep');
    for (const { id, host, version } of sweeps) {
      if (version === self.version || known.has(id)) continue;
      note(
        `Refusing a sweep from ${host}: it is vodring ${version}, and this is ${self.version}. Install the same on both.`,
      );
    }
    known = new Set(sweeps.map(({ id }) => id));
    for (const [abort, sweep] of inHand) if (!known.has(sweep)) abort.abort();
    await renew(connection.redis, keys);
    await sleep(CENSUS_MS, undefined, { signal }).catch(() => undefined);
  }
}

/** Runs the jobs of every sweep on the Redis at `url`, until the signal comes or Redis is lost. */
export async function serveQueue(url: string, options: ServeOptions): Promise<void> {
  const { threads, note } = options;
  const hashes = [...new Set(options.plugins.map(({ sha256 }) => sha256))];
  const connection = new Connection(url);
  const { redis, address } = connection;
  const runner = new Runner(connection, options);
  const workers: Worker<Ticket>[] = [];
  try {
    await connection.use(async () => {
      const self = await join(connection, 'worker', threads, hashes);
      for (const hash of [undefined, ...hashes]) {
        const worker: Worker<Ticket> = new Worker<Ticket>(
          queueName(self.version, hash),
          async (delivery) => {
            await renew(redis, keysOf(worker));
            await runner.process(delivery);
          },
          { ...WORKER_OPTIONS, connection: redis, concurrency: threads },
        );
        // A lock that ran out is no reason to stop. A lost connection is seen elsewhere.
        worker.on(
          'error',
          (error) => redis.status === 'ready' && note(`The queue reports: ${error.message}`),
        );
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
