import { sharedColumn } from '../../base/columns.js';
import { textTableOf } from '../text-table.js';
import type { Titles } from '../trace.js';

/** What a catalogue's row says of a title's place in a series. An empty text or Infinity means not given. */
export interface EpisodeFacts {
  readonly series: string;
  readonly season: number;
  readonly episode: number;
  readonly release: number;
}

/** Builds the titles' series columns. */
export class SeriesBuilder {
  private readonly facts: EpisodeFacts[] = [];

  add(title: number, facts: EpisodeFacts): void {
    this.facts[title] = facts;
  }

  /** The columns for `count` titles. There are none unless some title has both a series and an episode number. */
  finish(count: number): Pick<Titles, keyof EpisodeFacts> {
    const { facts } = this;
    if (!facts.some(({ series, episode }) => series !== '' && episode < Infinity)) return {};
    const labels = new Map<string, number>();
    const codes = sharedColumn(Uint32Array, count);
    for (let title = 0; title < count; title++) {
      const label = facts[title]?.series ?? '';
      if (!labels.has(label)) labels.set(label, labels.size);
      codes[title] = labels.get(label)!;
    }
    const numbers: { season?: Float64Array; episode?: Float64Array; release?: Float64Array } = {};
    for (const name of ['season', 'episode', 'release'] as const) {
      if (facts.every((row) => row[name] === Infinity)) continue;
      const column = (numbers[name] = sharedColumn(Float64Array, count).fill(Infinity));
      facts.forEach((row, title) => (column[title] = row[name]));
    }
    return { series: { codes, labels: textTableOf([...labels.keys()]) }, ...numbers };
  }
}
