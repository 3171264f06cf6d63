import type { Requests } from '../trace/trace.js';
import type { Reads } from './reads.js';

/** Each viewer has a stream of their own, so the requests are the reads and no column is copied. */
export function unicast({ start, title, offset, duration }: Requests, site: Uint16Array): Reads {
  return { start, title, site, offset, duration };
}
