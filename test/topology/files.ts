import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { loadTopology } from '../../src/topology/load.js';

export const folder = mkdtempSync(join(tmpdir(), 'vodring-topology-'));
afterAll(() => rmSync(folder, { recursive: true }));

export function topologyFrom(content: string | Buffer, name = 'net.yaml', options = {}) {
  writeFileSync(join(folder, name), content);
  return loadTopology(join(folder, name), options);
}

/** Any other error than an InputError is passed on. */
export function refusalOf(content: string | Buffer, name?: string, options = {}): string {
  try {
    topologyFrom(content, name, options);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  return 'accepted';
}
