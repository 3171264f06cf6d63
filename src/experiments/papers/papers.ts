// The papers that `vodring reproduce` tests.
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { unknownChoice } from '../../base/errors.js';
import { readSweep, type Sweep } from '../sweep/sweep-file.js';
import { carte } from './carte.js';
import { chunkCaching } from './chunk-caching.js';
import type { Paper } from './claim.js';
import { clientSideCache } from './client-side-cache.js';
import { cooperativeDynamicCaching } from './cooperative-dynamic-caching.js';
import { networkAwareCaching } from './network-aware-caching.js';

export const PAPERS: readonly Paper[] = [
  networkAwareCaching,
  chunkCaching,
  carte,
  cooperativeDynamicCaching,
  clientSideCache,
];

export function paperNamed(name: string): Paper {
  const paper = PAPERS.find((known) => known.name === name);
  if (paper) return paper;
  throw unknownChoice(
    'paper',
    name,
    PAPERS.map((known) => known.name),
  );
}

/** A paper's sweeps of one size, keyed by file name without the size suffix. */
export function sweepsOf({ name }: Paper, size: string): Map<string, Sweep> {
  const folder = new URL(`../../../papers/${name}/`, import.meta.url);
  const ending = `-${size}.yaml`;
  const files = readdirSync(folder).filter((file) => file.endsWith(ending));
  return new Map(
    files
      .sort()
      .map((file) => [file.slice(0, -ending.length), readSweep(fileURLToPath(new URL(file, folder)))]),
  );
}
