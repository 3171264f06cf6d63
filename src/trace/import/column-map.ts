// Maps a table's columns to roles such as start, content and size.
import { InputError, unknownChoice } from '../../base/errors.js';
import { Field, quoted } from './field.js';
import type { Diagnostics } from './diagnostics.js';
import type { Dialect } from './dialect.js';
import { checkIsMoment, withDate } from './time-columns.js';
import { headerKey, namedUnit, rankOf, type Role, ROLES, rolesOf, type TableKind, unitOf } from './roles.js';

/** The field that each role is read from. */
export type Fields = Partial<Record<Role, Field>>;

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

const REQUIRED: Record<TableKind, readonly Role[]> = { log: ['start', 'content'], catalog: ['content'] };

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
function locate(source: string, { header = [], width }: Dialect): number[] | undefined {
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

function listColumns({ header, width, sample }: Dialect): string {
  if (header) return `The columns are ${header.slice(0, 40).map(quoted).join(', ')}.`;
  const cells = sample[0].slice(0, 40).map((cell, index) => `${index + 1}: ${quoted(cell)}`);
  return `There is no header, so choose by position, from 1 to ${width} (${cells.join(', ')}).`;
}

/** Assigns roles to columns, first by the user's flags and then by the header. */
export class ColumnMap {
  private readonly choices: Choice[];

  constructor(
    flags: readonly string[],
    hasCatalog: boolean,
    private readonly diagnostics: Diagnostics,
  ) {
    this.choices = flags.map((flag) => parseChoice(flag, hasCatalog));
  }

  /** Whether `cell` is a header name that some role or flag recognises. */
  knows(kind: TableKind, cell: string): boolean {
    const key = headerKey(cell);
    const names = this.choices.flatMap(({ source }) => [source, ...source.split('+')]);
    if (/\D/.test(key) && names.some((name) => headerKey(name) === key)) return true;
    return rolesOf(kind).some((role) => rankOf(kind, role, cell) < Infinity);
  }

  bind(kind: TableKind, file: string, dialect: Dialect): Fields {
    const { columns, units } = this.chosen(kind, dialect);
    if (dialect.header) this.addByHeader(kind, file, dialect, columns);
    else if (
      kind === 'log' &&
      dialect.width === 3 &&
      columns.size === 0 &&
      /^\d+$/.test(dialect.sample[0][2])
    ) {
      columns.set('start', [0]).set('content', [1]).set('size', [2]);
    }
    const missing = REQUIRED[kind].filter((role) => !columns.get(role)?.length);
    if (missing.length > 0) {
      const flags = missing.map((role) => `--column ${kind === 'catalog' ? 'catalog.' : ''}${role}=...`);
      throw new InputError(
        `found no ${missing.join(' or ')} column. ${listColumns(dialect)} Add ${flags.join(' ')}`,
      );
    }
    const fields: Fields = {};
    const described: string[] = [];
    for (const role of ROLES) {
      const indexes = columns.get(role);
      if (!indexes?.length) continue;
      const names = indexes.map((index) => dialect.header?.[index] ?? '');
      fields[role] = new Field(role, indexes, units.get(role) ?? unitOf(kind, role, names[names.length - 1]));
      const shown = names.map((name, at) => (name ? quoted(name) : `column ${indexes[at] + 1}`));
      const { unit } = fields[role];
      described.push(`${role} = ${shown.join(' + ')}${unit ? ` (${unit})` : ''}`);
    }
    this.diagnostics.note(`${file}: ${described.join(', ')}.`);
    const used = [...columns.values()].flat();
    const idle = dialect.header?.filter((name, index) => name !== '' && !used.includes(index)) ?? [];
    if (idle.length > 0)
      this.diagnostics.note(`${file}: did not use ${idle.slice(0, 40).map(quoted).join(', ')}.`);
    return fields;
  }

  /** Throws if a `--column` flag matched no file. */
  checkAllUsed(): void {
    const idle = this.choices.find(({ used }) => !used);
    if (idle)
      throw new InputError(`--column ${idle.role}=${idle.source} was used for no file. Correct or drop it.`);
  }

  private chosen(
    kind: TableKind,
    dialect: Dialect,
  ): { columns: Map<Role, number[]>; units: Map<Role, string | undefined> } {
    const columns = new Map<Role, number[]>();
    const units = new Map<Role, string | undefined>();
    for (const role of rolesOf(kind)) {
      const choices = this.choices
        .filter((choice) => choice.role === role && (choice.only ?? kind) === kind)
        .sort((a, b) => Number(b.only === 'catalog') - Number(a.only === 'catalog'));
      const fitting = choices.find(({ source }) => locate(source, dialect));
      if (fitting) {
        fitting.used = true;
        columns.set(role, locate(fitting.source, dialect)!);
        units.set(role, fitting.unit);
        continue;
      }
      // A column that the catalogue lacks may still be in the logs, which are read later.
      const lacking = choices.find(({ used, only }) => only !== undefined || (kind === 'log' && !used));
      if (lacking)
        throw new InputError(
          `there is no column ${quoted(lacking.source)} for ${role}. ${listColumns(dialect)}`,
        );
    }
    return { columns, units };
  }

  private addByHeader(kind: TableKind, file: string, dialect: Dialect, columns: Map<Role, number[]>): void {
    const { header = [] } = dialect;
    const taken = new Set([...columns.values()].flat());
    for (const role of rolesOf(kind).filter((role) => !columns.has(role))) {
      const [best, ...others] = header
        .map((name, index) => ({ name, index, rank: rankOf(kind, role, name) }))
        .filter(({ index, rank }) => rank < Infinity && !taken.has(index))
        .sort((a, b) => a.rank - b.rank);
      if (!best) continue;
      // A site column takes precedence over addresses, so do not use a vague one such as `region` if there are
      // addresses.
      const hasAddress =
        columns.get('ip')?.length ?? header.some((name) => rankOf(kind, 'ip', name) < Infinity);
      if (role === 'site' && hasAddress && best.rank >= rankOf(kind, role, 'region')) continue;
      if (others[0]?.rank === best.rank) {
        const both = `columns ${best.index + 1} and ${others[0].index + 1}`;
        throw new InputError(
          `${both} could each be ${role}. Choose one, like --column ${role}=${best.index + 1}.`,
        );
      }
      const indexes = role === 'start' || role === 'end' ? withDate(role, best.index, dialect) : [best.index];
      if (role === 'start') checkIsMoment(best.index, others, dialect);
      columns.set(role, indexes);
      const rival = others.find(({ index }) => !indexes.includes(index));
      // Warn if the choice is uncertain. A catalogue's `id` column may be only a row number.
      if (rival && (best.rank > 0 || (role === 'content' && kind === 'catalog' && /id$/i.test(rival.name)))) {
        const flag = `--column ${kind === 'catalog' ? 'catalog.' : ''}${role}=...`;
        this.diagnostics.warn(
          `${file}: took ${quoted(best.name)} for ${role}, not ${quoted(rival.name)}. ${flag} settles it.`,
        );
      }
    }
  }
}
