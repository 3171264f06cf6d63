// The seeded traces that the parts replay. Each is made when first asked for, in a database of its own.
import { Buffer } from 'node:buffer';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { parseRate } from '../dist/base/quantity.js';
import { scratch, vodring } from './process.js';

export const REQUESTS = 4_600_000;
export const TITLES = 12_625;
export const DAYS = 18;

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
    mkdirSync(scratch('data'));
    for (const file of ['trace.bin', 'trace.csv']) symlinkSync(scratch(file), scratch(`data/${file}`));
    vodring('import', 'trace.bin', '--name', 'objects', ...db);
  }
  const [{ library_bytes }] = JSON.parse(vodring('list', 'traces', ...db, '--format', 'json').stdout);
  return { cacheBytes: Math.round(library_bytes / 3) };
}
