import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { scratchFolder } from '../store/fixtures.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

// The model's worked example, on the ring vso-v1-v2-v3-v4-vso: v2 asks for a 1 GB title, then v3, then v2 again.
export const EXAMPLE = {
  'titles.csv': 'id,size_bytes,bitrate_bps\nfilm,1000000000,8000000\n',
  'log.csv':
    'content,start,site\nfilm,2024-03-01T10:00:00Z,v2\nfilm,2024-03-01T12:00:00Z,v3\nfilm,2024-03-01T14:00:00Z,v2\n',
};

/** An empty folder with `files` in it, and the built command to run there. `line` is split at spaces. `options` are those of `spawn`. */
export function workspace(files = EXAMPLE, options = {}) {
  const folder = scratchFolder();
  function write(name, content) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  for (const [name, content] of Object.entries(files)) write(name, content);
  const start = (line, ...more) =>
    spawn(process.execPath, [MAIN, ...line.split(' ').filter(Boolean), ...more], { cwd: folder, ...options });
  async function run(line, ...more) {
    const child = start(line, ...more);
    const [stdout, stderr, [code]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, 'close'),
    ]);
    return { stdout, stderr, code };
  }
  async function ok(line, ...more) {
    const outcome = await run(line, ...more);
    expect(outcome.code, outcome.stderr).toBe(0);
    return outcome;
  }
  const json = async (line, ...more) => JSON.parse((await ok(line, ...more, '--format', 'json')).stdout);
  return { folder, write, start, run, ok, json };
}
