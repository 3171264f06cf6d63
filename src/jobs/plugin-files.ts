// Loads users' policy plug-ins from files.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { register } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Jiti } from 'jiti';
import { InputError, messageOf, withErrorContext } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import type { PluginFile } from '../model/config.js';
import { definePolicy, type Plugin } from '../policies/plugin.js';
import { resolvePolicy } from '../policies/spec.js';
import type { Topology } from '../topology/topology.js';

export interface LoadedPlugin extends PluginFile {
  readonly policies: readonly Plugin[];
}

const TYPESCRIPT = /\.[cm]?ts$/;
const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"](\.\.?\/[^'"\n]*)['"]/g;

let hooked = false;
let jiti: Promise<Jiti> | undefined;

/** The loader of TypeScript. It writes no cache, and gives a plug-in the running copy of this package. */
async function createLoader(): Promise<Jiti> {
  const { createJiti } = await import('jiti');
  // The package's entry point is above this layer, so it is found at run time, as plugin-hooks.ts does.
  const vodring: unknown = await import(new URL('../index.js', import.meta.url).href);
  return createJiti(import.meta.url, { fsCache: false, interopDefault: false, virtualModules: { vodring } });
}

/** Where in a plug-in's file an error arose, as " (file, line 7)", or nothing. */
export function placeIn(file: string, error: unknown): string {
  if (!(error instanceof Error)) return '';
  const [line] = [pathToFileURL(file).href, file].flatMap(
    (name) => /^:(\d+)/.exec(error.stack?.split(name)[1] ?? '')?.[1] ?? [],
  );
  return line === undefined ? placeIn(file, error.cause) : ` (${file}, line ${line})`;
}

/** The SHA-256 of a plug-in's text, followed by that of every file that it imports by a relative path. */
async function hashOf(file: string, text: string): Promise<string> {
  const hash = createHash('sha256');
  const texts = new Map([[file, text]]);
  for (const [importer, code] of texts) {
    hash.update(code);
    for (const [, path] of code.matchAll(RELATIVE_IMPORT)) {
      const loader = await (jiti ??= createLoader());
      const url = loader.esmResolve(path, { parentURL: pathToFileURL(importer), try: true });
      const imported = url && fileURLToPath(url);
      if (imported && !texts.has(imported))
        texts.set(imported, readFileSync(imported, 'utf8').replace(/\r\n?/g, '\n'));
    }
  }
  return hash.digest('hex');
}

async function importModule(file: string): Promise<unknown> {
  if (!hooked) register('./plugin-hooks.js', import.meta.url);
  hooked = true;
  return TYPESCRIPT.test(file)
    ? (await (jiti ??= createLoader())).import(file)
    : import(pathToFileURL(file).href);
}

export function policiesOf(files: readonly LoadedPlugin[]): Plugin[] {
  return files.flatMap((file) => file.policies);
}

/** The plug-in file that defines the run's policy or a site's own, or undefined if all are built in. */
export function originOf(
  policy: string,
  { sites }: Topology,
  files: readonly LoadedPlugin[],
): PluginFile | undefined {
  const plugins = policiesOf(files);
  const own = sites.flatMap(({ id, policy: spec }) =>
    spec === undefined
      ? []
      : withErrorContext(`The policy of site ${id}`, () => resolvePolicy(spec, plugins)),
  );
  const names = [resolvePolicy(policy, plugins), ...own].map(({ definition }) => definition.name);
  const [origin, second] = files.filter((file) => file.policies.some(({ name }) => names.includes(name)));
  if (second)
    throw new InputError(
      `One run uses policies from both ${origin.file} and ${second.file}. Export them from one file, as a list.`,
    );
  return origin && { file: origin.file, sha256: origin.sha256 };
}

/** Imports a user's JavaScript or TypeScript module, whose default export is a policy or a list of policies. */
export async function loadPlugin(given: string): Promise<LoadedPlugin> {
  const file = resolve(given);
  const sha256 = await hashOf(file, readTextFile(given));
  const { default: exported } = (await importModule(file).catch((error: unknown) => {
    throw new InputError(`Cannot load the plug-in ${given}: ${messageOf(error)}${placeIn(file, error)}`);
  })) as { default?: Plugin | Plugin[] };
  if (!exported)
    throw new InputError(`${given} exports no policy. Write: export default definePolicy({ ... })`);
  return {
    file,
    sha256,
    policies: withErrorContext(given, () => [exported].flat().map((plugin) => definePolicy(plugin))),
  };
}
