// Seeded runs whose rows must stay those of the release. A change here needs a new recording: see record.js.
import { generateTrace } from '../../src/index.js';
import { randomCase, roundCase } from '../support/random-workload.js';
import { traceOf } from '../support/workload.js';

/** Every policy that the release had. */
export const SSD_POLICIES = (
  'none replicate lru lfu fifo gds gdsf sieve s3fifo arc wtinylfu second-hit prefix pbc nac nac-seg spa cc coop ' +
  'hr belady'
).split(' ');
export const RAM_POLICIES = ['interval', 'ccvc', 'carte', 'cdc'];

/** `hr` needs true rates, which only `catchup` has among these traces. */
const WITHOUT_RATES = SSD_POLICIES.filter((name) => name !== 'hr');
const VARIANTS = [':chunk=45s', ':source=least-loaded', ':chunk=16MB,pin=off', ':source=origin'];
const RULES_OFF = { admission: 'off', patience: 'unlimited' };

/** The same trace with each title's bitrate up to 2% higher, and no two alike. */
function withOwnBitrates(trace) {
  const { bitrateBps } = trace.titles;
  const raised = bitrateBps.map((bps, title) => Math.round(bps * (1 + (0.02 * title) / bitrateBps.length)));
  return { ...trace, titles: { ...trace.titles, bitrateBps: raised } };
}

function generated(model, settings, options) {
  return { trace: generateTrace(model, { seed: 1, settings }), options };
}

function drawn({ topology, workload }) {
  return { trace: traceOf(workload), options: { topology } };
}

const cable = generated('cable', { days: 3, requests: 1500, titles: 120 }, { cache: '20%', warmup: '1d' });
const catchup = generated(
  'catchup',
  { days: 3, releases: 5, length: '20min', sites: 3 },
  { topology: 'ring:3', cache: '30%' },
);
const interactive = generated(
  'interactive',
  { titles: 12, interval: '20s', span: '2h', 'max-length': '20min', sites: 2 },
  { topology: 'ring:3', cache: '40%', ram: '400MB' },
);
const WORKLOADS = {
  cable,
  catchup,
  interactive,
  'cable-own-bitrates': { ...cable, trace: withOwnBitrates(cable.trace) },
  'interactive-own-bitrates': { ...interactive, trace: withOwnBitrates(interactive.trace) },
  'random-1': drawn(randomCase(1)),
  'random-2': drawn(randomCase(2)),
  'round-3': drawn(roundCase(3)),
};

function runs(workload, policies, settings) {
  const { trace, options } = WORKLOADS[workload];
  const words = Object.entries(settings).map((pair) => pair.join('='));
  return policies.map((policy) => ({
    name: [workload, policy, ...words].join(' '),
    trace,
    options: { ...options, ...settings, policy, recordFlows: true },
    hasOwnBitrates: workload.endsWith('own-bitrates'),
  }));
}

/** On links just slow enough for some stalls. The policies that stream most misses need the faster one. */
function nearlyFull(workload, policies, link, fasterLink) {
  const streamsMuch = /^(none|replicate|s3fifo|wtinylfu|prefix|pbc|nac|spa|coop)/;
  return policies.flatMap((policy) =>
    runs(workload, [policy], { link: streamsMuch.test(policy) ? fasterLink : link }),
  );
}

const withVariants = (shift) =>
  WITHOUT_RATES.map((name, at) => name + VARIANTS[(at + shift) % VARIANTS.length]);
const TIERED = RAM_POLICIES.flatMap((ram, at) => [
  ram,
  `${ram}+${['lru', 'nac', 'cc:chunk=60s', 'lru'][at]}`,
]);
const FEW = ['none', 'lru', 'lru:chunk=5min', 'nac', 'spa', 'coop'];

/** With default options. No link is booked past twice its capacity, nobody is 5 minutes behind, no shared feed is late. */
export const MILD = [
  ...nearlyFull('cable', WITHOUT_RATES, '62Mbps', '80Mbps'),
  ...nearlyFull('catchup', SSD_POLICIES, '30Mbps', '55Mbps'),
  ...nearlyFull('random-1', withVariants(0), '7Mbps', '9Mbps'),
  ...runs('interactive', [...TIERED, 'carte:window=auto+spa'], { link: '1Gbps' }),
  ...runs('cable', ['carte+pbc', 'interval+coop'], { link: '1Gbps', ram: '2GB' }),
  ...['patching', 'ermt', 'patching:channels=12,cache=100MB', 'ermt:channels=12,waiting=mql'].flatMap(
    (delivery) => runs('interactive', ['none', 'lru', 'carte+lru'], { link: '1Gbps', delivery }),
  ),
  ...runs('interactive', ['lru:chunk=60s'], { link: 'unlimited', delivery: 'ermt' }),
  ...nearlyFull('cable-own-bitrates', FEW, '62Mbps', '80Mbps'),
  ...runs('interactive-own-bitrates', ['carte+lru'], { link: '1Gbps', delivery: 'ermt' }),
];

/** Far past those limits, with admission control and patience off. Unicast, with no RAM tier. */
export const OVERLOADED = [
  ...runs('cable', WITHOUT_RATES, { link: '20Mbps', ...RULES_OFF }),
  ...runs('catchup', ['hr', 'hr:chunk=5min', 'belady'], { link: '5Mbps', ...RULES_OFF }),
  ...runs('random-2', withVariants(1), { link: '1Mbps', ...RULES_OFF }),
  ...runs('round-3', withVariants(2), { link: '1Mbps', ...RULES_OFF }),
  ...runs('cable-own-bitrates', FEW, { link: '20Mbps', ...RULES_OFF }),
];
