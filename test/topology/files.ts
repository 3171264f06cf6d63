import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { loadTopology } from '../../src/topology/load.js';

export const folder = mkdtempSync(join(tmpdir(), 'vodring-topology-'));
afterAll(() => rmSync(folder, { recursive: true }));

export function topologyFrom(content: string | Buffer, name = 'net.yaml') {
  writeFileSync(join(folder, name), content);
  return loadTopology(join(folder, name));
}
