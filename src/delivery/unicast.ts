import type { Trace } from '../trace/trace.js';
import type { Reads } from '../model/reads.js';
import { Sessions } from '../trace/sessions.js';

/**
 * Unicast delivery: each viewer has a private stream, reopened after each pause or jump, so each request is one read.
 */
export function unicast(trace: Trace, site: Uint16Array): Reads {
  const { start, title, offset } = trace.requests;
  return { start, title, site, offset, duration: new Sessions(trace, site).duration };
}
