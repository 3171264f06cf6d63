// The metrics that the report shows, with their names and explanations.
import { cellText } from './cells.js';
import { capitalised } from './words.js';

export interface Metric {
  readonly column: string;
  /** The short name, for table headings and chart axes. */
  readonly short: string;
  /** The name to use in a sentence. */
  readonly name: string;
  readonly meaning: string;
  readonly moreIsBetter?: boolean;
}

export const TLT: Metric = {
  column: 'tlt_bytes',
  short: 'TLT',
  name: 'total link traffic',
  meaning: 'Bytes summed over every link that they cross.',
};

export const TMT: Metric = {
  column: 'tmt_bytes',
  short: 'TMT',
  name: 'total miss traffic',
  meaning: 'Bytes that hub offices fetch because of misses.',
};

export const BLT: Metric = {
  column: 'blt_bytes',
  short: 'BLT',
  name: 'bottleneck link traffic',
  meaning: 'Bytes on the busiest link, both directions together.',
};

export const SLB: Metric = {
  column: 'slb_bytes',
  short: 'SLB',
  name: 'link imbalance',
  meaning: 'Bytes on the busiest link, minus those on the idlest.',
};

export const WRITTEN: Metric = {
  column: 'written_bytes',
  short: 'Written',
  name: 'SSD writes',
  meaning: 'Bytes written to the caches, which wear them out.',
};

export const OVERWRITE: Metric = {
  column: 'overwrite_per_day',
  short: 'Overwrite',
  name: 'SSD overwrite',
  meaning: 'The share of its cache that the worst site rewrites in a day.',
};

export const SSD_LIFE: Metric = {
  column: 'ssd_life_years',
  short: 'SSD life',
  name: 'SSD life',
  meaning: "The years until the worst site's SSD wears out.",
  moreIsBetter: true,
};

export const P95: Metric = {
  column: 'p95_5min_bps',
  short: 'p95',
  name: '95th percentile of link load',
  meaning: 'The highest 95th percentile of five-minute samples on any link direction, as links are billed.',
};

export const BYTE_HITS: Metric = {
  column: 'byte_hit_ratio',
  short: 'Byte hits',
  name: 'byte hit ratio',
  meaning: 'The share of watched bytes that the local cache serves.',
  moreIsBetter: true,
};

const ORIGIN: Metric = {
  column: 'origin_bytes',
  short: 'Origin',
  name: 'origin traffic',
  meaning: 'Bytes that the library (VSO) sends.',
};

const OFFLOAD: Metric = {
  column: 'origin_offload_ratio',
  short: 'Offload',
  name: 'origin offload',
  meaning: 'How much less the library (VSO) sends than the homes receive.',
  moreIsBetter: true,
};

export const UNDERFLOWS: Metric = {
  column: 'underflows',
  short: 'Underflows',
  name: 'underflows',
  meaning: 'Viewings that ran out of video or were refused.',
};

export const HARMED: Metric = {
  column: 'harmed_ratio',
  short: 'Harmed',
  name: 'viewers harmed',
  meaning: 'The share of requests that stalled, were refused, were given up or failed.',
};

/**
 * The metrics that policies are ranked on. Hits are counted in bytes, because the size of a read depends on the
 * policy.
 */
export const RANKED = [TLT, TMT, BLT, SLB, WRITTEN, BYTE_HITS];

/** Describes any column that a sweep may name, such as `delivery.blocking_ratio`. */
export function metricOf(column: string): Metric {
  const name = column
    .replace(/_seconds$/, ' time')
    .replace(/_(bps|years)$/, '')
    .replace(/[._]/g, ' ')
    .replace(/\b(cpu|ram|ssd|mlt)\b/g, (initials) => initials.toUpperCase());
  const moreIsBetter = /hit|served_ratio|ssd_life/.test(column);
  const known = [...RANKED, ORIGIN, OFFLOAD, P95, OVERWRITE, SSD_LIFE, UNDERFLOWS, HARMED].find(
    (metric) => metric.column === column,
  );
  return known ?? { column, short: capitalised(name), name, meaning: '', moreIsBetter };
}

export function formatMetric({ column }: Pick<Metric, 'column'>, value: number | null): string {
  if (column === SSD_LIFE.column && value !== null)
    return `${cellText(column, Number(value.toPrecision(3)))} y`;
  return cellText(column.replace(/.*\./, ''), value);
}
