// The input of the bounds: which bytes each VHO's viewers watch, and when.
import { randomStream } from '../base/random.js';
import { unicast } from '../delivery/unicast.js';
import type { RunConfig } from '../model/config.js';
import { durationOf, offsetOf } from '../model/reads.js';
import { Calendar } from '../model/calendar.js';
import { Units } from '../model/units.js';
import { assignSites } from '../model/assign-sites.js';
import type { Trace } from '../trace/trace.js';

/** The settings that a bound depends on, besides the trace. */
export type BoundSetup = Pick<RunConfig, 'topology' | 'warmupSeconds' | 'seed'>;

/** The reads of one VHO after the warm-up, sorted by title and then by start. Times are seconds since day 0 began. */
export interface SiteDemand {
  /** The index of each title's first read. The extra entry at the end is the number of reads. */
  readonly first: Uint32Array;
  readonly start: Float64Array;
  /** The byte range of the title that each read covers. */
  readonly from: Float64Array;
  readonly to: Float64Array;
  /** For each title, the time until which a fetch may be charged to the warm-up; -Infinity without a warm-up. */
  readonly freeUntil: Float64Array;
}

/** The reads at every VHO, exactly as a run with unicast delivery would make them. */
export class ViewerDemand {
  readonly units: Units;
  readonly notes: readonly string[];
  /** Whether any request was assigned to a VHO at random, so that the bounds depend on the seed. */
  isDrawn = false;
  private readonly reads;
  private readonly origin: number;

  constructor(
    trace: Trace,
    readonly setup: BoundSetup,
  ) {
    const random = randomStream(setup.seed, 'sites');
    const { site, notes } = assignSites(trace.requests, setup.topology, () => {
      this.isDrawn = true;
      return random();
    });
    this.notes = notes;
    this.reads = unicast(trace, site);
    this.origin = new Calendar(trace).origin;
    this.units = new Units(trace.titles, { measure: 'seconds', length: Infinity });
  }

  /** The reads of one VHO. */
  at(vho: number): SiteDemand {
    const { units, reads, origin } = this;
    const { warmupSeconds } = this.setup;
    const first = new Uint32Array(units.count + 1);
    for (let read = 0; read < reads.site.length; read++) {
      if (reads.site[read] === vho && reads.start[read] - origin >= warmupSeconds)
        first[reads.title[read] + 1]++;
    }
    for (let title = 0; title < units.count; title++) first[title + 1] += first[title];

    const [start, from, to] = [0, 1, 2].map(() => new Float64Array(first[units.count]));
    const freeUntil = new Float64Array(units.count).fill(warmupSeconds > 0 ? warmupSeconds : -Infinity);
    const next = first.slice();
    for (let read = 0; read < reads.site.length; read++) {
      if (reads.site[read] !== vho) continue;
      const title = reads.title[read];
      const time = reads.start[read] - origin;
      const offset = offsetOf(reads, read);
      const firstByte = units.firstByte(title, offset);
      const endByte = units.endByte(title, offset, durationOf(reads, read));
      if (time < warmupSeconds) {
        // Miss traffic is charged to the day of the request, so this warm-up viewer's later chunks are not counted
        // either.
        freeUntil[title] = Math.max(
          freeUntil[title],
          time + playingSeconds(endByte - firstByte, units.bytesPerSecond[title]),
        );
        continue;
      }
      const place = next[title]++;
      start[place] = time;
      from[place] = firstByte;
      to[place] = endByte;
    }
    return { first, start, from, to, freeUntil };
  }

  /** For each title, the bytes that the VHO's viewers watch after the warm-up. */
  watchedBytes(vho: number): Float64Array {
    const { first, from, to } = this.at(vho);
    return this.units.sizeBytes.map((_, title) => {
      let bytes = 0;
      for (let read = first[title]; read < first[title + 1]; read++) bytes += to[read] - from[read];
      return bytes;
    });
  }
}

/** The time that `bytes` take to play. An object has no bitrate, and is read in an instant. */
export function playingSeconds(bytes: number, bytesPerSecond: number): number {
  return bytesPerSecond > 0 ? bytes / bytesPerSecond : 0;
}
