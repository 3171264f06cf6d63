import { expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { generateTrace } from '../../../src/trace/workloads/generate.js';

const settings = { requests: '2k', titles: 50, days: 2 };

it('can be repeated from its provenance', () => {
  const trace = generateTrace('cable', { name: 'small', seed: 7, settings });
  expect(trace).toMatchObject({ name: 'small', timezone: 'UTC' });
  expect(trace.provenance).toMatchObject({
    model: 'cable',
    seed: 7,
    settings: { requests: '2k', sites: '4' },
  });
  const { model, ...options } = JSON.parse(JSON.stringify(trace.provenance));
  expect(generateTrace(model, { name: 'small', ...options })).toEqual(trace);
});

it('draws every column anew for another seed', () => {
  const [one, two] = [1, 2].map((seed) => generateTrace('cable', { seed, settings }));
  expect(one.titles.sizeBytes).not.toEqual(two.titles.sizeBytes);
  for (const column of ['start', 'title', 'duration', 'site']) {
    expect(one.requests[column]).not.toEqual(two.requests[column]);
  }
});

it('reports progress that rises to 1', () => {
  const reports = [];
  generateTrace('cable', { settings, progress: (done) => reports.push(done) });
  expect(reports.length).toBeGreaterThan(10);
  expect(reports).toEqual(reports.toSorted((a, b) => a - b));
  expect(reports.at(-1)).toBe(1);
});

it.each([
  ['cabel', {}, /Unknown workload "cabel".*cable/],
  ['cable', { settings: { day: 3 } }, /Unknown option "day".*days/],
  ['cable', { settings: { churn: 1.5 } }, /option churn.*too large/],
  ['cable', { settings: { requests: 0 } }, /option requests.*too small/],
  ['cable', { settings: { sites: 2.5 } }, /option sites.*whole number/],
  ['cable', { settings: { lifetime: 'unlimited' } }, /option lifetime.*too large/],
  ['cable', { seed: NaN }, /seed/],
])('refuses %s with %j', (model, options, message) => {
  expect(() => generateTrace(model, options)).toThrow(InputError);
  expect(() => generateTrace(model, options)).toThrow(message);
});
