/**
 * A queue of rare events, such as epochs and failures. Simultaneous timers fire in the order in which they were set.
 */
export class Timers {
  nextEventTime = Infinity;
  /** Sorted by descending time, so that the next timer is last. */
  private readonly pending: { time: number; action: () => void }[] = [];

  at(time: number, action: () => void): void {
    this.pending.splice(this.pending.findLastIndex((timer) => timer.time > time) + 1, 0, { time, action });
    this.nextEventTime = this.pending.at(-1)!.time;
  }

  step(): void {
    const { action } = this.pending.pop()!;
    this.nextEventTime = this.pending.at(-1)?.time ?? Infinity;
    action();
  }
}
