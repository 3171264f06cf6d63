import type { ChunkRow, EvictionRow } from './result.js';

function increment(counts: number[], index: number): void {
  while (counts.length <= index) counts.push(0);
  counts[index]++;
}

/** Two histograms: reads and hits by chunk number, and evictions by the victim's guaranteed hits. */
export class ChunkCounts {
  private readonly reads: number[] = [];
  private readonly hits: number[] = [];
  private readonly evictions: number[] = [];

  read(chunk: number, isHit: boolean): void {
    increment(this.reads, chunk);
    if (isHit) increment(this.hits, chunk);
  }

  evicted(guaranteedHits: number): void {
    increment(this.evictions, guaranteedHits);
  }

  chunkRows(): ChunkRow[] {
    return this.reads.flatMap((reads, chunk) => {
      const hits = this.hits[chunk] ?? 0;
      return reads > 0 ? [{ chunk, reads, hits, hit_ratio: hits / reads }] : [];
    });
  }

  evictionRows(): EvictionRow[] {
    return this.evictions.flatMap((evictions, hits) =>
      evictions > 0 ? [{ guaranteed_hits: hits, evictions }] : [],
    );
  }
}
