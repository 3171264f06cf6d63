// Reads Squid's native log, and the common and combined logs of Apache, nginx, Varnish and Traffic Server.
import { DateTime } from 'luxon';
import { RuleCounts } from '../diagnostics.js';
import { BadRow, quoted } from '../field.js';
import { readLines } from './lines.js';
import { type Container, RecordWriter } from './records.js';

/** The fields of a line, with its time in epoch seconds. */
type Entry = [
  time: string,
  client: string,
  method: string,
  url: string,
  status: string,
  bytes: string,
  agent: string,
];

const SCHEMA = {
  width: 7,
  sample: [],
  fixed: ['start=1:s', 'ip=2', 'method=3', 'content=4', 'status=5', 'sent=6', 'agent=7'],
  hidesQueries: true,
};

const RULES = { comment: ['note', 'line', 'beginning with #', 'skipped'] } as const;

const YEAR_2200 = Date.UTC(2200, 0) / 1000;

// Time, milliseconds taken, client, result/status, bytes, method and URL; then user, route and content type.
export const SQUID_LINE =
  /^(\d{1,10}\.\d{1,6})\s+(-?\d{1,10})\s+(\S+)\s+[A-Z_]+\/(\d{1,3})\s+(\d{1,15}|-)\s+(\S+)\s+(\S.*?)\s\s?\S+\s+[A-Z_]+\/\S+(?:\s|$)/;

const QUOTED = String.raw`"([^"\\]*(?:\\.[^"\\]*)*)"`;
export const ACCESS_LINE = new RegExp(
  [
    // An optional virtual host comes first; unlike a second address, it has a letter or a port. A user name may
    // contain spaces. The client may be an X-Forwarded-For list.
    String.raw`^(?:(?=\S*[a-z:])([\w.-]+(?::\d+)?)\s+(?=[^\s-]\S*(?:, \S+){0,20}\s+-\s))?`,
    String.raw`"?([^\s,"]+)(?:, ?[^\s,"]+){0,20}"?\s+(?:-\s[^[]{1,200}|\S+\s+\S+\s+)`,
    String.raw`\[([^\]]{1,40})\]\s+${QUOTED}\s+(\d{1,3}|-)\s+(\d{1,15}|-)`,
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

function checked(time: number, text: string): string {
  if (time >= 0 && time < YEAR_2200) return String(time);
  throw new BadRow(
    `${quoted(text)} is not a time between 1970 and 2200 as this format writes it. Correct the line`,
  );
}

function parseSquid(line: string): Entry {
  const example = 'time elapsed client result/status bytes method URL user route/peer type';
  const [, end, elapsed, client, status, bytes, method, url] = fieldsOf(line, SQUID_LINE, example);
  const time = checked(Math.round(1000 * Number(end) - Math.max(0, Number(elapsed))) / 1000, end);
  return [time, client, method, url.trimEnd(), status, bytes, ''];
}

function accessParser(): (line: string) => Entry {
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
    const [, method = '-', path = ''] = /^(\S+) (.+?)(?: HTTP\/[\d.]+)?$/.exec(request) ?? [];
    const url = path.startsWith('/') ? host.replace(/:(80|443)$/, '') + path : path;
    return [checked(timeOf(time), time), client, method, url, status, bytes, agent];
  };
}

function webLines(description: string, parser: () => (line: string) => Entry): Container {
  return async (bytes, sink, context) => {
    const { diagnostics } = context;
    diagnostics.note(`${diagnostics.file}: ${description}`);
    const counts = new RuleCounts(RULES, diagnostics);
    const writer = new RecordWriter(sink, SCHEMA);
    const parse = parser();
    await readLines(bytes, context, (line) => {
      if (line.startsWith('#')) return counts.count('comment');
      const entry = parse(line);
      writer.write((column) => entry[column]);
    });
    counts.report();
  };
}

export const readSquid = webLines(
  "a Squid native log. A request starts at the line's time less the time taken. " +
    'Byte counts include the response headers, so sizes are a few hundred bytes too large.',
  () => parseSquid,
);

export const readAccess = webLines(
  "an Apache or nginx access log. A request starts at the line's time. Byte counts are taken as they stand: " +
    "Apache's %O includes the response headers, and its %b does not.",
  accessParser,
);
