import { expect, it } from 'vitest';
import { UnitRecords } from '../../src/site/unit-records.js';

it('keeps the serial numbers of reads past 32 bits, and apart from those of other sites', () => {
  const [records, other] = UnitRecords.several({ count: 4, isChunked: false }, 2);
  const serials = [7, 2 ** 31 + 1, 2 ** 32, 5 * 2 ** 32 + 2 ** 31 + 3];
  serials.forEach((serial, unit) => records.recordRead(unit, serial));
  other.markRecent(1, 9);
  expect(serials.map((_, unit) => records.lastRead(unit))).toEqual(serials);
  expect(serials.map((_, unit) => other.lastRead(unit))).toEqual([0, 9, 0, 0]);
});
