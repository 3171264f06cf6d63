import { deserialize } from 'node:v8';
import { Queue } from 'bullmq';
import type { RunConfig } from '../../model/config.js';
import { contentHash, columnDescriptorsOf, piecesOfTrace } from '../../store/binary-columns.js';
import type { Job, Outcome } from '../job.js';
import type { Connection } from './connection.js';
import type { Member } from './presence.js';
import {
  append,
  bytesOf,
  doneKey,
  keysOf,
  outcomeKey,
  serializeInput,
  PREFIX,
  queueName,
  renew,
  type JobMessage,
  traceKey,
} from './protocol.js';

/** Once the traces in Redis reach this size, no further trace is sent until one is no longer needed. */
const TRACE_BYTES = 1e9;
const WAIT_SECONDS = 0.5;

interface Pending {
  readonly config: RunConfig;
  readonly queue: Queue<JobMessage>;
  readonly traceKey: string;
  /** The job's key was missing from Redis at the last renewal. */
  gone?: boolean;
}

/** What one sweep has in Redis: the jobs that are not yet answered, and their traces. */
export class Submission {
  readonly pending = new Map<number, Pending>();
  private readonly queues = new Map<string, Queue<JobMessage>>();
  /** The size in bytes of each trace in Redis, by its key. */
  private readonly traces = new Map<string, number>();

  constructor(
    private readonly connection: Connection,
    private readonly sweep: Member,
  ) {}

  /** Deletes the traces that no pending job needs, and returns whether there is room for the trace of `next`. */
  async makeRoomFor(next: Job): Promise<boolean> {
    const wanted = traceKey(this.sweep.id, contentHash(next.trace));
    if (this.traces.has(wanted)) return true;
    const needed = new Set([...this.pending.values()].map((job) => job.traceKey));
    let held = 0;
    for (const [key, bytes] of this.traces) {
      if (needed.has(key)) held += bytes;
      else if (this.traces.delete(key)) await this.connection.redis.unlink(key);
    }
    return held < TRACE_BYTES;
  }

  async add(index: number, { trace, config }: Job): Promise<void> {
    const { redis } = this.connection;
    const { name, timezone, provenance } = trace;
    const metadata = {
      name,
      timezone,
      provenance,
      hash: contentHash(trace),
      descriptors: columnDescriptorsOf(trace),
    };
    const key = traceKey(this.sweep.id, metadata.hash);
    if (!this.traces.has(key)) {
      this.traces.set(key, bytesOf(metadata));
      await append(redis, key, piecesOfTrace(trace));
    }
    const queue = this.queueFor(config);
    const jobId = this.jobId(index);
    this.pending.set(index, { config, queue, traceKey: key });
    await queue.add(
      'run',
      { sweep: this.sweep.id, index, input: serializeInput({ trace: metadata, config }) },
      { jobId },
    );
    await renew(redis, [queue.toKey(jobId), ...keysOf(queue)]);
  }

  /** Takes the outcome of a pending job, if there is one. With `wait`, waits briefly for an outcome. */
  async take(wait: boolean): Promise<{ index: number; outcome: Outcome } | undefined> {
    const { redis, address } = this.connection;
    const done = doneKey(this.sweep.id);
    const attempt = wait ? (await redis.blpop(done, WAIT_SECONDS))?.[1] : await redis.lpop(done);
    const lost = (): Error =>
      new Error(
        `Redis at ${address.shown} has lost a run. Check that it has enough memory and that nothing clears it, then run this command again.`,
      );
    if (!attempt) {
      // A worker writes the outcome before its job is deleted, so a deleted job with no outcome was lost.
      if ([...this.pending.values()].some(({ gone }) => gone)) throw lost();
      return undefined;
    }
    const key = outcomeKey(this.sweep.id, attempt);
    const [pieces] = await Promise.all([redis.lrangeBuffer(key, 0, -1), redis.unlink(key)]);
    const index = parseInt(attempt);
    const job = this.pending.get(index);
    if (!job) return undefined;
    if (pieces.length === 0) throw lost();
    this.pending.delete(index);
    const outcome = deserialize(Buffer.concat(pieces)) as Outcome;
    // Restore the original configuration, because the worker's has the path of the worker's own copy of a plug-in.
    if ('result' in outcome) outcome.result.config = job.config;
    return { index, outcome };
  }

  async renew(): Promise<void> {
    const jobs = [...this.pending];
    const found = await renew(this.connection.redis, [
      ...jobs.map(([index, { queue }]) => queue.toKey(this.jobId(index))),
      ...[...this.queues.values()].flatMap(keysOf),
      ...(await this.ownKeys()),
    ]);
    jobs.forEach(([, job], at) => (job.gone = !found[at]));
  }

  /**
   * Removes the sweep's jobs and keys. A running job cannot be removed; its worker aborts it once the sweep has
   * exited.
   */
  async withdraw(): Promise<void> {
    await Promise.all([...this.pending].map(([index, { queue }]) => queue.remove(this.jobId(index))));
    await this.connection.redis.unlink(await this.ownKeys());
  }

  private async ownKeys(): Promise<string[]> {
    const { id } = this.sweep;
    const attempts = await this.connection.redis.lrange(doneKey(id), 0, -1);
    return [doneKey(id), ...this.traces.keys(), ...attempts.map((attempt) => outcomeKey(id, attempt))];
  }

  private jobId(index: number): string {
    return `${this.sweep.id}-${index}`;
  }

  private queueFor({ plugin }: RunConfig): Queue<JobMessage> {
    const name = queueName(this.sweep.version, plugin?.sha256);
    if (!this.queues.has(name)) {
      const options = {
        connection: this.connection.redis,
        prefix: PREFIX,
        streams: { events: { maxLen: 100 } },
      };
      this.queues.set(
        name,
        new Queue<JobMessage>(name, options).on('error', (error) => this.connection.fail(error)),
      );
    }
    return this.queues.get(name)!;
  }
}
