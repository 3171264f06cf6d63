import { existsSync } from 'node:fs';
import { parse } from 'node:path';
import { InputError, withErrorContext } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import { builtInTopology, NAMED_TOPOLOGIES, withoutOptions } from './built-in.js';
import { graphmlTopology, type GraphmlOptions } from './graphml.js';
import { readTopologyFile } from './topology-file.js';
import type { Topology } from './topology.js';

const FORMATS_READ = 'A topology is YAML or JSON with sites and links, or GraphML.';

/** Network formats that are not read, each with a pattern that finds it in a file's first lines. */
const OTHER_FORMATS: [name: string, pattern: RegExp][] = [
  ["SNDlib's native format", /^\?SNDlib|^NODES\s*\(/m],
  ["SNDlib's XML", /<networkStructure[\s>]/],
  ['GEXF', /<gexf[\s>]/],
  ['GML', /^[ \t]*graph\s*\[(?!\s*\w+\s*=)/m],
  ['Graphviz DOT', /^[ \t]*(strict )?(di)?graph\b[^\n:{]*\n?\{/im],
  ['Pajek', /^\*vertices\b/im],
  ['BRITE', /^Topology: *\( *\d+ Nodes/m],
  ['node-link JSON', /"nodes"\s*:\s*[[{]/],
];
const SNIFFED_CHARACTERS = 4000;

/** If a file that was refused is no topology of ours at all, names its format instead of its first syntax error. */
function withFormatNamed(error: unknown, file: string, text: string): unknown {
  if (!(error instanceof InputError) || /\b(sites|role|between)["']?\s?:|<graphml[\s>]/.test(text))
    return error;
  const head = text.slice(0, SNIFFED_CHARACTERS);
  const [format] = OTHER_FORMATS.find(([, pattern]) => pattern.test(head)) ?? [];
  const cause = format ? `${file} is ${format}. Use the GraphML form of the network.` : error.message;
  return new InputError(`${cause} ${FORMATS_READ}`);
}

function readFile(file: string, options: GraphmlOptions): Topology {
  if (!existsSync(file)) {
    throw new InputError(
      `Unknown topology "${file}": no such file. Give a file or one of ${[...NAMED_TOPOLOGIES.keys()].join(', ')}, ring:N, star:N.`,
    );
  }
  let text = '';
  try {
    text = readTextFile(file);
    // A YAML file can begin with the merge key `<<`.
    if (/^\s*<(?!<)/.test(text))
      return withErrorContext(file, () => graphmlTopology(parse(file).name, text, options));
    return withoutOptions(readTopologyFile(file, text), options);
  } catch (error) {
    throw withFormatNamed(error, file, text);
  }
}

/** Loads a built-in network (such as `warren` or `ring:8`), or a YAML, JSON or GraphML file. */
export function loadTopology(nameOrFile: string, options: GraphmlOptions = {}): Topology {
  return builtInTopology(nameOrFile, options) ?? readFile(nameOrFile, options);
}
