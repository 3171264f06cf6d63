import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { InputError } from '../base/errors.js';
import { buildTopology, MAX_SITES, siteWithDefaults } from './build.js';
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

/** A built-in network (`warren`, `chicago`, `single`, `ring:N`, `star:N`), or a YAML or JSON file. */
export function loadTopology(nameOrFile: string): Topology {
  if (BUILT_IN.includes(nameOrFile)) {
    return readTopologyFile(fileURLToPath(new URL(`../../topologies/${nameOrFile}.yaml`, import.meta.url)));
  }
  const regular = /^(ring|star):(.*)$/.exec(nameOrFile);
  if (regular) return regularTopology(regular[1], regular[2]);
  if (existsSync(nameOrFile)) return readTopologyFile(nameOrFile);
  throw new InputError(
    `Unknown topology "${nameOrFile}": no such file. Give a file or one of ${BUILT_IN.join(', ')}, ring:N, star:N.`,
  );
}
