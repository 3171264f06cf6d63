// Finds the speed of each GraphML edge, in the Internet Topology Zoo's attributes or in others with a usual name.
import { InputError, withErrorContext } from '../base/errors.js';
import { formatCount, formatRate, parseRate, type Quantity } from '../base/quantity.js';
import { someOf } from './build.js';
import type { GraphmlEdge } from './graphml-file.js';

/** An attribute's name in lower case without punctuation, such as `linkcapacity` or `bwmbps`. Group 1 is the unit. */
const SPEED_NAME =
  /^(?:link|edge|port|if|max)?(?:capacity|cap|bandwidth|bw|speed|(?:bit|data|line)?rate|throughput)(?:in)?([kmgt]?(?:bps|bits?|bitps)|[kmgt]bs?)?$/;
/** Names that may hold a speed, but may as well hold a load or a reserve. */
const LIKELY_NAME = /capac|bandw|speed|bps|bit/i;
/** A number and its unit, as in `10 Gbps`, `10Gb/s`, `10G` or `10GbE`. A capital B alone would mean bytes. */
const SPEED_VALUE =
  /^(\d+(?:\.\d*)?(?:[eE][+-]?\d+)?)\s*([kKmMgGtT]?)(bps|b\/s|bits?(?:\/s|ps)?|bs?|b?E|BPS)?$/;
/** Below this, a number with no unit is more likely in Mbps or Gbps than in bits per second. */
const MIN_BARE_BPS = 1e6;

export function parseSpeed(speed: Quantity): number {
  const bps = parseRate(speed);
  if (bps === 0) throw new InputError('A speed must be above 0.');
  return bps;
}

function zooSpeed({ data }: GraphmlEdge): string | undefined {
  const [raw, speed, prefix] = [data.LinkSpeedRaw, data.LinkSpeed, data.LinkSpeedUnits].map((text) =>
    text?.trim(),
  );
  return raw || (speed && prefix ? `${speed}${prefix}bps` : undefined);
}

const plainName = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, '');

/** The speeds that one attribute gives. The unit is in the value, else in the name, else in an attribute of its own. */
function speedsIn(name: string, edges: readonly GraphmlEdge[]): Map<GraphmlEdge, string> {
  const plain = plainName(name);
  const named = SPEED_NAME.exec(plain) ?? /^([kmgt]?bps)$/.exec(plain);
  const speeds = new Map<GraphmlEdge, string>();
  if (!named || /(?<![a-z]{2})B(ps|\/s|yte)/.test(name.replace(/[KMGT](?=B)/, ' '))) return speeds;
  const unitNames = [`${plain}unit`, `${plain}units`, 'unit', 'units'];
  const bare = new Map<GraphmlEdge, string>();
  for (const edge of edges) {
    let text = edge.data[name]?.trim() ?? '';
    if (/[\d.]$/.test(text))
      text +=
        named[1] ?? Object.entries(edge.data).find(([key]) => unitNames.includes(plainName(key)))?.[1] ?? '';
    const [, number, prefix, unit] = SPEED_VALUE.exec(text.trim()) ?? [];
    if (Number(number) > 0) (prefix || unit ? speeds : bare).set(edge, `${number}${prefix}bps`);
  }
  const inBps = [...bare.values()].every((speed) => parseFloat(speed) >= MIN_BARE_BPS);
  return inBps ? new Map([...speeds, ...bare]) : speeds;
}

/** Says which edges have no speed, and which of their attributes look like one but could not be used. */
function lackOf(missing: readonly GraphmlEdge[], total: number): string {
  const labels = [...new Set(missing.flatMap(({ data }) => (data.LinkLabel ? `"${data.LinkLabel}"` : [])))];
  const unused = missing
    .flatMap(({ data }) => Object.entries(data))
    .find(([name, value]) => value?.trim() && (LIKELY_NAME.test(name) || SPEED_NAME.test(plainName(name))));
  const remarks = [
    labels.length > 0 && `among their labels: ${someOf(labels, 3)}`,
    unused &&
      `"${unused[0]}" is not used, with values such as "${unused[1]!.trim().slice(0, 40)}": ` +
        'write a capacity like 10Gbps, or name the attribute like capacity_mbps',
  ].filter(Boolean);
  const lack = `No speed is given for ${missing.length} of ${formatCount(total, 'edge')}`;
  return remarks.length > 0 ? `${lack} (${remarks.join('; ')})` : lack;
}

/** The speed of each edge in bits per second. `fallback` is for edges that have none. */
export function speedsOf(
  edges: readonly GraphmlEdge[],
  fallback: number | undefined,
  note: (text: string) => void,
): number[] {
  const speeds = new Map(edges.map((edge) => [edge, zooSpeed(edge)]));
  let missing = edges.filter((edge) => speeds.get(edge) === undefined);
  for (const name of new Set(missing.flatMap(({ data }) => Object.keys(data)))) {
    const found = speedsIn(name, missing);
    if (found.size === 0) continue;
    const [[first, speed]] = found;
    const example = `${first.data[name]!.trim()} is ${formatRate(parseSpeed(speed))}`;
    note(`Took the speed of ${formatCount(found.size, 'edge')} from "${name}", where ${example}.`);
    for (const [edge, text] of found) speeds.set(edge, text);
    missing = missing.filter((edge) => !found.has(edge));
  }
  if (missing.length > 0) {
    const lack = lackOf(missing, edges.length);
    if (fallback === undefined) throw new InputError(`${lack}. Give them one, like --default-speed 10Gbps.`);
    note(`${lack}, so ${formatRate(fallback)} was assumed.`);
  }
  return edges.map((edge) =>
    withErrorContext(`the edge from node ${edge.source} to ${edge.target}`, () =>
      parseSpeed(speeds.get(edge) ?? fallback!),
    ),
  );
}
