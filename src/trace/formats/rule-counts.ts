import { formatCount } from '../../base/quantity.js';
import { describePlace, type Findings, type Place } from '../import/findings.js';

/** What is counted, what sets it apart, and what becomes of it. */
export type Rule = readonly [level: 'note' | 'warn', noun: string, trait: string, outcome: string];

/** Counts how often each of a format's own rules applies. */
export class RuleCounts<Kind extends string> {
  private readonly counts = new Map<Kind, { count: number; first: string }>();

  constructor(
    private readonly rules: Readonly<Record<Kind, Rule>>,
    private readonly findings: Findings,
  ) {}

  count(kind: Kind, place: Place = this.findings): void {
    const tally = this.counts.get(kind);
    if (tally) tally.count++;
    else this.counts.set(kind, { count: 1, first: describePlace(place) });
  }

  total(kind: Kind): number {
    return this.counts.get(kind)?.count ?? 0;
  }

  report(): void {
    for (const [kind, { count, first }] of this.counts) {
      const [level, noun, trait, outcome] = this.rules[kind];
      this.findings[level](`${formatCount(count, noun)} ${trait}: ${outcome} (first at ${first}).`);
    }
  }
}
