import { expect, it } from 'vitest';
import { IdPool, Slots } from '../../src/base/id-pool.js';

it('reuses released ids, the latest first, before it makes new ones', () => {
  const ids = new IdPool();
  expect([ids.acquire(), ids.acquire(), ids.acquire()]).toEqual([0, 1, 2]);
  ids.release(0);
  ids.release(1);
  expect([ids.acquire(), ids.acquire(), ids.acquire()]).toEqual([1, 0, 3]);
});

it('stores objects from slot 1 on, and frees the slot of a removed one', () => {
  const slots = new Slots();
  expect([slots.add('a'), slots.add('b')]).toEqual([1, 2]);
  expect([slots.remove(1), slots.get(1), slots.get(0)]).toEqual(['a', undefined, undefined]);
  expect(slots.add('c')).toBe(1);
});
