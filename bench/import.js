// Imports and replays a log, then one ten times as long, through the command line.
// After a build: node bench/import.js [--requests 4600000] [--unsorted]. It needs about 10 GB of temporary disk.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { DAY, formatBytes } from '../dist/base/quantity.js';
import { generateTrace } from '../dist/index.js';
import { textAt } from '../dist/trace/text-table.js';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const TARGET = { ratio: 12, peakBytes: 2e9 };
const HOMES_PER_SITE = 50_000;
const BATCH = 10_000;
/** Makes a process report its own use, threads included, on descriptor 3. */
const REPORTER = `data:text/javascript,
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

const { values } = parseArgs({
  options: { requests: { type: 'string', default: '4600000' }, unsorted: { type: 'boolean' } },
});

const CLOCK = Array.from({ length: DAY }, (_, second) => new Date(1000 * second).toISOString().slice(11, 19));
const dates = [];

function iso(seconds) {
  const day = Math.floor(seconds / DAY);
  return `${(dates[day] ??= new Date(1000 * DAY * day).toISOString().slice(0, 11))}${CLOCK[Math.floor(seconds) % DAY]}Z`;
}

/** The cable workload with `scale` times the days and titles. Stream ids count the rows. */
function writeFiles(log, catalog, scale) {
  const settings = { requests: scale * Number(values.requests), days: scale * 18, titles: scale * 12_625 };
  const { titles, requests } = generateTrace('cable', { settings });
  const ids = Array.from(titles.sizeBytes, (_, title) => textAt(titles.ids, title));
  const listed = ids.map((id, title) => `${id},${titles.sizeBytes[title]},${titles.bitrateBps[title]}\n`);
  writeFileSync(catalog, `id,size_bytes,bitrate_bps\n${listed.join('')}`);
  writeFileSync(log, 'stream_id,content,start,end,ip\n');
  const { start, title, duration, site } = requests;
  const endOf = (at) =>
    start[at] + Math.min(duration[at], (8 * titles.sizeBytes[title[at]]) / titles.bitrateBps[title[at]]);
  for (let first = 0; first < start.length; first += BATCH) {
    const batch = Array.from({ length: Math.min(BATCH, start.length - first) }, (_, at) => first + at);
    // As from a server that logs a stream when it ends.
    if (values.unsorted) batch.sort((a, b) => endOf(a) - endOf(b));
    const rows = batch.map((at) => {
      const home = (at * 7919) % HOMES_PER_SITE;
      const ip = `10.${site.codes[at] + 1}.${home >> 8}.${home & 255}`;
      return `${at + 1},${ids[title[at]]},${iso(start[at])},${iso(endOf(at))},${ip}\n`;
    });
    appendFileSync(log, rows.join(''));
  }
  return start.length;
}

function measure(...args) {
  const { status, output } = spawnSync(process.execPath, ['--import', REPORTER, CLI, ...args], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`vodring ${args[0]} failed: ${output[2]}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output[3]);
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, peakBytes: 1024 * maxRSS };
}

function run(scale) {
  const folder = mkdtempSync(join(tmpdir(), 'vodring-bench-'));
  const [log, catalog, db] = ['log.csv', 'catalog.csv', 'bench.sqlite'].map((name) => join(folder, name));
  try {
    const requests = writeFiles(log, catalog, scale);
    const imported = measure('import', log, '--catalog', catalog, '--name', 'log', '--db', db);
    const replayed = measure('replay', 'log', '--policy', 'lru', '--db', db);
    return { requests, logBytes: statSync(log).size, dbBytes: statSync(db).size, imported, replayed };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const runs = [1, 10].map(run);
console.log(`${cpus()[0].model}, Node ${process.version}`);
console.table(
  runs.map(({ requests, logBytes, dbBytes, imported, replayed }) => ({
    requests,
    log: formatBytes(logBytes),
    database: formatBytes(dbBytes),
    'import CPU s': Number(imported.seconds.toFixed(1)),
    'import memory': formatBytes(imported.peakBytes),
    'replay CPU s': Number(replayed.seconds.toFixed(1)),
    'replay memory': formatBytes(replayed.peakBytes),
  })),
);
const [short, long] = runs.map(({ imported, replayed }) => imported.seconds + replayed.seconds);
const peakBytes = Math.max(runs[1].imported.peakBytes, runs[1].replayed.peakBytes);
const verdict = (isMet) => (isMet ? 'met' : 'missed');
console.log(
  `Time: ${(long / short).toFixed(1)} times; target ${TARGET.ratio}, ${verdict(long <= TARGET.ratio * short)}`,
);
console.log(
  `Memory: ${formatBytes(peakBytes)}; target ${formatBytes(TARGET.peakBytes)}, ${verdict(peakBytes < TARGET.peakBytes)}`,
);
