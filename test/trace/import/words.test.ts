import fc from 'fast-check';
import { expect, test } from 'vitest';
import { areEqual, findUnusualOr, repeated, wholeNumber, wordsOf } from '../../../src/trace/import/words.js';

test('a number is read exactly, and any other byte in any place is noticed', () => {
  for (let length = 4; length <= 15; length++) {
    const digits = '908172635445362'.slice(0, length);
    const read = (bytes) => wholeNumber(wordsOf(bytes), 1, 1 + length);
    expect(read(Buffer.from(`x${digits}`))).toBe(Number(digits));
    const accepted = new Set();
    for (let place = 1; place <= length; place++) {
      for (let byte = 0; byte < 256; byte++)
        if (read(Buffer.from(`x${digits}`).fill(byte, place, place + 1)) >= 0) accepted.add(byte);
    }
    expect(String.fromCharCode(...accepted)).toBe('0123456789');
  }
});

test('a search by words finds what a search by bytes does', () => {
  const byte = fc.oneof({ arbitrary: fc.integer({ min: 35, max: 127 }), weight: 6 }, fc.nat(255));
  fc.assert(
    fc.property(fc.array(byte), fc.constantFrom(...Buffer.from(',;|\t ')), (text, wanted) => {
      const bytes = Buffer.from([...text, 0, 0, 0, 0]);
      const expected = bytes.findIndex((found) => found <= 34 || found > 127 || found === wanted);
      expect(findUnusualOr(repeated(wanted), wordsOf(bytes), 0)).toBe(expected);
    }),
  );
});

test('texts that differ in any one byte are unequal', () => {
  for (let length = 1; length <= 13; length++) {
    const text = wordsOf(Buffer.alloc(length, 'a'));
    const changedAt = (place) => wordsOf(Buffer.alloc(length + 2, 'a').fill('b', place, place + 1));
    const equal = Array.from({ length: length + 2 }, (_, place) =>
      areEqual(text, 0, changedAt(place), 1, length),
    );
    expect(equal).toEqual([true, ...Array(length).fill(false), true]);
  }
});
