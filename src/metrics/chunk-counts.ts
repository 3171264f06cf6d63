import type { ChunkRow, EvictionRow } from './result.js';

function increment(counts: number[], index: number, count = 1): void {
  while (counts.length <= index) counts.push(0);
  counts[index] += count;
}

/** Two histograms: reads and hits by chunk number, and evictions by the victim's guaranteed hits. */
export class ChunkCounts {
  private readonly hits: number[] = [];
  private readonly misses: number[] = [];
  private readonly evictions: number[] = [];

  hit(chunk: number, count: number): void {
    increment(this.hits, chunk, count);
  }

  missed(chunk: number): void {
    increment(this.misses, chunk);
  }

  evicted(guaranteedHits: number): void {
    increment(this.evictions, guaranteedHits);
  }

  chunkRows(): ChunkRow[] {
    return Array.from({ length: Math.max(this.hits.length, this.misses.length) }, (_, chunk) => {
      const hits = this.hits[chunk] ?? 0;
      const reads = hits + (this.misses[chunk] ?? 0);
      return { chunk, reads, hits, hit_ratio: hits / reads };
    }).filter(({ reads }) => reads > 0);
  }

  evictionRows(): EvictionRow[] {
    return this.evictions.flatMap((evictions, hits) =>
      evictions > 0 ? [{ guaranteed_hits: hits, evictions }] : [],
    );
  }
}
