// A sweep with two jobs against one, from an empty database to the table of means.
import { writeFileSync } from 'node:fs';
import { race, removeDatabase, scratch, vodring } from '../process.js';
import { atLeast, measures, printTable } from '../table.js';
import { REQUESTS, TITLES } from '../traces.js';

const SHARE_OF_CABLE = 0.1;

export function sweep(options) {
  const [requests, titles] = [REQUESTS, TITLES].map((count) =>
    Math.ceil(count * SHARE_OF_CABLE * options.scale),
  );
  const grid = {
    trace: { generate: 'cable', set: { requests, titles } },
    policy: ['lru', 'pbc', 'nac'],
    cache: ['10%', '20%', '30%', '40%'],
    link: '10Gbps',
    seeds: 3,
  };
  writeFileSync(scratch('grid.yaml'), JSON.stringify(grid));
  const withJobs = (jobs) => () => {
    removeDatabase('sweep.sqlite');
    return vodring('sweep', 'grid.yaml', '--jobs', jobs, '--db', 'sweep.sqlite', '--format', 'csv');
  };
  const [one, two] = Object.values(
    race({ '`--jobs 1`': withJobs('1'), '`--jobs 2`': withJobs('2') }, options),
  );
  if (one.stdout !== two.stdout) throw new Error('One job and two give different means.');
  printTable([
    measures(one),
    { ...measures(two), ...atLeast('Speed-up of wall time', one.wall / two.wall, 1.7) },
  ]);
}
