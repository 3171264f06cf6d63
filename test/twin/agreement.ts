import { expect } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { ORIGIN, traceOf } from '../support/workload.js';
import { runTwin } from './twin.js';

const EXACT_COLUMNS = [
  'requests',
  'reads',
  'hits',
  'delayed_hits',
  'first_time_misses',
  'watched_bytes',
  'hit_bytes',
  'placement_bytes',
  'written_bytes',
  'evictions',
  'underflows',
  'refused_requests',
  'abandoned_requests',
];
/** What a viewer who leaves was sent is rounded, and so is the moment. These columns can be that many bytes out. */
const LEAVING_BYTES = 5;
const ROUNDED_COLUMNS = ['tmt_bytes', 'unserved_bytes'];
/** Two orders of summing doubles leave times this close. */
const SECONDS = 1e-4;
/** The engine reports each route's progress in whole bytes, so a few can fall on either side of midnight. */
const BYTES = 50;

function expectNear(actual, expected, tolerance, what) {
  if (!(Math.abs(actual - expected) <= tolerance)) expect(actual, what).toBe(expected);
}

/** Stops at the first flow that differs, which is where to look when the two part ways. */
function expectSameFlows(result, twin) {
  const label = (flow) =>
    `${flow.kind} of ${flow.title}#${flow.chunk} from ${flow.source} to ${flow.destination}`;
  const inOrder = (flows) =>
    flows.toSorted((a, b) =>
      Math.abs(a.start - b.start) > SECONDS
        ? a.start - b.start
        : label(a).localeCompare(label(b)) || a.bytes - b.bytes,
    );
  const [actual, expected] = [result.flows, twin.flows].map(inOrder);
  expected.forEach((flow, index) => {
    const what = `flow at ${flow.start} s`;
    expect(actual[index] && label(actual[index]), what).toBe(label(flow));
    expectNear(actual[index].start - ORIGIN, flow.start, SECONDS, what);
    expectNear(actual[index].bytes, flow.bytes, result.summary.unserved_bytes > 0 ? LEAVING_BYTES : 0, what);
  });
  expect(actual).toHaveLength(expected.length);
  expected.forEach((flow, index) =>
    expectNear(actual[index].finish - ORIGIN, flow.finish, SECONDS, `finish of ${label(flow)}`),
  );
}

/** Holds `actual`, a map, to `expected`. A key that one lacks counts as 0. */
function expectSameSums(actual, expected, toleranceOf) {
  for (const key of new Set([...expected.keys(), ...actual.keys()])) {
    expectNear(actual.get(key) ?? 0, expected.get(key) ?? 0, toleranceOf(key), `day ${key}`);
  }
}

/** Runs both, and compares every flow, each site's daily counts and each link direction's daily bytes. */
export function expectAgreement(workload, options) {
  const twin = runTwin(workload, options);
  const result = simulate(traceOf(workload), { warmup: 0, ...options, recordFlows: true });
  if (!options.warmup) expectSameFlows(result, twin);

  const counts = result.siteDaily.flatMap((row) =>
    [...EXACT_COLUMNS, ...ROUNDED_COLUMNS, 'stall_seconds'].map((column) => [
      `${row.day} ${row.site} ${column}`,
      row[column],
    ]),
  );
  const rounding = LEAVING_BYTES * twin.reads.filter((read) => read.viewing.hasLeft).length;
  const toleranceOf = (column) =>
    column === 'stall_seconds' ? SECONDS : ROUNDED_COLUMNS.includes(column) ? rounding : 0;
  expectSameSums(new Map(counts), twin.counts, (key) => toleranceOf(key.split(' ')[2]));

  const ends = (row) => `${row.source} ${row.destination}`;
  const directions = twin.sources.links.map(({ from, to }) => `${twin.sites[from].id} ${twin.sites[to].id}`);
  const linkBytes = result.linkDaily.map((row) => [`${row.day} ${directions.indexOf(ends(row))}`, row.bytes]);
  expectSameSums(new Map(linkBytes), twin.linkBytes, () => BYTES + rounding);
  return { result, twin };
}
