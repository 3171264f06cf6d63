// The keys and messages that sweeps and workers exchange through Redis. Every key expires unless a live process
// renews it.
import { deserialize, serialize } from 'node:v8';
import type { QueueBase } from 'bullmq';
import type { ChainableCommander, Redis } from 'ioredis';
import type { RunConfig } from '../../model/config.js';
import type { ColumnDescriptor, TraceColumns } from '../../store/binary-columns.js';
import type { Trace } from '../../trace/trace.js';

export const PREFIX = 'vodring';
const KEEP_SECONDS = 600;

/** A trace's metadata. The columns are sent separately, keyed by `hash`, so traces with equal content share them. */
export interface TraceMetadata extends Omit<Trace, keyof TraceColumns> {
  readonly hash: string;
  readonly descriptors: ColumnDescriptor[];
}

export const bytesOf = ({ descriptors }: TraceMetadata): number =>
  descriptors.reduce((sum, { bytes }) => sum + bytes, 0);

interface JobInput {
  readonly trace: TraceMetadata;
  readonly config: RunConfig;
}

/** The data of a BullMQ job. */
export interface JobMessage {
  readonly sweep: string;
  readonly index: number;
  readonly input: string;
}

/** Serialises a job's trace metadata and configuration. It uses V8's format, because JSON would lose Infinity. */
export const serializeInput = (input: JobInput): string => serialize(input).toString('base64');
export const deserializeInput = (text: string): JobInput =>
  deserialize(Buffer.from(text, 'base64')) as JobInput;

/** The queue for one code version and plug-in. A worker listens only to the queues whose jobs it can run. */
export function queueName(version: string, pluginHash?: string): string {
  return pluginHash ? `${version}-${pluginHash}` : version;
}

export const traceKey = (sweep: string, hash: string): string => `${PREFIX}:${sweep}:trace:${hash}`;
/** The key of one attempt's outcome. Attempts do not share a key, since a worker presumed dead may still answer. */
export const outcomeKey = (sweep: string, attempt: string): string => `${PREFIX}:${sweep}:outcome:${attempt}`;
/**
 * The key of the list of attempts whose outcomes are completely written. An attempt's name begins with its job's
 * index.
 */
export const doneKey = (sweep: string): string => `${PREFIX}:${sweep}:done`;

/** The keys of a BullMQ queue that BullMQ itself would never expire. */
export function keysOf(queue: QueueBase): string[] {
  return ['wait', 'active', 'stalled', 'marker', 'meta', 'id', 'events'].map((name) => queue.toKey(name));
}

async function replies(commands: ChainableCommander): Promise<unknown[]> {
  return ((await commands.exec()) ?? []).map(([error, reply]) => {
    if (error) throw error;
    return reply;
  });
}

/** Restarts the expiry time of each key, and returns whether each key existed. */
export async function renew(redis: Redis, keys: string[]): Promise<boolean[]> {
  return (await replies(redis.pipeline(keys.map((key) => ['expire', key, KEEP_SECONDS])))).map(Boolean);
}

/** Appends pieces to a Redis list. Large data is split into pieces because a Redis value holds at most 512 MB. */
export async function append(redis: Redis, key: string, pieces: Iterable<Buffer | string>): Promise<void> {
  for (const piece of pieces) {
    await replies(redis.multi().rpush(key, piece).expire(key, KEEP_SECONDS)).catch((error: unknown) => {
      // A refused transaction reports its cause, such as full memory, only in `previousErrors`.
      throw (error as { previousErrors?: Error[] }).previousErrors?.[0] ?? error;
    });
  }
}
