import type { Trace } from '../trace/trace.js';
import type { Reads } from '../model/reads.js';
import { Sessions } from '../trace/sessions.js';

/** Each viewer has a stream of their own, opened anew after each pause or jump, so the requests are the reads. */
export function unicast(trace: Trace, site: Uint16Array): Reads {
  const { start, title, offset } = trace.requests;
  return { start, title, site, offset, duration: new Sessions(trace, site).duration };
}
