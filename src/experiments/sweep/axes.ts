// The zod schemas with which a sweep file's axes are parsed.
import { z } from 'zod';
import { InputError } from '../../base/errors.js';
import { formatSpec, parseSpec } from '../../base/spec.js';
import { mappingField, parsedField } from '../../base/yaml-file.js';
import { combinations, type Choice } from './grid.js';
import type { Expand } from './ranges.js';

type Settings = Readonly<Record<string, string>>;

export const textField = z
  .string({ error: 'Expected one value, such as lru or 4TB.' })
  .trim()
  .min(1, 'Give it a value.');

function refuseRepeats(texts: readonly (string | undefined)[]): void {
  const seen = new Set<string | undefined>();
  const twice = texts.find((text) => seen.size === seen.add(text).size);
  if (twice !== undefined) throw new InputError(`"${twice}" is listed twice. Keep one.`);
}

/** A schema for a non-empty list. A single item may be written without brackets. */
export function listField<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  const list = z.array(item, { error: 'This is missing. Give one, or a list.' });
  return z.preprocess(
    (given) => (Array.isArray(given) || given === undefined ? given : [given]),
    list.min(1, 'The list is empty. Give at least one.'),
  );
}

/** A schema for a list that rejects repeated items. */
export function distinctField<T>(
  list: z.ZodType<T[]>,
  textOf: (item: T) => string | undefined,
): z.ZodType<T[]> {
  return parsedField(list, (items) => (refuseRepeats(items.map(textOf)), items));
}

/** A schema for an axis: a list of entries, each of which expands to one or more choices. */
export function axisField<T>(entry: z.ZodType<Choice<T>[]>): z.ZodType<Choice<T>[]> {
  return distinctField(
    listField(entry).transform((entries) => entries.flat()),
    (choice) => choice.text,
  );
}

/** Makes an axis optional. An omitted axis has one choice, which leaves the run's default in place. */
export function orLeftOut<T>(axis: z.ZodType<Choice<T>[]>): z.ZodType<Choice<T | undefined>[]> {
  return axis.optional().transform((choices) => choices ?? [{ values: {}, meaning: undefined }]);
}

/** The single choice of an entry that sweeps no settings. */
export function plainChoice<T>(axis: string, text: string, meaning: T): Choice<T>[] {
  return [{ text, values: { [axis]: text }, meaning }];
}

/** A schema for an optional axis of plain values. `check` throws for an invalid value, and `expand` reads ranges. */
export function plainAxis(
  axis: string,
  check: (text: string) => unknown,
  expand: Expand = (text) => [text],
): z.ZodType<Choice<string | undefined>[]> {
  const entry = parsedField(textField, (given) =>
    expand(given).flatMap((text) => (check(text), plainChoice(axis, text, text))),
  );
  return orLeftOut(axisField(entry));
}

/** A schema for a mapping. Plain text is shorthand for a mapping with only the key `main`. */
export function entryField<Shape extends z.ZodRawShape>(
  what: string,
  main: string,
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape>>> {
  return z.preprocess(
    (given) => (typeof given === 'string' ? { [main]: given } : given),
    mappingField(what, shape),
  );
}

export const setField = z
  .record(z.string(), distinctField(listField(textField), String), { error: 'Expected key: value pairs.' })
  .default({});

/** Rejects the stray entry that results when YAML splits `[lru, cc:chunk=60s,pin=off]` at the spec's own comma. */
export function refuseSplitSpec(text: string): void {
  if (/^[^:]*=/.test(text)) {
    throw new InputError(
      `"${text}" is a setting with no name before it. Put quotes round an entry that has a comma.`,
    );
  }
}

/** Adds settings to a spec such as `patching:window=60s`, replacing any of the same name. */
export function withSettings(spec: string, added: Settings): string {
  if (Object.keys(added).length === 0) return spec;
  const { name, settings } = parseSpec(spec);
  return formatSpec({ name, settings: { ...settings, ...added } });
}

/**
 * Expands an entry into one choice per combination of the values in `set`. `apply` returns the entry's spec with the
 * given settings added.
 */
export function choicesOf<T>(
  axis: string,
  set: Readonly<Record<string, string[]>>,
  apply: (settings: Settings) => string,
  meaningOf: (text: string) => T,
): Choice<T>[] {
  const fixed = Object.entries(set).flatMap(([key, list]) =>
    list.length === 1 ? [[key, list[0]] as const] : [],
  );
  const entry = apply(Object.fromEntries(fixed));
  return combinations(set).map((settings) => {
    const swept = Object.entries(settings).filter(([key]) => set[key].length > 1);
    const values = Object.fromEntries(swept.map(([key, value]) => [`${axis}.${key}`, value]));
    const text = apply(settings);
    return { text, values: { [axis]: entry, ...values }, meaning: meaningOf(text) };
  });
}
