// Sums an explanation by spell, and puts it in words. The command and the report share both.
import { DateTime } from 'luxon';
import { sum } from 'simple-statistics';
import { groupBy } from '../../base/group-by.js';
import { formatCount, formatList, formatPercent } from '../../base/quantity.js';
import { MISS_KINDS, type MissKind, type SpellRow } from '../../store/explanations.js';

export const MISS_NAMES: Record<MissKind, string> = {
  first_time: 'first time',
  evicted: 'evicted',
  not_admitted: 'not admitted',
  arriving: 'still arriving',
  placed: 'placed',
};

const MISS_PHRASES: Record<MissKind, string> = {
  first_time: 'was asked for at its site for the first time',
  evicted: 'had been evicted',
  not_admitted: 'had not been admitted',
  arriving: 'was still arriving',
  placed: 'was placed ahead of demand',
};

/** A kind of miss with less than this share of a spell's bytes is not mentioned. */
const NOTABLE_SHARE = 0.05;

export interface Spell {
  /** Heaviest first. Each row also describes the spell. */
  readonly titles: readonly SpellRow[];
  readonly bytes: number;
  readonly harmed: number;
}

export function spellsIn(rows: readonly SpellRow[]): Spell[] {
  return groupBy(rows, (row) => row.spell).map((titles) => ({
    titles,
    bytes: sum(titles.map((row) => row.bytes)),
    harmed: sum(titles.map((row) => row.harmed_requests)),
  }));
}

/** A time on the clock of a zone, as `2024-03-01 20:05`. */
export function localTime(time: number, zone: string): string {
  return DateTime.fromSeconds(time, { zone, locale: 'en-US' }).toFormat('yyyy-MM-dd HH:mm');
}

/** The end of a period, without its date if that is the start's. */
export function localEnd({ start, end }: Pick<SpellRow, 'start' | 'end'>, zone: string): string {
  return localTime(end, zone).replace(localTime(start, zone).slice(0, 11), '');
}

function causesOf({ titles, bytes }: Spell): string {
  const causes = MISS_KINDS.map((kind) => ({
    kind,
    share: sum(titles.map((row) => row[`${kind}_bytes`])) / bytes,
  }))
    .filter(({ share }) => share >= NOTABLE_SHARE)
    .sort((a, b) => b.share - a.share)
    .map(({ kind, share }) => `${formatPercent(share)} ${MISS_PHRASES[kind]}`);
  return causes.length > 0 ? ` Of what it carried, ${formatList(causes)}.` : '';
}

/** Names a title that has most of a spell's harmed viewers. A cache fetches it only once, so it may weigh little. */
function mostHarmedOf({ titles, harmed }: Spell): string {
  const most = titles.find((row) => row.harmed_requests > Math.max(1, harmed / 2));
  return most && most.rank > 1
    ? ` ${most.harmed_requests.toLocaleString('en-US')} of the viewers that it harmed wanted ${most.title}.`
    : '';
}

/**
 * A run's congestion in a few sentences.
 * @param harmedInAll The run's harmed requests, whatever the cause.
 */
export function summaryOf(spells: readonly Spell[], harmedInAll: number, zone: string): string {
  const harmed = sum(spells.map((spell) => spell.harmed));
  const rest =
    harmedInAll > harmed
      ? ` ${formatCount(harmedInAll - harmed, harmed > 0 ? 'other viewer was' : 'viewer was', harmed > 0 ? 'other viewers were' : 'viewers were')} ` +
        'harmed by something else, such as a failure or a lack of feeds or channels.'
      : '';
  if (spells.length === 0) return `No link carried anything.${rest}`;
  const [first] = spells[0].titles;
  const full = first.utilisation > 0 ? `, ${formatPercent(first.utilisation)} full` : '';
  const where =
    `the link from ${first.source} to ${first.destination}${full} from ${localTime(first.start, zone)} to ` +
    `${localEnd(first, zone)} (${zone}).${causesOf(spells[0])}${mostHarmedOf(spells[0])}${rest}`;
  if (!first.congested)
    return `No link was congested enough to harm a viewer. The busiest hour was on ${where}`;
  const count = `${formatCount(spells.length, 'spell')} of congestion harmed ${formatCount(harmed, 'viewer')}.`;
  return `${count} ${spells.length > 1 ? 'The worst' : 'It'} was on ${where}`;
}
