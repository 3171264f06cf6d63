import { isMap, isNode, isScalar, LineCounter, visit, type Document } from 'yaml';
import { z } from 'zod';
import { InputError, messageOf, unknownChoice } from './errors.js';
import type { Quantity } from './quantity.js';
import { readTextFile } from './text-file.js';
import { parseYaml } from './yaml-document.js';

/** A schema field that is converted by `parse`. An InputError from `parse` is reported with the field's line. */
export function parsedField<In, Out>(field: z.ZodType<In>, parse: (given: In) => Out): z.ZodType<Out> {
  return field.transform((given, context) => {
    try {
      return parse(given);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: 'custom', message: error.message });
      return z.NEVER;
    }
  });
}

/** A field such as `4TB`, turned into base units by `parse`. */
export function quantityField<T>(parse: (quantity: Quantity) => T): z.ZodType<T> {
  return parsedField(z.string({ error: 'Expected a quantity, such as 4TB or 1Gbps.' }), parse);
}

/**
 * A schema for a mapping that allows only the keys of `shape`. `what` describes the mapping in errors, as in "a link
 * with a capacity".
 */
export function mappingField<Shape extends z.ZodRawShape>(
  what: string,
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? unknownChoice('key', issue.keys[0], Object.keys(shape)).message
        : `Expected ${what}.`,
  });
}

/** The text offset of `key` in the mapping at `path`, or else that of the deepest value that exists along `path`. */
function offsetOf(document: Document, path: readonly PropertyKey[], key?: string): number {
  const mapping = document.getIn(path, true);
  for (const pair of isMap(mapping) ? mapping.items : []) {
    if (isScalar(pair.key) && pair.key.value === key && pair.key.range) return pair.key.range[0];
  }
  for (let length = path.length; length >= 0; length--) {
    const node = document.getIn(path.slice(0, length), true);
    if (isNode(node) && node.range) return node.range[0];
  }
  return 0;
}

/**
 * Reads YAML or JSON and checks it against `schema`; an error names the line and column.
 * Every scalar arrives as text, so that the ids `007` and `no` stay what was written.
 */
export function readYamlFile<T>(file: string, schema: z.ZodType<T>, text = readTextFile(file)): T {
  const lineCounter = new LineCounter();
  const refuse = (offset: number, cause: string): InputError => {
    const { line, col } = lineCounter.linePos(offset);
    return new InputError(`${file}, line ${line}, column ${col}: ${cause}`);
  };
  const document = parseYaml(text, lineCounter, refuse);
  visit(document, {
    Pair(_, { key, value }) {
      // To YAML, `{ cache: 4,5TB }` is a cache of 4 and a key `5TB`, and `{ cache:4TB }` is one key.
      if (value === null && isScalar(key)) {
        throw refuse(
          key.range?.[0] ?? 0,
          `"${key.source}" stands alone. Write key: value, with a space after the colon and no comma in the value.`,
        );
      }
      // `cache:` with nothing after it, or null, leaves the setting out.
      const blank = isScalar(value) && value.type === 'PLAIN' && /^(|~|null)$/.test(value.source ?? '');
      return blank ? visit.REMOVE : undefined;
    },
  });

  let data: unknown;
  try {
    // `parseYaml` has already limited aliases. The yaml package's own limit would let only 100 links share a setting.
    data = document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}. Check its anchors and aliases.`);
  }
  const parsed = schema.safeParse(data);
  if (parsed.success) return parsed.data;
  // A misspelt key also shows as a missing one; the misspelling is the cause.
  const { issues } = parsed.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const field = issue.path.length > 0 ? `${z.core.toDotPath(issue.path)}: ` : '';
  const key = issue.code === 'unrecognized_keys' ? issue.keys[0] : undefined;
  throw refuse(offsetOf(document, issue.path, key), field + issue.message);
}
