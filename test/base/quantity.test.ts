import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import * as quantity from '../../src/base/quantity.js';

describe('quantities', () => {
  it.each([
    ['parseBytes', '4TB', 4e12],
    ['parseBytes', ' 1.5 gb ', 1.5e9],
    ['parseBytes', '512MiB', 2 ** 29],
    ['parseBytes', '4TiB', 2 ** 42],
    ['parseBytes', '3e9', 3e9],
    ['parseBytes', 5e9, 5e9],
    ['parseBytes', '0.0015kB', 2],
    ['parseBytes', 'Unlimited', Infinity],
    ['parseRate', '14.4Mbps', 14_400_000],
    ['parseRate', '8.2Mbps', 8_200_000],
    ['parseRate', '9.6 Gbit/s', 9.6e9],
    ['parseRate', Infinity, Infinity],
    ['parseDuration', '90min', 5400],
    ['parseDuration', '250ms', 0.25],
    ['parseDuration', '1.1h', 3960],
    ['parseDuration', '2 weeks', 1_209_600],
    ['parsePercent', '33%', 0.33],
    ['parsePercent', '33', undefined],
  ] as const)('%s reads %s', (parse, text, value) => {
    expect(quantity[parse](text)).toBe(value);
  });

  it.each([
    ['parseBytes', 'size', ['', '-1GB', '4T', '4Gb', '4kb/s', '1,5GB', '1Gbps', '1e999', NaN]],
    ['parseRate', 'rate', ['1GB', '100MBps', '1MB/s', 'fast', -1]],
    ['parseDuration', 'duration', ['1h30m', '1y', '10:00']],
  ] as const)('%s refuses what is no %s', (parse, name, texts) => {
    for (const text of texts) {
      expect(() => quantity[parse](text)).toThrow(InputError);
      expect(() => quantity[parse](text)).toThrow(`"${text}" is not a ${name}. Write it like`);
    }
  });

  it.each([
    ['formatBytes', 0, '0 B'],
    ['formatBytes', 999_999, '1 MB'],
    ['formatBytes', -1_234_000_000, '-1.23 GB'],
    ['formatBytes', Infinity, 'unlimited'],
    ['formatRate', 14.4e6, '14.4 Mbps'],
    ['formatDuration', 90, '90 s'],
    ['formatDuration', 5400, '90 min'],
    ['formatDuration', 86_400, '24 h'],
    ['formatDuration', 604_800, '7 d'],
    ['formatPercent', 0.2184, '21.8%'],
  ] as const)('%s writes %d as %s', (format, value, text) => {
    expect(quantity[format](value)).toBe(text);
  });

  it('counts in the singular and the plural', () => {
    expect([1, 2500].map((count) => quantity.formatCount(count, 'row'))).toEqual(['1 row', '2,500 rows']);
  });
});
