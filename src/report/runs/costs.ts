// The report section on SSD writes, SSD load and server time.
import { formatBytes } from '../../base/quantity.js';
import { REFUSALS_LOWER_TRAFFIC, serveAlike } from '../../experiments/service.js';
import { figure, grid } from '../figure.js';
import type { Markup } from '../html.js';
import type { Section } from '../part.js';
import { axis, draw, keysOf, symbols, zeroLine } from '../plot.js';
import { ask } from '../query.js';
import { listOf } from '../words.js';
import { runBars, type Amounts } from './bars.js';
import { among, rowsOf, type Group } from './groups.js';

function trafficAgainstWrites(group: Group): Markup {
  const query = ask<{ run_id: number; tlt_bytes: number; written_bytes: number }>(
    group.db,
    `
SELECT run_id, policy, written_bytes, tlt_bytes
FROM run_summary
WHERE ${among(group)}`,
  );
  const marks = group.runs.map((run) => {
    const [{ written_bytes: x, tlt_bytes: y }] = rowsOf(run, query.rows);
    const tip = `${run.label}: ${formatBytes(x)} written, ${formatBytes(y)} on links`;
    return symbols([{ x, y, tip }], run.style, 6);
  });
  const drawing = draw({
    x: {
      ...axis(
        'Written to SSD',
        'written_bytes',
        query.rows.map((row) => row.written_bytes),
      ),
      labelAnchor: 'center',
    },
    y: axis(
      'TLT',
      'tlt_bytes',
      query.rows.map((row) => row.tlt_bytes),
    ),
    marks: [zeroLine(), marks],
  });
  const isFair = group.runs.every((run) =>
    group.runs.every((other) => serveAlike(run.summary, other.summary)),
  );
  return figure({
    title: 'Traffic against SSD writes',
    subtitle: `Lower spares the links, and further left spares the disks.${isFair ? '' : ` ${REFUSALS_LOWER_TRAFFIC} too, and these runs do not serve the same viewers.`}`,
    query,
    drawing,
    legend: keysOf(group.runs),
  });
}

/** No chart if the group's runs were made with the hardware off. */
function serverTime(group: Group): Markup[] {
  if (group.runs[0].config.hardware.isOff) return [];
  const query = ask<Amounts>(
    group.db,
    `
SELECT run_id, policy, cpu_seconds, memory_seconds
FROM run_summary
WHERE ${among(group)}`,
  );
  return [
    runBars(group.runs, {
      title: 'CPU and memory time',
      subtitle: `Modelled for the hardware "${group.runs[0].config.hardware.name}", and summed over all sites.`,
      query,
      axisName: 'Time',
      parts: { cpu_seconds: 'CPU', memory_seconds: 'memory' },
    }),
  ];
}

/** No chart if no run of the group has measured the SSD's load. */
function ssdLoad(group: Group): Markup[] {
  const query = ask<Amounts>(
    group.db,
    `
SELECT run_id, policy, max(ssd_utilisation) AS ssd_utilisation, site, overall_bottleneck = 'ssd' AS is_bottleneck
FROM hardware_summary
WHERE ${among(group)} AND role = 'vho' AND ssd_utilisation IS NOT NULL
GROUP BY run_id`,
  );
  const runs = group.runs.filter((run) => rowsOf(run, query.rows).length > 0);
  if (runs.length === 0) return [];
  const limited = runs.filter((run) => rowsOf(run, query.rows)[0].is_bottleneck).map((run) => run.label);
  const which =
    limited.length === 0
      ? 'no policy'
      : limited.length === group.runs.length
        ? 'every policy'
        : listOf(limited, 3);
  return [
    runBars(runs, {
      title: 'Load on the busiest SSD',
      subtitle: `The mean share of time that a VHO's drive reads or writes. With more viewers, it would fill before the processor and the port under ${which}.`,
      query,
      axisName: 'Utilisation',
      parts: { ssd_utilisation: 'reading and writing' },
    }),
  ];
}

export function costSection(group: Group): Section {
  return {
    heading: 'Disks and servers',
    body: grid([trafficAgainstWrites(group), ...serverTime(group), ...ssdLoad(group)]),
  };
}
