import { readFileSync } from 'node:fs';

export const sample = (name) =>
  readFileSync(new URL(`../../../../traces/sample-${name}`, import.meta.url), 'utf8');

/** 2024-03-15T18:00:00Z. */
export const T0 = 1710525600;

export const SEGMENTS = {
  segmentPattern: String.raw`/vod/(?<title>[^/]+)/(?:.*/seg(?<segment>\d+))?`,
  segmentLength: '6s',
};

/** A line of a combined log, `seconds` after T0. */
export function access(
  seconds,
  url,
  bytes,
  { status = 200, method = 'GET', client = '192.0.2.1', agent = 'Player' } = {},
) {
  const clock = new Date(1000 * (T0 + seconds)).toISOString().slice(11, 19);
  return `${client} - - [15/Mar/2024:${clock} +0000] "${method} ${url} HTTP/1.1" ${status} ${bytes} "-" "${agent}"\n`;
}

/** oracleGeneral records from rows of time, id, size and next request. */
export function records(...rows) {
  const bytes = Buffer.alloc(24 * rows.length);
  rows.forEach(([time, id, size, next = -1], row) => {
    bytes.writeUInt32LE(time, 24 * row);
    bytes.writeBigUInt64LE(BigInt(id), 24 * row + 4);
    bytes.writeUInt32LE(size, 24 * row + 12);
    bytes.writeBigInt64LE(BigInt(next), 24 * row + 16);
  });
  return bytes;
}

export const said = ({ notes, warnings }) => [...notes, ...warnings].join('\n');
export const pick = ({ rows }, ...fields) => rows.map((row) => fields.map((field) => row[field]));
