// One replay in a process of its own, so that its peak memory is its own. Prints its figures as JSON.
import { generateTrace, simulate } from '../dist/index.js';

const { model = 'cable', settings, ...options } = JSON.parse(process.argv[2]);

function timed(work) {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1e6];
}

/** A fixed piece of work, to tell a slow simulator from a slow machine: sort the start times, shuffled by title. */
function yardstick({ start, title }) {
  const sample = Float64Array.from(start.subarray(0, 2e6), (time, request) => (time * title[request]) % 1e6);
  return timed(() => sample.sort())[1];
}

const trace = generateTrace(model, { settings });
const [{ summary }, seconds] = timed(() => simulate(trace, options));
const peakBytes = 1024 * process.resourceUsage().maxRSS;
console.log(JSON.stringify({ seconds, peakBytes, yardstickSeconds: yardstick(trace.requests), summary }));
