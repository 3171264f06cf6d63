// How each axis of a sweep is written in its file.
import { z } from 'zod';
import { InputError } from '../../base/errors.js';
import { formatSpec, parseSpec } from '../../base/spec.js';
import { mappingField, parsedField } from '../../base/yaml-file.js';
import { combinations, type Choice } from './grid.js';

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

/** A list, or its only item without brackets. */
export function listField<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  const list = z.array(item, { error: 'This is missing. Give one, or a list.' });
  return z.preprocess(
    (given) => (Array.isArray(given) || given === undefined ? given : [given]),
    list.min(1, 'The list is empty. Give at least one.'),
  );
}

export function distinctField<T>(
  list: z.ZodType<T[]>,
  textOf: (item: T) => string | undefined,
): z.ZodType<T[]> {
  return parsedField(list, (items) => (refuseRepeats(items.map(textOf)), items));
}

/** An axis from a field that reads each of its entries as one or more choices. */
export function axisField<T>(entry: z.ZodType<Choice<T>[]>): z.ZodType<Choice<T>[]> {
  return distinctField(
    listField(entry).transform((entries) => entries.flat()),
    (choice) => choice.text,
  );
}

export function orLeftOut<T>(axis: z.ZodType<Choice<T>[]>): z.ZodType<Choice<T | undefined>[]> {
  return axis.optional().transform((choices) => choices ?? [{ values: {}, meaning: undefined }]);
}

export function plainChoice<T>(axis: string, text: string, meaning: T): Choice<T>[] {
  return [{ text, values: { [axis]: text }, meaning }];
}

/** An axis of plain values, which `check` must accept. */
export function plainAxis(
  axis: string,
  check: (text: string) => unknown,
): z.ZodType<Choice<string | undefined>[]> {
  return orLeftOut(axisField(parsedField(textField, (text) => (check(text), plainChoice(axis, text, text)))));
}

/** A mapping, or plain text that stands for its key `main` alone. */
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

/** To YAML, the comma in `[lru, cc:chunk=60s,pin=off]` begins a third entry. */
export function refuseSplitSpec(text: string): void {
  if (/^[^:]*=/.test(text)) {
    throw new InputError(
      `"${text}" is a setting with no name before it. Put quotes round an entry that has a comma.`,
    );
  }
}

export function withSettings(spec: string, added: Settings): string {
  if (Object.keys(added).length === 0) return spec;
  const { name, settings } = parseSpec(spec);
  return formatSpec({ name, settings: { ...settings, ...added } });
}

/** One choice for each combination of the settings. `apply` writes some of them into the entry's text. */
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
