/** The mean lives of a title's decayed counts, in days. */
export const SPANS = [0.3, 1.5, 6] as const;
const LONGEST = SPANS.length - 1;

/** One request is no proof of a high rate, so a new title is taken to have been on offer this long already. */
const HEAD_START_DAYS = 0.04;

// A title's fields, after its counts.
const FIRST_SEEN = SPANS.length;
const LAST_SEEN = FIRST_SEEN + 1;
const TOTAL = LAST_SEEN + 1;
const FIELDS = TOTAL + 1;

const [LEVELS, SILENCES, AGES] = [8, 6, 5];
export const STATES = LEVELS * SILENCES * AGES;

/** 0 below 1, and one more for each doubling. */
function octave(value: number, classes: number): number {
  return 32 - Math.clz32(Math.min(value, 2 ** (classes - 2)));
}

/** Each title's viewings a day at all sites together, as seen over three spans of the past. */
export class TitleRates {
  /** In order of first appearance. */
  readonly seen: number[] = [];
  now = 0;
  private readonly rows: Float64Array;
  /** What a viewing adds to each count. It grows so that the counts need not shrink one by one. */
  private readonly gain = new Float64Array(SPANS.length).fill(1);

  constructor(titleCount: number) {
    this.rows = new Float64Array(titleCount * FIELDS);
  }

  advanceTo(days: number): void {
    for (let span = 0; span <= LONGEST; span++) this.gain[span] *= Math.exp((days - this.now) / SPANS[span]);
    this.now = days;
  }

  /** Keeps the gains from overflowing. */
  rescale(): void {
    const { rows, gain } = this;
    for (const title of this.seen) {
      for (let span = 0; span <= LONGEST; span++) rows[title * FIELDS + span] /= gain[span];
    }
    gain.fill(1);
  }

  record(title: number): void {
    const { rows } = this;
    const row = title * FIELDS;
    for (let span = 0; span <= LONGEST; span++) rows[row + span] += this.gain[span];
    rows[row + LAST_SEEN] = this.now;
    if (rows[row + TOTAL]++ > 0) return;
    rows[row + FIRST_SEEN] = this.now;
    this.seen.push(title);
  }

  totalOf(title: number): number {
    return this.rows[title * FIELDS + TOTAL];
  }

  /**
   * Fills in the rate for each span, and returns the title's state: how much it was watched, how many viewings
   * are overdue since its last, and how old it is.
   */
  describe(title: number, rates: number[]): number {
    const { rows, gain, now } = this;
    const row = title * FIELDS;
    const age = now - rows[row + FIRST_SEEN];
    for (let span = 0; span <= LONGEST; span++) {
      const observedDays = HEAD_START_DAYS + SPANS[span] * (1 - Math.exp(-age / SPANS[span]));
      rates[span] = rows[row + span] / gain[span] / observedDays;
    }
    const level = octave(rows[row + LONGEST] / gain[LONGEST] / 1.5, LEVELS);
    const silence = octave(((now - rows[row + LAST_SEEN]) * rates[LONGEST]) / 0.75, SILENCES);
    // Under 45 minutes, 3 hours, 12 hours, 2 days, or older.
    const ageClass = (octave(32 * age, 2 * AGES - 1) + 1) >> 1;
    return (level * SILENCES + silence) * AGES + ageClass;
  }
}
