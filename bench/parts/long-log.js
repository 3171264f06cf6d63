// Imports and replays a five-column log, then one ten times as long. It needs about 11 GB of temporary disk.
import { appendFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { DAY, formatBytes } from '../../dist/base/quantity.js';
import { generateTrace } from '../../dist/index.js';
import { textAt } from '../../dist/trace/text-table.js';
import { removeDatabase, scratch, vodring } from '../process.js';
import { atMost, figure, memory, printTable } from '../table.js';
import { databaseOf, DAYS, replay, REQUESTS } from '../traces.js';

/** The last two parts of the addresses at each site. */
const HOMES = Array.from({ length: 50_000 }, (_, home) => `${home >> 8}.${home & 255}`);
const BATCH = 1000;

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
function appendPeriod(log, catalog, period, { scale, unsorted }) {
  const count = Math.round(REQUESTS * scale);
  const { titles, requests } = generateTrace('cable', { seed: period + 1, settings: { requests: count } });
  const ids = Array.from(titles.sizeBytes, (_, title) => `${period}-${textAt(titles.ids, title)}`);
  const listed = ids.map((id, title) => `${id},${titles.sizeBytes[title]},${titles.bitrateBps[title]}\n`);
  appendFileSync(catalog, listed.join(''));
  const { start, title, duration, site } = requests;
  const shift = period * DAYS * DAY;
  const endOf = (at) =>
    start[at] + Math.min(duration[at], (8 * titles.sizeBytes[title[at]]) / titles.bitrateBps[title[at]]);
  for (let first = 0; first < count; first += BATCH) {
    const batch = [];
    for (let at = first; at < Math.min(first + BATCH, count); at++) batch.push(at);
    // As from a server that logs a stream when it ends.
    if (unsorted) batch.sort((a, b) => endOf(a) - endOf(b));
    let rows = '';
    for (const at of batch) {
      const times = `${iso(shift + start[at])},${iso(shift + endOf(at))}`;
      const ip = `10.${site.codes[at] + 1}.${HOMES[at % HOMES.length]}`;
      rows += `${period * count + at + 1},${ids[title[at]]},${times},${ip}\n`;
    }
    appendFileSync(log, rows);
  }
}

function importAndReplay(periods, options) {
  const [log, catalog, db] = [scratch('log.csv'), scratch('catalog.csv'), databaseOf('log')];
  writeFileSync(catalog, 'id,size_bytes,bitrate_bps\n');
  writeFileSync(log, 'stream_id,content,start,end,ip\n');
  for (let period = 0; period < periods; period++) appendPeriod(log, catalog, period, options);
  const imported = vodring('import', log, '--catalog', catalog, '--name', 'log', '--db', db);
  // At 1 Gbps the ring can be overloaded, and the replay then measures the overload, not the length of the log.
  const replayed = replay('log', 'lru', ['--link', options.link ?? '10Gbps']);
  const row = {
    Requests: (periods * Math.round(REQUESTS * options.scale)).toLocaleString('en-US'),
    Log: formatBytes(statSync(log).size),
    Database: formatBytes(statSync(scratch(db)).size),
    'Import CPU s': figure(imported.cpu),
    'Import memory': memory(imported.peakBytes),
    'Replay CPU s': figure(replayed.cpu),
    'Replay memory': memory(replayed.peakBytes),
  };
  rmSync(log);
  removeDatabase(db);
  return { row, cpu: imported.cpu + replayed.cpu };
}

export function longLog(options) {
  const [short, long] = [1, 10].map((periods) => importAndReplay(periods, options));
  printTable([short.row, { ...long.row, ...atMost('Ratio', long.cpu / short.cpu, 12) }]);
}
