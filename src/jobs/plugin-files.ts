// Loads users' policy plug-ins from files.
import { createHash } from 'node:crypto';
import { register } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf, withErrorContext } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import type { PluginFile } from '../model/config.js';
import { definePolicy, type Plugin } from '../policies/plugin.js';
import { resolvePolicy } from '../policies/spec.js';
import type { Topology } from '../topology/topology.js';

export interface LoadedPlugin extends PluginFile {
  readonly policies: readonly Plugin[];
}

let hooked = false;

/** Where in a plug-in's file an error arose, as " (file, line 7)", or nothing. */
export function placeIn(file: string, error: unknown): string {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const line = /^:(\d+)/.exec(stack.split(pathToFileURL(file).href)[1] ?? '')?.[1];
  return line === undefined ? '' : ` (${file}, line ${line})`;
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

/** Imports a user's module, whose default export is a policy or a list of policies. */
export async function loadPlugin(given: string): Promise<LoadedPlugin> {
  const file = resolve(given);
  const sha256 = createHash('sha256').update(readTextFile(given)).digest('hex');
  if (!hooked) register('./plugin-hooks.js', import.meta.url);
  hooked = true;
  const { default: exported } = (await import(pathToFileURL(file).href).catch((error: unknown) => {
    throw new InputError(`Cannot load the plug-in ${given}: ${messageOf(error)}${placeIn(file, error)}`);
  })) as { default?: Plugin | Plugin[] };
  if (!exported)
    throw new InputError(`${given} exports no policy. Write: export default definePolicy({ ... })`);
  return { file, sha256, policies: withErrorContext(given, () => [exported].flat().map(definePolicy)) };
}
