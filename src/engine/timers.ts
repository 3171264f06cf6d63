/** Rare events, such as epochs and failures, in order of time and then of setting. */
export class Timers {
  nextEventTime = Infinity;
  /** The earliest is last. */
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
