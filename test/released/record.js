// Records rows.jsonl from a built checkout of the release, and checks that each case belongs in its group:
//
//   git worktree add ../release 002df0d && (cd ../release && npm ci)
//   node test/released/record.js ../release
//
// The traces come from this tree, as they do in the test. Every figure comes from the release.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createViteServer } from 'vitest/node';

const PATIENCE_SECONDS = 300;
/** A lag below this is rounding. */
const ON_TIME_SECONDS = 1e-3;

assert(process.argv[2], 'Name the folder of the release.');
const released = (file) => import(pathToFileURL(resolve(process.argv[2], 'dist', file)).href);
const { loadTopology } = await released('index.js');
const { resolveRun } = await released('engine/resolve.js');
const { runSimulation } = await released('engine/run.js');
const registry = await released('policies/registry.js');
const { Routes } = await released('topology/routes.js');

// Node cannot load TypeScript by itself.
const here = (file) => fileURLToPath(new URL(file, import.meta.url));
const vite = await createViteServer({ root: here('../..'), server: { middlewareMode: true, ws: false } });
const { MILD, OVERLOADED, RAM_POLICIES, SSD_POLICIES } = await vite.ssrLoadModule(here('cases.ts'));
const { columnsOf, figuresOf } = await vite.ssrLoadModule(here('figures.ts'));
await vite.close();

/** The most that any link direction has booked at once, as a multiple of its capacity. */
function peakBooking(topology, flows) {
  const routes = new Routes(topology);
  const changes = flows.flatMap(({ source, destinations, start, end, bps }) => {
    const { links } = routes.tree(source, destinations);
    return [
      { time: start, links, bps },
      { time: end, links, bps: -bps },
    ];
  });
  const booked = new Float64Array(2 * topology.links.length);
  let peak = 0;
  for (const { links, bps } of changes.sort((x, y) => x.time - y.time || y.bps - x.bps)) {
    for (const link of links)
      peak = Math.max(peak, (booked[link] += bps) / topology.links[link >> 1].capacityBps);
  }
  return peak;
}

/** The result, with the greatest lag and booking of the whole run, warm-up included. */
function replay({ trace, options: { topology = 'warren', ...options } }) {
  const config = resolveRun(trace, typeof topology === 'string' ? loadTopology(topology) : topology, options);
  const flows = [];
  let lag = 0;
  const observe = (clock, { bytesPerSecond, title }) => ({
    lagged: (_, seconds) => (lag = Math.max(lag, seconds)),
    flowFinished: ({ source, destinations, startedAt, unit }) =>
      flows.push({
        source,
        destinations,
        start: startedAt,
        end: clock.now,
        bps: 8 * bytesPerSecond[title[unit]],
      }),
  });
  const result = runSimulation(trace, config, undefined, { observe });
  return { result, lag, booking: peakBooking(config.topology, flows) };
}

function isInItsGroup({ run, lag, booking }) {
  const { policy, delivery } = run.options;
  const sharesFeeds = delivery || RAM_POLICIES.includes(policy.split(/[:+]/)[0]);
  // Under `replicate` no viewer waits for a link, however slow it is.
  if (OVERLOADED.includes(run))
    return !sharesFeeds && (policy.startsWith('replicate') || (booking > 2 && lag > PATIENCE_SECONDS));
  return booking <= 2 && lag < (sharesFeeds ? ON_TIME_SECONDS : PATIENCE_SECONDS);
}

const namesOf = (policies) => policies.map(({ name }) => name);
assert.deepEqual(SSD_POLICIES, namesOf(registry.listPolicies()));
assert.deepEqual(RAM_POLICIES, namesOf(registry.RAM_POLICIES));

const replays = [...MILD, ...OVERLOADED].map((run) => ({ run, ...replay(run) }));
for (const { run, lag, booking } of replays)
  console.log(`${run.name}: booked ${booking.toFixed(2)} times, lag ${lag.toFixed(1)} s`);
const misplaced = replays.filter((replayed) => !isInItsGroup(replayed)).map(({ run }) => run.name);
assert.deepEqual(misplaced, [], `These do not meet their group's conditions:\n${misplaced.join('\n')}`);

const columns = {};
for (const { result } of replays) {
  for (const [table, names] of Object.entries(columnsOf(result)))
    columns[table] = [...new Set([...(columns[table] ?? []), ...names])];
}
for (const [table, names] of Object.entries(columns))
  assert(names.length > 0, `No case has rows of ${table}.`);

const lines = replays.map(({ run, result }) => ({
  name: run.name,
  ...figuresOf(result, columns, run.hasOwnBitrates),
}));
writeFileSync(here('rows.jsonl'), [columns, ...lines].map((line) => `${JSON.stringify(line)}\n`).join(''));
