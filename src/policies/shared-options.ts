import { InputError } from '../base/errors.js';
import { option, optional, type Option } from '../base/options.js';
import { parseBytes, parseDuration } from '../base/quantity.js';
import { SOURCE_RULES } from '../directory/sources.js';
import type { Chunking } from '../model/units.js';

function parseChunking(text: string): Chunking {
  if (text === 'off') return { measure: 'bytes', length: Infinity };
  // Units of time are matched in lower case only, or "500M" would be read as 500 minutes.
  const measure = /\d\s*(ms|s|sec|seconds?|m|min|minutes?|h|hours?)$/.test(text) ? 'seconds' : 'bytes';
  let length = 0;
  try {
    length = measure === 'seconds' ? parseDuration(text) : parseBytes(text);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  if (length > 0) return { measure, length };
  throw new InputError(`"${text}" is no length of a chunk. Write it like 500MB, 60s or off.`);
}

const chunk: Option<Chunking> = {
  default: 'off',
  help: 'Cache pieces of this many bytes or seconds in place of whole titles',
  parse: parseChunking,
};

const feeds = optional(
  option.integer('unlimited', 'How many viewers of a site can be fed from outside it at once'),
);

/** The options that every policy of the RAM tier takes. */
export const RAM_OPTIONS = {
  feeds,
  newcomers: option.choice(
    'admit',
    ['admit', 'refuse'],
    'What happens to a new viewer who needs a feed when all are taken',
  ),
};

/** The options that every policy of the SSD tier takes. */
export const SHARED_OPTIONS = {
  source: option.choice('nearest', SOURCE_RULES, 'Which holder a miss is fetched from'),
  copy: option.choice(
    'all',
    ['all', 'down'],
    'Under source=path, which caches on the way back are offered a miss',
  ),
  chunk,
  pin: option.toggle(true, 'Whether a unit that is being watched is safe from eviction'),
  feeds,
  'guaranteed-hits': option.toggle(
    false,
    "Whether to count the victims' guaranteed hits, for the view eviction_values",
  ),
  prefetch: optional(
    option.duration('off', 'When an episode starts, fetch the units that begin in this much of the next', {
      above: 0,
    }),
  ),
};
