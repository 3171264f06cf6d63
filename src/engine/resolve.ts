import { InputError, withErrorContext } from '../base/errors.js';
import {
  formatDuration,
  MINUTE,
  parseDuration,
  parseRate,
  parseSizeOf,
  type Quantity,
} from '../base/quantity.js';
import { DEFAULT_SEED } from '../base/random.js';
import { resolveDelivery } from '../delivery/options.js';
import { Calendar } from '../model/calendar.js';
import type { Plugin } from '../policies/plugin.js';
import { sitePolicies } from '../policies/site-policies.js';
import { prefetchSeconds, resolvePolicy } from '../policies/spec.js';
import { DEFAULT_HARDWARE, type HardwareProfile } from '../model/hardware-profile.js';
import { nameOf, outageOf, parseFailure, type Outage } from '../topology/failures.js';
import { scaleTopology, type Topology } from '../topology/topology.js';
import { checkGrowth } from '../trace/growth.js';
import { usualRequests } from '../trace/import/anomalies.js';
import { sampleShare } from '../trace/sample.js';
import { libraryBytes, type Trace } from '../trace/trace.js';
import { resolveWhatIfs, scaleBitrates } from '../trace/what-ifs.js';
import { DEFAULT_ADMISSION, resolveAdmission } from './admission.js';
import type { RunConfig } from '../model/config.js';

/** The options of one run, as a user gives them. */
export interface RunOptions {
  /** `name[:key=value,...]` */
  policy: string;
  /** The cache of every VHO: a size, or a share of the library such as `33%`, after `bitrateFactor`. */
  cache?: Quantity;
  ram?: Quantity;
  /** The capacity of every link. */
  link?: Quantity;
  /** Time left out of the results, from the start of day 0. `repeat` plays the whole log once beforehand. */
  warmup?: Quantity;
  /** When links refuse viewers: `overbook[:ratio=2]`, `reserve` or `off`. */
  admission?: string;
  /** The lag at which a viewer leaves, or `unlimited`. The default is 5 minutes. */
  patience?: Quantity;
  /** The lag that a viewer's start-up buffer hides. */
  buffer?: Quantity;
  hardware?: HardwareProfile;
  seed?: number;
  recordFlows?: boolean;
  /** How VHOs serve homes: `unicast`, `patching[:...]` or `ermt[:...]`. */
  delivery?: string;
  /** Links and sites that go down, each like `v1-v2:at=9d21h,for=2h`. */
  fail?: readonly string[];
  /** What if there were this many times the viewings, of the same library? `seed` fixes the added ones. */
  growth?: Quantity;
  /** What if every title had this many times its bitrate and size? */
  bitrateFactor?: Quantity;
  /** Policies from `definePolicy`, which `policy` may then name. */
  plugins?: readonly Plugin[];
}

const DEFAULT_WARMUP_DAYS = 7;
const DEFAULT_BUFFER_SECONDS = 2;
const DEFAULT_PATIENCE_SECONDS = 5 * MINUTE;
/** The warm-up that plays the whole log once. */
export const REPEAT = 'repeat';

function ifGiven(
  name: string,
  given: Quantity | undefined,
  parse: (given: Quantity) => number,
): number | undefined {
  return given === undefined ? undefined : withErrorContext(`--${name}`, () => parse(given));
}

/** Parses a link capacity into bits per second, which must be above 0. */
export function parseCapacity(given: Quantity): number {
  const bps = parseRate(given);
  if (bps === 0) throw new InputError('A link must have a capacity above 0.');
  return bps;
}

/** Parses the lag at which a viewer leaves into seconds, which must be above 0. */
export function parsePatience(given: Quantity): number {
  const seconds = parseDuration(given);
  if (seconds === 0) throw new InputError('It must be above 0. With "unlimited", no viewer leaves.');
  return seconds;
}

function withOverrides(topology: Topology, library: number, options: RunOptions): Topology {
  const parseSize = (given: Quantity): number => parseSizeOf(given, library);
  const cache = ifGiven('cache', options.cache, parseSize);
  const ram = ifGiven('ram', options.ram, parseSize);
  const capacity = ifGiven('link', options.link, parseCapacity);
  return {
    ...topology,
    sites: topology.sites.map((site) =>
      site.role !== 'vho'
        ? site
        : { ...site, cacheBytes: cache ?? site.cacheBytes, ramBytes: ram ?? site.ramBytes },
    ),
    links: topology.links.map((link) => ({ ...link, capacityBps: capacity ?? link.capacityBps })),
  };
}

/** The warm-up on the run's clock. Requests with a stray date neither lengthen the log nor use up the warm-up. */
function warmupOf({ requests }: Trace, calendar: Calendar, given: Quantity | undefined): number {
  if (given === REPEAT) return 0;
  const [first, last] = usualRequests(requests).map((request) => requests.start[request] - calendar.origin);
  const firstDay = calendar.dayAt(first);
  const isLong = calendar.dayAt(last).day - firstDay.day + 1 >= 2 * DEFAULT_WARMUP_DAYS;
  const lastRequest = last - firstDay.from;
  const seconds =
    ifGiven('warmup', given, parseDuration) ??
    (isLong ? calendar.day(firstDay.day + DEFAULT_WARMUP_DAYS).from - firstDay.from : 0);
  if (seconds <= lastRequest) return seconds > 0 ? firstDay.from + seconds : 0;
  throw new InputError(
    `A warm-up of ${formatDuration(seconds)} leaves nothing to measure: the last request comes ` +
      `${formatDuration(lastRequest)} after the start of day 0. Shorten --warmup.`,
  );
}

function outagesOf(trace: Trace, origin: number, topology: Topology, specs: readonly string[]): Outage[] {
  const given = specs.map((spec) => withErrorContext(`--fail ${spec}`, () => parseFailure(topology, spec)));
  return [...(topology.failures ?? []), ...given].map((failure) =>
    withErrorContext(`The failure of ${nameOf(topology, failure)}`, () =>
      outageOf(failure, origin, trace.timezone),
    ),
  );
}

/** Checks a run's options and fills in the defaults. */
export function resolveRun(trace: Trace, topology: Topology, options: RunOptions): RunConfig {
  const { policy, seed = DEFAULT_SEED } = options;
  if (typeof policy !== 'string') throw new InputError('Name a policy, such as "lru".');
  if (!Number.isSafeInteger(seed)) throw new InputError(`The seed ${seed} is not a whole number.`);
  const resolved = resolvePolicy(policy, options.plugins);
  const { definition, spec } = resolved;
  for (const used of new Set(sitePolicies(topology, resolved, options.plugins)))
    used.definition.check?.(trace);
  const calendar = new Calendar(trace);
  const whatIfs = resolveWhatIfs(options);
  if (whatIfs.growth) checkGrowth(trace, whatIfs.growth);
  const library = libraryBytes(scaleBitrates(trace, whatIfs.bitrateFactor));
  // Sizes and rates are given for the whole log, and shrink to match a sample of it.
  const share = sampleShare(trace);
  if (share < 1 && prefetchSeconds(resolved) !== undefined)
    throw new InputError(
      `Policy ${policy}: a sample of the titles lacks most next episodes. Use prefetch on the whole log.`,
    );
  const overridden = scaleTopology(withOverrides(topology, library / share, options), share);
  return {
    policy,
    resolvedPolicy: spec,
    topology: definition.holdsLibrary
      ? withOverrides(overridden, library, { policy, cache: '100%' })
      : overridden,
    hardware: options.hardware ?? DEFAULT_HARDWARE,
    delivery: resolveDelivery(options.delivery ?? 'unicast').spec,
    outages: outagesOf(trace, calendar.origin, topology, options.fail ?? []),
    admission: resolveAdmission(options.admission ?? DEFAULT_ADMISSION).spec,
    patienceSeconds: ifGiven('patience', options.patience, parsePatience) ?? DEFAULT_PATIENCE_SECONDS,
    warmupSeconds: warmupOf(trace, calendar, options.warmup),
    warmupRepeat: options.warmup === REPEAT,
    bufferSeconds: ifGiven('buffer', options.buffer, parseDuration) ?? DEFAULT_BUFFER_SECONDS,
    seed,
    recordFlows: options.recordFlows ?? false,
    ...whatIfs,
  };
}
