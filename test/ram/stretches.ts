import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { loadTopology } from '../../src/topology/load.js';
import { traceOf } from '../support/workload.js';
import { BLOCK } from '../twin/window-workload.js';

/** Titles a to d, of `seconds` blocks each. */
export function titlesOf(seconds) {
  return Object.fromEntries([...'abcd'].map((id) => [id, { size: seconds * BLOCK, bitrate: 8 * BLOCK }]));
}

/** A run's result, with the stretches that its RAM tier played. */
export function playOut(workload, { topology = loadTopology('single'), ...options }) {
  const trace = traceOf(workload);
  const stretches = [];
  const played = ({ request, site }, stretch, supply) =>
    stretches.push({ request, site, supply, ...stretch });
  const result = runSimulation(trace, resolveRun(trace, topology, options), undefined, {
    observe: () => ({ played }),
  });
  return { ...result, stretches };
}

/** For each request, a text like `feed 0-30, memory 30-100`. */
export function storiesOf({ stretches }) {
  const stories = [];
  for (const { request, supply, offset, seconds } of stretches) {
    (stories[request] ??= []).push(`${supply} ${offset}-${offset + seconds}`);
  }
  return stories.map((story) => story.join(', '));
}
