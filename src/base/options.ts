import { InputError, unknownChoice, withErrorContext } from './errors.js';
import { parseBytes, parseDuration, parsePercent, parseRate } from './quantity.js';

/** One `key=value` setting of a policy or workload. Help, validation and docs all come from here. */
export interface Option<T> {
  /** The default, as a user would write it. */
  readonly default: string;
  readonly help: string;
  parse(text: string): T;
}

export type Options = Readonly<Record<string, Option<unknown>>>;
export type OptionValues<O extends Options> = { readonly [K in keyof O]: ReturnType<O[K]['parse']> };

export interface Range {
  min?: number;
  max?: number;
  /** An exclusive minimum. */
  above?: number;
}

function ranged(read: (text: string) => number) {
  return (fallback: number | string, help: string, range: Range = {}): Option<number> => ({
    default: String(fallback),
    help,
    parse(text) {
      const { min = 0, max = Infinity, above = -Infinity } = range;
      const value = read(text);
      if (value <= above) throw new InputError(`"${text}" is too small. It must be above ${above}.`);
      if (value < min) throw new InputError(`"${text}" is too small. The least is ${min}.`);
      if (value > max) throw new InputError(`"${text}" is too large. The most is ${max}.`);
      return value;
    },
  });
}

function parseNumber(text: string): number {
  const [, digits, suffix] = /^(-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)([kM]?)$/.exec(text) ?? [];
  const value = parsePercent(text) ?? Number(digits) * (suffix === 'M' ? 1e6 : suffix === 'k' ? 1e3 : 1);
  if (!Number.isFinite(value)) throw new InputError(`"${text}" is not a number.`);
  return suffix ? Number(value.toPrecision(15)) : value;
}

function parseInteger(text: string): number {
  const value = parseNumber(text);
  if (!Number.isInteger(value)) throw new InputError(`"${text}" is not a whole number.`);
  return value;
}

/** Constructors for the kinds of option. Numbers may be written `4.6M`, `20k` or `35%`. */
export const option = {
  number: ranged(parseNumber),
  integer: ranged(parseInteger),
  bytes: ranged(parseBytes),
  rate: ranged(parseRate),
  duration: ranged(parseDuration),

  choice<const T extends string>(fallback: NoInfer<T>, choices: readonly T[], help: string): Option<T> {
    return {
      default: fallback,
      help: `${help} (${choices.join(', ')})`,
      parse(text) {
        if (!choices.includes(text as T)) throw unknownChoice('value', text, choices);
        return text as T;
      },
    };
  },

  toggle(fallback: boolean, help: string): Option<boolean> {
    const choice = option.choice(fallback ? 'on' : 'off', ['on', 'off'], help);
    return { ...choice, parse: (text) => choice.parse(text) === 'on' };
  },
};

/** Wraps an option whose default is a word, such as `off`. That word parses to undefined. */
export function optional<T>(inner: Option<T>): Option<T | undefined> {
  return { ...inner, parse: (text) => (text === inner.default ? undefined : inner.parse(text)) };
}

/** Splits `key=value` pairs. */
export function parseSettings(pairs: readonly string[]): Record<string, string> {
  const settings = new Map<string, string>();
  for (const pair of pairs) {
    const [, key, value] = /^([^=]+)=(.+)$/s.exec(pair.trim()) ?? [];
    if (key === undefined) throw new InputError(`"${pair}" is not a setting. Write key=value.`);
    if (settings.has(key.trim())) throw new InputError(`"${key}" is set twice. Keep one.`);
    settings.set(key.trim(), value.trim());
  }
  return Object.fromEntries(settings);
}

export interface ResolvedOptions<O extends Options> {
  values: OptionValues<O>;
  /** Every option as text, defaults included: enough to repeat the work if a default changes. */
  settings: Record<string, string>;
}

/** Parses the given settings against `options` and fills in the defaults. An unknown key is an error. */
export function resolveOptions<O extends Options>(
  options: O,
  given: Readonly<Record<string, string | number>>,
): ResolvedOptions<O> {
  const names = Object.keys(options);
  const stray = Object.keys(given).find((key) => !names.includes(key));
  if (stray !== undefined) throw unknownChoice('option', stray, names);
  const settings = Object.fromEntries(
    names.map((name) => [name, String(given[name] ?? options[name].default)]),
  );
  const values = names.map((name) => [
    name,
    withErrorContext(`option ${name}`, () => options[name].parse(settings[name])),
  ]);
  return { values: Object.fromEntries(values) as OptionValues<O>, settings };
}
