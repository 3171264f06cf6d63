import type { Redis } from 'ioredis';
import { formatBytes } from '../../base/quantity.js';
import { addColumn, contentHash, type TraceColumns } from '../../store/packed-columns.js';
import type { Trace } from '../../trace/trace.js';
import { bytesOf, type TraceHead } from './protocol.js';

/** The cache's size limit, with LRU eviction. Two traces are always kept, in case two sweeps alternate. */
const KEPT_BYTES = 1e9;

function withHead({ name, timezone, provenance }: TraceHead, { titles, requests }: TraceColumns): Trace {
  return { name, timezone, provenance, titles, requests };
}

/** A worker's cache of traces fetched from Redis, by content hash. All of the worker's threads share each copy. */
export class TraceCache {
  private readonly kept = new Map<string, { columns: TraceColumns; bytes: number }>();
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly redis: Redis,
    private readonly note: (text: string) => void,
  ) {}

  /**
   * Returns a trace, fetching it if need be. Calls run one at a time, so two jobs never fetch the same trace twice.
   */
  get(head: TraceHead, key: string): Promise<Trace> {
    const trace = this.turn.then(async () => {
      const columns = this.kept.get(head.hash)?.columns ?? (await this.fetch(head, key));
      this.keep(head, columns);
      return withHead(head, columns);
    });
    this.turn = trace.catch(() => undefined);
    return trace;
  }

  private keep(head: TraceHead, columns: TraceColumns): void {
    const { kept } = this;
    kept.delete(head.hash);
    kept.set(head.hash, { columns, bytes: bytesOf(head) });
    let total = [...kept.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    for (const [hash, { bytes }] of kept) {
      if (total <= KEPT_BYTES || kept.size <= 2) break;
      kept.delete(hash);
      total -= bytes;
    }
  }

  private async fetch(head: TraceHead, key: string): Promise<TraceColumns> {
    const tree = {};
    let index = 0;
    for (const layout of head.layout) {
      const fill = addColumn(tree, layout);
      for (let full = false; !full;) {
        const piece = await this.redis.lindexBuffer(key, index++);
        if (!piece) throw new Error(`Redis has lost the trace "${head.name}". Run the sweep again.`);
        full = fill(piece);
      }
    }
    const trace = withHead(head, tree as TraceColumns);
    if (contentHash(trace) !== head.hash) {
      throw new Error(`The trace "${head.name}" arrived damaged: its hash differs. Run the sweep again.`);
    }
    this.note(
      `Fetched the trace "${head.name}" (${formatBytes(bytesOf(head))}, hash ${head.hash.slice(0, 12)}).`,
    );
    return trace;
  }
}
