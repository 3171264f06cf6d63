// What sweeps and workers keep in Redis. Every key expires unless a living process renews it.
import { deserialize, serialize } from 'node:v8';
import type { QueueBase } from 'bullmq';
import type { ChainableCommander, Redis } from 'ioredis';
import type { RunConfig } from '../../model/config.js';
import type { ColumnLayout, TraceColumns } from '../../store/packed-columns.js';
import type { Trace } from '../../trace/trace.js';

export const PREFIX = 'vodring';
const KEEP_SECONDS = 600;

/** A trace without its columns, which travel apart. Two traces may share those and differ in the rest. */
export interface TraceHead extends Omit<Trace, keyof TraceColumns> {
  readonly hash: string;
  readonly layout: ColumnLayout[];
}

export const bytesOf = ({ layout }: TraceHead): number => layout.reduce((sum, { bytes }) => sum + bytes, 0);

interface Order {
  readonly trace: TraceHead;
  readonly config: RunConfig;
}

/** The data of a BullMQ job. */
export interface Ticket {
  readonly sweep: string;
  readonly index: number;
  readonly order: string;
}

/** JSON would lose Infinity. */
export const packOrder = (order: Order): string => serialize(order).toString('base64');
export const unpackOrder = (text: string): Order => deserialize(Buffer.from(text, 'base64')) as Order;

/** A worker listens only to the queues whose jobs it can run, so an unfit one spoils nothing. */
export function queueName(version: string, pluginHash?: string): string {
  return pluginHash ? `${version}-${pluginHash}` : version;
}

export const traceKey = (sweep: string, hash: string): string => `${PREFIX}:${sweep}:trace:${hash}`;
/** Each attempt has its own, since a worker that was taken for dead may still answer. */
export const outcomeKey = (sweep: string, attempt: string): string => `${PREFIX}:${sweep}:outcome:${attempt}`;
/** Lists the attempts whose outcomes are whole. An attempt's name begins with the index of its job. */
export const doneKey = (sweep: string): string => `${PREFIX}:${sweep}:done`;

/** Those that BullMQ would leave for ever. */
export function keysOf(queue: QueueBase): string[] {
  return ['wait', 'active', 'stalled', 'marker', 'meta', 'id', 'events'].map((name) => queue.toKey(name));
}

async function replies(commands: ChainableCommander): Promise<unknown[]> {
  return ((await commands.exec()) ?? []).map(([error, reply]) => {
    if (error) throw error;
    return reply;
  });
}

/** Tells of each key whether it was there. */
export async function renew(redis: Redis, keys: string[]): Promise<boolean[]> {
  return (await replies(redis.pipeline(keys.map((key) => ['expire', key, KEEP_SECONDS])))).map(Boolean);
}

/** Adds to a list, one piece at a time, since a value holds at most 512 MB. */
export async function append(redis: Redis, key: string, pieces: Iterable<Buffer | string>): Promise<void> {
  for (const piece of pieces) {
    await replies(redis.multi().rpush(key, piece).expire(key, KEEP_SECONDS)).catch((error: unknown) => {
      // A transaction that is refused gives the cause, such as a full memory, only here.
      throw (error as { previousErrors?: Error[] }).previousErrors?.[0] ?? error;
    });
  }
}
