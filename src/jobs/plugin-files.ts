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

/** The plug-in file that defines a policy, or undefined for a built-in policy. */
export function originOf(policy: string, files: readonly LoadedPlugin[]): PluginFile | undefined {
  const { name } = resolvePolicy(policy, policiesOf(files)).definition;
  const origin = files.find((file) => file.policies.some((plugin) => plugin.name === name));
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
