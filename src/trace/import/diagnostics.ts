// Collects an import's notes and warnings.
import { formatCount } from '../../base/quantity.js';

export interface Place {
  readonly file: string;
  readonly line: number;
}

export function describePlace({ file, line }: Place): string {
  return `${file}, line ${line}`;
}

/** The wording of a counted warning: what is counted, what is unusual about it, and how the import handles it. */
type Rule = readonly [noun: string, trait: string, outcome: string];

/** Counts how often a rule applied, and remembers the first place. */
class RuleCount {
  private readonly first: string;

  constructor(
    place: Place,
    public count = 1,
    detail?: string,
  ) {
    this.first = describePlace(place) + (detail ? `: ${detail}` : '');
  }

  describe([noun, trait, outcome]: Rule): string {
    return `${`${formatCount(this.count, noun)} ${trait}`.trim()}: ${outcome} (first at ${this.first}).`;
  }
}

/** The rule for each kind of anomaly. */
const ANOMALIES = {
  bad: ['bad row', '', 'skipped'],
  header: ['row', 'repeating the header', 'skipped'],
  unsorted: ['request', 'earlier than the row before', 'sorted by start'],
  repeated: ['request', 'equal to an earlier one in every column used', 'kept'],
  backwards: ['request', 'ending before the start', 'left out'],
  overnight: ['request', 'ending at an earlier time of day than the start', 'taken to end the next day'],
  dateOnly: ['date', 'with no time of day', 'taken as midnight'],
  otherUnit: ['time', 'in another unit than the row before', 'each read by its size, so check them'],
  nullId: ['row', 'with a title id such as NULL', 'kept as a title of that name'],
  roundedId: ['row', 'with a title id that a spreadsheet rounded', 'kept, so titles may have merged'],
  emptyObject: ['request', 'for an object of size 0', 'left out'],
  unsized: ['request', 'for an object that never has a size', 'left out'],
  negative: ['value', 'such as -1', 'taken as not given'],
  fractional: [
    'size',
    'with a fraction of a byte',
    'rounded; if the unit is another, add --column size=COLUMN:MB',
  ],
  parameterInId: ['row', 'with "&" and a parameter after the title id', 'cut at the "&"'],
  otherEvent: ['line', 'for an event other than the end of a stream', 'left out'],
  zero: ['row', 'with a size or length of 0', 'taken as not given'],
  resized: ['request', 'with another size than the title had before', 'the first size holds'],
  relisted: ['catalogue row', 'for a title already listed', 'the first holds'],
  unnumbered: ['value', 'of season or episode with no number', 'taken as not given'],
  undated: ['release', 'with no readable date', 'taken as not given'],
  total: ['catalogue row', 'holding the total of those above', 'skipped'],
  unlisted: ['title', 'missing from the catalogue', 'sized from the log or the defaults'],
  pastEnd: ['request', "with an offset at or past the title's end", 'kept, with nothing to read'],
  faraway: ['request', 'dated far from all the others', 'kept, so check the date'],
  clockBack: ['time', 'in the hour that a clock change repeats', 'taken as the earlier'],
  clockForward: ['time', 'in the hour that a clock change skips', 'read by the clock before the change'],
} as const;

type Anomaly = keyof typeof ANOMALIES;

/** The notes and warnings of an import, and the file and line currently being read. */
export class Diagnostics implements Place {
  file = '';
  line = 0;
  private readonly noted = new Set<string>();
  private readonly warned = new Set<string>();
  private readonly lasting = new Set<string>();
  private readonly anomalies = new Map<Anomaly, RuleCount>();

  note(text: string): void {
    this.noted.add(text);
  }

  warn(text: string): void {
    this.warned.add(text);
  }

  /** Gives a warning that puts every figure of the trace in doubt, and that reports therefore repeat. */
  caveat(text: string): void {
    this.warn(text);
    this.lasting.add(text);
  }

  caveats(): string[] {
    return [...this.lasting];
  }

  /** Counts an anomaly at the current line. */
  count(kind: Anomaly, detail?: string): void {
    const ruleCount = this.anomalies.get(kind);
    if (ruleCount) ruleCount.count++;
    else this.anomalies.set(kind, new RuleCount(this, 1, detail));
  }

  countMany(kind: Anomaly, count: number, first: Place): void {
    this.anomalies.set(kind, new RuleCount(first, count));
  }

  notes(): string[] {
    return [...this.noted];
  }

  warnings(): string[] {
    const counted = [...this.anomalies].map(([kind, ruleCount]) => ruleCount.describe(ANOMALIES[kind]));
    return [...this.warned, ...counted];
  }
}

/** Counts how often each rule of one log format applies, and reports the counts as notes or warnings. */
export class RuleCounts<Kind extends string> {
  private readonly counts = new Map<Kind, RuleCount>();

  constructor(
    private readonly rules: Readonly<Record<Kind, readonly [level: 'note' | 'warn', ...Rule]>>,
    private readonly diagnostics: Diagnostics,
  ) {}

  count(kind: Kind, place: Place = this.diagnostics): void {
    const ruleCount = this.counts.get(kind);
    if (ruleCount) ruleCount.count++;
    else this.counts.set(kind, new RuleCount(place));
  }

  total(kind: Kind): number {
    return this.counts.get(kind)?.count ?? 0;
  }

  report(): void {
    for (const [kind, ruleCount] of this.counts) {
      const [level, ...rule] = this.rules[kind];
      this.diagnostics[level](ruleCount.describe(rule));
    }
  }
}
