// The contract between the window-cache driver and a policy.
import type { Gap } from './gap.js';

/** Forgives the rounding in a running sum of bytes. */
export const SLACK_BYTES = 0.5;

/** What a policy may know of its site's memory, and do with it. */
export interface WindowView {
  readonly now: number;
  readonly capacityBytes: number;
  /** In all gaps together, and its change per second. */
  readonly heldBytes: number;
  readonly growthBytes: number;
  /** One second of video for each viewer. */
  readonly blockBytes: number;
  /** From now on the gap keeps what the viewer ahead plays. Its own viewer's feed goes on as a patch until then. */
  keep(gap: Gap): void;
  /** The gap keeps no more, and holds nothing beyond `position`. No block counts as thrown out. */
  cut(gap: Gap, position: number): void;
  /** Frees what the gap holds, and keeps no more. Its viewer needs a feed. */
  drop(gap: Gap): void;
}

/** Decides which gaps of one site stay in memory. A gap is kept when it is made or merged, until the policy drops it. */
export interface WindowPolicy {
  /** So much of what each viewer has just played stays in memory even in a dropped gap, and shortens a patch. */
  readonly bufferSeconds?: number;
  /** Never above the capacity. */
  readonly usedBytes: number;
  /** When `step` must next be called, such as when memory runs out; Infinity for never. */
  readonly nextEventTime: number;
  step(): void;
  /** False blocks a viewer who would start at `position`, within `gap`. */
  admits?(gap: Gap, position: number): boolean;
  /** A viewer has split the gap that is now behind them. */
  joined(gap: Gap): void;
  /** The viewer's gap is no more: `behind` has taken it over. */
  left(gap: Gap, behind: Gap): void;
  /** The gap's size, content or growth may be new. Do not call `keep`, `cut` or `drop` from here. */
  changed(gap: Gap): void;
}
