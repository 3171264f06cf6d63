import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { caseCount, FULL, oneIn } from '../support/full-run.js';
import { randomCase, roundCase, seeds } from '../support/random-workload.js';
import { DAY, MINUTE, sum } from '../support/workload.js';
import { expectAgreement } from '../twin/agreement.js';

const RUNS = Number(process.env.VODRING_TWIN_RUNS ?? caseCount(3));

/** Checks seeded cases, and returns how often each branch of the model was taken in them. */
function agreeOn(policy, shape, options = {}) {
  const runs = [];
  fc.assert(
    fc.property(seeds, (seed) => {
      const { topology, workload } = randomCase(seed, shape);
      runs.push(expectAgreement(workload, { policy, topology, seed, ...options }));
    }),
    { numRuns: RUNS },
  );
  const total = (column) => sum(runs, ({ result }) => result.summary[column]);
  const overSites = (field) => sum(runs, ({ twin }) => sum(twin.sites, (site) => site[field]));
  return {
    evictions: total('evictions'),
    delayedHits: total('delayed_hits'),
    underflows: total('underflows'),
    refusals: total('refused_requests'),
    departures: total('abandoned_requests'),
    declined: overSites('declined'),
    crowdedOut: overSites('crowdedOut'),
    overruns: sum(runs, ({ twin }) => twin.headend.overruns),
    fromPeers: sum(runs, ({ twin }) => twin.flows.filter(({ source }) => source !== 'vso').length),
  };
}

/** One case is too few to take every branch, so only the full run asks for that. */
function expectBranchesTaken(seen, branches) {
  if (FULL) for (const branch of branches) expect(seen[branch], branch).toBeGreaterThan(0);
}

function expectExercised(seen, policy, branches) {
  expectBranchesTaken(seen, branches);
  expect(seen.fromPeers > 0).toBe(!policy.includes('source=origin'));
}

const SHORT = { days: 2, requestsPerDay: 200 };
/** Long enough for the first days to leave the week of history. */
const LONG = { days: 10, requestsPerDay: 100 };

describe('the engine agrees with the literal twin', () => {
  it('under none', () => {
    expect(agreeOn('none', SHORT).underflows).toBeGreaterThan(0);
  });

  it.each(
    oneIn(2, [
      'lru',
      'lru:source=origin',
      'lru:pin=off',
      'lru:chunk=16MB',
      'lru:chunk=45s',
      'lru:chunk=45s,pin=off',
      'lfu',
      'lfu:chunk=16MB,pin=off',
      'gds',
      'gds:source=origin',
      'gds:chunk=45s',
    ]),
  )('under %s', (policy) => {
    expectExercised(agreeOn(policy, SHORT), policy, ['evictions', 'crowdedOut', 'delayedHits', 'underflows']);
  });

  it.each(['lru:source=least-loaded', 'lfu:source=least-loaded,chunk=90s'])('under %s', (policy) => {
    expectExercised(agreeOn(policy, LONG), policy, ['evictions', 'underflows']);
  });

  it.each(
    oneIn(2, [
      'pbc',
      'pbc:csf=1',
      'pbc:csf=2.5,source=origin',
      'pbc:beta=log',
      'pbc:beta=log,csf=1,source=least-loaded',
      'pbc:csf=1,pin=off',
      'pbc:csf=2,chunk=30MB',
      'pbc:csf=1,chunk=90s',
      'pbc:csf=1,epoch=20min',
      'pbc:csf=1,epoch=1d,beta=log',
      'nac',
      'nac:csf=3',
      'nac:size-factor=on',
      'nac:source=origin',
      'nac:source=nearest,pin=off',
      'nac:chunk=30MB',
      'nac:chunk=90s,size-factor=on',
      'nac:epoch=6h',
      'nac:epoch=15min,horizon=10min',
      'nac:epoch=45min,horizon=7h',
      'nac:horizon=1min',
      'nac:horizon=1d',
      'spa',
      'spa:first-day=lru',
      'spa:csf=2,source=origin',
      'spa:source=nearest,pin=off',
      'spa:chunk=30MB',
      'spa:chunk=90s,epoch=1d',
    ]),
  )('under %s', (policy) => {
    expectExercised(agreeOn(policy, LONG), policy, ['evictions', 'declined', 'delayedHits', 'underflows']);
  });

  it.each(
    oneIn(2, [
      'nac',
      'nac:new-titles=off',
      'nac-seg:chunk=30MB',
      'nac-seg:chunk=30MB,csf=1,new-titles=off',
      'spa',
      'spa:new-titles=off',
      'spa:multicast-new=off,epoch=1d',
      'spa:chunk=16MB,epoch=1h',
    ]),
  )('under %s, with titles that come and go', (policy) => {
    expectExercised(agreeOn(policy, { ...LONG, churn: true }), policy, ['evictions', 'delayedHits']);
  });

  it.each(['spa:epoch=5min', 'spa:epoch=15min,chunk=30MB'])('under %s, whose schedules overrun', (policy) => {
    expectExercised(agreeOn(policy, { days: 3 }), policy, ['evictions', 'declined', 'overruns']);
  });

  it('under nac-seg, with titles of several segments', () => {
    const seen = agreeOn('nac-seg', { days: 4, requestsPerDay: 60, haste: 1 / 16 });
    expectExercised(seen, 'nac-seg', ['evictions']);
  });

  // The engine keeps its ranking for a minute, and must follow each change of holders within it.
  it.each(['pbc:csf=1', 'nac', 'nac:chunk=1MB'])('under %s with many decisions a minute', (policy) => {
    const seen = agreeOn(policy, { days: 3, requestsPerDay: 300, haste: 20 });
    expectExercised(seen, policy, ['evictions', 'declined']);
  });

  it.each(['lru', 'lru:chunk=45s', 'nac', 'spa'])(
    'under %s with a warm-up that ends in a busy hour',
    (policy) => {
      const seen = agreeOn(policy, { days: 3 }, { warmup: DAY + 20 * MINUTE, buffer: 15 });
      expectExercised(seen, policy, ['evictions', 'underflows']);
    },
  );
});

describe.each([
  [{ admission: 'off', patience: 'unlimited' }, ['underflows']],
  [{ admission: 'off', patience: '40s' }, ['departures']],
  [{ admission: 'overbook:ratio=1.5', patience: '25s' }, ['departures', 'refusals']],
  [{ admission: 'overbook:ratio=0.5' }, ['refusals']],
  [{ admission: 'reserve' }, ['refusals']],
])('the engine agrees with the twin given %o', (rules, branches) => {
  it.each(
    oneIn(2, ['none', 'none:chunk=45s', 'lru', 'lru:chunk=45s', 'nac:chunk=16MB', 'spa:epoch=15min'], 1),
  )('under %s', (policy) => {
    const seen = agreeOn(policy, { days: 3, churn: policy.startsWith('spa') }, rules);
    expectBranchesTaken(seen, branches);
  });

  it.each(['none', 'lru', 'pbc:csf=1,chunk=45s'])('under %s with a bitrate for each title', (policy) => {
    const seen = agreeOn(policy, { days: 2, requestsPerDay: 250, ownBitrates: true }, rules);
    expectBranchesTaken(seen, branches);
  });
});

describe('the engine agrees with the twin where times and scores tie', () => {
  const agreeOnRound = (policy, seed) => {
    const { topology, workload } = roundCase(seed, {
      days: 4,
      requestsPerDay: 150,
      churn: policy.startsWith('spa'),
    });
    const { result } = expectAgreement(workload, { policy, topology, seed });
    expect(result.summary.evictions).toBeGreaterThan(0);
  };

  it.each(
    oneIn(2, [
      'lru:chunk=45s',
      'lru:source=least-loaded',
      'lfu:chunk=15MB,pin=off',
      'gds',
      'pbc:csf=1',
      'pbc:csf=1,beta=log,chunk=15MB',
      'nac',
      'nac:source=origin',
      'nac:chunk=30MB',
      'spa',
      'spa:chunk=15MB,epoch=30min',
    ]),
  )('under %s', (policy) => {
    fc.assert(
      fc.property(seeds, (seed) => agreeOnRound(policy, seed)),
      { numRuns: RUNS },
    );
  });

  it("when a transfer ends on the minute, before that minute's flows are in the link forecast", () => {
    agreeOnRound('nac', 6);
  });
});
