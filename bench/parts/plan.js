// A plan over three policies on a tenth of `cable`, and how its design then does on ten seeds that it never saw.
import { race, removeDatabase, vodring } from '../process.js';
import { atLeast, atMost, measures, printTable } from '../table.js';
import { REQUESTS, TITLES } from '../traces.js';

const SHARE_OF_CABLE = 0.1;
const POLICIES = ['lru', 'pbc', 'nac'];
const PRICES = 'cache=100,link=500';
/** The default target. */
const UNDERFLOW_SHARE = 0.001;
const OTHER_SEEDS = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11];

export function plan(options) {
  const [requests, titles] = [REQUESTS, TITLES].map((count) =>
    Math.ceil(count * SHARE_OF_CABLE * options.scale),
  );
  const json = (...args) => {
    const result = vodring(...args, '--db', 'plan.sqlite', '--format', 'json');
    return { ...result, rows: JSON.parse(result.stdout) };
  };
  const generate = (seed) => {
    removeDatabase('plan.sqlite');
    json(
      'generate',
      'cable',
      '--seed',
      `${seed}`,
      '--set',
      `requests=${requests}`,
      '--set',
      `titles=${titles}`,
    );
  };
  const planned = () => {
    generate(1);
    return json(
      'plan',
      'cable',
      '--policy',
      ...(options.policy ?? POLICIES),
      '--price',
      PRICES,
      '--jobs',
      '2',
      '--out',
      'design.yaml',
      '--replace',
    );
  };
  const [result] = Object.values(race({ '`plan --jobs 2`': planned }, options));
  const [{ search_runs: runs }] = json('query', 'SELECT search_runs FROM plans').rows;
  const [chosen] = result.rows;
  const equal = result.rows.find(({ kind }) => kind === 'equal-links') ?? chosen;
  const held = OTHER_SEEDS.filter((seed) => {
    generate(seed);
    const [run] = json('replay', 'cable', '--topology', 'design.yaml', '--policy', chosen.policy).rows;
    return run.underflows <= UNDERFLOW_SHARE * run.requests && run.failed_requests === 0;
  });
  printTable([{ ...measures(result), Replays: runs }]);
  console.log();
  printTable(
    [
      ['Wall time, s', atMost('Figure', result.wall, 180)],
      ['Other seeds that hold, of 10', atLeast('Figure', held.length, 9)],
      ['Cost over that with equal links', atMost('Figure', chosen.cost / equal.cost, 1)],
    ].map(([measure, cells]) => ({ Measure: measure, ...cells })),
  );
}
