import { existsSync } from 'node:fs';
import { parse } from 'node:path';
import { InputError, withErrorContext } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import { builtInTopology, NAMED_TOPOLOGIES, withoutOptions } from './built-in.js';
import { graphmlTopology, type GraphmlOptions } from './graphml.js';
import { readTopologyFile } from './topology-file.js';
import type { Topology } from './topology.js';

function readFile(file: string, options: GraphmlOptions): Topology {
  if (!existsSync(file)) {
    throw new InputError(
      `Unknown topology "${file}": no such file. Give a file or one of ${[...NAMED_TOPOLOGIES.keys()].join(', ')}, ring:N, star:N.`,
    );
  }
  const text = readTextFile(file);
  // A YAML file can begin with the merge key `<<`.
  if (/^\s*<(?!<)/.test(text))
    return withErrorContext(file, () => graphmlTopology(parse(file).name, text, options));
  if (/^\s*graph\s*\[/.test(text))
    throw new InputError(`${file} is GML. Use the GraphML form of the network.`);
  return withoutOptions(readTopologyFile(file, text), options);
}

/** Loads a built-in network (`warren`, `chicago`, `single`, `ring:N`, `star:N`), or a YAML, JSON or GraphML file. */
export function loadTopology(nameOrFile: string, options: GraphmlOptions = {}): Topology {
  return builtInTopology(nameOrFile, options) ?? readFile(nameOrFile, options);
}
