// Finds a run's spells of congestion, and the titles behind them and behind each hour.
//
// A full link is not congestion in itself, since a single transfer takes all the bandwidth that it can get. A spell is
// a period in which a link direction harmed viewers, widened to all the time around it in which the link stayed full.
import { sum } from 'simple-statistics';
import { HOUR, MINUTE } from '../../base/quantity.js';
import { lowerBound } from '../../base/search.js';
import { utilisationOf } from '../../metrics/link-log.js';
import type { RunResult } from '../../metrics/result.js';
import { MISS_KINDS, type Explanation, type SpellRow, type TitleRow } from '../../store/explanations.js';
import { textAt } from '../../trace/text-table.js';
import { SLOT_MINUTES } from './title-traffic.js';
import type { Incident, Tracer } from './tracer.js';

const SLOT_SECONDS = SLOT_MINUTES * MINUTE;
const HOUR_SLOTS = HOUR / SLOT_SECONDS;
/** The utilisation from which a slot counts as full. */
const FULL = 0.9;
/** A lull of up to this many slots does not end a spell. */
const MAX_LULL_SLOTS = 2;
const TITLES_PER_HOUR = 5;
/**
 * The link's meter rounds the sum of its flows to whole bytes, and the tracer rounds each flow. Up to this share of a
 * period's bytes, the difference is given to the heaviest title, so that the titles add up exactly.
 */
const MAX_ROUNDING_SHARE = 1e-4;

/** One link direction in one slot. */
interface Slot {
  bytes: number;
  /** The title of each viewer harmed. */
  readonly harmed: number[];
}

/** One link direction from slot `from` to before slot `to`. */
interface Period extends Slot {
  readonly direction: number;
  readonly from: number;
  to: number;
}

/**
 * The link direction at fault in an incident: the fullest in that minute or, on a tie, the one with the most flows per
 * unit of capacity.
 */
function bottleneckOf({ links, linkMinutes: log }: RunResult, { directions, minute }: Incident): number {
  let worst = { direction: directions[0], percent: -1, contention: 0 };
  for (let row = lowerBound(log.minute, minute); log.minute[row] === minute; row++) {
    const direction = log.direction[row];
    if (!directions.includes(direction)) continue;
    const percent = Math.round(100 * log.utilisation[row]);
    const contention = (log.streams[row] + log.transfers[row]) / (links[direction].capacity_bps ?? Infinity);
    if ((percent - worst.percent || contention - worst.contention) > 0)
      worst = { direction, percent, contention };
  }
  return worst.direction;
}

/** For each link direction, the slots in which it carried something or harmed someone, in order of time. */
function slotsOf(result: RunResult, incidents: Iterable<Incident>): [number, Slot][][] {
  const slots = result.links.map(() => new Map<number, Slot>());
  const slotAt = (direction: number, minute: number): Slot => {
    const slot = Math.floor(minute / SLOT_MINUTES);
    if (!slots[direction].has(slot)) slots[direction].set(slot, { bytes: 0, harmed: [] });
    return slots[direction].get(slot)!;
  };
  const { direction, minute, bytes } = result.linkMinutes;
  bytes.forEach((carried, row) => (slotAt(direction[row], minute[row]).bytes += carried));
  for (const incident of incidents)
    slotAt(bottleneckOf(result, incident), incident.minute).harmed.push(incident.title);
  return slots.map((each) => [...each].sort(([a], [b]) => a - b));
}

/** Sums the slots of one link direction into each of `bounds`, which are in order of time. */
function periodsOf(direction: number, slots: [number, Slot][], bounds: [number, number][]): Period[] {
  const numbers = slots.map(([slot]) => slot);
  return bounds.map(([from, to]) => {
    const within = slots.slice(lowerBound(numbers, from), lowerBound(numbers, to)).map(([, slot]) => slot);
    const bytes = sum(within.map((slot) => slot.bytes));
    return { direction, from, to, bytes, harmed: within.flatMap((slot) => slot.harmed) };
  });
}

function hoursOf(direction: number, slots: [number, Slot][]): Period[] {
  const hours = [...new Set(slots.map(([slot]) => Math.floor(slot / HOUR_SLOTS)))];
  return periodsOf(
    direction,
    slots,
    hours.map((hour) => [hour * HOUR_SLOTS, (hour + 1) * HOUR_SLOTS]),
  );
}

function utilisationIn({ links }: RunResult, { direction, from, to, bytes }: Omit<Period, 'harmed'>): number {
  return utilisationOf(bytes, links[direction].capacity_bps ?? Infinity, (to - from) * SLOT_SECONDS);
}

function spellsOf(result: RunResult, direction: number, slots: [number, Slot][]): Period[] {
  const bounds: [number, number][] = [];
  for (const [from, { bytes, harmed }] of slots) {
    if (harmed.length === 0 && utilisationIn(result, { direction, from, to: from + 1, bytes }) < FULL)
      continue;
    const last = bounds.at(-1);
    if (last && from - last[1] <= MAX_LULL_SLOTS) last[1] = from + 1;
    else bounds.push([from, from + 1]);
  }
  // Objects have no viewers to harm. An overload without underflows is a link that stayed full for most of a day.
  const { source, destination } = result.links[direction];
  const saturated = result.overloads.filter(
    (row) => row.underflows === 0 && row.source === source && row.destination === destination,
  );
  const isSaturated = ({ from, to }: Period): boolean =>
    saturated.some(
      ({ start, end }) =>
        start - result.origin < to * SLOT_SECONDS && from * SLOT_SECONDS < end - result.origin,
    );
  return periodsOf(direction, slots, bounds).filter((spell) => spell.harmed.length > 0 || isSaturated(spell));
}

/** The titles of a period, heaviest first, each with its bytes of each kind. */
function titlesOf(
  result: RunResult,
  tracer: Tracer,
  period: Period,
  limit = Infinity,
): [TitleRow, number[]][] {
  const kindsByTitle = tracer.traffic.between(period.direction, period.from, period.to);
  const harmed = new Map<number, number>();
  for (const title of period.harmed) harmed.set(title, (harmed.get(title) ?? 0) + 1);
  const titles = [...new Set([...kindsByTitle.keys(), ...harmed.keys()])]
    .map((title) => ({ title, kinds: kindsByTitle.get(title) ?? MISS_KINDS.map(() => 0) }))
    .map(({ title, kinds }) => ({
      title,
      kinds,
      bytes: sum(kinds),
      kind: kinds.indexOf(Math.max(...kinds)),
    }));
  const sort = (): unknown => titles.sort((a, b) => b.bytes - a.bytes || a.title - b.title);
  sort();
  const rounding = period.bytes - sum(titles.map(({ bytes }) => bytes));
  if (rounding !== 0 && Math.abs(rounding) <= MAX_ROUNDING_SHARE * period.bytes) {
    const [heaviest] = titles;
    heaviest.bytes += rounding;
    heaviest.kinds[heaviest.kind] += rounding;
    sort();
  }
  const { link, source, destination } = result.links[period.direction];
  return titles.slice(0, limit).map(({ title, kinds, bytes, kind }, index) => [
    {
      link,
      source,
      destination,
      start: result.origin + period.from * SLOT_SECONDS,
      rank: index + 1,
      title: textAt(tracer.units.titles.ids, title),
      bytes,
      share_ratio: bytes && bytes / period.bytes,
      miss_kind: bytes > 0 ? MISS_KINDS[kind] : null,
      harmed_requests: harmed.get(title) ?? 0,
    },
    kinds,
  ]);
}

/** Explains a finished run that `tracer` observed. The worst spell is the one that harmed the most viewers. */
export function explanationOf(result: RunResult, tracer: Tracer): Explanation {
  const slots = slotsOf(result, tracer.incidents.values());
  const hours = slots.flatMap((each, direction) => hoursOf(direction, each));
  const congested = slots
    .flatMap((each, direction) => spellsOf(result, direction, each))
    .sort((a, b) => b.harmed.length - a.harmed.length || b.bytes - a.bytes || a.from - b.from);
  const busiest = hours.toSorted(
    (a, b) => utilisationIn(result, b) - utilisationIn(result, a) || b.bytes - a.bytes || a.from - b.from,
  );
  const spells = (congested.length > 0 ? congested : busiest.slice(0, 1)).flatMap((period, index) =>
    titlesOf(result, tracer, period).map(
      ([{ link, source, destination, start, ...title }, kinds]) =>
        ({
          spell: index + 1,
          congested: congested.length > 0 ? 1 : 0,
          link,
          source,
          destination,
          start,
          end: result.origin + period.to * SLOT_SECONDS,
          utilisation: utilisationIn(result, period),
          ...title,
          ...Object.fromEntries(MISS_KINDS.map((kind, at) => [`${kind}_bytes`, kinds[at]])),
        }) as SpellRow,
    ),
  );
  return {
    spells,
    hours: hours.flatMap((hour) => titlesOf(result, tracer, hour, TITLES_PER_HOUR).map(([row]) => row)),
  };
}
