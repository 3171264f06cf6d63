import { InputError } from '../../base/errors.js';
import { option } from '../../base/options.js';
import { parseBytes, parseDuration, parsePercent, parseRate } from '../../base/quantity.js';

/** The unit of a number written without one, for each axis. */
const BARE_UNITS: Record<string, string> = {
  cache: 'bytes',
  ram: 'bytes',
  link: 'bps',
  warmup: 'seconds',
  buffer: 'seconds',
  patience: 'seconds',
};

/** Converts a swept value to a number in base units, for a chart's axis. Words, including `unlimited`, give null. */
export function numberOf(name: string, text: string): { number: number | null; unit: string | null } {
  const readings: [string | null, (text: string) => number | undefined][] = [
    ['share', parsePercent],
    [BARE_UNITS[name] ?? null, (bare) => option.number(0, '', { min: -Infinity }).parse(bare)],
    ['bytes', parseBytes],
    ['bps', parseRate],
    ['seconds', parseDuration],
  ];
  for (const [unit, read] of readings) {
    try {
      const number = read(text);
      if (number !== undefined && Number.isFinite(number)) return { number, unit };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return { number: null, unit: null };
}
