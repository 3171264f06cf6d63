// Parses the lines of Squid's native log, and of the common and combined logs of Apache and nginx.
import { DateTime } from 'luxon';
import { BadRow, quoted } from '../field.js';

/** One line of a web log. */
export interface WebLogEntry {
  /** Epoch seconds. */
  time: number;
  client: string;
  /** The user agent, or ''. */
  agent: string;
  method: string;
  url: string;
  status: number;
  /** The response's size, or 0 if the log gives none. */
  bytes: number;
}

export interface WebFormat {
  readonly line: RegExp;
  /** A note for the user that names the format and says how its fields are interpreted. */
  readonly assumptions: string;
  readonly parser: () => (line: string) => WebLogEntry;
}

const YEAR_2200 = Date.UTC(2200, 0) / 1000;

// Time, milliseconds taken, client, result/status, bytes, method and URL; then user, route and content type.
const SQUID_LINE =
  /^(\d{1,10}\.\d{1,6})\s+(-?\d{1,10})\s+(\S+)\s+[A-Z_]+\/(\d{1,3})\s+(\d{1,15}|-)\s+(\S+)\s+(\S.*?)\s\s?\S+\s+[A-Z_]+\/\S+(?:\s|$)/;

const QUOTED = String.raw`"([^"\\]*(?:\\.[^"\\]*)*)"`;
const ACCESS_LINE = new RegExp(
  [
    // An optional virtual host comes first; unlike a second address, it has a letter or a port. A user name may
    // contain spaces.
    String.raw`^(?:(?=\S*[a-z:])([\w.-]+(?::\d+)?)\s+(?=[^\s-]\S*\s+-\s))?([^\s,]+)\s+(?:-\s[^[]{1,200}|\S+\s+\S+\s+)`,
    String.raw`\[([^\]]{1,40})\]\s+${QUOTED}\s+(\d{3})\s+(\d{1,15}|-)`,
    String.raw`(?:\s+${QUOTED}\s+${QUOTED}|\s|$)`,
  ].join(''),
  'i',
);
const ACCESS_TIME =
  /^(\d\d?\/[a-z]{3}\/\d{4}:\d\d:\d\d):((?:[0-5]\d|60)(?:\.\d+)?)( [+-](?:0\d|1[0-4])[0-5]\d)$/i;

function fieldsOf(line: string, form: RegExp, example: string): string[] {
  const fields = form.exec(line);
  if (fields) return fields;
  throw new BadRow(`${quoted(line)} does not fit the format. Write it as ${example}`);
}

function checked(time: number, text: string): number {
  if (time >= 0 && time < YEAR_2200) return time;
  throw new BadRow(
    `${quoted(text)} is not a time between 1970 and 2200 as this format writes it. Correct the line`,
  );
}

function parseSquid(line: string): WebLogEntry {
  const example = 'time elapsed client result/status bytes method URL user route/peer type';
  const [, end, elapsed, client, status, bytes, method, url] = fieldsOf(line, SQUID_LINE, example);
  const time = checked(Math.round(1000 * Number(end) - Math.max(0, Number(elapsed))) / 1000, end);
  return {
    time,
    client,
    agent: '',
    method,
    url: url.trimEnd(),
    status: Number(status),
    bytes: Number(bytes) || 0,
  };
}

function accessParser(): (line: string) => WebLogEntry {
  // Parsing a date is slow and many lines share a minute, so cache the result for each minute.
  const minutes = new Map<string, number>();
  const timeOf = (text: string): number => {
    const [, minute, second, zone] = ACCESS_TIME.exec(text) ?? [];
    if (!minute) return NaN;
    const key = minute + zone;
    if (!minutes.has(key)) {
      if (minutes.size > 1000) minutes.clear();
      minutes.set(
        key,
        DateTime.fromFormat(key, 'd/LLL/yyyy:HH:mm ZZZ', { locale: 'en-US', zone: 'utc' }).toSeconds(),
      );
    }
    return minutes.get(key)! + Number(second);
  };
  return (line) => {
    const example = 'client - user [time] "request" status bytes';
    const [, host = '', client, time, request, status, bytes, , agent = ''] = fieldsOf(
      line,
      ACCESS_LINE,
      example,
    );
    const [, method = '', path = ''] = /^(\S+) (.+?)(?: HTTP\/[\d.]+)?$/.exec(request) ?? [];
    return {
      time: checked(timeOf(time), time),
      client,
      agent,
      method,
      url: path.startsWith('/') ? host.replace(/:(80|443)$/, '') + path : path,
      status: Number(status),
      bytes: Number(bytes) || 0,
    };
  };
}

export const WEB_FORMATS = {
  squid: {
    line: SQUID_LINE,
    assumptions:
      "a Squid native log. A request starts at the line's time less the time taken. " +
      'Byte counts include the response headers, so sizes are a few hundred bytes too large.',
    parser: () => parseSquid,
  },
  access: {
    line: ACCESS_LINE,
    assumptions:
      "an Apache or nginx access log. A request starts at the line's time. Byte counts are taken as the body alone.",
    parser: accessParser,
  },
} as const satisfies Record<string, WebFormat>;
