// How the time grows with the length of the trace, the sites and the flows that wait.
import { writeFileSync } from 'node:fs';
import { sharedColumn } from '../../dist/base/columns.js';
import { DAY, formatCount, formatPercent } from '../../dist/base/quantity.js';
import { randomStream } from '../../dist/base/random.js';
import { openStore } from '../../dist/index.js';
import { textTableOf } from '../../dist/trace/text-table.js';
import { benchFile, race, removeDatabase, scratch, vodring } from '../process.js';
import { atMost, measures, printTable } from '../table.js';
import { cable, databaseOf, DAYS, replay, scaledRing, TITLES } from '../traces.js';

const PERIODS = 10;
const WAVE_REQUESTS = 1_000_000;
const MEAN_OBJECT_BYTES = 1e6;
/** Two links of 1 Gbps leave the library, so a wave that is given one link's time is gone before the next. */
const LINK_BYTES_PER_SECOND = 1.25e8;

/** Hits and underflows show whether the replays did like work. */
function row(result) {
  const { hit_ratio, underflows } = result.summary;
  return {
    ...measures(result),
    Hits: formatPercent(hit_ratio),
    Underflows: underflows.toLocaleString('en-US'),
  };
}

/** The time of each program after the first may be `most` times the first's. */
function compare(programs, options, most) {
  const [first, ...others] = Object.values(race(programs, options));
  printTable([
    row(first),
    ...others.map((other) => ({ ...row(other), ...atMost('Ratio', other.cpu / first.cpu, most) })),
  ]);
}

/** `column` once for each period, with `step` more added each time. */
function repeated(column, step = 0) {
  const whole = sharedColumn(column.constructor, PERIODS * column.length);
  for (let period = 0; period < PERIODS; period++) {
    for (let at = 0; at < column.length; at++)
      whole[period * column.length + at] = column[at] + period * step;
  }
  return whole;
}

/** Stores a trace's days over again, each time with titles of their own, so that the load stays the same. */
function lengthened(name) {
  const [from, to] = [name, 'long'].map((trace) => openStore(scratch(databaseOf(trace))));
  const { titles, requests, ...rest } = from.loadTrace(name);
  const count = titles.sizeBytes.length;
  to.saveTrace({
    ...rest,
    name: 'long',
    titles: {
      ids: textTableOf(Array.from({ length: PERIODS * count }, (_, title) => String(title))),
      sizeBytes: repeated(titles.sizeBytes),
      bitrateBps: repeated(titles.bitrateBps),
    },
    requests: {
      start: repeated(requests.start, DAYS * DAY),
      title: repeated(requests.title, count),
      duration: repeated(requests.duration),
      site: { ...requests.site, codes: repeated(requests.site.codes) },
    },
  });
  for (const store of [from, to]) store.close();
  return 'long';
}

/** The links are wide, so that overload adds nothing to the time. */
export function length(options) {
  const [short, flags] = [cable(options), scaledRing(options, '10Gbps')];
  const long = lengthened(short);
  const programs = {
    [`${DAYS} days`]: () => replay(short, 'lru', flags),
    [`${PERIODS * DAYS} days`]: () => replay(long, 'lru', flags),
  };
  compare(programs, options, 12);
  removeDatabase(databaseOf(long));
}

/**
 * A workload generated with ten times the days, titles and requests, on caches ten times the size. Requests come as
 * often as before, so the links that match are the same.
 */
export function tenfold(options) {
  const larger = { ...options, scale: PERIODS * options.scale };
  const [usual, large] = [cable(options), cable(larger, 'tenfold', { days: PERIODS * DAYS })];
  const flags = scaledRing(options);
  // The first two arguments set the cache, and the rest the links.
  const largeFlags = [...scaledRing(larger).slice(0, 2), ...flags.slice(2)];
  const programs = {
    '`cable`': () => replay(usual, 'lru', flags),
    'Ten times `cable`': () => replay(large, 'lru', largeFlags),
  };
  compare(programs, options, 12);
  removeDatabase(databaseOf(large));
}

function compareRings(options, trace, usualLink) {
  const flags = scaledRing(options, usualLink);
  const on = (topology, name) => () => replay(name, 'lru', ['--topology', topology, ...flags]);
  console.log(`Links of ${options.link ?? usualLink}:\n`);
  compare({ '`warren`': on('warren', cable(options)), '`ring:64`': on('ring:64', trace) }, options, 10);
}

export function sites(options) {
  process.stdout.write('The same trace, whose requests name four sites. ');
  compareRings(options, cable(options), '1Gbps');
  process.stdout.write('\nThe same times and titles, at all 64 sites. ');
  compareRings(options, cable(options, 'spread', { sites: 64 }), '10Gbps');
}

/** The sample log's 16 requests on 1,000 VHOs, so that nearly all the cost is the network's size. */
export function largeRing(options) {
  const [log, catalog] = ['requests', 'catalog'].map((name) => benchFile(`../traces/sample-${name}.csv`));
  const program = () => {
    removeDatabase(databaseOf('sample'));
    return replay(log, 'lru', ['--catalog', catalog, '--topology', 'ring:1000'], databaseOf('sample'));
  };
  const [result] = Object.values(race({ '`ring:1000`': program }, options));
  const isMet = result.cpu <= 3 && !(result.peakBytes > 400e6);
  printTable([{ ...measures(result), Aim: 'at most 3 s and 400 MB', Outcome: isMet ? 'met' : 'missed' }]);
}

/** Stores requests for objects that come `wave` at a time. */
function waves(requests, wave) {
  const random = randomStream(1, 'waves');
  const sizes = Array.from({ length: TITLES }, () => Math.ceil(2 * MEAN_OBJECT_BYTES * random()));
  const period = Math.ceil((wave * MEAN_OBJECT_BYTES) / LINK_BYTES_PER_SECOND);
  const rows = Array.from({ length: requests }, (_, request) => {
    const [title, site] = [TITLES, 4].map((count) => Math.floor(count * random()));
    return `${period * Math.floor(request / wave)},${title},${sizes[title]},v${site + 1}\n`;
  });
  const name = `waves-${wave}`;
  writeFileSync(scratch('waves.csv'), `time,id,size,site\n${rows.join('')}`);
  vodring('import', 'waves.csv', '--name', name, '--db', databaseOf(name));
  return name;
}

/** The same flows in waves of two sizes. Ten times the flows in twelve times the time is a ratio of 1.2. */
export function overload(options) {
  const requests = Math.round(WAVE_REQUESTS * options.scale);
  const programs = [100, 10].map((count) => {
    const wave = Math.round(requests / count);
    const trace = waves(requests, wave);
    return [`${count} waves of ${formatCount(wave, 'flow')}`, () => replay(trace, 'none', [])];
  });
  compare(Object.fromEntries(programs), options, 1.2);
}
