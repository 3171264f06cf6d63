// A small server that really performs the operations which the hardware model counts, so that they can be timed.
import { IndexedHeap } from '../base/indexed-heap.js';
import type { Random } from '../base/random.js';
import type { Operation } from '../model/hardware-profile.js';

/** The work of one round. */
export interface Load {
  readonly counts: Readonly<Record<Operation, number>>;
  readonly blockBytes: number;
}

/** Blocks pass through a socket's buffer in pieces of this size. */
const SOCKET_BYTES = 1 << 16;
const LINE_BYTES = 64;
/** Scatters the unit numbers, so that the index behaves as a hash table with random keys. */
const keyOf = (unit: number): number => Math.imul(unit, 0x9e3779b1) >> 2;

/** The CPU time that this process has used so far. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export function cpuSecondsOf(action: () => void): number {
  const before = cpuSeconds();
  action();
  return cpuSeconds() - before;
}

/** A server with a buffer pool, a hash index and an eviction heap, on which rounds of work are timed. */
export class TrialServer {
  /** Accumulates results, so that the compiler cannot optimise the work away. */
  checksum = 0;
  private readonly pool: Buffer;
  private readonly socket = Buffer.alloc(SOCKET_BYTES, 1);
  /** Maps a cached unit's key to its slot. */
  private readonly index = new Map<number, number>();
  private readonly evictionHeap: IndexedHeap;
  private state: number;

  /** `poolBytes` and `units` must be powers of two. */
  constructor(
    poolBytes: number,
    private readonly units: number,
    random: Random,
  ) {
    this.pool = Buffer.alloc(poolBytes, 1);
    this.evictionHeap = new IndexedHeap(units);
    this.state = 1 + Math.floor(random() * 2 ** 30);
    for (let unit = 0; unit < units; unit++) {
      this.index.set(keyOf(unit), unit);
      this.evictionHeap.set(unit, this.draw(), unit);
    }
  }

  serve({ counts, blockBytes }: Load): void {
    this.lookUp(counts.lookup);
    this.message(counts.message);
    this.evict(counts.eviction);
    this.copy(counts.receive, blockBytes, false);
    this.update(counts.update);
    this.copy(counts.send, blockBytes, true);
  }

  private lookUp(count: number): void {
    for (let done = 0; done < count; done++) this.checksum ^= this.index.get(keyOf(this.anyUnit()))!;
  }

  private update(count: number): void {
    for (let done = 0; done < count; done++) {
      const unit = this.anyUnit();
      this.evictionHeap.set(unit, this.evictionHeap.topKey + this.draw(), unit);
    }
  }

  /** Evicts the unit of lowest priority and inserts a new unit in its slot, `count` times. */
  private evict(count: number): void {
    const { evictionHeap, index } = this;
    for (let done = 0; done < count; done++) {
      const { top: unit, topKey } = evictionHeap;
      evictionHeap.delete(unit);
      index.delete(keyOf(unit));
      index.set(keyOf(unit), unit);
      evictionHeap.set(unit, topKey + this.draw(), unit);
    }
  }

  /** Writes a directory query to the socket buffer, parses it and looks up the answer, `count` times. */
  private message(count: number): void {
    for (let done = 0; done < count; done++) {
      const length = this.socket.write(
        JSON.stringify({ ask: 'holders', key: keyOf(this.anyUnit()), from: done }),
      );
      const { key } = JSON.parse(this.socket.toString('utf8', 0, length)) as { key: number };
      this.checksum ^= this.index.get(key)!;
    }
  }

  /** Copies blocks between the pool and the socket buffer, wrapping around at the end of the pool. */
  private copy(count: number, blockBytes: number, outwards: boolean): void {
    const { pool, socket } = this;
    for (let done = 0; done < count; done++) {
      let at = (this.draw() % (pool.length / LINE_BYTES)) * LINE_BYTES;
      for (let left = blockBytes; left > 0; left -= SOCKET_BYTES) {
        const bytes = Math.min(left, SOCKET_BYTES);
        if (at + bytes > pool.length) at = 0;
        if (outwards) pool.copy(socket, 0, at, at + bytes);
        else socket.copy(pool, at, 0, bytes);
        at += bytes;
      }
    }
  }

  private anyUnit(): number {
    return this.draw() & (this.units - 1);
  }

  /** A xorshift random number. A better generator would cost as much as the look-up being timed. */
  private draw(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return this.state >>> 2;
  }
}

/**
 * Measures memory latency by pointer chasing through a random cycle of `bytes` bytes. Each step depends on the
 * previous one, so each takes one full memory access.
 */
export function latencySeconds(bytes: number, random: Random): number {
  const stride = LINE_BYTES / Int32Array.BYTES_PER_ELEMENT;
  const lines = bytes / LINE_BYTES;
  const next = new Int32Array(lines * stride);
  for (let line = 0; line < lines; line++) {
    const other = Math.floor(random() * line);
    next[line * stride] = next[other * stride];
    next[other * stride] = line * stride;
  }
  let at = 0;
  return (
    cpuSecondsOf(() => {
      do at = next[at];
      while (at !== 0);
    }) / lines
  );
}
