import { randomUUID } from 'node:crypto';
import { serialize } from 'node:v8';
import { type Job as Delivery, WaitingError } from 'bullmq';
import { Piscina } from 'piscina';
import { InputError } from '../../base/errors.js';
import type { PluginFile } from '../../model/config.js';
import { piecesOf } from '../../store/binary-columns.js';
import { failed, type Job } from '../job.js';
import type { Connection } from './connection.js';
import { present } from './presence.js';
import { append, doneKey, outcomeKey, type JobMessage, traceKey, deserializeInput } from './protocol.js';
import { TraceCache } from './trace-cache.js';

/** A job fails once this many workers have died while running it. */
const MAX_DEATHS = 3;

export interface RunnerOptions {
  readonly threads: number;
  readonly plugins: readonly PluginFile[];
  readonly note: (text: string) => void;
}

/** Runs a queue worker's jobs on threads, which leaves the main thread free to renew the jobs' BullMQ locks. */
export class Runner {
  /** The running jobs: each job's abort controller, mapped to the id of its sweep. */
  readonly running = new Map<AbortController, string>();
  private readonly pool: Piscina<Job, Uint8Array>;
  private readonly traces: TraceCache;
  private stopping = false;

  constructor(
    private readonly connection: Connection,
    private readonly options: RunnerOptions,
  ) {
    const { threads, note } = options;
    const filename = new URL('thread.js', import.meta.url).href;
    this.pool = new Piscina({ filename, minThreads: threads, maxThreads: threads });
    // A plug-in may throw from a timer, between jobs. The pool replaces the thread.
    this.pool.on('error', (error: Error) => note(`A thread ended: ${error.message}`));
    this.traces = new TraceCache(connection.redis, note);
  }

  async process(delivery: Delivery<JobMessage>): Promise<void> {
    const { sweep, index } = delivery.data;
    if (!(await present(this.connection, 'sweep')).some(({ id }) => id === sweep)) return;
    const abort = new AbortController();
    if (this.stopping) abort.abort();
    this.running.set(abort, sweep);
    const outcome = await this.run(delivery, abort.signal).catch((error: unknown) => {
      // A refused command is this worker's fault, and not the run's outcome.
      if (this.connection.failIfRefused(error)) throw error;
      return serialize(failed(error));
    });
    this.running.delete(abort);
    if (!abort.signal.aborted) {
      // If Redis has no room for a large result, it may still have room for the error message.
      await this.answer(sweep, index, outcome).catch((error: unknown) =>
        this.answer(sweep, index, serialize(failed(error))),
      );
    } else if (this.stopping) {
      await delivery.moveToWait(delivery.token);
      throw new WaitingError();
    }
  }

  /** Aborts the running jobs, which then return to the queue. */
  stop(): void {
    this.stopping = true;
    for (const abort of this.running.keys()) abort.abort();
  }

  destroy(): Promise<void> {
    return this.pool.destroy();
  }

  private async run(
    { data, stalledCounter }: Delivery<JobMessage>,
    signal: AbortSignal,
  ): Promise<Uint8Array> {
    if (stalledCounter >= MAX_DEATHS) {
      throw new Error(
        `${stalledCounter} workers died or fell silent during this run. It may need more memory than they have.`,
      );
    }
    const { trace: metadata, config } = deserializeInput(data.input);
    // Find the worker's own copy of the plug-in by hash. A path that comes from the queue is never opened.
    const plugin = this.options.plugins.find(({ sha256 }) => sha256 === config.plugin?.sha256);
    if (config.plugin && !plugin) throw new InputError(`The worker was not given ${config.plugin.file}.`);
    const trace = await this.traces.get(metadata, traceKey(data.sweep, metadata.hash));
    this.options.note(`Running ${config.policy} on "${metadata.name}" with seed ${config.seed}.`);
    return this.pool.run({ trace, config: { ...config, plugin } }, { signal });
  }

  private async answer(sweep: string, index: number, outcome: Uint8Array): Promise<void> {
    const { redis } = this.connection;
    const attempt = `${index}-${randomUUID()}`;
    const key = outcomeKey(sweep, attempt);
    try {
      await append(redis, key, piecesOf(outcome));
      await append(redis, doneKey(sweep), [attempt]);
    } catch (error) {
      await redis.unlink(key);
      throw error;
    }
  }
}
