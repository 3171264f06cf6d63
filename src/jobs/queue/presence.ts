// Each sweep and worker subscribes to a channel whose name describes it. Nothing is ever published. Unlike a key with
// a heartbeat, a subscription outlasts a blocked thread, and is gone the moment that its process is killed.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { z } from 'zod';
import type { Connection } from './connection.js';
import { codeVersion } from '../code-version.js';

/** Other versions read this, in order to say why they refuse. Add to it, and change nothing. */
const MEMBER = z.object({
  role: z.enum(['sweep', 'worker']),
  id: z.string(),
  host: z.string(),
  version: z.string(),
  threads: z.number(),
  /** The SHA-256 of each. */
  plugins: z.array(z.string()),
});

export type Member = z.infer<typeof MEMBER>;

/** All the databases of a server share its channels. */
const prefixOf = ({ address }: Connection): string => `vodring:${address.db}:`;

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
    version: codeVersion('queue/serve.js', 'queue/thread.js'),
    threads,
    plugins,
  };
  await connection.presence.subscribe(prefixOf(connection) + JSON.stringify(member));
  return member;
}

export async function present(connection: Connection, role: Member['role']): Promise<Member[]> {
  const prefix = prefixOf(connection);
  const channels = (await connection.redis.pubsub('CHANNELS', `${prefix}{*}`)) as string[];
  return channels
    .map((channel) => MEMBER.parse(JSON.parse(channel.slice(prefix.length))))
    .filter((member) => member.role === role);
}
