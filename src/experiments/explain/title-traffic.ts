import { lowerBound } from '../../base/search.js';
import { MISS_KINDS, type MissKind } from '../../store/explanations.js';

/** Traffic is kept, and spells begin and end, in slots of this many minutes. */
export const SLOT_MINUTES = 5;

/** Bytes by key: a title's number times the number of kinds, plus the index of the kind of miss. */
type Tally = Map<number, number>;

/** One link direction's slots that carried something, in order of time. */
interface Log {
  readonly slots: number[];
  /** For each slot, its keys and bytes in turn. They are packed because a run can have millions. */
  readonly entries: Float64Array[];
  open: Tally;
}

/** The bytes that each link direction carried, by slot, title and kind of miss. */
export class TitleTraffic {
  private readonly logs: Log[];
  /** What was added since the last minute ended: a link direction, a key and bytes in turn. */
  private readonly pending: number[] = [];
  private slot = 0;

  constructor(directions: number) {
    this.logs = Array.from({ length: directions }, () => ({ slots: [], entries: [], open: new Map() }));
  }

  add(directions: readonly number[], title: number, kind: MissKind, bytes: number): void {
    const key = title * MISS_KINDS.length + MISS_KINDS.indexOf(kind);
    if (bytes > 0) for (const direction of directions) this.pending.push(direction, key, bytes);
  }

  /** Files what was added under `minute`, or drops it if the minute is not measured. */
  endMinute(minute: number | undefined): void {
    const { pending } = this;
    if (minute !== undefined) {
      const slot = Math.floor(minute / SLOT_MINUTES);
      if (slot !== this.slot) for (const log of this.logs) this.pack(log);
      this.slot = slot;
      for (let at = 0; at < pending.length; at += 3) {
        const { open } = this.logs[pending[at]];
        open.set(pending[at + 1], (open.get(pending[at + 1]) ?? 0) + pending[at + 2]);
      }
    }
    pending.length = 0;
  }

  /** By title: its bytes of each of MISS_KINDS, from slot `from` to before slot `to`. The run must have ended. */
  between(direction: number, from: number, to: number): Map<number, number[]> {
    const log = this.logs[direction];
    this.pack(log);
    const titles = new Map<number, number[]>();
    for (const entries of log.entries.slice(lowerBound(log.slots, from), lowerBound(log.slots, to))) {
      for (let at = 0; at < entries.length; at += 2) {
        const title = Math.floor(entries[at] / MISS_KINDS.length);
        if (!titles.has(title)) titles.set(title, Array<number>(MISS_KINDS.length).fill(0));
        titles.get(title)![entries[at] % MISS_KINDS.length] += entries[at + 1];
      }
    }
    return titles;
  }

  private pack(log: Log): void {
    if (log.open.size === 0) return;
    const entries = new Float64Array(2 * log.open.size);
    let at = 0;
    for (const [key, bytes] of log.open) {
      entries[at++] = key;
      entries[at++] = bytes;
    }
    log.slots.push(this.slot);
    log.entries.push(entries);
    log.open = new Map();
  }
}
