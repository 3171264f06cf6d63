import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import { hashText } from './hash.js';

/** Draws uniformly from [0, 1). It fits d3-random's `source`. */
export type Random = () => number;

export const DEFAULT_SEED = 1;

/** One independent stream per seed and purpose, so that a draw added in one place shifts no other. */
export function randomStream(seed: number, purpose: string): Random {
  // Hashing fills the whole state: plain small seeds would start alike.
  const state = [0, 1, 2, 3].map((word) => hashText(`${word}/${seed}/${purpose}`) | 0);
  const generator = xoroshiro128plusFromState(state);
  return () => uniformFloat64(generator);
}
