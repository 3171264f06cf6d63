// Imports and replays a log, then one ten times as long, through the command line.
// After a build: node bench/import.js [--requests 4600000] [--link 10Gbps] [--unsorted].
// It needs about 11 GB of temporary disk.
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
/** The last two parts of the addresses at each site. */
const HOMES = Array.from({ length: 50_000 }, (_, home) => `${home >> 8}.${home & 255}`);
const BATCH = 1000;
/** Makes a process report its own use, threads included, on descriptor 3. */
const REPORTER = `data:text/javascript,
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

const { values } = parseArgs({
  options: {
    requests: { type: 'string', default: '4600000' },
    unsorted: { type: 'boolean' },
    // At 1 Gbps the ring can jam for good, and the replay then measures the jam, not the length of the log.
    link: { type: 'string', default: '10Gbps' },
  },
});

const REQUESTS = Number(values.requests);

const CLOCK = Array.from({ length: DAY }, (_, second) => new Date(1000 * second).toISOString().slice(11, 19));
const dates = [];

function iso(seconds) {
  const day = Math.floor(seconds / DAY);
  return `${(dates[day] ??= new Date(1000 * DAY * day).toISOString().slice(0, 11))}${CLOCK[Math.floor(seconds) % DAY]}Z`;
}

/**
 * Appends 18 days of the cable workload, with titles of their own, so that the ring's load is alike in each
 * period. Stream ids count the rows.
 */
function appendPeriod(log, catalog, period) {
  const { titles, requests } = generateTrace('cable', { seed: period + 1, settings: { requests: REQUESTS } });
  const ids = Array.from(titles.sizeBytes, (_, title) => `${period}-${textAt(titles.ids, title)}`);
  const listed = ids.map((id, title) => `${id},${titles.sizeBytes[title]},${titles.bitrateBps[title]}\n`);
  appendFileSync(catalog, listed.join(''));
  const { start, title, duration, site } = requests;
  const shift = period * 18 * DAY;
  const endOf = (at) =>
    start[at] + Math.min(duration[at], (8 * titles.sizeBytes[title[at]]) / titles.bitrateBps[title[at]]);
  for (let first = 0; first < REQUESTS; first += BATCH) {
    const batch = [];
    for (let at = first; at < Math.min(first + BATCH, REQUESTS); at++) batch.push(at);
    // As from a server that logs a stream when it ends.
    if (values.unsorted) batch.sort((a, b) => endOf(a) - endOf(b));
    let rows = '';
    for (const at of batch) {
      const times = `${iso(shift + start[at])},${iso(shift + endOf(at))}`;
      const ip = `10.${site.codes[at] + 1}.${HOMES[at % HOMES.length]}`;
      rows += `${period * REQUESTS + at + 1},${ids[title[at]]},${times},${ip}\n`;
    }
    appendFileSync(log, rows);
  }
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

function run(periods) {
  const folder = mkdtempSync(join(tmpdir(), 'vodring-bench-'));
  const [log, catalog, db] = ['log.csv', 'catalog.csv', 'bench.sqlite'].map((name) => join(folder, name));
  try {
    writeFileSync(catalog, 'id,size_bytes,bitrate_bps\n');
    writeFileSync(log, 'stream_id,content,start,end,ip\n');
    for (let period = 0; period < periods; period++) appendPeriod(log, catalog, period);
    const imported = measure('import', log, '--catalog', catalog, '--name', 'log', '--db', db);
    const replayed = measure('replay', 'log', '--policy', 'lru', '--link', values.link, '--db', db);
    return {
      requests: periods * REQUESTS,
      logBytes: statSync(log).size,
      dbBytes: statSync(db).size,
      imported,
      replayed,
    };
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
