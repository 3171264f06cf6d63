// Traces harm back through the pipeline. The stages run one after another, so a stage has already finished when one of
// its reads turns out late or lost. This file records which viewers played video from which read, so that the harm can
// be attributed to them afterwards.
import { grown } from '../base/columns.js';
import { NONE } from '../base/indexed-heap.js';
import { overlaid } from '../base/intervals.js';
import type { Harm } from './observer.js';
import type { Reads } from './reads.js';

/** Harm to part of a read: from `from` to `to` seconds into its title, and `lag` seconds late. */
export interface Impairment {
  readonly harm: Harm;
  readonly from: number;
  readonly to: number;
  readonly lag: number;
}

/** Passes an impairment of a read, given by its index, to the viewers who depend on that read. */
export type HarmReporter = (read: number, impairment: Impairment) => void;

/**
 * The result of a stage: its reads of the next stage, and a callback that passes harm to those reads back to the
 * viewers.
 */
export interface StageOutput {
  readonly reads: Reads;
  readonly reportHarm: HarmReporter;
}

/** Seconds `from` to `to` of a title, as one source sent them or one viewer played them. */
export interface Span {
  readonly id: number;
  /** The time at which the source or viewer would have been at position 0. */
  readonly zero: number;
  readonly from: number;
  to: number;
}

/** Rounding to epoch seconds and to whole bytes moves a time or a position by less than this. */
export const SPAN_TOLERANCE = 1e-4;

// The fields of a dependency, which is one row of `Dependents.fields`.
const LEAD = 0;
const FROM = 1;
const TO = 2;
const FIELD_COUNT = 3;

/** For each source, a linked list of the viewers who played some of it. */
export class Dependents {
  private count = 0;
  /** By source: its first dependency plus one. */
  private heads = new Int32Array(0);
  private next = new Int32Array(0);
  private viewer = new Uint32Array(0);
  private fields = new Float64Array(0);

  /** Attributes each second that was played to the source that most recently sent that second. */
  attribute(sources: Span[], plays: Span[]): void {
    sources.sort((a, b) => a.zero - b.zero);
    plays.sort((a, b) => a.zero - b.zero);
    // Each position of the title, with the source that sent it most recently.
    let covers: Span[] = [];
    let sent = 0;
    for (const play of plays) {
      while (sent < sources.length && sources[sent].zero <= play.zero + SPAN_TOLERANCE)
        covers = overlaid(covers, sources[sent++]);
      for (const cover of covers) {
        const from = Math.max(cover.from, play.from);
        const to = Math.min(cover.to, play.to);
        const lead = play.zero - cover.zero;
        if (to > from + SPAN_TOLERANCE)
          this.add(cover.id, play.id, lead > SPAN_TOLERANCE ? lead : 0, from, to);
      }
    }
  }

  /** Records that `viewer` played positions `from` to `to`, `lead` seconds after `source` was due to send them. */
  add(source: number, viewer: number, lead: number, from: number, to: number): void {
    const row = this.count++;
    if (source >= this.heads.length) this.heads = grown(this.heads, source + 1);
    if (row === this.next.length) {
      this.next = grown(this.next, 1);
      this.viewer = grown(this.viewer, 1);
      this.fields = grown(this.fields, FIELD_COUNT);
    }
    this.next[row] = this.heads[source] - 1;
    this.heads[source] = row + 1;
    this.viewer[row] = viewer;
    this.fields[row * FIELD_COUNT + LEAD] = lead;
    this.fields[row * FIELD_COUNT + FROM] = from;
    this.fields[row * FIELD_COUNT + TO] = to;
  }

  /**
   * Visits each viewer affected by an impairment of the source, with the part that the viewer played. The viewer's lead
   * is subtracted from the lag.
   */
  forEach(
    source: number,
    impairment: Impairment,
    visit: (viewer: number, part: Impairment, lead: number) => void,
  ): void {
    const { fields } = this;
    const first = source < this.heads.length ? this.heads[source] - 1 : NONE;
    for (let row = first; row !== NONE; row = this.next[row]) {
      const lead = fields[row * FIELD_COUNT + LEAD];
      const from = Math.max(impairment.from, fields[row * FIELD_COUNT + FROM]);
      const to = Math.min(impairment.to, fields[row * FIELD_COUNT + TO]);
      const lag = Math.max(0, impairment.lag - lead);
      if (to > from + SPAN_TOLERANCE && (lag > 0 || impairment.harm !== 'stalled'))
        visit(this.viewer[row], { harm: impairment.harm, from, to, lag }, lead);
    }
  }
}
