import { unknownChoice, withErrorContext } from '../base/errors.js';
import { option, resolveOptions } from '../base/options.js';
import { formatSpec, parseSpec } from '../base/spec.js';

const RULES = {
  overbook: {
    ratio: option.number(2, "The most that may be booked, as a multiple of a link's capacity", { above: 0 }),
  },
  reserve: {},
  off: {},
};

/** An admission control rule: how much bitrate a link direction accepts. */
export interface Admission {
  readonly rule: keyof typeof RULES;
  /** The limit on bookings, as a multiple of the capacity. */
  readonly ratio: number;
  /** The rule with every option spelled out. */
  readonly spec: string;
}

export const DEFAULT_ADMISSION = 'overbook:ratio=2';

/** Parses and checks an `--admission` value, such as `overbook:ratio=2`. */
export function resolveAdmission(spec: string): Admission {
  return withErrorContext(`--admission ${spec}`, () => {
    const { name, settings: given } = parseSpec(String(spec));
    if (!Object.hasOwn(RULES, name)) throw unknownChoice('admission rule', name, Object.keys(RULES));
    const rule = name as Admission['rule'];
    const { values, settings } = resolveOptions(RULES[rule], given);
    const ratio = 'ratio' in values ? values.ratio : rule === 'reserve' ? 1 : Infinity;
    return { rule, ratio, spec: formatSpec({ name, settings }) };
  });
}
