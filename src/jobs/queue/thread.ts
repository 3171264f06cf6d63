// The entry point of a queue worker's threads.
import { importBundled } from '../bundle.js';

export default (await importBundled<typeof import('./work.js')>('jobs/queue/work.js')).work;
