// Prefix caching: store only the opening chunks of each title, and evict by LRU.
//
// Source: Sen, Rexford and Towsley (1999), "Proxy prefix caching for multimedia streams", IEEE INFOCOM.
import { option } from '../base/options.js';
import { lru } from './lru.js';
import type { PolicyDefinition } from './policy.js';
import { SEN } from './references.js';

const OPTIONS = {
  length: option.duration('10min', 'Chunks that begin this far into a title, or later, are never stored', {
    above: 0,
  }),
};

export const prefix: PolicyDefinition<typeof OPTIONS> = {
  name: 'prefix',
  summary: 'LRU that stores only the opening chunks of each title',
  reference: SEN,
  options: OPTIONS,
  defaults: { chunk: '60s' },
  start({ length }, vsoView) {
    const { units } = vsoView;
    // An object is read all at once, so the whole object counts as its prefix.
    const admits = (unit: number): boolean =>
      units.bytesPerSecond[units.title[unit]] === 0 || units.startSeconds(unit) < length;
    return (cache) => ({ ...lru.start({}, vsoView)(cache), admits });
  },
};
