// Parses YAML within limits, so that a small file cannot overflow the stack, exhaust memory or take minutes.
import { Composer, isAlias, isCollection, isMap, isNode, isPair, isScalar, Lexer, Parser } from 'yaml';
import type { CST, Document, LineCounter, Node, YAMLMap } from 'yaml';
import { formatCount } from './quantity.js';

const MAX_DEPTH = 32;
/** Tokens are words, punctuation and runs of spaces. One link of a topology takes about 25. */
const MAX_TOKENS = 500_000;
const MAX_ALIASES = 20_000;
/** The limit on keys, values, lists and mappings, once every alias is expanded. */
const MAX_VALUES = 500_000;

/** Makes the error for a fault at an offset in the text. */
type Refuse = (offset: number, cause: string) => Error;

function* tokensOf(text: string, lines: LineCounter, refuse: Refuse): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      // Only the first fault is reported, and each costs a stack trace.
      if (token.type === 'error') return;
    }
    if (++count > MAX_TOKENS)
      throw refuse(
        parser.offset,
        `There are over ${formatCount(MAX_TOKENS, 'YAML token')}. Check that this is the right file.`,
      );
    // Besides the nested collections, the stack holds the document and the current value.
    if (parser.stack.length > MAX_DEPTH + 2)
      throw refuse(parser.offset, `Nesting goes deeper than ${MAX_DEPTH} levels. Check the brackets.`);
  }
  yield* parser.end();
}

/** Rejects duplicate keys. The yaml package's own check takes quadratic time. */
function checkKeys(mapping: YAMLMap, refuse: Refuse): void {
  const seen = new Set<unknown>();
  for (const { key } of mapping.items) {
    if (!isScalar(key)) continue;
    if (seen.has(key.value)) throw refuse(key.range?.[0] ?? 0, `"${key.source}" is set twice. Keep one.`);
    seen.add(key.value);
  }
}

/** Enforces the limits on aliases and values, without expanding the aliases. */
function checkValues(document: Document, refuse: Refuse): void {
  const anchors = new Map<string, Node>();
  const sizes = new Map<Node | undefined, number>();
  let [values, aliases] = [0, 0];
  const count = (node: unknown): void => {
    if (isPair(node)) return [node.key, node.value].forEach(count);
    if (!isNode(node)) return;
    const offset = node.range?.[0] ?? 0;
    const before = values;
    if (isAlias(node)) {
      const size = sizes.get(anchors.get(node.source));
      if (size === undefined)
        throw refuse(offset, `No value &${node.source} ends before this alias. Check its anchors.`);
      if (++aliases > MAX_ALIASES)
        throw refuse(offset, `There are over ${formatCount(MAX_ALIASES, 'alias', 'aliases')}. Use fewer.`);
      values += size;
    } else {
      values++;
      if (node.anchor) anchors.set(node.anchor, node);
      if (isMap(node)) checkKeys(node, refuse);
      if (isCollection(node)) node.items.forEach(count);
      if (node.anchor) sizes.set(node, values - before);
    }
    if (values > MAX_VALUES) {
      const limit = formatCount(MAX_VALUES, 'value');
      throw refuse(offset, `With aliases written out, there are over ${limit}. Use fewer.`);
    }
  };
  count(document.contents);
}

/** A quoted scalar, the indentation and dashes that begin a line, or a run of spaces. */
const SPACING =
  /(?<=(?:^|[:,[{-])\p{Zs}{0,80})(?:"(?:[^"\\\n]|\\.){0,1000}"|'[^'\n]{0,1000}')|^(?:\p{Zs}|-(?=\p{Zs})){1,1000}|\p{Zs}+/gmu;

/**
 * Replaces no-break and other Unicode spaces with plain ones wherever they separate YAML's tokens. Text copied from a
 * web page or a word processor has them. Those within a name or quotes stay, and so does every offset.
 */
export function withPlainSpaces(text: string): string {
  if (!/(?! )\p{Zs}/u.test(text)) return text;
  return text.replace(SPACING, (found, offset: number) => {
    const [before, after] = [text[offset - 1] ?? '\n', text[offset + found.length] ?? '\n'];
    const separates = /[\n:,[\]{}"']/.test(before) || /[\n:,[\]{}#]/.test(after);
    return separates && !/^["']/.test(found) ? found.replace(/\p{Zs}/gu, ' ') : found;
  });
}

/** Parses a single YAML document, leaving every scalar as a string. */
export function parseYaml(text: string, lines: LineCounter, refuse: Refuse): Document {
  const composer = new Composer({ schema: 'failsafe', merge: true, uniqueKeys: false, logLevel: 'error' });
  const [document, second] = composer.compose(
    tokensOf(withPlainSpaces(text), lines, refuse),
    true,
    text.length,
  );
  const [syntax] = document.errors;
  if (syntax) throw refuse(syntax.pos[0], `${syntax.message}. The file must be YAML or JSON.`);
  if (second) throw refuse(second.range[0], 'A second document begins here. Keep one.');
  checkValues(document, refuse);
  return document;
}
