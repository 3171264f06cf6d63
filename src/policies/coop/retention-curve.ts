import type { Units } from '../../model/units.js';

const STEP_SECONDS = 60;
/** The length of the curve in steps. Later parts of a title are assumed to be watched like the last step. */
const STEPS = 360;

/**
 * The audience retention curve: the share of each unit that an average viewing of its title plays, learned from
 * finished viewings.
 */
export class RetentionCurve {
  /** By unit: the share that is played. It starts at 1. */
  readonly share: Float64Array;
  /** By unit: the share that is not played by a viewer who reaches it. It starts at 0. */
  readonly unplayed: Float64Array;
  /**
   * Difference arrays by step: the viewings that played the step, and the viewings whose title was long enough to
   * include it.
   */
  private readonly played = new Float64Array(STEPS + 1);
  private readonly offered = new Float64Array(STEPS + 1);

  constructor(private readonly units: Units) {
    this.share = new Float64Array(units.count).fill(1);
    this.unplayed = new Float64Array(units.count);
  }

  record(title: number, from: number, to: number): void {
    const bytesPerSecond = this.units.bytesPerSecond[title];
    if (bytesPerSecond === 0) return;
    addInterval(this.played, from, to);
    addInterval(this.offered, 0, this.units.titles.sizeBytes[title] / bytesPerSecond);
  }

  refit(): void {
    const { units, share } = this;
    // The seconds that a viewing plays before each step.
    const before = new Float64Array(STEPS + 1);
    for (let step = 0, played = 0, offered = 0, height = 1; step < STEPS; step++) {
      played += this.played[step];
      offered += this.offered[step];
      // Smooth with the previous step, so that the curve stays level where there are few samples.
      height = (played + height) / (offered + 1);
      before[step + 1] = before[step] + height * STEP_SECONDS;
    }
    const playedBefore = (seconds: number): number => {
      const step = Math.min(STEPS - 1, Math.floor(seconds / STEP_SECONDS));
      return before[step] + (seconds / STEP_SECONDS - step) * (before[step + 1] - before[step]);
    };
    for (let unit = 0; unit < units.count; unit++) {
      const bytesPerSecond = units.bytesPerSecond[units.title[unit]];
      if (bytesPerSecond === 0) continue;
      const [start, length] = [units.startSeconds(unit), units.sizeBytes[unit] / bytesPerSecond];
      share[unit] = (playedBefore(start + length) - playedBefore(start)) / length;
      const reach = start === 0 ? 1 : playedBefore(start) - playedBefore(start - 1);
      this.unplayed[unit] = reach > share[unit] ? 1 - share[unit] / reach : 0;
    }
  }
}

function addInterval(changes: Float64Array, from: number, to: number): void {
  changes[Math.min(STEPS, Math.round(from / STEP_SECONDS))]++;
  changes[Math.min(STEPS, Math.round(to / STEP_SECONDS))]--;
}
