import { expect, it } from 'vitest';
import {
  addInterval,
  appendInterval,
  intervalAt,
  overlaid,
  removeAfter,
  removeBefore,
  totalLength,
} from '../../src/base/intervals.js';

const sample = () => [
  { from: 0, to: 10, addedAt: 5 },
  { from: 20, to: 30, addedAt: 2 },
  { from: 40, to: 50, addedAt: 7 },
];
const text = (set) => set.map(({ from, to }) => `${from}-${to}`).join(' ');

it('measures a set, whole or between two positions', () => {
  expect([totalLength(sample()), totalLength(sample(), 5, 22), totalLength(sample(), 12, 18)]).toEqual([
    30, 7, 0,
  ]);
});

it('finds the interval that contains a position or ends there', () => {
  expect([25, 30, 35, 60].map((position) => intervalAt(sample(), position)?.from)).toEqual([
    20,
    20,
    undefined,
    undefined,
  ]);
});

it('merges an added interval with those that it touches, and keeps the earliest time', () => {
  const set = sample();
  addInterval(set, 10, 20, 9);
  addInterval(set, 33, 35, 9);
  expect(text(set)).toBe('0-30 33-35 40-50');
  expect(set.map(({ addedAt }) => addedAt)).toEqual([2, 9, 7]);
});

it.each([
  [50, 60, '0-10 20-30 40-60'],
  [42, 45, '0-10 20-30 40-50'],
  [55, 55, '0-10 20-30 40-50'],
  [55, 60, '0-10 20-30 40-50 55-60'],
])('appends %d-%d', (from, to, expected) => {
  const set = sample();
  appendInterval(set, from, to);
  expect(text(set)).toBe(expected);
});

it.each([
  [25, 45, '25-30 40-45'],
  [10, 40, '20-30'],
])('keeps only what lies between %d and %d', (from, to, expected) => {
  const set = sample();
  removeBefore(set, from);
  removeAfter(set, to);
  expect(text(set)).toBe(expected);
});

it.each([
  [5, 45, '0-5 5-45 45-50'],
  [22, 24, '0-10 20-22 22-24 24-30 40-50'],
])('lays %d-%d over a set', (from, to, expected) => {
  expect(text(overlaid(sample(), { from, to, addedAt: 0 }))).toBe(expected);
});
