// The report section with a map of the network for each run, its links coloured by their mean and peak loads.
import { formatBytes, formatPercent, formatRate, HOUR } from '../../base/quantity.js';
import { linkName, type Topology } from '../../topology/topology.js';
import { figure, grid, remark } from '../figure.js';
import type { Section } from '../part.js';
import { largest } from '../plot.js';
import { ask, type Query } from '../query.js';
import { figureOf, type Group, type Run } from './groups.js';
import { NetworkMap } from './map.js';
import { hasMinutes } from './period.js';

interface Load {
  source: string;
  destination: string;
  capacity_bps: number | null;
  bytes: number;
  mean_bps: number;
  /** Null on an unlimited link whose traffic by the minute is not stored. */
  peak_bps: number | null;
}

/** In a shorter run the busiest hour is little more than the mean. */
const MIN_SECONDS_FOR_HOURS = 3 * HOUR;

/**
 * The period over which peaks are taken. The hour is preferred, since one transfer fills any link for a minute. The
 * runs of a sweep with `minutes: off` store only their busiest minute.
 */
function peakPeriodOf({ db, runs }: Group): 'hour' | 'minute' {
  const hasHours = (run: Run): boolean =>
    figureOf(run, 'measured_seconds') >= MIN_SECONDS_FOR_HOURS &&
    (figureOf(run, 'tlt_bytes') === 0 || hasMinutes(db, run));
  return runs.every(hasHours) ? 'hour' : 'minute';
}

function loadQuery({ db }: Group, run: Run, period: 'hour' | 'minute'): Query<Load> {
  const minutes = period === 'hour' ? 60 : 1;
  return ask<Load>(
    db,
    `
SELECT source, destination, capacity_bps, bytes, 8 * bytes / measured_seconds AS mean_bps,
  coalesce(peak_bps, l.peak_utilisation * capacity_bps) AS peak_bps
FROM link_summary l JOIN run_summary USING (run_id) LEFT JOIN (
  SELECT direction, max(bps) AS peak_bps FROM (
    SELECT direction, 8 * sum(bytes) / ${60 * minutes} AS bps
    FROM link_minute WHERE run_id = ${run.id} GROUP BY direction, minute / ${minutes}
  ) GROUP BY direction
) USING (direction)
WHERE run_id = ${run.id}`,
  );
}

/** For each link, the row of the direction that carries more bytes. */
function busierDirections({ sites, links }: Topology, rows: readonly Load[]): Load[] {
  const byEnds = new Map(rows.map((row) => [JSON.stringify([row.source, row.destination]), row]));
  const between = (from: number, to: number): Load =>
    byEnds.get(JSON.stringify([sites[from].id, sites[to].id]))!;
  return links.map(({ a, b }) => (between(b, a).bytes > between(a, b).bytes ? between(b, a) : between(a, b)));
}

function tipOf(load: Load, period: string): string {
  const { source, destination, bytes, capacity_bps: capacity, mean_bps: mean, peak_bps: peak } = load;
  const share =
    capacity === null ? 'unlimited' : `${formatPercent(mean / capacity)} of ${formatRate(capacity)}`;
  const busiest = peak ? `; ${formatRate(peak)} in its busiest ${period}` : '';
  return `${source} to ${destination}: ${formatBytes(bytes)}, ${share}${busiest}`;
}

export function networkSection(group: Group): Section {
  const { runs } = group;
  const { topology } = runs[0].config;
  const map = new NetworkMap(topology);
  const period = peakPeriodOf(group);
  const queries = runs.map((run) => loadQuery(group, run, period));
  const isLimited = topology.links.every((link) => link.capacityBps < Infinity);
  const format = isLimited ? formatPercent : formatRate;
  const measured = (bps: number, { capacity_bps }: Load): number =>
    isLimited ? Math.min(1, bps / capacity_bps!) : bps;
  const meanOf = (load: Load): number => measured(load.mean_bps, load);
  const peakOf = (load: Load): number => measured(Math.max(load.mean_bps, load.peak_bps ?? 0), load);
  const highest = largest(queries.flatMap(({ rows }) => rows.map(peakOf)));
  const top = (isLimited ? Math.ceil(10 * highest) / 10 : highest) || 1;

  const figures = runs.map((run, index) => {
    const loads = busierDirections(topology, queries[index].rows);
    const labelOf = (load: Load): string[] => [
      format(meanOf(load)),
      ...(load.peak_bps === null ? [] : [`peak ${format(peakOf(load)).replace('100.0', '100')}`]),
    ];
    const looks = loads.map((load) => ({
      load: meanOf(load) / top,
      peak: load.peak_bps === null ? undefined : peakOf(load) / top,
      label: load.bytes > 0 ? labelOf(load) : [],
      tip: tipOf(load, period),
    }));
    const worst = loads.reduce((a, b) => (meanOf(b) > meanOf(a) ? b : a));
    const subtitle =
      worst.bytes === 0
        ? 'No link carries anything'
        : `Busiest link: ${linkName(topology, loads.indexOf(worst))}, ${labelOf(worst).join(', ')}`;
    const drawing = map.draw(looks, { name: isLimited ? 'share of capacity' : 'load', top: format(top) });
    return figure({ title: run.label, subtitle, query: queries[index], drawing, legend: [] });
  });
  return {
    heading: 'The network',
    body: [
      remark(
        'Each link shows its busier direction, on one scale for all policies. Its core is the mean over the measured ' +
          `period, and its edge is the peak: its busiest ${period}. ${map.key}`,
      ),
      grid(figures, map.size.grid),
    ],
  };
}
