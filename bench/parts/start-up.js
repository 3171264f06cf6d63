import { benchFile, race, run, vodring } from '../process.js';
import { atMost, measures, printTable } from '../table.js';

const ROUNDS = 31;

export function help(options) {
  const programs = {
    '`node -e 0`': () => run(process.execPath, '-e', '0'),
    '`vodring --help`': () => vodring('--help'),
    'A replay of 10 requests': () =>
      vodring('replay', benchFile('../traces/sample-objects.csv'), '--policy', 'lru'),
  };
  // Each run is so short that it takes many for a steady median.
  const [bare, ours, replay] = Object.values(
    race(programs, { rounds: Math.max(ROUNDS, options.rounds ?? 0) }),
  );
  printTable([
    measures(bare),
    { ...measures(ours), ...atMost('Ratio of wall times', ours.wall / bare.wall, 3) },
    measures(replay),
  ]);
}
