import type { RoundSink } from './timeline.js';

/** A service time below this is rounding residue from a running sum, and counts as idle. */
const NOISE_SECONDS = 1e-12;
const DEADLINE_SECONDS = 1 + 1e-9;
/**
 * Buckets are logarithmic: a float's exponent selects an octave, and the top 7 bits of its fraction select a step at
 * most 0.8% wide.
 */
const STEP_BITS = 7;
const STEPS = 1 << STEP_BITS;
const asFloat = new Float32Array(1);
const asBits = new Int32Array(asFloat.buffer);

/** Statistics of the service times of one-second rounds. A round that needs over a second misses its deadline. */
export interface RoundFigures {
  readonly p99_service_seconds: number;
  readonly peak_service_seconds: number;
  readonly missed_deadlines: number;
}

/**
 * A histogram of the service times of busy rounds. A round is one second, in which each viewer must be sent one block.
 */
class Histogram {
  /** By octave and step: the number of rounds, and the longest service time among them. */
  private readonly octaves = new Array<Float64Array | undefined>(256).fill(undefined);
  private missed = 0;

  add(seconds: number, rounds: number): void {
    asFloat[0] = seconds;
    const step = asBits[0] >> (23 - STEP_BITS);
    const octave = (this.octaves[step >> STEP_BITS] ??= new Float64Array(2 * STEPS));
    const at = 2 * (step & (STEPS - 1));
    octave[at] += rounds;
    if (seconds > octave[at + 1]) octave[at + 1] = seconds;
    if (seconds > DEADLINE_SECONDS) this.missed += rounds;
  }

  absorb(other: Histogram): void {
    const missed = this.missed + other.missed;
    other.descend((seconds, rounds) => this.add(seconds, rounds));
    this.missed = missed;
  }

  /**
   * The 99th percentile (by nearest rank), peak and missed deadlines of `allRounds` rounds. Rounds that were never
   * added count as idle.
   */
  figures(allRounds: number): RoundFigures {
    let above = allRounds - Math.ceil((99 * allRounds) / 100);
    let [p99, peak] = [0, 0];
    this.descend((seconds, rounds) => {
      peak ||= seconds;
      above -= rounds;
      if (above < 0) p99 ||= seconds;
    });
    return { p99_service_seconds: p99, peak_service_seconds: peak, missed_deadlines: this.missed };
  }

  private descend(visit: (seconds: number, rounds: number) => void): void {
    for (const octave of this.octaves.toReversed()) {
      if (!octave) continue;
      for (let at = octave.length - 2; at >= 0; at -= 2)
        if (octave[at] > 0) visit(octave[at + 1], octave[at]);
    }
  }
}

/** The rounds of one day. No work falls between its end and the next day's first round. */
export interface RoundSpan {
  readonly firstRound: number;
  readonly endRound: number;
  /** When the next day begins. */
  readonly until: number;
}

export function roundsIn(days: readonly RoundSpan[]): number {
  return days.reduce((rounds, day) => rounds + day.endRound - day.firstRound, 0);
}

/**
 * Integrates one site's difference array into the service time of each round, and keeps only daily and overall
 * statistics.
 */
export class ServiceTimes implements RoundSink {
  private readonly daily: RoundFigures[] = [];
  private readonly whole = new Histogram();
  private today = new Histogram();
  private day: RoundSpan;
  private seconds = 0;
  private since = 0;

  constructor(private readonly days: readonly RoundSpan[]) {
    this.day = days[0];
  }

  absorb(first: number, changes: Float64Array): number {
    let count = 0;
    for (let slot = 0; slot < changes.length;) {
      const end = Math.min(changes.length, Math.floor(this.day.until) + 1 - first);
      if (slot < end) count += this.absorbToday(first, changes, slot, end);
      slot = Math.max(slot, end);
      while (slot < changes.length && changes[slot] === 0) slot++;
      if (slot < changes.length) this.endDay();
    }
    return count;
  }

  finish(): { daily: RoundFigures[]; whole: RoundFigures } {
    while (this.daily.length < this.days.length) this.endDay();
    return { daily: this.daily, whole: this.whole.figures(roundsIn(this.days)) };
  }

  /** Takes the changes from slot `from` up to `to`, none of which lies after the day's end. */
  private absorbToday(first: number, changes: Float64Array, from: number, to: number): number {
    const { today } = this;
    const { endRound } = this.day;
    let { seconds, since } = this;
    let count = 0;
    for (let slot = from | 0; slot < to; slot++) {
      const change = changes[slot];
      if (change === 0) continue;
      const round = first + slot;
      const rounds = (round < endRound ? round : endRound) - since;
      if (rounds > 0 && seconds > NOISE_SECONDS) today.add(seconds, rounds);
      since = round;
      seconds += change;
      count++;
    }
    this.seconds = seconds;
    this.since = since;
    return count;
  }

  private endDay(): void {
    const { day } = this;
    const rounds = Math.min(day.until, day.endRound) - this.since;
    if (rounds > 0 && this.seconds > NOISE_SECONDS) this.today.add(this.seconds, rounds);
    this.since = day.until;
    this.daily.push(this.today.figures(roundsIn([day])));
    this.whole.absorb(this.today);
    this.today = new Histogram();
    this.day = this.days[this.daily.length] ?? day;
  }
}
