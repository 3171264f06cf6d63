import type { Clock } from '../../base/clock.js';
import { HOUR, MINUTE } from '../../base/quantity.js';
import type { Gap } from '../../ram/gap.js';
import type { Shadow } from '../../ram/shadow.js';
import type { DensityRanking } from './density-ranking.js';
import type { SequenceRanking } from './ranked-memory.js';

/** The candidate windows in seconds, spaced geometrically over the paper's range. */
const WINDOWS = [1, 7, 45, 300];
const REVIEW_SECONDS = 5 * MINUTE;
const HALF_LIFE_SECONDS = HOUR;

/**
 * CARTE with an adaptive window. A shadow cache runs for each candidate window, and the site uses the window whose
 * shadow has recently played the most from memory. On a tie, the shorter window wins.
 */
export class AutoWindow implements SequenceRanking {
  private window = WINDOWS[0];
  private ranking: DensityRanking;
  private readonly shadows: Shadow[];
  private readonly viewers = new Set<Gap>();
  private readonly sequences = new Map<Gap, number>();
  private reviewedAt = 0;

  constructor(
    private readonly clock: Clock,
    private readonly rankingFor: (window: number) => DensityRanking,
    shadowFor: (window: number) => Shadow,
  ) {
    this.ranking = rankingFor(this.window);
    this.shadows = WINDOWS.map(shadowFor);
  }

  add(gap: Gap, seconds: number): void {
    this.sequences.set(gap, seconds);
    this.ranking.add(gap, seconds);
  }

  remove(gap: Gap): void {
    this.sequences.delete(gap);
    this.ranking.remove(gap);
  }

  lowest(): Gap | undefined {
    return this.ranking.lowest();
  }

  feedPriority(gap: Gap): number {
    return this.ranking.feedPriority(gap);
  }

  joined(gap: Gap): void {
    const { now } = this.clock;
    this.viewers.add(gap);
    this.ranking.joined(gap);
    for (const shadow of this.shadows) shadow.join(gap, now);
    if (now >= this.reviewedAt + REVIEW_SECONDS) this.review(now);
  }

  left(gap: Gap): void {
    this.viewers.delete(gap);
    this.ranking.left(gap);
  }

  private review(now: number): void {
    const scores = this.shadows.map((shadow) => shadow.hitBytes);
    const window = WINDOWS[scores.indexOf(Math.max(...scores))];
    for (const shadow of this.shadows)
      shadow.hitBytes *= 0.5 ** ((now - this.reviewedAt) / HALF_LIFE_SECONDS);
    this.reviewedAt = now;
    if (window === this.window) return;
    this.window = window;
    this.ranking = this.rankingFor(window);
    for (const gap of this.viewers) this.ranking.countWindow(gap);
    for (const [gap, seconds] of this.sequences) this.ranking.add(gap, seconds);
  }
}
