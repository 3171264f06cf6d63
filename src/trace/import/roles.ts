// The meanings that a column can have, and the header names and units by which each is recognised.
import { InputError } from '../../base/errors.js';
import { quoted } from './field.js';

/** The roles that a column can have. */
export const ROLES = [
  'start',
  'end',
  'duration',
  'offset',
  'content',
  'site',
  'ip',
  'size',
  'bitrate',
  'length',
  'stream',
] as const;

export type Role = (typeof ROLES)[number];
export type TableKind = 'log' | 'catalog';

const TITLE_IDS =
  'assetid contentid titleid videoid movieid objectid objid itemid mediaid programid programmeid housenumber';
const SIZES = 'size filesize objectsize objsize contentsize assetsize titlesize bytes';
const BITRATES = 'bitrate videobitrate encodingrate bps kbps mbps';
const LENGTHS =
  'length runtime runningtime titlelength videolength assetlength contentduration assetduration';

/** The header names of each role, best match first, normalised as by `headerKey`. */
const SYNONYMS: Record<TableKind, Partial<Record<Role, string>>> = {
  log: {
    start:
      'start starttime startt starttimestamp startdatetime startts startedat started sessionstart streamstart ' +
      'tunein begin begintime requesttime time timestamp datetime eventtime ts epoch clocktime startdate date',
    end:
      'end endtime endt endtimestamp enddatetime endts endedat ended sessionend streamend tuneout stop ' +
      'stoptime finish enddate',
    duration:
      'duration watched watchtime viewtime viewingtime playtime watchduration viewduration sessionduration ' +
      'watchedduration playduration timewatched viewed',
    offset: 'offset startoffset startposition',
    content: `content ${TITLE_IDS} contentname asset video movie object obj item title id key url uri`,
    site: 'site siteid vho vhoid hub hubid headend region location countrycode country',
    ip: 'ip ipaddress ipaddr clientip clientipaddress clientaddress clientaddr userip sourceip srcip remoteaddr client',
    size: SIZES,
    bitrate: BITRATES,
    length: LENGTHS,
    stream: 'streamid stream sessionid session',
  },
  catalog: {
    content: `id content ${TITLE_IDS} asset video movie object item key url uri title name`,
    size: SIZES,
    bitrate: `${BITRATES} rate`,
    length: `${LENGTHS} duration`,
  },
};

const TIME_UNITS = 'ms millis milliseconds s sec secs seconds m min mins minutes h hr hrs hours';
const CLOCK_UNITS = 'utc gmt local iso epoch unix s sec secs seconds ms millis milliseconds us ns';
const UNITS: Partial<Record<Role, string>> = {
  start: CLOCK_UNITS,
  end: CLOCK_UNITS,
  duration: TIME_UNITS,
  offset: TIME_UNITS,
  length: TIME_UNITS,
  size: 'b byte bytes kb mb gb tb kib mib gib tib kilobytes megabytes gigabytes',
  bitrate: 'bps kbps mbps gbps bits kbits mbits gbits kbit mbit kbs mbs',
};

/** Maps units as headers write them to the forms that `parseBytes`, `parseRate` and `parseDuration` accept. */
const UNIT_ALIASES: Readonly<Record<string, string>> = {
  millis: 'ms',
  milliseconds: 'ms',
  secs: 's',
  sec: 's',
  seconds: 's',
  mins: 'min',
  hr: 'h',
  hrs: 'h',
  gmt: 'utc',
  kilobytes: 'kb',
  megabytes: 'mb',
  gigabytes: 'gb',
  bits: 'bps',
  kbits: 'kbps',
  kbit: 'kbps',
  kbs: 'kbps',
  mbits: 'mbps',
  mbit: 'mbps',
  mbs: 'mbps',
  gbits: 'gbps',
};

/** Normalises a header by removing case, spacing, punctuation and hints such as hh:mm:ss. */
export function headerKey(header: string): string {
  return header
    .normalize('NFKC')
    .toLowerCase()
    .replace(/h?h:mm:ss/, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function withUnits(role: Role, names: string): Map<string, { rank: number; unit: string }> {
  const units = UNITS[role]?.split(' ') ?? [];
  const headers = names
    .split(' ')
    .flatMap((name, rank) => [
      ...units.flatMap((unit) =>
        [name + unit, `${name}in${unit}`].map((key) => [key, { rank, unit }] as const),
      ),
      [name, { rank, unit: units.includes(name) ? name : '' }] as const,
    ]);
  return new Map(headers);
}

const KNOWN_HEADERS = new Map(
  Object.entries(SYNONYMS).flatMap(([kind, synonyms]) =>
    Object.entries(synonyms).map(([role, names]) => [`${kind} ${role}`, withUnits(role as Role, names)]),
  ),
);

export function rolesOf(kind: TableKind): Role[] {
  return ROLES.filter((role) => role in SYNONYMS[kind]);
}

/** How well a header matches a role: 0 for the documented name, higher for synonyms, and Infinity for no match. */
export function rankOf(kind: TableKind, role: Role, header: string): number {
  return KNOWN_HEADERS.get(`${kind} ${role}`)?.get(headerKey(header))?.rank ?? Infinity;
}

/** The unit that a flag names, as in `length=runtime:min`. Undefined if the role has no such unit. */
export function namedUnit(role: Role, name: string): string | undefined {
  const unit = name.toLowerCase();
  return UNITS[role]?.split(' ').includes(unit) ? (UNIT_ALIASES[unit] ?? unit) : undefined;
}

/** The unit in a header such as `run_time_min`, `SizeMB` or `Bitrate (kbit/s)`, or ''. */
export function unitOf(kind: TableKind, role: Role, header: string): string {
  if (role === 'bitrate' && /B(ps|\/s)/.test(header)) {
    throw new InputError(
      `the column ${quoted(header)} seems to be in bytes per second. Give bitrates in bits or, if they are, ` +
        'name the unit, like --column bitrate=COLUMN:bps.',
    );
  }
  const words = header
    .replace('/s', 's')
    .replace(/(\p{Ll}{2})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .match(/\p{L}+/gu);
  const units = UNITS[role]?.split(' ') ?? [];
  const unit =
    KNOWN_HEADERS.get(`${kind} ${role}`)?.get(headerKey(header))?.unit ??
    words?.findLast(
      (word, index) => units.includes(word) && (word.length > 1 || index === words.length - 1),
    ) ??
    '';
  return UNIT_ALIASES[unit] ?? unit;
}
