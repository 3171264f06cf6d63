// The meanings that a column can have, and the header names and units by which each is recognised.
import { InputError } from '../../../base/errors.js';
import { headerKey, quoted, type Role, ROLES } from '../field.js';

export type TableKind = 'log' | 'catalog';

const TITLE_IDS =
  'assetid contentid titleid videoid movieid objectid objid itemid mediaid programid programmeid housenumber';
const SIZES = 'size filesize objectsize objsize contentsize assetsize titlesize';
/** The names of a URL in the logs of nginx, W3C, Cloudflare, Akamai, Traffic Server and others. */
const URLS =
  'url uri requesturi requesturl csuri clientrequesturi requrl cquuc cquc cqu pqu urloriginal urlfull csuristem ' +
  'clientrequestpath reqpath requestpath urlpath uripath cqup path request requestline cqtx';
const BITRATES = 'bitrate videobitrate encodingrate bps kbps mbps';
const LENGTHS =
  'length runtime runningtime titlelength videolength assetlength contentduration assetduration ' +
  'videoduration mediaduration titleduration movieduration programduration medialength movielength';

/** The header names of each role, best match first, normalised as by `headerKey`. */
const SYNONYMS: Record<TableKind, Partial<Record<Role, string>>> = {
  log: {
    start:
      'start starttime startt starttimestamp startdatetime startts startedat started sessionstart streamstart ' +
      'tunein begin begintime requesttime time timestamp datetime eventtime ts epoch clocktime startdate date ' +
      'edgestarttimestamp reqtime timestart time8601 timeiso8601 msec cqtq cqts cqtn linetime unixtime edgeendtimestamp',
    end:
      'end endtime endt endtimestamp enddatetime endts endedat ended sessionend streamend tuneout stop ' +
      'stoptime finish enddate stopped stoppedat finished finishedat',
    duration:
      'duration watched watchtime viewtime viewingtime playtime watchduration viewduration sessionduration ' +
      'watchedduration playduration timewatched viewed played timeplayed timeviewed watchedtime playedtime ' +
      'viewingduration playbackduration playbacktime playingtime',
    offset: 'offset startoffset startposition',
    content: `content ${TITLE_IDS} contentname asset video movie object obj item title id key ${URLS} cachekey`,
    site: 'site siteid vho vhoid hub hubid headend region location countrycode country',
    ip:
      'ip ipaddress ipaddr clientip clientipaddress clientaddress clientaddr userip sourceip srcip remoteaddr client ' +
      'cip csip cliip chi remoteip remoteaddress remotehost clienthost xforwardedfor httpxforwardedfor forwardedfor xff',
    size: `${SIZES} xfilesize`,
    bitrate: BITRATES,
    length: LENGTHS,
    stream: 'streamid stream sessionid session',
    method: 'method requestmethod httpmethod csmethod clientrequestmethod reqmethod cqhm verb',
    status:
      'status statuscode httpstatus httpstatuscode responsestatus responsecode scstatus edgeresponsestatus pssc ' +
      'downstreamstatus respstatus returncode httpcode response code',
    // Counts of the body alone come before those that include the headers.
    sent:
      'bodybytessent responsebodysize responsebodybytes edgeresponsebodybytes bodybytes bodysize downstreamcontentsize pscl bytes ' +
      'bytessent sentbytes scbytes edgeresponsebytes responsebytes responsesize respbytes respsize bytesout ' +
      'outbytes bytesserved bytesdelivered bytestransferred transfersize totalbytes psql b',
    declared:
      'sccontentlen rspcontentlen senthttpcontentlength responsecontentlength contentlength contentlen',
    range: 'contentrange senthttpcontentrange sccontentrange range httprange csrange byterange',
    last: 'scrangeend rangeend',
    host: 'xhostheader cshost clientrequesthost reqhost httphost requesthost vhost urldomain host',
    query: 'csuriquery querystr querystring queryparams uriquery urlquery query args',
    agent:
      'useragent httpuseragent csuseragent clientrequestuseragent requestuseragent useragentoriginal ua uas agent',
  },
  catalog: {
    content: `id content ${TITLE_IDS} asset video movie object item key url uri title name`,
    size: `${SIZES} bytes`,
    bitrate: `${BITRATES} rate`,
    length: `${LENGTHS} duration`,
    series: 'series seriesid showid seriesname seriestitle show showname showtitle',
    season: 'season seasonnumber seasonnum seasonno',
    episode: 'episode episodenumber episodenum episodeno',
    release: 'release availablefrom licensestart licencestart releasetime releasedate released',
  },
};

/** Groups of headers that need more than their role's usual treatment. A unit may follow each. */
const NAME_GROUPS = {
  url: URLS,
  /** Headers that count only if the values bear them out. */
  vague: 'path request linetime msec stopped finished',
  latency: 'requesttime reqtime',
  /** Headers that, in a server's log, describe the transfer. */
  transfer: 'end endtime endtimestamp endts finish finished offset length',
  /** Headers of an object's size, whatever part of it was sent. */
  wholeSize: 'filesize objectsize objsize assetsize titlesize xfilesize',
  bytes: 'bytes',
};

/** The objects in which JSON logs nest the fields of a request or a response, as in `request.headers.Range`. */
const WRAPPER =
  /^(http_?request|http|req(uest)?|res(p|ponse)?|((req|resp)(uest|onse)?_?)?headers|message|jsonPayload|_source|@?fields|properties|nginx|access)\./i;

/** Added to the rank of a nested key, so that any key at the top level comes first. */
const NESTED_RANK = 1000;

const TIME_UNITS = 'ms millis milliseconds s sec secs seconds m min mins minutes h hr hrs hours';
const CLOCK_UNITS = 'utc gmt local iso epoch unix s sec secs seconds ms millis milliseconds us ns';
const BYTE_UNITS = 'b byte bytes kb mb gb tb kib mib gib tib kilobytes megabytes gigabytes';
const UNITS: Partial<Record<Role, string>> = {
  start: CLOCK_UNITS,
  end: CLOCK_UNITS,
  release: CLOCK_UNITS,
  duration: TIME_UNITS,
  offset: TIME_UNITS,
  length: TIME_UNITS,
  size: BYTE_UNITS,
  sent: BYTE_UNITS,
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

function withUnits(role: Role, names: string): Map<string, { rank: number; unit: string }> {
  const units = UNITS[role]?.split(' ') ?? [];
  const headers = names
    .split(' ')
    .flatMap((name, rank) => [
      ...units.flatMap((unit) =>
        [name + unit, `${name}in${unit}`, ...(/^(watch|view|play)ed$/.test(name) ? [unit + name] : [])].map(
          (key) => [key, { rank, unit }] as const,
        ),
      ),
      [name, { rank, unit: role === 'bitrate' && units.includes(name) ? name : '' }] as const,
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
  const known = KNOWN_HEADERS.get(`${kind} ${role}`);
  const rank = known?.get(headerKey(header))?.rank ?? Infinity;
  if (rank < Infinity || kind === 'catalog' || !WRAPPER.test(header)) return rank;
  const inner = header.replace(WRAPPER, '');
  // A request's own size and a header's date are not the response's bytes and time.
  const isOfRequest = /^req/i.test(header) && ['size', 'sent', 'declared'].includes(role);
  if (isOfRequest || /^(id|date)$/i.test(inner)) return Infinity;
  return NESTED_RANK + header.length / 1e4 + rankOf(kind, role, inner);
}

export function isNamed(group: keyof typeof NAME_GROUPS, header: string): boolean {
  const key = headerKey(header);
  const isListed = NAME_GROUPS[group]
    .split(' ')
    .some(
      (name) =>
        key.startsWith(name) && /^(in)?(m?s|secs?|seconds|bytes|[kmg]i?b)?$/.test(key.slice(name.length)),
    );
  return isListed || (WRAPPER.test(header) && isNamed(group, header.replace(WRAPPER, '')));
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
