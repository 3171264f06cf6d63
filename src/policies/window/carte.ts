// CARTE ranks a sequence by the viewers who are about to reach it, and not by all who some day may.
import { option } from '../../base/options.js';
import { NEVES } from '../references.js';
import type { WindowDefinition } from './definition.js';
import { DensityRanking } from './density-ranking.js';
import { RankedMemory } from './ranked-memory.js';

const OPTIONS = {
  window: option.duration('60s', 'How far behind a sequence its viewers are counted', { above: 0 }),
  protect: option.toggle(true, "Spare sequences that are within a window of the title's start"),
};

export const carte: WindowDefinition<typeof OPTIONS> = {
  name: 'carte',
  summary: 'Keep the sequences with the most viewers close behind them, for their size',
  reference: NEVES,
  options: OPTIONS,
  plan: ({ window, protect }) => ({
    policyOf: (view) => new RankedMemory(view, new DensityRanking(view, window, protect)),
  }),
};
