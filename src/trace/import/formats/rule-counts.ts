import { type Diagnostics, type Place, type Rule, Tally } from '../diagnostics.js';

/** Counts how often each rule of one log format applies, and reports the counts as notes or warnings. */
export class RuleCounts<Kind extends string> {
  private readonly counts = new Map<Kind, Tally>();

  constructor(
    private readonly rules: Readonly<Record<Kind, readonly [level: 'note' | 'warn', ...Rule]>>,
    private readonly findings: Diagnostics,
  ) {}

  count(kind: Kind, place: Place = this.findings): void {
    const tally = this.counts.get(kind);
    if (tally) tally.count++;
    else this.counts.set(kind, new Tally(place));
  }

  total(kind: Kind): number {
    return this.counts.get(kind)?.count ?? 0;
  }

  report(): void {
    for (const [kind, tally] of this.counts) {
      const [level, ...rule] = this.rules[kind];
      this.findings[level](tally.describe(rule));
    }
  }
}
