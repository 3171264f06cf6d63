// What an overloaded ring does to viewers, and what it costs to simulate.
import { sharedColumn } from '../../dist/base/columns.js';
import { formatPercent, HOUR, MINUTE } from '../../dist/base/quantity.js';
import { openStore } from '../../dist/index.js';
import { race, removeDatabase, scratch, vodring } from '../process.js';
import { figure, measures, printTable } from '../table.js';
import { cable, databaseOf, replay, scaledRing } from '../traces.js';

const SEEDS = [1, 2, 3, 4, 5];
const UNCONGESTED = '10Gbps';
const LINKS = ['2Gbps', '1Gbps', '500Mbps', '250Mbps'];
/** The most time or memory that a run may take, as a multiple of the run that it is compared with. */
const MOST = 1.5;
/** The width of the band in which titles' own bitrates lie, as a share of the usual one. */
const BITRATE_SPREAD = 0.02;

/** Stores a copy of a trace in which no two titles have the same bitrate, as after an HLS import. */
function withOwnBitrates(source) {
  const name = `${source}-own`;
  const [from, to] = [source, name].map((trace) => openStore(scratch(databaseOf(trace))));
  const trace = from.loadTrace(source);
  const count = trace.titles.bitrateBps.length;
  const bitrateBps = sharedColumn(Float64Array, count);
  trace.titles.bitrateBps.forEach((bps, title) => {
    bitrateBps[title] = Math.round(bps * (1 + BITRATE_SPREAD * (title / count - 0.5)));
  });
  to.saveTrace({ ...trace, name, provenance: {}, titles: { ...trace.titles, bitrateBps } });
  for (const store of [from, to]) store.close();
  return name;
}

/** From the trace's last request to the end of the last minute with traffic. Generated traces are in UTC. */
function hoursUntilIdle({ trace, run_id }) {
  const sql = `
    SELECT (max(minute) + 1) * ${MINUTE} - (
      SELECT first_start - unixepoch(first_start, 'unixepoch', 'start of day') + span_seconds FROM traces
    ) AS seconds
    FROM link_minute WHERE run_id = ${run_id}`;
  const [{ seconds }] = JSON.parse(
    vodring('query', sql, '--db', databaseOf(trace), '--format', 'json').stdout,
  );
  return seconds / HOUR;
}

/** A viewing that stalled is one that underflowed and was neither refused nor abandoned. */
function outcomes(summary) {
  const { requests, underflows, refused_requests: refused, abandoned_requests: left } = summary;
  const share = (count) => `${((100 * count) / requests).toFixed(2)}%`;
  return {
    Harmed: share(summary.harmed_requests),
    Stalled: share(underflows - refused - left),
    Refused: share(refused),
    Left: share(left),
    Hits: formatPercent(summary.hit_ratio),
    'Idle after h': figure(hoursUntilIdle(summary)),
  };
}

function costs(result, yardstick) {
  if (result === yardstick) return {};
  const [time, memory] = [result.cpu / yardstick.cpu, result.peakBytes / yardstick.peakBytes];
  return {
    'x CPU': figure(time),
    'x memory': Number.isNaN(memory) ? '-' : figure(memory),
    [`At most ${MOST}`]: time > MOST || memory > MOST ? 'missed' : 'met',
  };
}

/** A row for each program. Its costs are compared with the first's. */
function rowsOf(programs, options) {
  const results = Object.values(race(programs, options));
  return results.map((result) => ({
    ...measures(result),
    ...outcomes(result.summary),
    ...costs(result, results[0]),
  }));
}

/** `lru` on ever slower links, against the same seed with its usual bitrates on links that are never full. */
export function congestion(options) {
  const rows = SEEDS.flatMap((seed) => {
    const usual = cable(options, `seed-${seed}`, {}, seed);
    const traces = { '': usual, ', own bitrates': withOwnBitrates(usual) };
    const programs = Object.entries(traces).flatMap(([label, trace]) =>
      [UNCONGESTED, ...LINKS].map((link) => [
        link + label,
        () => replay(trace, 'lru', scaledRing({ scale: options.scale, link })),
      ]),
    );
    const seedRows = rowsOf(Object.fromEntries(programs), options);
    for (const trace of Object.values(traces)) removeDatabase(databaseOf(trace));
    return seedRows.map((row) => ({ Seed: seed, ...row }));
  });
  printTable(rows);
}

/**
 * 24,000 viewings of 90 minutes at 5 Mbps, which ask for over four times what the library's two links carry.
 * A bitrate for each title is compared with one for all, under the default rules and with every flow let in.
 */
export function bitrates(options) {
  const settings = ['titles=2000', 'interval=3s', `span=${Math.round(72_000 * options.scale)}s`, 'sites=4'];
  const flags = settings.flatMap((setting) => ['--set', setting]);
  vodring('generate', 'zipf', '--name', 'steady', ...flags, '--db', databaseOf('steady'));
  const own = withOwnBitrates('steady');
  const rules = { default: [], off: ['--admission', 'off', '--patience', 'unlimited'] };
  const rows = Object.entries(rules).flatMap(([label, ruleFlags]) =>
    ['none', 'lru'].flatMap((policy) => {
      const on = (trace) => () => replay(trace, policy, ['--cache', '10%', ...ruleFlags]);
      return rowsOf({ 'one bitrate': on('steady'), 'own bitrates': on(own) }, options).map((row) => ({
        Rules: label,
        Policy: `\`${policy}\``,
        ...row,
      }));
    }),
  );
  printTable(rows);
  for (const trace of ['steady', own]) removeDatabase(databaseOf(trace));
}
