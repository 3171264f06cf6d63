// Parses the nodes and edges of a GraphML file. xmldom and graphology-graphml both ignore malformed input, so this
// file does the checking.
import { createRequire } from 'node:module';
import { MultiGraph } from 'graphology';
import { InputError, messageOf } from '../base/errors.js';
import { formatCount } from '../base/quantity.js';

/** The data of a node or an edge by attribute name, as text. */
type Data = Partial<Record<string, string>>;

/** The part of the DOM that this file uses. xmldom's own types would declare all of a browser's globals. */
interface XmlNode {
  readonly nodeName: string;
  readonly lineNumber: number;
  readonly parentNode: XmlNode;
  getElementsByTagName(name: string): ArrayLike<XmlNode>;
  getAttribute(name: string): string;
  setAttribute(name: string, value: string): void;
  removeAttribute(name: string): void;
  cloneNode(deep: boolean): XmlNode;
  appendChild(child: XmlNode): XmlNode;
}

interface Xmldom {
  DOMParser: new (options: object) => { parseFromString(text: string, type: string): XmlNode };
}

/** Loads the XML libraries on first use, to keep start-up fast. The API is synchronous, so `import()` will not do. */
const require = createRequire(import.meta.url);

const MAX_ELEMENTS = 200_000;
/** Keys are limited because graphology-graphml copies every key's default into each node and edge. */
const MAX_KEYS = 256;

const PARENTS: Record<string, string[]> = {
  key: ['graphml'],
  graph: ['graphml'],
  node: ['graph'],
  edge: ['graph'],
  data: ['graphml', 'graph', 'node', 'edge', 'port'],
};

function all(parent: XmlNode, name: string): XmlNode[] {
  return Array.from(parent.getElementsByTagName(name));
}

function refuse({ lineNumber }: { lineNumber: number }, cause: string): InputError {
  return new InputError(`line ${Math.max(1, lineNumber)}: ${cause}`);
}

function parseXml(text: string): XmlNode {
  if (text.includes('<!ENTITY'))
    throw new InputError('It declares XML entities, which are not read. Write their text in place.');
  if (!/<graphml[\s>]/.test(text))
    throw new InputError('It has no <graphml> element. Export the network as GraphML.');
  if (!/<\/graphml\s*>/.test(text))
    throw new InputError('It ends before </graphml>, so a part is missing. Copy or export it again.');
  if ((text.match(/<[^/]/g)?.length ?? 0) > MAX_ELEMENTS) {
    const limit = formatCount(MAX_ELEMENTS, 'XML element');
    throw new InputError(`It has over ${limit}. Export it without the drawing.`);
  }
  const { DOMParser } = require('@xmldom/xmldom') as Xmldom;
  const locator = { lineNumber: 1 };
  let fault: InputError | undefined;
  // xmldom catches this handler's error and calls the handler again, so the first error is remembered.
  const errorHandler = (message: string): never => {
    const cause = message.replace(/^\[.*?\]\s*|\n.*/gs, '').slice(0, 200);
    throw (fault ??= refuse(locator, `The XML is broken (${cause}). Mend it, or export it again.`));
  };
  try {
    return new DOMParser({ locator, errorHandler }).parseFromString(text, 'application/xml');
  } catch (error) {
    return errorHandler(messageOf(error));
  }
}

function checkStructure(xml: XmlNode): void {
  const [graph, second] = all(xml, 'graph');
  if (!graph) throw new InputError('It has no <graph> element. Export the network again.');
  if (second) throw refuse(second, 'A second or nested graph begins here. Keep one, and ungroup its nodes.');
  const [hyperedge] = all(xml, 'hyperedge');
  if (hyperedge) throw refuse(hyperedge, 'A <hyperedge> is not read. Write it as a node with edges.');
  for (const [name, parents] of Object.entries(PARENTS)) {
    const stray = all(xml, name).find(({ parentNode }) => !parents.includes(parentNode.nodeName));
    if (stray)
      throw refuse(stray, `<${name}> cannot stand in <${stray.parentNode.nodeName}>. Check the end tags.`);
  }
  const ids = new Set<string>();
  for (const node of all(xml, 'node')) {
    const id = node.getAttribute('id');
    if (id.trim() === '' || ids.has(id))
      throw refuse(node, `The node id "${id}" is empty or used twice. Give each node its own.`);
    ids.add(id);
  }
  for (const edge of all(xml, 'edge')) {
    const unknownId = [edge.getAttribute('source'), edge.getAttribute('target')].find((id) => !ids.has(id));
    if (unknownId !== undefined)
      throw refuse(edge, `There is no node "${unknownId}". Add it, or remove this edge.`);
  }
}

/** Rewrites the parts of the XML that graphology-graphml would misread, and returns the ids of the directed edges. */
function simplify(xml: XmlNode): Set<string> {
  const keys = all(xml, 'key');
  if (keys.length > MAX_KEYS) throw refuse(keys[MAX_KEYS], `There are over ${MAX_KEYS} keys. Export fewer.`);
  for (const key of keys) {
    // Read every attribute as text, so that the label 007 does not become 7.
    key.setAttribute('attr.type', 'string');
    const owner = key.getAttribute('for') || 'all';
    if (owner === 'all') key.parentNode.appendChild(key.cloneNode(true)).setAttribute('for', 'edge');
    if (owner !== 'edge') key.setAttribute('for', owner === 'all' || owner === 'node' ? 'node' : 'graph');
  }
  const [graph] = all(xml, 'graph');
  const byDefault = String(/^\s*directed\s*$/i.test(graph.getAttribute('edgedefault')));
  graph.removeAttribute('edgedefault');
  const directed = new Set<string>();
  all(xml, 'edge').forEach((edge, index) => {
    // Give each edge a unique id. NetworkX repeats ids across node pairs, and such edges would overwrite each other.
    edge.setAttribute('id', String(index));
    // XML Schema spells a boolean as a word or as a digit.
    const flag = edge.getAttribute('directed').trim() || byDefault;
    if (!/^(true|false|1|0)$/i.test(flag))
      throw refuse(edge, `directed="${flag}" is not a boolean. Write true or false.`);
    if (/^(true|1)$/i.test(flag)) directed.add(String(index));
    edge.removeAttribute('directed');
  });
  return directed;
}

export interface GraphmlNode {
  readonly id: string;
  readonly data: Data;
}

export interface GraphmlEdge {
  readonly source: string;
  readonly target: string;
  readonly directed: boolean;
  readonly data: Data;
}

/** Returns the nodes and edges in the file's order. */
export function parseGraphml(text: string): { nodes: GraphmlNode[]; edges: GraphmlEdge[] } {
  const xml = parseXml(text);
  checkStructure(xml);
  const directed = simplify(xml);
  const { parse } = require('graphology-graphml') as {
    parse: (type: typeof MultiGraph, xml: XmlNode) => MultiGraph<Data, Data>;
  };
  const graph = parse(MultiGraph, xml);
  return {
    nodes: graph.mapNodes((id, data) => ({ id, data })),
    edges: graph.mapEdges((id, data, source, target) => ({
      source,
      target,
      directed: directed.has(id),
      data,
    })),
  };
}
