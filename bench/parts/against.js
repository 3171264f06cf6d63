// This checkout against another commit: first the same rows, then the time and memory.
import { copyFileSync } from 'node:fs';
import { max, median } from 'simple-statistics';
import { buildCommit } from '../commit.js';
import { ROUNDS, scratch, vodring } from '../process.js';
import { checkSameRows } from '../same-rows.js';
import { figure, memory, printTable } from '../table.js';
import { REQUESTS, scaledRing, TITLES } from '../traces.js';

const POLICIES = ['lru', 'pbc', 'cc:chunk=60s'];
const ONE_CACHE = ['--topology', 'single', '--cache', '33%', '--warmup', '0'];
/** What a commit from before admission control and patience does. */
const RULES_OFF = ['--admission', 'off', '--patience', 'unlimited'];
const [THEIRS, OURS] = ['theirs.sqlite', 'ours.sqlite'];

/** The other commit stores the traces and we get a copy, so that a change of the generator changes no row. */
function storeTraces(other, { scale }) {
  const sizes = [`requests=${Math.round(REQUESTS * scale)}`, `titles=${Math.round(TITLES * scale)}`];
  other.vodring(
    'generate',
    'cable',
    '--name',
    'cable',
    ...sizes.flatMap((size) => ['--set', size]),
    '--db',
    THEIRS,
  );
  other.vodring('export', 'cable', '--out', 'objects.bin', '--size-unit', '1kB', '--db', THEIRS);
  other.vodring('import', 'objects.bin', '--name', 'objects', '--db', THEIRS);
  copyFileSync(scratch(THEIRS), scratch(OURS));
  // Opening the copy brings it to our format, which should not be timed.
  vodring('list', 'traces', '--db', OURS);
}

/** The arguments of `replay`, by the name of the case. */
function casesOf(options) {
  const ring = (options.policy ?? POLICIES).map((policy) => [
    `Ring, \`${policy}\``,
    ['cable', '--policy', policy, ...scaledRing(options)],
  ]);
  return [...ring, ['One cache', ['objects', '--policy', 'lru', ...ONE_CACHE]]];
}

export function against(options) {
  if (!options.against) throw new Error('Give --against COMMIT.');
  const other = buildCommit(options.against);
  const ourFlags = other.vodring('replay', '--help').stdout.includes('--admission') ? [] : RULES_OFF;
  storeTraces(other, options);
  const rows = casesOf(options).map(([name, args]) => {
    const round = () => ({
      theirs: other.vodring('replay', ...args, '--db', THEIRS),
      ours: vodring('replay', ...args, ...ourFlags, '--db', OURS),
    });
    const rounds = [round()];
    let rowCount;
    try {
      rowCount = checkSameRows(scratch(THEIRS), scratch(OURS));
    } catch (error) {
      throw new Error(`${name} does not give the rows of ${other.name}: ${error.message}`, { cause: error });
    }
    console.error(`${name} gives the same rows.`);
    while (rounds.length < (options.rounds ?? ROUNDS)) rounds.push(round());
    const middle = (side, measure) => median(rounds.map((each) => each[side][measure]));
    const ratios = rounds.map(({ theirs, ours }) => ours.cpu / theirs.cpu);
    return {
      Case: name,
      'Equal rows': rowCount.toLocaleString('en-US'),
      Runs: rounds.length,
      'CPU s then': figure(middle('theirs', 'cpu')),
      'CPU s now': figure(middle('ours', 'cpu')),
      Ratio: figure(median(ratios)),
      'Worst round': figure(max(ratios)),
      'Memory then': memory(middle('theirs', 'peakBytes')),
      'Memory now': memory(middle('ours', 'peakBytes')),
    };
  });
  console.log(
    `"Then" is ${other.name}.${ourFlags.length > 0 ? ` Our runs have \`${ourFlags.join(' ')}\`.` : ''}\n`,
  );
  printTable(rows);
}
