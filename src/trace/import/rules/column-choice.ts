// Chooses the columns for the roles that no flag names. A header makes a column a candidate, and its values decide.
import { InputError } from '../../../base/errors.js';
import type { Schema } from '../containers/records.js';
import type { Diagnostics } from '../diagnostics.js';
import { headerKey, quoted, type Role } from '../field.js';
import { agreementByTitle, ColumnValues, STATUS } from './column-values.js';
import { isNamed, rankOf, type TableKind, unitOf } from './roles.js';
import { checkIsMoment, withDate } from './time-columns.js';

export interface ChoiceContext {
  readonly diagnostics: Diagnostics;
  readonly hasCatalog: boolean;
  /** Whether a flag for web logs was given. */
  readonly expectsUrls: boolean;
}

interface Candidate {
  readonly name: string;
  readonly index: number;
  readonly rank: number;
}

const PLAYBACK_ROLES = ['end', 'duration', 'offset', 'bitrate', 'length'] as const;
/** In a log of URLs and bytes, a median `duration` below this many seconds is the time that a transfer took. */
const LONGEST_USUAL_TRANSFER = 10;

/** The choice for one table. `columns` starts with the choices of the flags, where an empty list means `none`. */
export class ColumnChoice {
  /** Whether the titles are URLs, to which the rules of web logs apply. */
  isWeb = false;
  private readonly header: readonly string[];
  private readonly flagged: ReadonlySet<Role>;
  private readonly values = new Map<number, ColumnValues>();

  constructor(
    private readonly kind: TableKind,
    private readonly schema: Schema,
    private readonly columns: Map<Role, number[]>,
    private readonly context: ChoiceContext,
  ) {
    this.header = schema.header ?? [];
    this.flagged = new Set(columns.keys());
  }

  choose(): void {
    if (this.kind === 'catalog') return this.chooseCatalog();
    this.chooseHeaderless();
    this.takeFirst('method', (values) => values.areMethods);
    // Beside a method, any three digits are a status, even if the first rows are all failures.
    this.takeFirst('status', (values) => values.areStatuses || (this.has('method') && values.mostly(STATUS)));
    this.chooseContent();
    this.chooseStart();
    this.chooseAddress();
    this.take('size');
    this.choosePlayback();
    this.chooseByteCounts();
    // Akamai's streamId names the log's configuration, and is the same in every record.
    if (!this.hasHeader('reqtimesec')) this.take('stream');
    if (this.isWeb) this.chooseWebColumns();
    if (!this.columns.has('start') && !this.has('end')) this.findStartByValues();
  }

  private valuesOf(index: number): ColumnValues {
    if (!this.values.has(index)) this.values.set(index, new ColumnValues(this.schema, index));
    return this.values.get(index)!;
  }

  private has(role: Role): boolean {
    return !!this.columns.get(role)?.length;
  }

  private hasHeader(key: string): boolean {
    return this.header.some((name) => headerKey(name) === key);
  }

  private get isHttp(): boolean {
    return this.isWeb && (this.has('method') || this.has('status'));
  }

  private unused(): number[] {
    const taken = new Set([...this.columns.values()].flat());
    return Array.from({ length: this.schema.width }, (_, index) => index).filter(
      (index) => !taken.has(index),
    );
  }

  /** The unused columns whose headers suit a role, best first. There are none if the role is settled. */
  private candidates(role: Role): Candidate[] {
    if (this.columns.has(role)) return [];
    return this.unused()
      .map((index) => ({ name: this.header[index] ?? '', index }))
      .map((column) => ({ ...column, rank: rankOf(this.kind, role, column.name) }))
      .filter(({ rank }) => rank < Infinity)
      .sort((a, b) => a.rank - b.rank);
  }

  private caveat(text: string): void {
    this.context.diagnostics.caveat(`${this.context.diagnostics.file}: ${text}`);
  }

  /** Gives a role to its best candidate, and warns if another could be meant. */
  private take(role: Role, [best, ...others] = this.candidates(role)): void {
    if (!best) return;
    const { kind, schema } = this;
    if (others[0]?.rank === best.rank) {
      const both = `columns ${best.index + 1} and ${others[0].index + 1}`;
      throw new InputError(
        `${both} could each be ${role}. Choose one, like --column ${role}=${best.index + 1}.`,
      );
    }
    const indexes = role === 'start' || role === 'end' ? withDate(role, best.index, schema) : [best.index];
    if (role === 'start') checkIsMoment(best.index, others, schema);
    this.columns.set(role, indexes);
    const rival = others.find(({ index }) => !indexes.includes(index));
    // Servers log a time, an address or a URL in several forms, and any of them will do.
    if (!rival || (this.isHttp && role !== 'size')) return;
    // A catalogue's `id` column may be only a row number.
    if (best.rank > 0 || (role === 'content' && kind === 'catalog' && /id$/i.test(rival.name))) {
      const flag = `--column ${kind === 'catalog' ? 'catalog.' : ''}${role}=...`;
      this.caveat(`took ${quoted(best.name)} for ${role}, not ${quoted(rival.name)}. ${flag} settles it.`);
    }
  }

  private takeFirst(role: Role, fits: (values: ColumnValues, name: string) => boolean = () => true): void {
    const best = this.candidates(role).find(({ index, name }) => fits(this.valuesOf(index), name));
    if (best) this.columns.set(role, [best.index]);
  }

  private chooseCatalog(): void {
    for (const role of ['content', 'size', 'bitrate', 'length'] as const) this.take(role);
    const isOffered = (role: Role): boolean => this.has(role) || this.candidates(role).length > 0;
    if (!isOffered('series') || !isOffered('episode')) return;
    // A catalogue often has both a series' id and its name, and either will do.
    for (const role of ['series', 'season', 'episode', 'release'] as const) this.takeFirst(role);
  }

  /** Recognises `time,id,size` with no header, and a bare list of ids. */
  private chooseHeaderless(): void {
    const { header, width, sample } = this.schema;
    if (this.columns.size > 0) return;
    if (!header && width === 3 && /^\d+$/.test(sample[0][2]))
      this.columns.set('start', [0]).set('content', [1]).set('size', [2]);
    if (width > 1) return;
    const ids = this.valuesOf(0);
    if (ids.distinct < ids.texts.length && ids.mostly(/^[^\s,;]+$/) && !ids.areMoments)
      this.columns.set('content', [0]);
  }

  private chooseContent(): void {
    const { columns } = this;
    const hasResponses = this.has('method') || this.has('status');
    const isUrl = ({ index, name }: Candidate): boolean =>
      isNamed('url', name) &&
      (this.valuesOf(index).areUrls || (this.has('method') && !isNamed('vague', name)));
    let named = this.candidates('content').filter(
      (column) => !isNamed('vague', column.name) || isUrl(column),
    );
    // Beside a URL, a server's `id` or `key` names the request and not the object.
    if (hasResponses && named.some(isUrl))
      named = named.filter((column) => isUrl(column) || !/^(id|key)$/.test(headerKey(column.name)));
    this.isWeb = hasResponses && named.length > 0 && named.every(isUrl);
    this.take('content', named);
    if (!this.has('content')) return;

    const [index] = columns.get('content')!;
    const ids = this.valuesOf(index);
    const isUrlNamed = isNamed('url', this.header[index] ?? '');
    const hasByteCount = this.has('sent') || this.candidates('sent').length > 0;
    this.isWeb =
      ids.areRequestLines ||
      (ids.areUrls && (hasResponses || isUrlNamed || hasByteCount)) ||
      (this.has('method') && (isUrlNamed || hasByteCount)) ||
      (this.context.expectsUrls && ids.texts.some((id) => /[/?]/.test(id)));
  }

  private chooseStart(): void {
    const named = this.candidates('start');
    const dated = this.unused().filter((index) => this.valuesOf(index).areMoments);
    // A column such as `request_time` often holds a latency: small numbers in no order.
    const isLatency = ({ index, name }: Candidate): boolean => {
      const values = this.valuesOf(index);
      if (!(values.median < 1e7) || withDate('start', index, this.schema).length > 1) return false;
      if (isNamed('latency', name)) return dated.length > 0 || (this.isWeb && !values.ascend);
      return (
        dated.length > 0 && (this.isHttp || (values.median < 60 && !values.ascend && values.mostly(/\./)))
      );
    };
    const isTime = ({ index, name }: Candidate): boolean =>
      !isNamed('vague', name) || this.valuesOf(index).areMoments;
    this.take(
      'start',
      named.filter((column) => !isLatency(column) && isTime(column)),
    );
  }

  /** With no header for the start, takes the only column of times. With no such column, rows stay in their order. */
  private findStartByValues(): void {
    const unused = this.unused();
    const dated = unused.filter((index) => this.valuesOf(index).areMoments);
    if (dated.length === 1 && this.schema.header) {
      this.columns.set('start', dated);
      return this.caveat(
        `took ${quoted(this.header[dated[0]])} for start, since only it holds times. --column start=... settles it.`,
      );
    }
    const mayBeTime = (index: number): boolean => {
      const values = this.valuesOf(index);
      const countsRows = values.texts.every((text, at) => +text === Math.min(1, +values.texts[0]) + at);
      return (
        /time|date|when|stamp|clock|hour|day/i.test(this.header[index] ?? '') ||
        values.mostly(/\d:\d\d|\d[-/.]\w+[-/.]\d{2,4}$/) ||
        (values.ascend && values.distinct > 1 && !countsRows)
      );
    };
    const addresses = /^\d+(\.\d+){3}$/;
    if (
      dated.length === 0 &&
      !unused.some((index) => mayBeTime(index) && !this.valuesOf(index).mostly(addresses))
    )
      this.columns.set('start', []);
  }

  private chooseAddress(): void {
    this.take('ip');
    // A site takes precedence over addresses, so do not use a vague one such as `region` if there are addresses.
    const sites = this.candidates('site');
    if (!this.has('ip') || sites[0]?.rank < rankOf('log', 'site', 'region')) this.take('site', sites);
  }

  /** Whether a column called `duration` holds the time that a transfer took. If so, says that it is left out. */
  private isTransferTime({ name, index }: Candidate, hasBytes: boolean): boolean {
    const { diagnostics } = this.context;
    const values = this.valuesOf(index);
    const unit = unitOf('log', 'duration', name);
    const seconds = values.median / (unit === 'ms' ? 1000 : unit === '' || unit === 's' ? 1 : NaN);
    const isShort = seconds < LONGEST_USUAL_TRANSFER || values.mostly(/^[\d.]+(ms|µs|us)$/);
    const isTransfer = this.isWeb
      ? isShort || (this.isHttp && hasBytes)
      : hasBytes && seconds > 0 && seconds < 1;
    if (!isTransfer) return false;
    const text = `took ${quoted(name)} for the time that a transfer took. If it is the time watched, add --column duration=${name}.`;
    if (this.isHttp && isShort) diagnostics.note(`${diagnostics.file}: ${text}`);
    else this.caveat(text);
    return true;
  }

  private choosePlayback(): void {
    const hasBytes = this.has('size') || this.has('sent') || this.candidates('sent').length > 0;
    // In a server's log, `end`, `offset` and `length` describe a transfer and not a viewing.
    const isServerLog = this.isHttp && hasBytes;
    const ofViewing = (role: Role): Candidate[] =>
      this.candidates(role).filter(({ name }) => !(isServerLog && isNamed('transfer', name)));
    const ends = ofViewing('end').filter(
      ({ index }) => !this.valuesOf(index).areFlags || this.valuesOf(index).distinct < 2,
    );
    this.take(
      'end',
      ends.filter(({ name, index }) => !isNamed('vague', name) || this.valuesOf(index).areMoments),
    );

    let durations = this.candidates('duration').filter((column) =>
      column.rank === 0 ? !this.isTransferTime(column, hasBytes) : !this.valuesOf(column.index).areFlags,
    );
    const plain = this.flagged.has('duration')
      ? this.unusedPlainDuration()
      : durations.find(({ rank }) => rank === 0);
    const hasWatchTime = this.has('duration') || durations.some(({ rank }) => rank > 0);
    this.take('length', ofViewing('length'));
    if (plain && this.isTitleLength(plain, hasWatchTime)) {
      durations = durations.filter((column) => column !== plain);
      if (!this.columns.has('length') && !isServerLog) this.columns.set('length', [plain.index]);
    } else if (plain && !this.has('duration') && hasWatchTime) {
      const watched = durations.find(({ rank }) => rank > 0)!;
      this.caveat(
        `took ${quoted(plain.name)} for duration, not ${quoted(watched.name)}. --column duration=... settles it.`,
      );
    }
    this.take('duration', durations);
    this.take('offset', ofViewing('offset'));
    this.take('bitrate');
  }

  private unusedPlainDuration(): Candidate | undefined {
    const index = this.unused().find((at) => rankOf('log', 'duration', this.header[at] ?? '') === 0);
    return index === undefined || !this.has('duration')
      ? undefined
      : { name: this.header[index], index, rank: 0 };
  }

  /** Whether `duration` is the title's length: it is fixed for each title, and another column has the time watched. */
  private isTitleLength({ index }: Candidate, hasWatchTime: boolean): boolean {
    const { schema, columns } = this;
    if (!this.has('content')) return false;
    const [content] = columns.get('content')!;
    const { same, different } = agreementByTitle(schema, content, (row) => schema.sample[row][index]);
    if (different > same / 10) return false;
    if (hasWatchTime) return true;
    if (columns.get('start')?.length !== 1 || columns.get('end')?.length !== 1) return false;
    const elapsed = this.valuesOf(columns.get('end')![0]).secondsAfter(columns.get('start')![0]);
    return agreementByTitle(schema, content, (row) => Math.round(elapsed[row] / 10)).different > same / 2;
  }

  /** A web log has the bytes of each response, which may be fewer than the object's size. */
  private chooseByteCounts(): void {
    const { columns } = this;
    const nameOf = (role: Role): string => this.header[columns.get(role)![0]] ?? '';
    const playsVideo = PLAYBACK_ROLES.some((role) => this.has(role));
    const isCount = (values: ColumnValues): boolean => values.texts.length === 0 || values.areNumbers;
    // Statuses show that the rows are responses, even where the URLs have been replaced by hashes.
    if (!playsVideo && this.has('status')) this.isWeb = true;
    if (playsVideo || !this.isWeb) {
      // The bytes of a viewing say nothing of its title's size. A column called `bytes` alone is taken as the size.
      const plain = this.candidates('sent').filter(({ name }) => isNamed('bytes', name));
      if (!columns.has('size')) this.take('size', plain);
      if (playsVideo || columns.has('size') || this.context.hasCatalog) return;
    } else if (this.flagged.has('size') && !this.has('size')) return;

    if (!(this.flagged.has('size') && !isNamed('wholeSize', nameOf('size'))))
      this.takeFirst('sent', (values, name) => isCount(values) || isNamed('bytes', name));
    if (!this.flagged.has('size')) this.takeFirst('declared', (values) => values.areNumbers);
    if (this.has('size') && !columns.has('sent') && !isNamed('wholeSize', nameOf('size'))) {
      columns.set('sent', columns.get('size')!);
      columns.delete('size');
    }
  }

  private chooseWebColumns(): void {
    const isFastly = this.hasHeader('fastlyserver') || this.hasHeader('responsestate');
    // A plain `host` is as often the machine that wrote the log.
    this.takeFirst('host', (_, name) => isFastly || headerKey(name) !== 'host');
    this.takeFirst('query');
    this.takeFirst('agent');
    this.takeFirst('range', (values) => values.texts.length === 0 || values.mostly(/\d-|-\d/));
    this.takeFirst('last', (values) => values.texts.length === 0 || values.areNumbers);
  }
}
