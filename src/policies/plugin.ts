// Plug-ins: policies that users write. They get a narrower view than the built-in policies, so that the simulator's
// internals can change without breaking them.
import { InputError } from '../base/errors.js';
import { option, type Option } from '../base/options.js';
import type { CachePolicy, CacheView } from '../site/cache-policy.js';
import { sitePolicy, type PolicyDefinition } from './policy.js';
import { SHARED_OPTIONS } from './shared-options.js';

type OptionDefaults = Record<string, number | string | boolean>;

export interface Plugin<O extends OptionDefaults = OptionDefaults> {
  /** Lower-case letters, digits and hyphens. */
  readonly name: string;
  readonly summary?: string;
  /** Each option with its default. The default's type determines the values that the option accepts. */
  readonly options?: O;
  /** Called once for each cache of a run. */
  create(cache: CacheView, options: O): CachePolicy;
}

/** Checks a user's policy and returns it. */
export function definePolicy<O extends OptionDefaults>(plugin: Plugin<O>): Plugin<O> {
  const { name, options = {} } = (plugin as Partial<Plugin> | undefined) ?? {};
  if (typeof name !== 'string' || !/^[a-z][a-z\d-]*$/.test(name)) {
    throw new InputError(
      'A policy needs a name of lower-case letters, digits and hyphens, such as "my-policy".',
    );
  }
  if (typeof plugin.create !== 'function')
    throw new InputError(`Policy ${name} needs create(cache, options).`);
  for (const [key, fallback] of Object.entries(options)) {
    // A plug-in may have a `copy` of its own, which then hides the shared one.
    if (key in SHARED_OPTIONS && key !== 'copy')
      throw new InputError(`Policy ${name}: every policy has "${key}" already. Rename it.`);
    if (!['number', 'string', 'boolean'].includes(typeof fallback)) {
      throw new InputError(
        `Policy ${name}: the default of "${key}" must be a number, a string or a boolean.`,
      );
    }
  }
  return plugin;
}

function optionLike(fallback: OptionDefaults[string]): Option<OptionDefaults[string]> {
  if (typeof fallback === 'number') return option.number(fallback, 'A number', { min: -Infinity });
  if (typeof fallback === 'boolean') return option.toggle(fallback, 'A switch');
  return { default: fallback, help: 'Text', parse: (text) => text };
}

function viewOf(cache: CacheView): CacheView {
  return {
    capacityBytes: cache.capacityBytes,
    unitCount: cache.unitCount,
    get now() {
      return cache.now;
    },
    random: cache.random,
    sizeOf: (unit) => cache.sizeOf(unit),
    titleOf: (unit) => cache.titleOf(unit),
    chunkOf: (unit) => cache.chunkOf(unit),
    has: (unit) => cache.has(unit),
    isPinned: (unit) => cache.isPinned(unit),
    lastRead: (unit) => cache.lastRead(unit),
    hopsToHolder: (unit) => cache.hopsToHolder(unit),
  };
}

/** Wraps a plug-in so that the registry can treat it like a built-in policy. */
export function definitionOf(plugin: Plugin): PolicyDefinition {
  const { name, summary = 'A plug-in', options = {} } = definePolicy(plugin);
  const keys = Object.keys(options);
  return sitePolicy({
    name,
    summary,
    reference: '',
    options: Object.fromEntries(keys.map((key) => [key, optionLike(options[key])])),
    create(cache, values) {
      const policy = plugin.create(viewOf(cache), Object.fromEntries(keys.map((key) => [key, values[key]])));
      if (typeof policy?.makeRoom === 'function') return policy;
      throw new InputError('Its create() must return an object with makeRoom(unit, room).');
    },
  });
}
