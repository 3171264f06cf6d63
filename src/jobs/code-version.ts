import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { programVersion } from '../store/package-files.js';

/**
 * A version such as `0.1.0+3fa9c2d1` that identifies the code exactly: the package version, plus a hash of the
 * `entries` (built modules, by their paths from this folder) and of every project module that they import.
 */
export function codeVersion(...entries: string[]): string {
  const hash = createHash('sha256');
  const modules = new Set(entries.map((file) => new URL(file, import.meta.url).href));
  for (const module of modules) {
    const code = readFileSync(new URL(module), 'utf8').replaceAll('\r\n', '\n');
    hash.update(code);
    for (const [, path] of code.matchAll(/(?: from |import\()'(\.[^']+\.js)'/g))
      modules.add(new URL(path, module).href);
  }
  return `${programVersion()}+${hash.digest('hex').slice(0, 8)}`;
}
