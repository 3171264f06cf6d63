// Tracks which sweeps and workers are alive. Each subscribes to a Redis channel whose name describes the process, and
// nothing is ever published. Unlike a key with a heartbeat, a subscription survives a blocked thread, and disappears
// as soon as its process is killed.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { z } from 'zod';
import type { Connection } from './connection.js';
import { codeVersion } from '../code-version.js';

/**
 * The description of a sweep or worker. Other versions parse it to report a version mismatch, so fields may be added
 * but never changed.
 */
const MEMBER = z.object({
  role: z.enum(['sweep', 'worker']),
  id: z.string(),
  host: z.string(),
  version: z.string(),
  threads: z.number(),
  /** The SHA-256 of each plug-in that a worker has loaded. */
  plugins: z.array(z.string()),
});

export type Member = z.infer<typeof MEMBER>;

/**
 * The channel prefix. It includes the database number, because all databases of a Redis server share its channels.
 */
const prefixOf = ({ address }: Connection): string => `vodring:${address.db}:`;

/** Announces this process as a sweep or a worker, until its connection closes. */
export async function join(
  connection: Connection,
  role: Member['role'],
  threads = 0,
  plugins: string[] = [],
): Promise<Member> {
  const member = {
    role,
    id: randomUUID(),
    host: hostname(),
    version: codeVersion('queue/serve.js', 'queue/work.js'),
    threads,
    plugins,
  };
  await connection.presence.subscribe(prefixOf(connection) + JSON.stringify(member));
  return member;
}

/** Lists the live sweeps or workers. */
export async function present(connection: Connection, role: Member['role']): Promise<Member[]> {
  const prefix = prefixOf(connection);
  const channels = (await connection.redis.pubsub('CHANNELS', `${prefix}{*}`)) as string[];
  return channels
    .map((channel) => MEMBER.parse(JSON.parse(channel.slice(prefix.length))))
    .filter((member) => member.role === role);
}
