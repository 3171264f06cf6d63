// CDC, cooperative dynamic caching. Each viewer has a ring buffer of a few slots, and link slots chain one buffer to
// the next.
//
// Source: Ishikawa and Amorim (undated), "Improving Performance of Dynamic Caching in Streaming Proxies", Federal
// University of Rio de Janeiro.
import { option } from '../../base/options.js';
import { ISHIKAWA_CDC } from '../references.js';
import { SlotMemory } from './cdc-memory.js';
import type { WindowDefinition } from '../policy.js';

const OPTIONS = {
  links: option.choice(
    'split',
    ['none', 'fixed', 'split'],
    'Link slots are not used (LS-), never given back (LS), or given back when memory is short (LS+)',
  ),
  slot: option.duration('8s', 'The video in one slot; viewers start on slot boundaries', {
    min: 1,
    max: 3600,
  }),
  buffer: option.integer(4, "Slots in a viewer's buffer", { min: 1 }),
  longest: option.integer(32, 'The most slots in a link sequence or a pre-prefix'),
};

/**
 * Playback starts once this many slots are written. The paper gives no rule, so this is an assumption: half of its
 * four-slot buffer.
 */
const PREFILL_SLOTS = 2;

export const cdc: WindowDefinition<typeof OPTIONS> = {
  name: 'cdc',
  summary: 'Give each viewer a slot buffer or block them, and chain the buffers with link slots',
  reference: ISHIKAWA_CDC,
  options: OPTIONS,
  plan: ({ links, slot, buffer, longest }) => ({
    policyOf: (view) =>
      new SlotMemory(view, {
        links,
        slotSeconds: slot,
        bufferSeconds: buffer * slot,
        longestSeconds: longest * slot,
      }),
    startOf: (time) => Math.ceil(time / slot) * slot,
    prefillSeconds: Math.min(PREFILL_SLOTS, buffer) * slot,
  }),
};
