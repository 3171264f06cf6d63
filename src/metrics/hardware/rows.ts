// Converts each site's logged operations into rows of hardware cost, for the whole run and for each day.
import { sum } from 'simple-statistics';
import type { RunConfig } from '../../model/config.js';
import { OPERATIONS, portBytesPerSecond, ssdSeconds, timeOf } from '../../model/hardware-profile.js';
import { roundsIn, type RoundFigures } from './service-times.js';
import type { WorkDay } from './work-days.js';
import type { LoggedWork } from './work-log.js';
import type { HardwareRow, OperationRow, RunResult } from '../result.js';
import { ratio } from '../tally.js';

/**
 * SSD bytes below this share of the port's count as 0. Where every read is streamed, the charges and refunds cancel
 * only to within the rounding of times and bytes.
 */
const SSD_RESIDUE = 1e-7;

/** Sums amounts of work. Refunds for failed reads can leave a rounding residue, which is treated as 0. */
function totalOf(amounts: number[]): number {
  const total = sum(amounts);
  return total > 1e-6 ? total : 0;
}

function operationRows(
  { hardware, topology }: RunConfig,
  days: readonly WorkDay[],
  site: number,
): OperationRow[] {
  const rows = OPERATIONS.map((operation, index) => {
    const at = site * OPERATIONS.length + index;
    const operations = totalOf(days.map((day) => day.counts[at]));
    const bytes = totalOf(days.map((day) => day.bytes[at]));
    const time = timeOf(hardware, operation, operations, bytes);
    return { site: topology.sites[site].id, operation, operations, bytes, ...time };
  });
  const total = sum(rows.map((row) => row.cpu_seconds + row.memory_seconds));
  return rows.map((row) =>
    Object.assign(row, { time_ratio: ratio(row.cpu_seconds + row.memory_seconds, total) }),
  );
}

function siteRows(
  config: RunConfig,
  days: readonly WorkDay[],
  site: number,
  figures: RoundFigures,
): { hardware: HardwareRow; operations: OperationRow[] } {
  const { id, role } = config.topology.sites[site];
  const operations = operationRows(config, days, site);
  const rounds = roundsIn(days);
  const cpu = sum(operations.map((row) => row.cpu_seconds));
  const memory = sum(operations.map((row) => row.memory_seconds));
  // The port is full duplex.
  const portBytes = Math.max(...operations.map((row) => row.bytes));
  const port = portBytes / portBytesPerSecond(config.hardware);
  // The VSO has no viewers of its own, so it is credited with the viewers of all VHOs.
  const viewerSeconds = totalOf(
    days.flatMap((day) => (role === 'vso' ? [...day.viewerSeconds] : day.viewerSeconds[site])),
  );
  const busiest = Math.max(port, cpu + memory);
  const resource = port > cpu + memory ? 'port' : cpu >= memory ? 'cpu' : 'memory';
  const ssdBytes = (operation: 'send' | 'receive'): number => {
    const bytes = sum(
      days.map((day) => day.ssdBytes[site * OPERATIONS.length + OPERATIONS.indexOf(operation)]),
    );
    return bytes > SSD_RESIDUE * portBytes ? Math.round(bytes) : 0;
  };
  const [ssdRead, ssdWritten] = [ssdBytes('send'), ssdBytes('receive')];
  const ssd = ssdSeconds(config.hardware, ssdRead, ssdWritten);
  const bottleneck = busiest > 0 ? resource : null;
  const hardware: HardwareRow = {
    site: id,
    role,
    rounds,
    cpu_seconds: cpu,
    memory_seconds: memory,
    mean_service_seconds: (cpu + memory) / rounds,
    ...figures,
    port_utilisation: port / rounds,
    mean_viewers: viewerSeconds / rounds,
    bottleneck,
    max_viewers: viewerSeconds > 0 ? ratio(viewerSeconds, busiest) : null,
    ssd_read_bytes: ssdRead,
    ssd_written_bytes: ssdWritten,
    ssd_utilisation: ssd / rounds,
    overall_bottleneck: ssd > busiest ? 'ssd' : bottleneck,
    overall_max_viewers: viewerSeconds > 0 ? ratio(viewerSeconds, Math.max(busiest, ssd)) : null,
  };
  return { hardware, operations };
}

type HardwareTables = Pick<RunResult, 'hardware' | 'hardwareDaily' | 'operations' | 'operationDaily'>;

/** Builds the hardware and operation tables of a run's result. */
export function hardwareTables(config: RunConfig, { days, rounds }: LoggedWork): HardwareTables {
  const whole = rounds.map((figures, site) => siteRows(config, days, site, figures.whole));
  const daily = days.flatMap((day, index) =>
    rounds.map((figures, site) => ({
      day: day.day.day,
      date: day.day.date,
      ...siteRows(config, [day], site, figures.daily[index]),
    })),
  );
  return {
    hardware: whole.map(({ hardware }) => hardware),
    hardwareDaily: daily.map(({ day, date, hardware }) => ({ day, date, ...hardware })),
    operations: whole.flatMap(({ operations }) => operations),
    operationDaily: daily.flatMap(({ day, date, operations }) =>
      operations.map((row) => ({ day, date, ...row })),
    ),
  };
}
