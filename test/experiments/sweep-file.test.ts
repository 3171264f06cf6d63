import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { numberOf } from '../../src/experiments/sweep/schedule.js';
import { readSweep } from '../../src/experiments/sweep/sweep-file.js';
import { scratchFolder } from '../store/fixtures.js';

function sweepOf(text) {
  const file = join(scratchFolder(), 'grid.yaml');
  writeFileSync(file, text);
  return readSweep(file);
}

const labelsOf = ({ points }, ...axes) =>
  points.map((point) => axes.map((axis) => point[axis].text).join(' '));

describe('a range in a sweep file', () => {
  it.each([
    ['cache', '1TB..8TB', '1TB 2TB 5TB 8TB'],
    ['cache', '[0, 1TB..2TB:step=500GB, unlimited]', '0 1TB 1.5TB 2TB unlimited'],
    ['cache', '0.5%..30%', '0.5% 1% 2% 5% 10% 20% 30%'],
    ['cache', '7%..30%:step=7%', '7% 14% 21% 28% 30%'],
    ['ram', '1GiB..3GiB:step=1GiB', '1GiB 2147483648 3GiB'],
    ['link', '400Mbps..10Gbps', '400Mbps 500Mbps 1Gbps 2Gbps 5Gbps 10Gbps'],
    ['growth', '1..1.3:step=0.1', '1 1.1 1.2 1.3'],
    ['bitrate-factor', '0.5..4', '0.5 1 2 4'],
  ])('%s: %s', (axis, range, values) => {
    expect(labelsOf(sweepOf(`trace: t\npolicy: lru\n${axis}: ${range}`), axis).join(' ')).toBe(values);
  });

  it.each([
    ['cache: 8TB..1TB', 'is no range'],
    ['cache: 1..8TB', 'is no range'],
    ['cache: 10%..8TB', 'all in percent or all in bytes'],
    ['link: 1Gbps..2Gbps:step=1bps', 'at most 100000 values'],
    ['growth: 0.5..2', 'too small'],
  ])('is refused as %s', (line, message) => {
    expect(() => sweepOf(`trace: t\npolicy: lru\n${line}`)).toThrow(message);
  });
});

describe('a sweep file', () => {
  it('makes every combination, and gives an option to the tier that has it', () => {
    const sweep = sweepOf(`
trace: { generate: cable, set: { days: 3, churn: [0.2, 0.8] } }
policy: [lru, { spec: carte+pbc, set: { csf: [1, 5], window: 9s } }]`);
    expect(labelsOf(sweep, 'trace', 'policy')).toEqual([
      'cable:days=3,churn=0.2 lru',
      'cable:days=3,churn=0.2 carte:window=9s+pbc:csf=1',
      'cable:days=3,churn=0.2 carte:window=9s+pbc:csf=5',
      'cable:days=3,churn=0.8 lru',
      'cable:days=3,churn=0.8 carte:window=9s+pbc:csf=1',
      'cable:days=3,churn=0.8 carte:window=9s+pbc:csf=5',
    ]);
    expect(sweep).toMatchObject({
      name: 'grid',
      seeds: [1],
      sweptNames: ['trace.churn', 'policy', 'policy.csf'],
      baselines: [0, 0, 0, 3, 3, 3],
    });
  });

  it.each([
    ['pbc:csf=5', [2, 2, 2, 5, 5, 5]],
    ['{ link: 2Gbps }', [3, 4, 5, 3, 4, 5]],
    ['{ link: 1Gbps, policy: lru }', [0, 0, 0, 0, 0, 0]],
    ['{ policy.csf: 1 }', [undefined, 1, 1, undefined, 4, 4]],
  ])('pairs the points with the baseline %s', (baseline, expected) => {
    const grid = 'trace: t\nlink: [1Gbps, 2Gbps]\npolicy: [lru, { spec: pbc, set: { csf: [1, 5] } }]';
    expect(sweepOf(`${grid}\nbaseline: ${baseline}`).baselines).toEqual(expected);
  });

  it('keeps the other settings of an entry when the baseline fixes one', () => {
    const sweep = sweepOf(`
trace: t
policy: none
delivery: { spec: ermt, set: { cache: [10MB, 20MB], purge: [furthest, oldest] } }
baseline: { delivery.purge: oldest }`);
    expect(sweep.baselines).toEqual([1, 1, 3, 3]);
  });

  it('reads seeds as a count or a list, and failures as scenarios', () => {
    const sweep = sweepOf('trace: t\npolicy: lru\nseeds: 3\nfail: [none, v1:at=1h, [v1:at=1h, v2:at=2h]]');
    expect(sweep.seeds).toEqual([1, 2, 3]);
    expect(sweep.points.map((point) => point.fail.meaning)).toEqual([
      [],
      ['v1:at=1h'],
      ['v1:at=1h', 'v2:at=2h'],
    ]);
    expect(sweepOf('{ trace: t, policy: lru, seeds: [7] }').seeds).toEqual([7]);
  });

  it.each([
    ['policy: lru', /trace: This is missing/],
    ['trace: t\npolicy: lru\ncaches: 1TB', /line 3, column 1: Unknown key "caches"/],
    ['trace: t\npolicy:\n  - lru\n  - lur', /line 4, column 5: .*Unknown policy "lur"/],
    ['trace: t\npolicy: [cc:chunk=60s,pin=off]', /Put quotes round/],
    ['trace: t\npolicy: { spec: pbc, set: { cfs: 1 } }', /Unknown option "cfs"/],
    ['trace: t\npolicy: { spec: pbc, set: { csf: [1, x] } }', /"x" is not a number/],
    ['trace: { generate: cable, set: { churn: 7 } }\npolicy: lru', /line 1.*"7" is too large/],
    ['trace: { set: { churn: 1 } }\npolicy: lru', /Expected a stored trace/],
    ['trace: t\npolicy: lru\nlink: [1Gbps, 1GB]', /line 3, column 15: .*"1GB" is not a rate/],
    ['trace: t\npolicy: [lru, lru]', /"lru" is listed twice/],
    ['trace: t\npolicy: lru\nseeds: [1, 1]', /"1" is listed twice/],
    ['trace: t\npolicy: lru\nseeds: 0', /The list is empty/],
    ['trace: t\npolicy: lru\ncache: []', /The list is empty/],
    ['trace: t\npolicy: [lru, lfu]\nseeds: 99999', /199,998 runs/],
    ['trace: t\npolicy: lru\nbaseline: pbc', /baseline: Unknown policy "pbc". Choose from: lru/],
    ['trace: t\npolicy: lru\nbaseline: { size: 1 }', /Unknown axis "size"/],
    ['trace: t\npolicy: lru\nfail: v9:at=1h', /fail: v9:at=1h/],
  ])('refuses %j', (text, cause) => {
    expect(() => sweepOf(text)).toThrow(InputError);
    expect(() => sweepOf(text)).toThrow(cause);
  });
});

it.each([
  ['cache', '2TB', 2e12, 'bytes'],
  ['cache', '500', 500, 'bytes'],
  ['link', '1Gbps', 1e9, 'bps'],
  ['link', 'unlimited', null, null],
  ['trace.requests', '4.6M', 4.6e6, null],
  ['policy.epoch', '5m', 300, 'seconds'],
  ['delivery.purge', 'oldest', null, null],
])('%s %s is the number %s in %s', (name, text, number, unit) => {
  expect(numberOf(name, text)).toEqual({ number, unit });
});
