import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { InputError, messageOf } from '../../base/errors.js';
import { type Address, parseAddress } from './address.js';

const SILENT_SECONDS = 15;
const LOADING_POLL_MS = 200;

/** A Redis client that connects on demand and never reconnects. */
function clientOf({ host, port, db, secure, username, password }: Address): Redis {
  return new Redis({
    ...{ host, port, db, username, password },
    tls: secure ? { servername: isIP(host) ? undefined : host } : undefined,
    protocol: 2,
    lazyConnect: true,
    // `use` does this check itself. The library's would only print a warning if INFO is refused.
    enableReadyCheck: false,
    connectTimeout: 0,
    disconnectTimeout: 200,
    // Never reconnect: other processes take a closed connection to mean that this process has died.
    retryStrategy: null,
    maxRetriesPerRequest: null,
  });
}

/** A sweep's or worker's connection to Redis, with a watchdog that detects a server that stops answering. */
export class Connection {
  readonly redis: Redis;
  /** A second client, whose subscription tells other processes that this process is alive. See presence.ts. */
  readonly presence: Redis;
  readonly address: Address;
  /** Rejects as soon as Redis refuses a command, closes the connection or stops answering. */
  readonly lost: Promise<never>;
  private reject!: (error: Error) => void;
  private connected = false;
  private readonly watchdog: NodeJS.Timeout;

  constructor(url: string) {
    this.address = parseAddress(url);
    this.lost = new Promise((_, reject) => (this.reject = reject));
    this.lost.catch(() => undefined);
    [this.redis, this.presence] = [clientOf(this.address), clientOf(this.address)];
    for (const client of [this.redis, this.presence]) {
      client.on('error', (error) => this.fail(error));
      client.on('close', () => this.fail('it closed the connection'));
    }
    // Count timer ticks, not elapsed time: generating a trace may block this thread while a reply waits unread.
    let [heard, silent] = [0, 0];
    this.watchdog = setInterval(() => {
      const bytes = this.redis.stream?.bytesRead ?? 0;
      silent = bytes > heard ? 0 : silent + 1;
      heard = bytes;
      if (silent >= SILENT_SECONDS) this.fail(`it has not answered for ${SILENT_SECONDS} s`);
      else if (silent > 0 && this.connected) this.redis.ping().catch((error: unknown) => this.fail(error));
    }, 1000);
  }

  /** Connects, runs `work` and disconnects. Rejects at once if Redis is lost, without waiting for `work`. */
  async use<T>(work: () => Promise<T>): Promise<T> {
    const working = async (): Promise<T> => {
      try {
        await Promise.all([this.redis.connect(), this.presence.connect()]);
        // BullMQ needs INFO, and without it retries in a loop that not even a signal interrupts.
        while (/^loading:1/m.test(await Promise.race([this.lost, this.redis.info()])))
          await sleep(LOADING_POLL_MS);
        await Promise.race([this.lost, this.redis.ping()]);
      } catch (error) {
        this.fail(error);
        return this.lost;
      }
      this.connected = true;
      return work().catch((error: unknown) => {
        const ofRedis = this.redis.status !== 'ready' || (error as Error | undefined)?.name === 'ReplyError';
        if (!ofRedis) throw error;
        this.fail(error);
        return this.lost;
      });
    };
    try {
      return await Promise.race([this.lost, working()]);
    } finally {
      clearInterval(this.watchdog);
      this.redis.disconnect();
      this.presence.disconnect();
    }
  }

  /** Fails if `error` is a refusal that trying again cannot cure, and returns whether it is. A full or busy Redis may recover. */
  failIfRefused(error: unknown): boolean {
    const refused =
      (error as Error | undefined)?.name === 'ReplyError' && !/\b(OOM|BUSY)\b/.test(messageOf(error));
    if (refused) this.fail(error);
    return refused;
  }

  /** Rejects `lost` with a message that explains the error and hides the password. */
  fail(error: unknown): void {
    const { shown, password } = this.address;
    // A host with several addresses fails with a code and no message. A server's error may quote the password.
    const told = (messageOf(error) || String((error as NodeJS.ErrnoException).code)).replace(/\.$/, '');
    const cause = password ? told.replaceAll(password, '***') : told;
    if (/^(NOAUTH|WRONGPASS)/.test(told)) {
      this.reject(
        new InputError(
          `Redis at ${shown} ${password ? 'refuses the user or the password' : 'needs a password'}. ` +
            'Give it as redis://:PASSWORD@HOST:PORT, or in VODRING_REDIS_PASSWORD.',
        ),
      );
    } else if ((error as Error).name === 'ReplyError') {
      this.reject(
        new Error(`Redis at ${shown} refuses a command: ${cause}. Check its settings and the address.`),
      );
    } else if (this.connected) {
      this.reject(new Error(`Lost Redis at ${shown}: ${cause}. Run this command again when it is back.`));
    } else {
      this.reject(
        new Error(`Cannot reach Redis at ${shown}: ${cause}. Check the address, and that Redis is running.`),
      );
    }
  }
}
