import type { Redis } from 'ioredis';
import { formatBytes } from '../../base/quantity.js';
import { addColumn, contentHash, type TraceColumns } from '../../store/binary-columns.js';
import type { Trace } from '../../trace/trace.js';
import { bytesOf, type TraceMetadata } from './protocol.js';

/** The cache's size limit, with LRU eviction. Two traces are always kept, in case two sweeps alternate. */
const KEPT_BYTES = 1e9;

function withMetadata(
  { name, timezone, provenance }: TraceMetadata,
  { titles, requests }: TraceColumns,
): Trace {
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
  get(metadata: TraceMetadata, key: string): Promise<Trace> {
    const trace = this.turn.then(async () => {
      const columns = this.kept.get(metadata.hash)?.columns ?? (await this.fetch(metadata, key));
      this.keep(metadata, columns);
      return withMetadata(metadata, columns);
    });
    this.turn = trace.catch(() => undefined);
    return trace;
  }

  private keep(metadata: TraceMetadata, columns: TraceColumns): void {
    const { kept } = this;
    kept.delete(metadata.hash);
    kept.set(metadata.hash, { columns, bytes: bytesOf(metadata) });
    let total = [...kept.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    for (const [hash, { bytes }] of kept) {
      if (total <= KEPT_BYTES || kept.size <= 2) break;
      kept.delete(hash);
      total -= bytes;
    }
  }

  private async fetch(metadata: TraceMetadata, key: string): Promise<TraceColumns> {
    const tree = {};
    let index = 0;
    for (const descriptor of metadata.descriptors) {
      const fill = addColumn(tree, descriptor);
      for (let full = false; !full;) {
        const piece = await this.redis.lindexBuffer(key, index++);
        if (!piece) throw new Error(`Redis has lost the trace "${metadata.name}". Run the sweep again.`);
        full = fill(piece);
      }
    }
    const trace = withMetadata(metadata, tree as TraceColumns);
    if (contentHash(trace) !== metadata.hash) {
      throw new Error(`The trace "${metadata.name}" arrived damaged: its hash differs. Run the sweep again.`);
    }
    this.note(
      `Fetched the trace "${metadata.name}" (${formatBytes(bytesOf(metadata))}, hash ${metadata.hash.slice(0, 12)}).`,
    );
    return trace;
  }
}
