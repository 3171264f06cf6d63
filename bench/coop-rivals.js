// The field of rivals for coop: every online policy, tuned by a search on the very workload that it is compared on.

/** A rival is within the budget if its worst site writes at most this share of its cache on an average day. */
const BUDGET = 0.2;
const CHUNK = '250MB';
const COARSE_CHUNKS = ['off', '1GB'];
const FINE_CHUNK = '60s';
const SOURCES = ['nearest', 'least-loaded', 'path'];

const each = (option, values, others = {}) => values.map((value) => ({ ...others, [option]: value }));

/** By policy: the options to try. Several are there because they write little. */
const OPTIONS = {
  ...Object.fromEntries(['lru', 'fifo', 'gds', 'gdsf', 'sieve', 'arc', 's3fifo'].map((name) => [name, [{}]])),
  lfu: [{}, ...each('window', ['12h', '2d', '7d'])],
  wtinylfu: each('window', ['0%', '1%', '10%']),
  lhd: each('interval', [20_000]),
  'second-hit': [{}, ...each('requests', [4, 8], { window: '1d' })],
  prefix: each('length', ['10min', '30min']),
  pbc: each('csf', [1, 3, 10, 30, 100]),
  nac: each('csf', [1, 3, 10, 100]),
  'nac-seg': [{}],
  spa: [
    {},
    ...each('csf', [1, 3, 10], { 'multicast-new': 'off' }),
    { epoch: '1d', csf: 10, 'multicast-new': 'off' },
  ],
  cc: each('pin', ['on', 'off']),
};

const specOf = ({ name, options }) =>
  `${name}:${Object.entries(options)
    .map((pair) => pair.join('='))
    .sort()}`;
export const withinBudget = (runs) => runs.filter(({ wear }) => wear <= BUDGET);
export const bestOf = (runs, metric) => runs.toSorted((a, b) => a[metric] - b[metric])[0];

/** The best run of each policy, best first. */
function ranking(runs, metric) {
  const sorted = runs.toSorted((a, b) => a[metric] - b[metric]);
  return sorted.filter((run) => run === sorted.find(({ name }) => name === run.name));
}

/**
 * Returns every run of the search. `measure` gives the figures of a policy. The finest chunks are slow, so only the
 * leaders get them, and then the other sources.
 */
export function searchRivals(measure) {
  const runs = new Map();
  const run = (name, options) => {
    const spec = specOf({ name, options });
    if (!runs.has(spec)) runs.set(spec, { name, options, ...measure(spec) });
  };
  const leaders = (metric, count) =>
    [[...runs.values()], withinBudget([...runs.values()])].flatMap((field) =>
      ranking(field, metric).slice(0, count),
    );

  run('none', { chunk: 'off' });
  for (const [name, variants] of Object.entries(OPTIONS))
    for (const options of variants) run(name, { ...options, chunk: CHUNK });
  for (const { name, options } of leaders('tlt', Infinity))
    for (const chunk of COARSE_CHUNKS) run(name, { ...options, chunk });
  const cc = ranking([...runs.values()], 'tlt').find(({ name }) => name === 'cc');
  for (const { name, options } of [cc, ...leaders('tlt', 2), ...leaders('blt', 1)])
    run(name, { ...options, chunk: FINE_CHUNK });
  for (const { name, options } of [...leaders('tlt', 2), ...leaders('blt', 1)]) {
    // cc cannot run a cache that other sites' misses pass through.
    for (const source of SOURCES) if (name !== 'cc' || source !== 'path') run(name, { ...options, source });
  }
  return [...runs.values()];
}
