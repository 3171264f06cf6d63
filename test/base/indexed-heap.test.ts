import fc from 'fast-check';
import { expect, it } from 'vitest';
import { IndexedHeap, NONE } from '../../src/base/indexed-heap.js';

it('the heap agrees with a sorted list through any changes', () => {
  const change = fc.record({
    kind: fc.nat(99),
    id: fc.nat(80),
    key: fc.oneof(fc.integer({ min: -5, max: 5 }), fc.constant(Infinity)),
    tie: fc.nat(3),
  });
  fc.assert(
    fc.property(fc.noBias(fc.array(change, { maxLength: 300, size: 'max' })), (changes) => {
      const heap = new IndexedHeap(0);
      const entries = new Map<number, { id: number; key: number; tie: number }>();
      const sorted = () => [...entries.values()].sort((x, y) => x.key - y.key || x.tie - y.tie);
      for (const { kind, id, key, tie } of changes) {
        expect(heap.has(id)).toBe(entries.has(id));
        if (kind === 99) {
          heap.clear();
          entries.clear();
        } else if (kind >= 70) {
          heap.delete(id);
          entries.delete(id);
        } else {
          entries.set(id, { id, key, tie: 100 * tie + id });
          heap.set(id, key, 100 * tie + id);
        }
        expect([heap.size, heap.top]).toEqual([entries.size, sorted()[0]?.id ?? NONE]);
      }
      for (const entry of sorted()) {
        expect({ id: heap.top, key: heap.topKey, tie: heap.topTie }).toEqual(entry);
        heap.delete(entry.id);
      }
      expect([heap.top, heap.topKey]).toEqual([NONE, Infinity]);
    }),
  );
});
