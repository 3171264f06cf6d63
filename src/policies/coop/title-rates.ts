/** The time constants of a title's exponentially decayed counts, in days. */
export const SPANS = [0.3, 1.5, 6, 24] as const;
/** The span by which a title's state is judged. */
const WEEKLY = 2;

/**
 * One request is no proof of a high rate, so a new title is treated as if it had already been available for this long.
 */
const HEAD_START_DAYS = 0.04;

// The fields of a title's row that follow its decayed counts.
const FIRST_SEEN = SPANS.length;
const LAST_SEEN = FIRST_SEEN + 1;
const TOTAL = LAST_SEEN + 1;
const IS_TRACKED = TOTAL + 1;
const FIELDS = IS_TRACKED + 1;

const [LEVELS, SILENCES, AGES] = [8, 6, 5];
const NEVER_VIEWED = LEVELS * SILENCES * AGES;
/** The number of states that `TitleRates.describe` can return. */
export const STATES = NEVER_VIEWED + 1;

/** A logarithmic bucket: 0 for values below 1, and one more for each doubling, up to `classes` - 1. */
function octave(value: number, classes: number): number {
  return 32 - Math.clz32(Math.min(value, 2 ** (classes - 2)));
}

/** Each title's viewings a day at all sites together, as exponentially weighted averages over four time spans. */
export class TitleRates {
  /** The titles that have been viewed or are expected to be, in order of first appearance. */
  readonly tracked: number[] = [];
  now = 0;
  private readonly rows: Float64Array;
  /**
   * What a viewing adds to each count. The gain grows exponentially (forward decay), so that the counts need not be
   * decayed one by one.
   */
  private readonly gain = new Float64Array(SPANS.length).fill(1);

  constructor(titleCount: number) {
    this.rows = new Float64Array(titleCount * FIELDS);
  }

  advanceTo(days: number): void {
    for (let span = 0; span < SPANS.length; span++)
      this.gain[span] *= Math.exp((days - this.now) / SPANS[span]);
    this.now = days;
  }

  /** Divides the counts by the gains and resets the gains to 1, to prevent overflow. */
  rescale(): void {
    const { rows, gain } = this;
    for (const title of this.tracked) {
      for (let span = 0; span < SPANS.length; span++) rows[title * FIELDS + span] /= gain[span];
    }
    gain.fill(1);
  }

  record(title: number): void {
    const { rows } = this;
    const row = title * FIELDS;
    for (let span = 0; span < SPANS.length; span++) rows[row + span] += this.gain[span];
    rows[row + LAST_SEEN] = this.now;
    if (rows[row + TOTAL]++ > 0) return;
    rows[row + FIRST_SEEN] = this.now;
    this.track(title);
  }

  track(title: number): void {
    if (this.rows[title * FIELDS + IS_TRACKED] === 0) this.tracked.push(title);
    this.rows[title * FIELDS + IS_TRACKED] = 1;
  }

  totalOf(title: number): number {
    return this.rows[title * FIELDS + TOTAL];
  }

  /**
   * Writes the title's rate for each span into `rates`, and returns its state. The state combines three buckets: how
   * much the title was watched, how many viewings were expected since its last one, and its age.
   */
  describe(title: number, rates: number[]): number {
    const { rows, gain, now } = this;
    const row = title * FIELDS;
    const age = now - rows[row + FIRST_SEEN];
    for (let span = 0; span < SPANS.length; span++) {
      const observedDays = HEAD_START_DAYS + SPANS[span] * (1 - Math.exp(-age / SPANS[span]));
      rates[span] = rows[row + span] / gain[span] / observedDays;
    }
    if (rows[row + TOTAL] === 0) return NEVER_VIEWED;
    const level = octave(rows[row + WEEKLY] / gain[WEEKLY] / 1.5, LEVELS);
    const silence = octave(((now - rows[row + LAST_SEEN]) * rates[WEEKLY]) / 0.75, SILENCES);
    // Under 45 minutes, 3 hours, 12 hours, 2 days, or older.
    const ageClass = (octave(32 * age, 2 * AGES - 1) + 1) >> 1;
    return (level * SILENCES + silence) * AGES + ageClass;
  }
}
