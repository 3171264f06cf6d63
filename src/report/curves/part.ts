// The miss-ratio curves of a trace. Curves are drawn together only if they share a warm-up and a seed.
import type * as Plot from '@observablehq/plot';
import type { Database } from 'better-sqlite3';
import { groupBy } from '../../base/group-by.js';
import { formatBytes, formatDuration, formatPercent } from '../../base/quantity.js';
import { figure, grid, remark } from '../figure.js';
import type { Content } from '../html.js';
import { MAX_LINES, type Palette } from '../palette.js';
import type { Part } from '../part.js';
import { axis, draw, keysOf, largest, line, symbols, zeroLine, type Series } from '../plot.js';
import { ask, literal, type Query } from '../query.js';
import { datum, table } from '../table.js';
import { listOf } from '../words.js';

const TITLES = { miss_ratio: 'Miss ratio', byte_miss_ratio: 'Byte miss ratio' };
type Ratio = keyof typeof TITLES;
const RATIOS = Object.keys(TITLES) as Ratio[];

interface Point extends Record<Ratio, number | null> {
  readonly policy: string;
  readonly plugin_sha256: string | null;
  readonly cache_bytes: number;
  readonly reads: number;
}

interface Curve extends Series {
  readonly points: readonly Point[];
}

interface Setup {
  readonly warmup_seconds: number;
  readonly warmup_repeat: number;
  readonly seed: number;
}

/** Sizes that span at least this factor get a logarithmic axis. */
const LOG_SPAN = 20;
/** A curve of more points is drawn without symbols, which would hide its line. */
const MAX_SYMBOLS = 30;

/** A curve for each policy, and for each version of a plug-in's file. */
function curvesOf(rows: readonly Point[], palette: Palette): Curve[] {
  const groups = groupBy(rows, (row) => `${row.plugin_sha256} ${row.policy}`);
  return groups.map((points) => {
    const [{ policy, plugin_sha256: hash }] = points;
    const hasVersions = groups.some(([other]) => other.policy === policy && other.plugin_sha256 !== hash);
    const label = hasVersions && hash ? `${policy} (${hash.slice(0, 6)})` : policy;
    return { label, style: palette.of(label), points };
  });
}

function sizeAxis(sizes: readonly number[]): Plot.ScaleOptions {
  const [least, most] = [sizes[0], largest(sizes)];
  if (least === 0 || most < LOG_SPAN * least) return axis('Cache', 'cache_bytes', sizes);
  const powers = Array.from({ length: 19 }, (_, power) => 10 ** power);
  const within = (leads: number[]): number[] =>
    powers.flatMap((power) => leads.map((lead) => lead * power)).filter((at) => at >= least && at <= most);
  return {
    type: 'log',
    label: 'Cache (logarithmic)',
    labelArrow: 'none',
    ticks: most <= 1000 * least ? within([1, 3]) : within([1]),
    tickSize: 0,
    tickFormat: formatBytes,
    grid: true,
  };
}

function chart(
  ratio: Ratio,
  curves: readonly Curve[],
  sizes: readonly number[],
  query: Query<Point>,
): Content {
  const marks = curves.map(({ label, style, points }) => {
    const dots = points.map(({ cache_bytes: x, [ratio]: y }) => ({
      x,
      y,
      tip: `${label}, ${formatBytes(x)}: ${y === null ? 'nothing read' : formatPercent(y)}`,
    }));
    return [line(dots, style), symbols(dots.length <= MAX_SYMBOLS ? dots : [], style)];
  });
  const values = query.rows.map((row) => row[ratio]);
  const drawing = draw({
    height: 280,
    x: sizeAxis(sizes),
    y: axis('Missed', ratio, values),
    marks: [zeroLine(), marks],
  });
  const subtitle = `The share of the ${ratio === 'miss_ratio' ? 'reads' : 'bytes read'} that one cache misses.`;
  return figure({ title: TITLES[ratio], subtitle, query, drawing, legend: keysOf(curves) });
}

function pointAt({ points }: Curve, size: number): Point | undefined {
  return points.find((point) => point.cache_bytes === size);
}

/** Compares policies by bytes, since the size of a read depends on the policy, and only at sizes that all have. */
function headlineOf(curves: readonly Curve[], sizes: readonly number[]): string {
  const missed = (curve: Curve, size: number): number => pointAt(curve, size)!.byte_miss_ratio ?? 0;
  const shared = sizes.filter((size) => curves.every((curve) => pointAt(curve, size)));
  if (curves.length === 1) {
    const ends = [...new Set([sizes[0], largest(sizes)])].map(
      (size) => `${formatPercent(missed(curves[0], size))} of the bytes with ${formatBytes(size)}`,
    );
    return `${curves[0].label} misses ${listOf(ends)}.`;
  }
  if (shared.length === 0) return 'No size of cache was tried under every policy, so none is ranked.';
  const isBest = (curve: Curve, size: number): boolean =>
    curves.every((other) => other === curve || missed(curve, size) < missed(other, size));
  const wins = curves
    .map((curve) => ({ label: curve.label, count: shared.filter((size) => isBest(curve, size)).length }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  if (wins.length === 0) return 'At no size does one policy miss fewer bytes than all the others.';
  const [first, ...rest] = wins;
  const others = rest.map(({ label, count }) => `${label} at ${count}`);
  return `${listOf([`${first.label} misses the fewest bytes at ${first.count} of ${shared.length} sizes`, ...others])}.`;
}

function partOf(db: Database, trace: string, setup: Setup, palette: Palette): Part {
  const { warmup_seconds: warmup, warmup_repeat: repeats, seed } = setup;
  const query = ask<Point>(
    db,
    `
SELECT policy, plugin_sha256, cache_bytes, reads, miss_ratio, byte_miss_ratio
FROM curves
WHERE trace = ${literal(trace)} AND warmup_seconds = ${warmup} AND warmup_repeat = ${repeats} AND seed = ${seed}
ORDER BY policy, plugin_sha256, cache_bytes`,
  );
  const curves = curvesOf(query.rows, palette);
  const sizes = [...new Set(query.rows.map((row) => row.cache_bytes))].sort((a, b) => a - b);
  const tableOf = (ratio: Ratio): Content =>
    table(
      ['Cache', ...curves.map(({ label }) => label)],
      sizes.map((size) => [
        datum('cache_bytes', size),
        ...curves.map((curve) => datum(ratio, pointAt(curve, size)?.[ratio] ?? null)),
      ]),
      query,
    );
  return {
    name: `Miss-ratio curves of ${trace}`,
    setup: `One cache, ${repeats ? 'repeated log as' : formatDuration(warmup)} warm-up, seed ${seed}`,
    headline: headlineOf(curves, sizes),
    answer: [
      curves.length > MAX_LINES &&
        remark(`Only the first ${MAX_LINES} of ${curves.length} curves are drawn.`),
      query.rows.some(({ reads }) => reads !== query.rows[0].reads) &&
        remark('Each chunk is a read, so compare policies with different chunks by their byte miss ratios.'),
      grid(RATIOS.map((ratio) => chart(ratio, curves.slice(0, MAX_LINES), sizes, query))),
    ],
    sections: RATIOS.map((ratio) => ({ heading: `${TITLES[ratio]}s`, body: tableOf(ratio) })),
  };
}

export function curveParts(db: Database, trace: string, palette: Palette): Part[] {
  return db
    .prepare<[string], Setup>(
      'SELECT DISTINCT warmup_seconds, warmup_repeat, seed FROM curves WHERE trace = ? ORDER BY 1, 2, 3',
    )
    .all(trace)
    .map((setup) => partOf(db, trace, setup, palette));
}
