import type { RoundSink } from './timeline.js';

/** Less than this is the rounding that a running sum leaves behind, not work. */
const NOISE_SECONDS = 1e-12;
const DEADLINE_SECONDS = 1 + 1e-9;
/** The bits of a float's exponent name an octave, and the first 7 of its fraction a step of at most 0.8% in it. */
const STEP_BITS = 7;
const STEPS = 1 << STEP_BITS;
const asFloat = new Float32Array(1);
const asBits = new Int32Array(asFloat.buffer);

export interface RoundFigures {
  readonly p99_service_seconds: number;
  readonly peak_service_seconds: number;
  readonly missed_deadlines: number;
}

/** The service times of busy rounds. */
class Histogram {
  /** For each step, the number of rounds and the longest of them. */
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

  /** By nearest rank among so many rounds, of which those never added were idle. */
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

/** Sums one site's differences into rounds, and keeps only what the report needs of them. */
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
    for (let slot = 0; slot < changes.length; slot++) {
      if (changes[slot] === 0) continue;
      while (first + slot > this.day.until) this.endDay();
      this.runTo(first + slot);
      this.seconds += changes[slot];
      count++;
    }
    return count;
  }

  finish(): { daily: RoundFigures[]; whole: RoundFigures } {
    while (this.daily.length < this.days.length) this.endDay();
    return { daily: this.daily, whole: this.whole.figures(roundsIn(this.days)) };
  }

  private runTo(round: number): void {
    const rounds = Math.min(round, this.day.endRound) - this.since;
    if (rounds > 0 && this.seconds > NOISE_SECONDS) this.today.add(this.seconds, rounds);
    this.since = round;
  }

  private endDay(): void {
    const { day } = this;
    this.runTo(day.until);
    this.daily.push(this.today.figures(roundsIn([day])));
    this.whole.absorb(this.today);
    this.today = new Histogram();
    this.day = this.days[this.daily.length] ?? day;
  }
}
