// How the time grows with the length of the trace, the sites and the flows that wait.
import { writeFileSync } from 'node:fs';
import { formatCount } from '../../dist/base/quantity.js';
import { randomStream } from '../../dist/base/random.js';
import { race, removeDatabase, scratch, vodring } from '../process.js';
import { atMost, measures, printTable } from '../table.js';
import { cable, databaseOf, DAYS, replay, REQUESTS, scaledRing, TITLES } from '../traces.js';

const WAVE_REQUESTS = 1_000_000;
const MEAN_OBJECT_BYTES = 1e6;
/** Two links of 1 Gbps leave the library, so a wave that is given one link's time is gone before the next. */
const LINK_BYTES_PER_SECOND = 1.25e8;

/** The time of each program after the first may be `most` times the first's. */
function compare(programs, options, most) {
  const [first, ...others] = Object.values(race(programs, options));
  printTable([
    measures(first),
    ...others.map((other) => ({ ...measures(other), ...atMost('Ratio', other.cpu / first.cpu, most) })),
  ]);
}

/** Ten times the days, titles and requests. The links are wide, since a ring that jams would measure the jam. */
export function length(options) {
  const programs = [1, 10].map((times) => {
    const [requests, titles] = [REQUESTS, TITLES].map((count) => Math.round(times * count * options.scale));
    const trace =
      times === 1 ? cable(options) : cable(options, 'long', { requests, titles, days: times * DAYS });
    return [formatCount(requests, 'request'), () => replay(trace, 'lru', scaledRing(options, 10))];
  });
  compare(Object.fromEntries(programs), options, 12);
  removeDatabase(databaseOf('long'));
}

/** The same times and titles, asked for at 4 sites and at 64. */
export function sites(options) {
  const traces = { warren: cable(options), 'ring:64': cable(options, 'spread', { sites: 64 }) };
  const programs = Object.entries(traces).map(([topology, trace]) => [
    `\`${topology}\``,
    () => replay(trace, 'lru', ['--topology', topology, ...scaledRing(options)]),
  ]);
  compare(Object.fromEntries(programs), options, 10);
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
