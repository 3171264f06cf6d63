// Prefix caching: store only the opening chunks of each title, and evict by LRU.
import { option } from '../base/options.js';
import { lru } from './lru.js';
import type { PolicyDefinition } from './policy.js';

const OPTIONS = {
  length: option.duration('10min', 'Chunks that begin this far into a title, or later, are never stored', {
    above: 0,
  }),
};

export const prefix: PolicyDefinition<typeof OPTIONS> = {
  name: 'prefix',
  summary: 'LRU that stores only the opening chunks of each title',
  reference: '',
  options: OPTIONS,
  defaults: { chunk: '60s' },
  start({ length }, headend) {
    const { units } = headend;
    // An object is read all at once, so the whole object counts as its prefix.
    const admits = (unit: number): boolean =>
      units.bytesPerSecond[units.title[unit]] === 0 || units.startSeconds(unit) < length;
    return (cache) => ({ ...lru.start({}, headend)(cache), admits });
  },
};
