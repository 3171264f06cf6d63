import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import { hashText } from './hash.js';

/** A random number generator, uniform on [0, 1). It can serve as d3-random's `source`. */
export type Random = () => number;

export const DEFAULT_SEED = 1;

/** An independent random stream for each seed and purpose, so that adding a draw in one place changes no other. */
export function randomStream(seed: number, purpose: string): Random {
  // Hash the seed into the whole state: small seeds used directly would give similar first draws.
  const state = [0, 1, 2, 3].map((word) => hashText(`${word}/${seed}/${purpose}`) | 0);
  const generator = xoroshiro128plusFromState(state);
  return () => uniformFloat64(generator);
}
