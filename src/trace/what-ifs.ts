// What-ifs: changes to a trace's demand that a run applies before it starts. The stored trace stays as it was logged.
import { sharedColumn } from '../base/columns.js';
import { withErrorContext } from '../base/errors.js';
import { option } from '../base/options.js';
import type { Quantity } from '../base/quantity.js';
import { growTrace } from './growth.js';
import type { Trace } from './trace.js';

/** A factor of 1 is left out, so that a run without what-ifs has one configuration however it was asked for. */
export interface WhatIfs {
  /** How many times as many viewings there are, of the same library. */
  readonly growth?: number;
  /** The factor on every title's bitrate and size. */
  readonly bitrateFactor?: number;
}

/** The range of the bitrate factor. Anything outside it is more likely a bitrate than a factor. */
const BITRATE_FACTORS = { min: 0.01, max: 100 };

export function parseGrowth(given: Quantity): number {
  return option.number(1, '', { min: 1 }).parse(String(given));
}

export function parseBitrateFactor(given: Quantity): number {
  return option.number(1, '', BITRATE_FACTORS).parse(String(given));
}

/** Checks the what-ifs as a user gives them. */
export function resolveWhatIfs(given: { [K in keyof WhatIfs]?: Quantity }): WhatIfs {
  const growth = withErrorContext('--growth', () => parseGrowth(given.growth ?? 1));
  const bitrateFactor = withErrorContext('--bitrate-factor', () =>
    parseBitrateFactor(given.bitrateFactor ?? 1),
  );
  return { ...(growth !== 1 && { growth }), ...(bitrateFactor !== 1 && { bitrateFactor }) };
}

/** Phrases such as `1.5 times the viewings`, one for each what-if. */
export function describeWhatIfs({ growth, bitrateFactor }: WhatIfs): string[] {
  return [
    ...(growth === undefined ? [] : [`${growth} times the viewings`]),
    ...(bitrateFactor === undefined ? [] : [`${bitrateFactor} times the bitrates`]),
  ];
}

/** Multiplies bitrates and sizes, so that titles keep their lengths. An object has only a size, which grows too. */
export function scaleBitrates(trace: Trace, factor = 1): Trace {
  if (factor === 1) return trace;
  const { titles } = trace;
  const sizeBytes = sharedColumn(Float64Array, titles.sizeBytes.length);
  const bitrateBps = sharedColumn(Float64Array, titles.sizeBytes.length);
  titles.sizeBytes.forEach((size, title) => {
    sizeBytes[title] = Math.max(1, Math.round(size * factor));
    bitrateBps[title] = titles.bitrateBps[title] * factor;
  });
  return { ...trace, titles: { ...titles, sizeBytes, bitrateBps } };
}

/** Each trace's latest growth. Growing takes as long as a run, and consecutive runs mostly ask for the same. */
const latestGrowth = new WeakMap<Trace, { growth: number; seed: number; grown: Trace }>();

function grownOnce(trace: Trace, growth: number, seed: number): Trace {
  const latest = latestGrowth.get(trace);
  if (latest?.growth === growth && latest.seed === seed) return latest.grown;
  const grown = growTrace(trace, growth, seed);
  latestGrowth.set(trace, { growth, seed, grown });
  return grown;
}

/** The trace that a run plays. Growth comes first, so that the viewings are the same at every bitrate. */
export function withWhatIfs(
  trace: Trace,
  { growth, bitrateFactor, seed }: WhatIfs & { readonly seed: number },
): Trace {
  return scaleBitrates(growth === undefined ? trace : grownOnce(trace, growth, seed), bitrateFactor);
}
