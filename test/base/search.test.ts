import fc from 'fast-check';
import { expect, it } from 'vitest';
import { lowerBound } from '../../src/base/search.js';

it('lowerBound counts the values below the target, within the given length', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(9)), fc.nat(10), (values, target) => {
      values.sort((x, y) => x - y);
      const below = values.filter((value) => value < target).length;
      expect(lowerBound(values, target)).toBe(below);
      expect(lowerBound([...values, -1, -1], target, values.length)).toBe(below);
    }),
  );
});
