// The seeded traces that the parts replay. Each is made when first asked for, in a database of its own.
import { Buffer } from 'node:buffer';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { parseRate } from '../dist/base/quantity.js';
import { randomStream } from '../dist/base/random.js';
import { scratch, vodring } from './process.js';

export const REQUESTS = 4_600_000;
export const TITLES = 12_625;
export const DAYS = 18;
const WEB_OBJECTS = 5e6;

export const databaseOf = (trace) => `${trace}.sqlite`;

/** Stores the cable workload. `--scale` shrinks its requests and titles. */
export function cable({ scale }, name = 'cable', settings = {}, seed = 1) {
  const all = { requests: REQUESTS * scale, titles: TITLES * scale, ...settings };
  const flags = Object.entries(all).flatMap(([key, value]) => ['--set', `${key}=${Math.round(value)}`]);
  if (!existsSync(scratch(databaseOf(name))))
    vodring('generate', 'cable', '--name', name, '--seed', String(seed), ...flags, '--db', databaseOf(name));
  return name;
}

/** Flags for caches and links that are to a shrunken trace as those of `warren` are to the whole. */
export function scaledRing({ scale, link }, usualLink = '1Gbps') {
  const bps = parseRate(link ?? usualLink);
  return [
    '--cache',
    String(Math.round(4e12 * scale)),
    '--link',
    bps === Infinity ? link : `${Math.round(bps * scale)}bps`,
  ];
}

/** Replays a stored trace or a file. The result has the run's row of `run_summary`. */
export function replay(trace, policy, flags, db = databaseOf(trace)) {
  const result = vodring('replay', trace, '--policy', policy, ...flags, '--db', db, '--format', 'json');
  return { ...result, summary: JSON.parse(result.stdout)[0] };
}

/**
 * The cable workload as an object cache sees it, with sizes in kB: the stored trace `objects`, and the files
 * `trace.bin` and `trace.csv`, which are also in `data/`. The cache holds a third of the objects' bytes.
 */
export function objects(options) {
  const db = ['--db', databaseOf('objects')];
  if (!existsSync(scratch(db[1]))) {
    for (const file of ['trace.bin', 'trace.tr'])
      vodring('export', cable(options), '--out', file, '--size-unit', '1kB', '--db', databaseOf('cable'));
    const rows = readFileSync(scratch('trace.tr')).map((byte) => (byte === 32 ? 44 : byte));
    writeFileSync(scratch('trace.csv'), Buffer.concat([Buffer.from('time,id,size\n'), rows]));
    mkdirSync(scratch('data'), { recursive: true });
    for (const file of ['trace.bin', 'trace.csv']) symlinkSync(scratch(file), scratch(`data/${file}`));
    vodring('import', 'trace.bin', '--name', 'objects', ...db);
  }
  const libraryBytes = libraryOf('objects');
  return { trace: 'objects', file: 'trace', libraryBytes, cacheBytes: Math.round(libraryBytes / 3) };
}

function libraryOf(trace) {
  const { stdout } = vodring('list', 'traces', '--db', databaseOf(trace), '--format', 'json');
  return JSON.parse(stdout)[0].library_bytes;
}

/**
 * A web cache's log: as many requests as `cable` has, for about two million objects of 1 to 100 kB. Popularity falls
 * with rank to the power of 0.7. It is the stored trace `web`, and the file `trace.web.bin`, also in `data/`.
 */
export function web({ scale }) {
  const file = 'trace.web';
  if (!existsSync(scratch(databaseOf('web')))) {
    const random = randomStream(1, 'web');
    const sizes = Uint32Array.from({ length: WEB_OBJECTS * scale }, () => 1000 * 100 ** random());
    // An oracleGeneral record: the time, the id, the size, and the next request, which none of these policies reads.
    const records = Buffer.alloc(24 * Math.round(REQUESTS * scale));
    for (let at = 0; at < records.length; at += 24) {
      const object = Math.floor(sizes.length * random() ** (1 / 0.3));
      records.writeUInt32LE(Math.floor((at / records.length) * 86_400), at);
      records.writeUInt32LE(object + 1, at + 4);
      records.writeUInt32LE(sizes[object], at + 12);
      records.fill(0xff, at + 16, at + 24);
    }
    writeFileSync(scratch(`${file}.bin`), records);
    mkdirSync(scratch('data'), { recursive: true });
    symlinkSync(scratch(`${file}.bin`), scratch(`data/${file}.bin`));
    vodring('import', `${file}.bin`, '--name', 'web', '--db', databaseOf('web'));
  }
  return { trace: 'web', file, libraryBytes: libraryOf('web') };
}
