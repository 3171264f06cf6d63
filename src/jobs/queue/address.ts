// Parses the Redis URL given to --queue.
import { InputError } from '../../base/errors.js';

export interface Address {
  /** The URL without the user and password, for messages. */
  readonly shown: string;
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly secure: boolean;
  readonly username?: string;
  readonly password?: string;
}

const REDIS_PORT = 6379;

function read(text: string): Address {
  const url = new URL(text);
  const db = /^\/?(\d{0,9})$/.exec(url.pathname)?.[1];
  if (!/^rediss?:$/.test(url.protocol) || !url.hostname || db === undefined || url.search || url.hash) {
    throw new RangeError('Not of Redis.');
  }
  return {
    shown: `${url.protocol}//${url.host}${db && `/${db}`}`,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || REDIS_PORT),
    db: Number(db),
    secure: url.protocol === 'rediss:',
    username: decodeURIComponent(url.username) || undefined,
    password: decodeURIComponent(url.password) || process.env.VODRING_REDIS_PASSWORD || undefined,
  };
}

export function parseAddress(text: string): Address {
  try {
    return read(text);
  } catch {
    // The message does not quote the URL, since any part of it may be a password.
    throw new InputError(
      '--queue: that is no Redis address. Write redis://HOST:PORT, or in full redis://USER:PASSWORD@HOST:PORT/DB ' +
        'with the marks in the password percent-encoded. For TLS, write rediss://.',
    );
  }
}
