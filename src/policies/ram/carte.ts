// CARTE. A sequence (a gap between viewers that is held in memory) is ranked by the viewers within a time window behind
// it, who will reach it soon, and not by all the viewers of its title.
//
// Source: Neves, Venturini and Susin (2015), "A novel caching algorithm for VoD proxy implementation and its evaluation
// including a new set of metrics for efficiency analysis", Journal of the Brazilian Computer Society.
import { option, type Option } from '../../base/options.js';
import type { WindowPolicy, WindowView } from '../../ram/window-policy.js';
import { NEVES } from '../references.js';
import { AutoWindow } from './auto-window.js';
import type { WindowDefinition } from '../policy.js';
import { DensityRanking } from './density-ranking.js';
import { RankedMemory } from './ranked-memory.js';

const seconds = option.duration(
  '60s',
  'How far behind a sequence its viewers are counted, or auto to adapt',
  { above: 0 },
);
const window: Option<number | 'auto'> = {
  ...seconds,
  parse: (text) => (text === 'auto' ? text : seconds.parse(text)),
};

const OPTIONS = {
  window,
  protect: option.toggle(true, "Spare sequences that are within a window of the title's start"),
};

function withWindow(view: WindowView, windowSeconds: number, protect: boolean): WindowPolicy {
  return new RankedMemory(view, new DensityRanking(view, windowSeconds, protect));
}

export const carte: WindowDefinition<typeof OPTIONS> = {
  name: 'carte',
  summary: 'Keep the sequences with the most viewers close behind them, for their size',
  reference: NEVES,
  options: OPTIONS,
  plan: ({ window, protect }) => ({
    policyOf(view, shadowOf) {
      if (window !== 'auto') return withWindow(view, window, protect);
      const ranking = new AutoWindow(
        view,
        (tried) => new DensityRanking(view, tried, protect),
        (tried) => shadowOf((shadow) => withWindow(shadow, tried, protect)),
      );
      return new RankedMemory(view, ranking);
    },
  }),
};
