// Tables with no header whose columns are known by position: research traces, and the plain-text logs of two CDNs.
import { BadRow, quoted } from '../field.js';
import { formatCount } from '../../../base/quantity.js';
import { readDelimited } from './delimited.js';
import type { Container, RecordSink } from './records.js';

export const WEBCACHESIM_LINE = /^\d+\s+\d+\s+\d+$/;
export const UMASS_LINE = /^\d+(\.\d+)?(\s+\d+(\.\d+){3}){2}\s+[A-Z]+\s+\S+\s+\S+$/;
/** Time, client, time to first byte, status, bytes, method, protocol, host and URL. */
export const CLOUDFRONT_LINE = /^\d{10}\.\d+\t[\da-f.:]+\t[\d.]+\t\d{1,3}\t\d+\t[A-Z]+\t(http|ws)s?\t\S+\t\//;
/** Version, stream, CP code, request id, time, bytes, client, status, protocol, host, method and path. */
export const DATASTREAM_LINE =
  /^\d+\s\d+\s\d+\s\S+\s\d{10}(\.\d+)?\s(\d+|-)\s[\da-f.:]+\s\d{1,3}\sHTTP\S*\s\S+\s[A-Z]+\s\S/;

const [UMASS_VERB, UMASS_TITLE] = [3, 4];
const AMPERSAND = 38;

function fixedTable(description: string, roles: string): Container {
  return (bytes, sink, context) => {
    context.diagnostics.note(`${context.diagnostics.file}: ${description}`);
    const fixed = roles.split(' ');
    return readDelimited(bytes, { ...sink, open: (schema) => sink.open({ ...schema, fixed }) }, context);
  };
}

export const readWebcachesim = fixedTable(
  'a webcachesim trace of time, id and size in bytes.',
  'start=1 content=2 size=3',
);

export const readCloudfront = fixedTable(
  'a CloudFront real-time log. Byte counts include the response headers, so sizes are a few hundred bytes too large.',
  'start=1 ip=2 status=4 sent=5 method=6 host=8 content=9',
);

export const readDatastream = fixedTable(
  'a structured Akamai DataStream 2 log, of which the first 12 fields are read.',
  'start=5 sent=6 ip=7 status=8 host=10 method=11 content=12',
);

const readUmassColumns = fixedTable(
  'a UMass YouTube trace, which has no sizes or durations. Its client addresses are anonymised: they tell ' +
    'clients apart, but do not say where they are.',
  'start=1 ip=3 content=5',
);

export const readUmass: Container = async (bytes, sink, context) => {
  const { diagnostics } = context;
  const verbs = new Map<string, number>();
  const open: RecordSink['open'] = (schema) => {
    const { fields, take } = sink.open(schema);
    return {
      fields,
      take(row) {
        const verb = row.text(UMASS_VERB);
        if (!/^[A-Z]+$/.test(verb))
          throw new BadRow(`${quoted(verb)} is not a verb such as GETVIDEO. Correct the row`);
        // The ids were cut from URLs, and some still have the next parameter attached.
        const length = row.bytes.subarray(row.starts[UMASS_TITLE], row.ends[UMASS_TITLE]).indexOf(AMPERSAND);
        if (length > 0) {
          row.ends[UMASS_TITLE] = row.starts[UMASS_TITLE] + length;
          diagnostics.count('parameterInId');
        }
        take(row);
        verbs.set(verb, (verbs.get(verb) ?? 0) + 1);
      },
    };
  };
  await readUmassColumns(bytes, { ...sink, open }, context);
  const counts = [...verbs].slice(0, 10).map(([verb, count]) => formatCount(count, verb, verb));
  diagnostics.note(`${diagnostics.file}: every verb is a request (${counts.join(', ')}).`);
};
