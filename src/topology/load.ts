import { existsSync } from 'node:fs';
import { parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, within } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import { buildTopology, MAX_SITES, siteWithDefaults } from './build.js';
import { graphmlTopology, type GraphmlOptions } from './graphml.js';
import { readTopologyFile } from './topology-file.js';
import type { Topology } from './topology.js';

const BUILT_IN = ['warren', 'chicago', 'single'];

function regularTopology(shape: string, count: string): Topology {
  const vhos = /^\d+$/.test(count) ? Number(count) : 0;
  if (vhos < 1 || vhos >= MAX_SITES) {
    throw new InputError(`Topology "${shape}:${count}" needs a number of VHOs from 1 to ${MAX_SITES - 1}.`);
  }
  const numbers = Array.from({ length: vhos }, (_, index) => index + 1);
  const sites = numbers.map((n) =>
    siteWithDefaults(`v${n}`, 'vho', { serves: n < 256 ? [`10.${n}.0.0/16`] : [] }),
  );
  const ends = numbers.map((n) => [shape === 'star' ? 0 : n - 1, n]);
  if (shape === 'ring' && vhos > 1) ends.push([vhos, 0]);
  return buildTopology(
    `${shape}:${vhos}`,
    [siteWithDefaults('vso', 'vso'), ...sites],
    ends.map(([a, b]) => ({ a, b, capacityBps: 1e9, weight: 1 })),
  );
}

function builtIn(name: string): Topology | undefined {
  if (BUILT_IN.includes(name))
    return readTopologyFile(fileURLToPath(new URL(`../../topologies/${name}.yaml`, import.meta.url)));
  const regular = /^(ring|star):(.*)$/.exec(name);
  return regular ? regularTopology(regular[1], regular[2]) : undefined;
}

function readFile(file: string, options: GraphmlOptions): Topology {
  if (!existsSync(file)) {
    throw new InputError(
      `Unknown topology "${file}": no such file. Give a file or one of ${BUILT_IN.join(', ')}, ring:N, star:N.`,
    );
  }
  const text = readTextFile(file);
  // A YAML file can begin with the merge key `<<`.
  if (/^\s*<(?!<)/.test(text)) return within(file, () => graphmlTopology(parse(file).name, text, options));
  if (/^\s*graph\s*\[/.test(text))
    throw new InputError(`${file} is GML. Use the GraphML form of the network.`);
  return withoutOptions(readTopologyFile(file, text), options);
}

function withoutOptions(
  topology: Topology,
  { vso, defaultSpeed, dropUnreachable }: GraphmlOptions,
): Topology {
  const flags = { vso, 'default-speed': defaultSpeed, 'drop-unreachable': dropUnreachable || undefined };
  const [stray] = Object.entries(flags).find(([, value]) => value !== undefined) ?? [];
  if (stray === undefined) return topology;
  throw new InputError(
    `--${stray} is for GraphML, which the topology "${topology.name}" is not. Leave it out.`,
  );
}

/** A built-in network (`warren`, `chicago`, `single`, `ring:N`, `star:N`), or a YAML, JSON or GraphML file. */
export function loadTopology(nameOrFile: string, options: GraphmlOptions = {}): Topology {
  const topology = builtIn(nameOrFile);
  return topology ? withoutOptions(topology, options) : readFile(nameOrFile, options);
}
