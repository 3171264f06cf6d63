// What the report gives the timeline's script, as JSON. Times are epoch seconds.

/** One title of an hour: its name, bytes, share of the link's bytes, kind of miss and viewers harmed. */
export type HourTitle = [title: string, bytes: number, share: number, miss: string, harmed: number];

export interface TimelineSpell {
  readonly direction: number;
  readonly start: number;
  readonly end: number;
  readonly harmed: number;
}

export interface TimelineRun {
  readonly id: number;
  readonly label: string;
  readonly colour: string;
  readonly dash: number[];
  /** By link direction and sample: the mean load, in units of `unitBps`. */
  readonly loads: number[][];
  /** Worst first. */
  readonly spells: TimelineSpell[];
  /** The heaviest titles, under the key `${direction} ${hours since start}`. Absent if the run is not explained. */
  readonly titles?: Record<string, HourTitle[]>;
}

export interface TimelineData {
  /** When the first sample begins, which is on the hour. */
  readonly start: number;
  readonly sampleSeconds: number;
  /** The periods that samples may be averaged over, in ascending order from `sampleSeconds`. */
  readonly steps: number[];
  readonly unitBps: number;
  /** The offsets of the trace's clock from UTC, each with the time from which it holds. */
  readonly offsets: [since: number, seconds: number][];
  /** Link `n` of the map has directions `2n` and `2n + 1`. */
  readonly directions: { readonly name: string; readonly capacityBps: number | null }[];
  /** The map's colours, and the load at their top: a share of capacity, or bits per second if a link is unlimited. */
  readonly ramp: string[];
  readonly rampTop: number;
  readonly runs: TimelineRun[];
}
