// One replay in a process of its own, so that the peak memory is its own. Prints its figures as JSON.
import { generateTrace, simulate } from '../dist/index.js';

const { model = 'cable', settings, ...options } = JSON.parse(process.argv[2]);
const trace = generateTrace(model, { settings });
const before = process.cpuUsage();
const { summary } = simulate(trace, options);
const { user, system } = process.cpuUsage(before);
const peakBytes = 1024 * process.resourceUsage().maxRSS;
// The summary leaves out the warm-up, whose requests are taken to make as many reads each as the others.
const reads = (summary.reads / summary.requests) * trace.requests.start.length;
console.log(JSON.stringify({ seconds: (user + system) / 1e6, peakBytes, reads, summary }));
