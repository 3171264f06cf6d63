// The limits, options and column builders that the workload models share.
import { sharedColumn } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { option, type Option } from '../../base/options.js';
import { DAY } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import { textTableOf, type TextTable } from '../text-table.js';
import type { LabelColumn, Titles } from '../trace.js';

/** Every trace begins on Monday 16 August 2010, the first day of the Warren log. */
export const ORIGIN = Date.UTC(2010, 7, 16) / 1000;

export const MAX_DAYS = 3660;
export const MAX_REQUESTS = 500e6;
export const MAX_TITLES = 5e6;

export function sitesOption(fallback: number): Option<number> {
  return option.integer(fallback, 'Sites, labelled v1, v2...', { min: 1, max: 10_000 });
}

export function lengthOption(fallback: string): Option<number> {
  return option.duration(fallback, 'Run time of every title', { above: 0, max: 30 * DAY });
}

export function bitrateOption(fallback: string): Option<number> {
  return option.rate(fallback, 'Bitrate of every title', { above: 0, max: 10e9 });
}

/** Throws if the setting `min-NAME` is above `max-NAME`. */
export function checkRange<N extends string>(
  values: Record<`${'min' | 'max'}-${NoInfer<N>}`, number>,
  name: N,
): void {
  if (values[`min-${name}`] > values[`max-${name}`])
    throw new InputError(`min-${name} is above max-${name}. Set both.`);
}

/** Labels numbered from 1, such as `t1`, `t2`... */
export function numbered(prefix: string, count: number): TextTable {
  return textTableOf(Array.from({ length: count }, (_, index) => `${prefix}${index + 1}`));
}

export function videoBytes(seconds: number, bitrateBps: number): number {
  const bytes = Math.round((seconds * bitrateBps) / 8);
  if (bytes >= 1) return bytes;
  throw new InputError('A title would be under one byte. Raise length or bitrate.');
}

export function equalTitles(count: number, sizeBytes: number, bitrateBps: number): Titles {
  return {
    ids: numbered('t', count),
    sizeBytes: sharedColumn(Float64Array, count).fill(sizeBytes),
    bitrateBps: sharedColumn(Float64Array, count).fill(bitrateBps),
  };
}

/** Assigns each request to a site uniformly at random. */
export function drawEvenSites(requests: number, sites: number, random: Random): LabelColumn {
  const codes = sharedColumn(Uint32Array, requests);
  for (let request = 0; request < requests; request++) codes[request] = Math.floor(random() * sites);
  return { codes, labels: numbered('v', sites) };
}

/** Throws if the settings give no request or too many. For models in which the count is not itself a setting. */
export function checkRequestCount(count: number, remedy: { more: string; fewer: string }): void {
  if (count === 0) throw new InputError(`These settings gave no request. ${remedy.more}.`);
  if (count > MAX_REQUESTS) {
    throw new InputError(`These settings give over ${MAX_REQUESTS / 1e6} million requests. ${remedy.fewer}.`);
  }
}
