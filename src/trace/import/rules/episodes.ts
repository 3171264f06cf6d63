// Reads the catalogue's columns series, season, episode and release. A value that cannot be read counts as not given
// and never fails the import, since only fetching ahead uses these columns.
import { InputError } from '../../../base/errors.js';
import type { Schema } from '../containers/records.js';
import type { Diagnostics } from '../diagnostics.js';
import { type Field, type Fields, NO_VALUE, quoted, UNKNOWN_AMOUNT } from '../field.js';
import type { Row } from '../rows.js';
import type { EpisodeFacts } from '../series-builder.js';
import { dateOrderOf, TimeReader } from '../times.js';
import type { LogContext } from './context.js';

/** `S02E05` or `2x05`. */
const SEASON_AND_EPISODE = /^(?:s(\d+) ?e|(\d+)x)(\d+)$/i;
/** `5`, a spreadsheet's `5.0`, `E05`, `Ep. 5` or `Season 5`. */
const NUMBER = /^(?:s|season|e|ep|episode)?\.? ?(\d{1,15})(?:[.,]0+)?$/i;
/** Without a unit in the header, a smaller number is a year, a spreadsheet's day or the like, and not epoch seconds. */
const MIN_EPOCH_SECONDS = 1e8;

function textOf(field: Field | undefined, row: Row): string {
  const text = field?.load(row).text() ?? '';
  return NO_VALUE.test(text) || UNKNOWN_AMOUNT.test(text) ? '' : text;
}

function numberOf(text: string, diagnostics: Diagnostics): number {
  const digits = NUMBER.exec(text)?.[1];
  if (digits === undefined && text !== '') diagnostics.count('unnumbered', quoted(text));
  return Number(digits ?? Infinity);
}

function releaseReader(field: Field, schema: Schema, context: LogContext): (row: Row) => number {
  const { clock, diagnostics } = context;
  const dateOrder =
    context.dateOrder ?? dateOrderOf(schema.sample.map((cells) => cells[field.indexes[0]] ?? ''));
  const times = new TimeReader(field, {
    clock,
    diagnostics,
    dateOrder,
    decimalMark: context.decimalMark ?? '.',
  });
  return (row) => {
    const text = textOf(field, row);
    if (text === '') return Infinity;
    try {
      const time = times.read(row);
      if (time >= MIN_EPOCH_SECONDS || field.unit === 's') return time;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    diagnostics.count('undated', quoted(text));
    return Infinity;
  };
}

/** Returns the reader of a row's facts, or undefined if the catalogue has no series. */
export function episodeReader(
  fields: Fields,
  schema: Schema,
  context: LogContext,
): ((row: Row) => EpisodeFacts) | undefined {
  if (!fields.series || !fields.episode) return undefined;
  const { diagnostics } = context;
  const readRelease = fields.release && releaseReader(fields.release, schema, context);
  return (row) => {
    const text = textOf(fields.episode, row);
    const [, season, shortSeason, episode = text] = SEASON_AND_EPISODE.exec(text) ?? [];
    return {
      series: textOf(fields.series, row),
      season: numberOf(season ?? shortSeason ?? textOf(fields.season, row), diagnostics),
      episode: numberOf(episode, diagnostics),
      release: readRelease?.(row) ?? Infinity,
    };
  };
}
