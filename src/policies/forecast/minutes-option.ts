import { InputError } from '../../base/errors.js';
import type { Option } from '../../base/options.js';
import { MINUTE, parseDuration } from '../../base/quantity.js';
import { MINUTES_PER_DAY } from '../../model/forecast-weights.js';

/** An option for a duration of up to a day. It parses to whole minutes, the resolution of the demand history. */
export function minutesOption(fallback: string, help: string): Option<number> {
  return {
    default: fallback,
    help,
    parse(text) {
      const minutes = parseDuration(text) / MINUTE;
      if (Number.isInteger(minutes) && minutes >= 1 && minutes <= MINUTES_PER_DAY) return minutes;
      throw new InputError(`"${text}" is not a whole number of minutes from 1min to 1d.`);
    },
  };
}

/** The `epoch` option. An epoch must divide a day, so that epochs begin at the same times on every day. */
export function epochOption(fallback: string): Option<number> {
  const minutes = minutesOption(fallback, 'How often the forecast starts afresh; it must divide a day');
  return {
    ...minutes,
    parse(text) {
      if (MINUTES_PER_DAY % minutes.parse(text) === 0) return minutes.parse(text);
      throw new InputError(`"${text}" does not divide a day. Try 1h, 3h, 6h, 12h or 1d.`);
    },
  };
}
