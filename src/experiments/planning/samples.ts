// The demand that a plan's margin is checked on: other seeds of a generated trace, or resampled days of a log.
import { randomStream } from '../../base/random.js';
import { lowerBound } from '../../base/search.js';
import { assignSites } from '../../model/assign-sites.js';
import { Calendar } from '../../model/calendar.js';
import type { RunConfig } from '../../model/config.js';
import type { SampleMethod } from '../../store/plans.js';
import { growTrace } from '../../trace/growth.js';
import { canDrawDays, type LogDay, resampleTrace } from '../../trace/resample.js';
import { sampleShare, sampleTrace } from '../../trace/sample.js';
import type { Trace } from '../../trace/trace.js';
import { generateTrace } from '../../trace/workloads/generate.js';

/** Samples are kept in memory up to this many requests in all, and otherwise drawn again when needed. */
const KEPT_REQUESTS = 30e6;
/** Samples take their seeds from here up, far from those that people choose, which so stay unseen. */
const FIRST_SEED = 1_000_000;
const SEEDS_PER_PLAN = 10_000;

interface Generated {
  model?: string;
  seed?: number;
  settings?: Record<string, string>;
  growth?: { factor: number; seed: number };
}

function daysOf(trace: Trace): LogDay[] {
  const calendar = new Calendar(trace);
  const { start } = trace.requests;
  const days: LogDay[] = [];
  for (let request = 0; request < start.length;) {
    const { day, from, to } = calendar.dayAt(start[request] - calendar.origin);
    days.push({ day, from: calendar.origin + from });
    request = lowerBound(start, calendar.origin + to);
  }
  return days;
}

/** Numbers a trace's samples from 1. Sample 0 is the trace itself. */
export class Samples {
  readonly method: SampleMethod;
  private readonly days: LogDay[];
  /** In order of last use. */
  private readonly kept = new Map<number, Trace>();

  constructor(
    private readonly trace: Trace,
    private readonly config: Pick<RunConfig, 'topology' | 'seed'>,
  ) {
    this.days = daysOf(trace);
    this.method = (trace.provenance as Generated).model
      ? 'seeds'
      : canDrawDays(this.days)
        ? 'days'
        : 'shifts';
  }

  seedOf(sample: number): number {
    return FIRST_SEED + SEEDS_PER_PLAN * (Math.abs(this.config.seed) % 1e9) + sample;
  }

  traceOf(sample: number): Trace {
    if (sample === 0) return this.trace;
    const trace = this.kept.get(sample) ?? this.draw(this.seedOf(sample));
    this.kept.delete(sample);
    this.kept.set(sample, trace);
    for (const oldest of this.kept.keys())
      if (this.kept.size > Math.max(2, KEPT_REQUESTS / trace.requests.start.length)) this.kept.delete(oldest);
    return trace;
  }

  private draw(seed: number): Trace {
    const { trace, config } = this;
    const { model, settings, growth } = trace.provenance as Generated;
    if (model) {
      const drawn = sampleTrace(
        generateTrace(model, { name: trace.name, seed, settings }),
        sampleShare(trace),
      );
      return growth ? growTrace(drawn, growth.factor, growth.seed) : drawn;
    }
    const { site } = assignSites(trace.requests, config.topology, randomStream(config.seed, 'sites'));
    const siteIds = config.topology.sites.map(({ id }) => id);
    return resampleTrace(trace, this.days, { site, siteIds }, randomStream(seed, 'resample'));
  }
}
