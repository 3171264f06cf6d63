// The entry point of the threads that pool.ts starts.
import { importBundled } from './bundle.js';

export default (await importBundled<typeof import('./work.js')>('jobs/work.js')).work;
