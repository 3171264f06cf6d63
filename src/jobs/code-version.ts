import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { programVersion } from '../store/package-files.js';

/**
 * Like `0.1.0+3fa9c2d1`. Two commits may share a number, so a digest is added: of some built modules, given by their
 * paths from this folder, and of all that they import from the project.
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
