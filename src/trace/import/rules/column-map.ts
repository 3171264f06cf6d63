// Maps a table's columns to roles such as start, content and size.
import { InputError, unknownChoice } from '../../../base/errors.js';
import type { Schema } from '../containers/records.js';
import { Field, type Fields, headerKey, quoted, type Role, ROLES } from '../field.js';
import { type ChoiceContext, ColumnChoice } from './column-choice.js';
import { namedUnit, rankOf, rolesOf, type TableKind, unitOf } from './roles.js';

export interface Binding {
  readonly fields: Fields;
  /** Whether the titles are URLs, to which the rules of web logs apply. */
  readonly isWeb: boolean;
  /** The roles that a flag has settled, even as `none`. */
  readonly flagged: ReadonlySet<Role>;
}

/** One parsed `--column` flag. */
interface Choice {
  role: Role;
  source: string;
  /** A unit that overrides the unit in the header. */
  unit?: string;
  /** Set if the flag applies only to logs or only to the catalogue. */
  only?: TableKind;
  used: boolean;
}

function parseChoice(flag: string, hasCatalog: boolean): Choice {
  const [, prefix, name, given] = /^\s*(catalog\.)?([^=]+?)\s*=\s*(.+?)\s*$/is.exec(flag) ?? [];
  if (!given)
    throw new InputError(`--column ${quoted(flag)} is not role=header. Write it like start=tunein.`);
  const roles = prefix ? rolesOf('catalog') : ROLES;
  const role = roles.find((known) => known === name.toLowerCase());
  if (!role) throw unknownChoice('column role', name, roles);
  if (prefix && !hasCatalog)
    throw new InputError(`--column ${quoted(flag)} needs a catalogue. Add --catalog.`);
  const [, beforeUnit, suffix = ''] = /^(.+):(\w+)$/s.exec(given) ?? [];
  const unit = /Bps/.test(suffix) ? undefined : namedUnit(role, suffix);
  const source = unit === undefined ? given : beforeUnit;
  // A position would match a column in every file, so it is applied to one kind of file only.
  const describesTitles = hasCatalog && role !== 'content' && rolesOf('catalog').includes(role);
  const byPosition = describesTitles ? 'catalog' : 'log';
  return {
    role,
    source,
    unit,
    only: prefix ? 'catalog' : /^[\d+]+$/.test(source) ? byPosition : undefined,
    used: false,
  };
}

/** The indexes of the columns that `source` names: empty for `none`, and undefined if the table lacks any of them. */
function locate(source: string, { header = [], width }: Schema): number[] | undefined {
  const find = (name: string): number => {
    if (/^\d+$/.test(name)) return Number(name) <= width ? Number(name) - 1 : -1;
    if (header.includes(name)) return header.indexOf(name);
    return header.findIndex((cell) => headerKey(cell) !== '' && headerKey(cell) === headerKey(name));
  };
  if (header.includes(source) || !source.includes('+')) {
    return find(source) >= 0 ? [find(source)] : source === 'none' ? [] : undefined;
  }
  const indexes = source.split('+').map((name) => find(name.trim()));
  return indexes.includes(-1) ? undefined : indexes;
}

function listColumns({ header, width, sample }: Schema): string {
  if (header?.some((name) => name.includes('\ufffd')))
    return "The header is not UTF-8. Name the file's encoding, like --encoding windows-1252 or gbk.";
  if (header) return `The columns are ${header.slice(0, 40).map(quoted).join(', ')}.`;
  const cells = (sample[0] ?? []).slice(0, 40).map((cell, index) => `${index + 1}: ${quoted(cell)}`);
  return `There is no header, so choose by position, from 1 to ${width} (${cells.join(', ')}).`;
}

function checkComplete(kind: TableKind, columns: Map<Role, number[]>, schema: Schema): void {
  const has = (role: Role): boolean => !!columns.get(role)?.length;
  // An end and a duration give the start. A log with no times at all is taken in row order.
  const isTimed = has('start') || (has('end') ? has('duration') : columns.has('start'));
  const missing = [...(kind === 'log' && !isTimed ? ['start'] : []), ...(has('content') ? [] : ['content'])];
  if (missing.length === 0) return;
  const flags = missing.map((role) => `--column ${kind === 'catalog' ? 'catalog.' : ''}${role}=...`);
  const untimed = missing.includes('start') ? ' (start=none takes the rows in order)' : '';
  throw new InputError(
    `found no ${missing.join(' or ')} column. ${listColumns(schema)} Add ${flags.join(' ')}${untimed}`,
  );
}

/** Assigns roles to columns: as the format fixes them, or else by the user's flags and then by headers and values. */
export class ColumnMap {
  private readonly choices: Choice[];

  constructor(
    flags: readonly string[],
    private readonly context: ChoiceContext,
  ) {
    this.choices = flags.map((flag) => parseChoice(flag, context.hasCatalog));
  }

  /** Whether `cell` is a header name that some role or flag recognises. */
  knows(kind: TableKind, cell: string): boolean {
    const key = headerKey(cell);
    const names = this.choices.flatMap(({ source }) => [source, ...source.split('+')]);
    if (/\D/.test(key) && names.some((name) => headerKey(name) === key)) return true;
    // A single letter, such as Traffic Server's `b`, is too often a value.
    return key.length > 1 && rolesOf(kind).some((role) => rankOf(kind, role, cell) < Infinity);
  }

  bind(kind: TableKind, schema: Schema): Binding {
    const choices = schema.fixed?.map((flag) => parseChoice(flag, false)) ?? this.choices;
    const { columns, units } = this.chosen(kind, choices, schema);
    const flagged = new Set(columns.keys());
    const choice = new ColumnChoice(kind, schema, columns, this.context);
    if (!schema.fixed) choice.choose();
    checkComplete(kind, columns, schema);
    const fields: Fields = {};
    for (const role of ROLES) {
      const indexes = columns.get(role);
      if (!indexes?.length) continue;
      // A web log's `size` may have become `sent`.
      const named =
        role === 'sent' && !flagged.has(role) && !columns.has('size') && flagged.has('size') ? 'size' : role;
      const unit = units.get(named) ?? unitOf(kind, role, schema.header?.[indexes.at(-1)!] ?? '');
      const isUtc = schema.isUtc && unit === '' && (role === 'start' || role === 'end');
      fields[role] = new Field(role, indexes, isUtc ? 'utc' : unit);
    }
    if (schema.header || !schema.fixed) this.describe(fields, schema);
    return { fields, flagged, isWeb: choice.isWeb || (!!schema.fixed && !!fields.method) };
  }

  private describe(fields: Fields, { header }: Schema): void {
    const { diagnostics } = this.context;
    const described = Object.values(fields).map(({ role, indexes, unit }) => {
      const shown = indexes.map((index) => (header?.[index] ? quoted(header[index]) : `column ${index + 1}`));
      return `${role} = ${shown.join(' + ')}${unit ? ` (${unit})` : ''}`;
    });
    diagnostics.note(`${diagnostics.file}: ${described.join(', ')}.`);
    const used = Object.values(fields).flatMap(({ indexes }) => indexes);
    const idle = header?.filter((name, index) => name !== '' && !used.includes(index)) ?? [];
    if (idle.length > 0)
      diagnostics.note(`${diagnostics.file}: did not use ${idle.slice(0, 40).map(quoted).join(', ')}.`);
  }

  /** Throws if a `--column` flag matched no file. */
  checkAllUsed(): void {
    const idle = this.choices.find(({ used }) => !used);
    if (idle)
      throw new InputError(`--column ${idle.role}=${idle.source} was used for no file. Correct or drop it.`);
  }

  private chosen(
    kind: TableKind,
    all: readonly Choice[],
    schema: Schema,
  ): { columns: Map<Role, number[]>; units: Map<Role, string | undefined> } {
    const columns = new Map<Role, number[]>();
    const units = new Map<Role, string | undefined>();
    for (const role of rolesOf(kind)) {
      const choices = all
        .filter((choice) => choice.role === role && (choice.only ?? kind) === kind)
        .sort((a, b) => Number(b.only === 'catalog') - Number(a.only === 'catalog'));
      const fitting = choices.find(({ source }) => locate(source, schema));
      if (fitting) {
        fitting.used = true;
        columns.set(role, locate(fitting.source, schema)!);
        units.set(role, fitting.unit);
        continue;
      }
      // A column that the catalogue lacks may still be in the logs, which are read later.
      const lacking = choices.find(({ used, only }) => only !== undefined || (kind === 'log' && !used));
      if (lacking)
        throw new InputError(
          `there is no column ${quoted(lacking.source)} for ${role}. ${listColumns(schema)}`,
        );
    }
    return { columns, units };
  }
}
