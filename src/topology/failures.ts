// Parses link and site failures, and converts their times to a run's clock.
import { DateTime } from 'luxon';
import { InputError, unknownChoice } from '../base/errors.js';
import { parseSettings } from '../base/options.js';
import { parseSpan } from '../base/quantity.js';
import { linkName, type Failure, type Topology } from './topology.js';

/** A `Failure` with its times resolved to seconds since day 0 began. */
export interface Outage {
  readonly kind: Failure['kind'];
  readonly index: number;
  readonly from: number;
  readonly to: number;
}

/** The earliest time at or after `time` at which the site is down, or Infinity if there is none. */
export function nextDowntime(outages: readonly Outage[], site: number, time: number): number {
  let earliest = Infinity;
  for (const { kind, index, from, to } of outages) {
    if (kind === 'site' && index === site && time < to) earliest = Math.min(earliest, Math.max(from, time));
  }
  return earliest;
}

const TIME_KEYS = ['at', 'for', 'until'];

/** Parses a date and time, or a duration since day 0, into seconds since `origin`, the start of day 0. */
function parseMoment(text: string, origin: number, zone: string): number {
  if (!/^\d{4}-\d/.test(text)) return parseSpan(text);
  const moment = DateTime.fromISO(text.replace(' ', 'T'), { zone });
  if (moment.isValid) return moment.toSeconds() - origin;
  throw new InputError(
    `"${text}" is not a time. Write it like 2010-08-25T21:00, or 9d21h from the start of day 0.`,
  );
}

/**
 * Resolves a failure's times. `origin` is the start of day 0 in epoch seconds, and `zone` is the trace's time zone.
 */
export function outageOf({ kind, index, ...times }: Failure, origin: number, zone: string): Outage {
  if (times.for !== undefined && times.until !== undefined)
    throw new InputError('Give for or until, not both.');
  const from = parseMoment(times.at ?? '0', origin, zone);
  const to =
    times.until === undefined
      ? from + parseSpan(times.for ?? 'unlimited')
      : parseMoment(times.until, origin, zone);
  if (to <= from) throw new InputError('The repair must come after the failure.');
  return { kind, index, from, to };
}

/** The name of the site or link that fails, such as `v1` or `v1-v2`. */
export function nameOf(topology: Topology, { kind, index }: Pick<Failure, 'kind' | 'index'>): string {
  return kind === 'site' ? topology.sites[index].id : linkName(topology, index);
}

/** Finds a site by its id, or a link by the ids of its ends, in either order, with a hyphen between. */
export function findPart(
  topology: Topology,
  name: string,
  kind?: Failure['kind'],
): Pick<Failure, 'kind' | 'index'> {
  const { sites, links } = topology;
  const parts = [
    ...sites.map(({ id }, index) => ({ kind: 'site' as const, index, names: [id] })),
    ...links.map(({ a, b }, index) => ({
      kind: 'link' as const,
      index,
      names: [linkName(topology, index), `${sites[b].id}-${sites[a].id}`],
    })),
  ].filter((part) => !kind || part.kind === kind);
  const found = parts.filter(({ names }) => names.includes(name));
  if (found.length === 1) return { kind: found[0].kind, index: found[0].index };
  if (found.length > 1)
    throw new InputError(`"${name}" names several sites or links. Give the sites other ids.`);
  throw unknownChoice(
    kind ?? 'site or link',
    name,
    parts.map(({ names }) => names[0]),
  );
}

/** Parses a value of --fail, such as `v1-v2:at=9d21h,for=2h`. */
export function parseFailure(topology: Topology, spec: string): Failure {
  const [, name, given] = /^(.*?)(?::(\w+=.*))?$/s.exec(spec.trim())!;
  const times = parseSettings(given?.split(',') ?? []);
  const stray = Object.keys(times).find((key) => !TIME_KEYS.includes(key));
  if (stray !== undefined) throw unknownChoice('option', stray, TIME_KEYS);
  return { ...findPart(topology, name), ...times };
}
