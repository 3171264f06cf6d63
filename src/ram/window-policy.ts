// The contract between a site's RAM cache (WindowCache) and a RAM policy.
import type { Gap } from './gap.js';

/** The tolerance for rounding in a running sum of bytes. */
export const SLACK_BYTES = 0.5;

/** What a policy may know of its site's memory, and do with it. */
export interface WindowView {
  readonly now: number;
  readonly capacityBytes: number;
  /** The bytes held in all gaps, and the change in that total per second. */
  readonly heldBytes: number;
  readonly growthBytes: number;
  /** The bytes of one second of video, summed over the viewers. */
  readonly blockBytes: number;
  /**
   * Makes the gap retain what the viewer ahead plays from now on. The gap's own viewer stays on a feed (a patch) until
   * reaching that video.
   */
  keep(gap: Gap): void;
  /** Stops the gap from retaining video, and discards what lies beyond `position`. No block counts as evicted. */
  cut(gap: Gap, position: number): void;
  /** Evicts all that the gap holds, and stops it from retaining video. Its viewer then needs a feed. */
  drop(gap: Gap): void;
  /** Evicts the last `seconds` of video that the gap holds before `position`. The gap goes on retaining video. */
  trim(gap: Gap, position: number, seconds: number): void;
  /** When a viewer next leaves, or enters or leaves a piece in memory. */
  readonly nextViewerTime: number;
  /** Whether the site's feeds are limited. If not, feed priorities have no effect. */
  readonly limitsFeeds: boolean;
  /** Reports that `feedPriority` may now give another value for the gap. */
  feedPriorityChanged(gap: Gap): void;
}

/** Decides which gaps of one site stay in memory. A gap is kept when it is made or merged, until the policy drops it. */
export interface WindowPolicy {
  /**
   * The seconds behind each viewer that stay in memory even when the gap there is dropped. They shorten a later patch.
   */
  readonly bufferSeconds?: number;
  /** The memory in use, which must never exceed the capacity. */
  readonly usedBytes: number;
  /** When `step` must next be called, such as when memory runs out; Infinity for never. */
  readonly nextEventTime: number;
  step(): void;
  /** False blocks a viewer who would start at `position`, within `gap`. */
  admits?(gap: Gap, position: number): boolean;
  /**
   * The viewer's claim on a feed when feeds are short: the highest are fed. Of viewers at the same position, the one
   * ahead must not have the lower priority. Without this method, a viewer keeps a feed for as long as it is needed.
   */
  feedPriority?(gap: Gap): number;
  /** A new viewer has split a gap in two. `gap` is the new viewer's, and `gap.behind` is the remainder. */
  joined(gap: Gap): void;
  /** A viewer has left, and that viewer's `gap` has been merged into `behind`. */
  left(gap: Gap, behind: Gap): void;
  /** The gap's size, content or growth may have changed. Do not call `keep`, `cut` or `drop` from here. */
  changed(gap: Gap): void;
}
