import type { Units } from '../../model/units.js';

const STEP_SECONDS = 60;
/** Later minutes of a title are taken to be watched like the last of these. */
const STEPS = 360;

/** How much of each unit an average viewing of its title plays, learned from the viewings that have ended. */
export class RetentionCurve {
  /** By unit. All of it, until viewings show otherwise. */
  readonly share: Float64Array;
  /** By step: the change in the viewings that played it, and in those whose title was long enough to have it. */
  private readonly played = new Float64Array(STEPS + 1);
  private readonly offered = new Float64Array(STEPS + 1);

  constructor(private readonly units: Units) {
    this.share = new Float64Array(units.count).fill(1);
  }

  record(title: number, from: number, to: number): void {
    const bytesPerSecond = this.units.bytesPerSecond[title];
    if (bytesPerSecond === 0) return;
    addStretch(this.played, from, to);
    addStretch(this.offered, 0, this.units.titles.sizeBytes[title] / bytesPerSecond);
  }

  refit(): void {
    const { units, share } = this;
    // The seconds that a viewing plays before each step.
    const before = new Float64Array(STEPS + 1);
    for (let step = 0, played = 0, offered = 0, height = 1; step < STEPS; step++) {
      played += this.played[step];
      offered += this.offered[step];
      // Where few titles reach, the curve goes on as it was.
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
    }
  }
}

function addStretch(changes: Float64Array, from: number, to: number): void {
  changes[Math.min(STEPS, Math.round(from / STEP_SECONDS))]++;
  changes[Math.min(STEPS, Math.round(to / STEP_SECONDS))]--;
}
