import type { TimelineData, TimelineRun } from '../timeline-data.js';
import { clamp } from './numbers.js';

/** A timeline's samples of link load, averaged into points. */
export class Loads {
  /** When the last sample ends. */
  readonly end: number;
  readonly isLimited: boolean;
  /** The seconds that each point averages. */
  step: number;

  constructor(private readonly data: TimelineData) {
    this.end = data.start + data.sampleSeconds * data.runs[0].loads[0].length;
    this.isLimited = data.directions.every(({ capacityBps }) => capacityBps !== null);
    this.step = data.steps.at(-1)!;
  }

  /** The start of the point that covers a time. */
  pointAt(time: number): number {
    const { start } = this.data;
    return start + this.step * Math.floor((clamp(time, start, this.end - 1) - start) / this.step);
  }

  pointsBetween(from: number, to: number): number[] {
    const first = this.pointAt(from);
    const count = (this.pointAt(to - 1) - first) / this.step + 1;
    return Array.from({ length: count }, (_, point) => first + point * this.step);
  }

  /** The fullest of some directions at a point. Its `level` is a share of capacity, or else the same as `bps`. */
  fullest(
    run: TimelineRun,
    directions: readonly number[],
    time: number,
  ): { direction: number; bps: number; level: number } {
    let fullest = { direction: directions[0], bps: 0, level: 0 };
    for (const direction of directions) {
      const bps = this.loadAt(run, direction, time);
      const level = this.isLimited ? bps / this.data.directions[direction].capacityBps! : bps;
      if (level > fullest.level) fullest = { direction, bps, level };
    }
    return fullest;
  }

  /** The direction of a link that is fuller at a point. */
  fullerOf(run: TimelineRun, link: number, time: number): ReturnType<Loads['fullest']> {
    return this.fullest(run, [2 * link, 2 * link + 1], time);
  }

  /** The point between two times at which any of some directions is fullest. */
  peakBetween(run: TimelineRun, directions: readonly number[], from: number, to: number): number {
    const points = this.pointsBetween(from, to).map((time) => ({
      time,
      ...this.fullest(run, directions, time),
    }));
    return points.reduce((a, b) => (b.level > a.level ? b : a)).time;
  }

  /** The mean bits per second over the point that starts at `time`. */
  private loadAt(run: TimelineRun, direction: number, time: number): number {
    const { start, sampleSeconds, unitBps } = this.data;
    const [first, count] = [(time - start) / sampleSeconds, this.step / sampleSeconds];
    let total = 0;
    for (let sample = first; sample < first + count; sample++) total += run.loads[direction][sample];
    return (unitBps * total) / count;
  }
}
