// The report section on where the VHOs fetch their bytes from.
import * as Plot from '@observablehq/plot';
import { sum } from 'simple-statistics';
import { groupBy } from '../../base/group-by.js';
import { formatBytes } from '../../base/quantity.js';
import { parentsOf } from '../../topology/topology.js';
import { cellText } from '../cells.js';
import { figure, grid } from '../figure.js';
import type { Markup } from '../html.js';
import type { Section } from '../part.js';
import { axis, draw, keysOf, symbols, zeroLine } from '../plot.js';
import { ask } from '../query.js';
import { shortened } from '../words.js';
import { runBars, type Amounts } from './bars.js';
import { among, rowsOf, type Group } from './groups.js';

const MAX_SITES = 6;

/** The VSO's load, for the runs that record it. */
function fromOrigin({ db, runs }: Group): Markup | undefined {
  const known = runs.filter((run) => run.summary.origin_bytes !== null);
  if (known.length === 0) return undefined;
  const query = ask<Amounts>(
    db,
    `
SELECT run_id, policy, origin_bytes, origin_offload_ratio
FROM run_summary
WHERE ${among({ runs: known })}`,
  );
  const labelled = known.map((run) => ({
    ...run,
    label: `${run.label} (${cellText('origin_offload_ratio', run.summary.origin_offload_ratio)})`,
  }));
  return runBars(labelled, {
    title: 'Load on the library',
    subtitle: 'What the VSO sends. In brackets, the offload: how much less that is than the homes receive.',
    query,
    axisName: 'Sent',
    parts: { origin_bytes: 'sent by the library (VSO)' },
  });
}

function byKind(group: Group): Markup {
  const hasParents = parentsOf(group.runs[0].config.topology).length > 0;
  const query = ask<Amounts>(
    group.db,
    `
SELECT p.run_id, p.policy,
  total(bytes) FILTER (WHERE role = 'vso') AS vso_bytes,
  total(bytes) FILTER (WHERE role = 'vho') AS peer_bytes,
  total(bytes) FILTER (WHERE role = 'parent') AS parent_bytes
FROM peer_traffic p
JOIN site_summary s ON s.run_id = p.run_id AND s.site = p.source
WHERE p.${among(group)}
GROUP BY p.run_id`,
  );
  return runBars(group.runs, {
    title: 'Library or peers',
    subtitle: hasParents
      ? 'Who sends the bytes that reach hub offices and parents. What a parent stores and sends on counts at both steps.'
      : 'Where the bytes that reach hub offices come from.',
    query,
    axisName: 'Received',
    parts: {
      vso_bytes: 'from the library (VSO)',
      peer_bytes: 'from other hub offices',
      ...(hasParents && { parent_bytes: 'from parents' }),
    },
  });
}

function bySite(group: Group): Markup {
  const query = ask<{ run_id: number; source: string; bytes: number }>(
    group.db,
    `
SELECT run_id, policy, source, sum(bytes) AS bytes
FROM peer_traffic
WHERE ${among(group)} AND source IN (
  SELECT source FROM peer_traffic WHERE ${among(group)}
  GROUP BY source ORDER BY sum(bytes) DESC, source LIMIT ${MAX_SITES}
)
GROUP BY run_id, source`,
  );
  const total = (rows: { bytes: number }[]): number => sum(rows.map((row) => row.bytes));
  const sources = groupBy(query.rows, (row) => row.source)
    .sort((a, b) => total(b) - total(a))
    .map(([row]) => row.source);
  const { runs } = group;
  const marks = runs.map((run, index) => {
    const points = rowsOf(run, query.rows).map(({ source, bytes }) => ({
      x: sources.indexOf(source) + (0.7 * (index - (runs.length - 1) / 2)) / runs.length,
      y: bytes,
      tip: `${run.label}, ${source}: ${formatBytes(bytes)}`,
    }));
    return [
      Plot.ruleX(points, {
        x: 'x',
        y: 'y',
        stroke: run.style.colour,
        strokeWidth: 2,
        strokeDasharray: run.style.dash,
      }),
      symbols(points, run.style, 3.5),
    ];
  });
  const drawing = draw({
    height: 220,
    x: {
      label: 'Sending site',
      labelArrow: 'none',
      labelAnchor: 'center',
      domain: [-0.5, Math.max(1, sources.length) - 0.5],
      ticks: [...sources.keys()],
      tickFormat: (site: number) => shortened(sources[site], Math.floor(56 / sources.length)),
    },
    y: axis(
      'Supplied',
      'bytes',
      query.rows.map((row) => row.bytes),
    ),
    marks: [zeroLine(), marks],
  });
  const which = sources.length < MAX_SITES ? 'each site supplies' : `the ${MAX_SITES} busiest sites supply`;
  return figure({
    title: 'Traffic by sending site',
    subtitle: `What ${which} to the others.`,
    query,
    drawing,
    legend: keysOf(runs),
  });
}

export function sourceSection(group: Group): Section {
  return {
    heading: 'Traffic by source',
    body: grid([byKind(group), bySite(group), fromOrigin(group)].filter((chart) => chart !== undefined)),
  };
}
