// Plug-ins: policies that users write. They get narrower views than the built-in policies, so that the simulator's
// internals can change without breaking them.
import { InputError, unknownChoice, withErrorContext } from '../base/errors.js';
import { option, type Option } from '../base/options.js';
import { fillOption } from '../model/fill-window.js';
import type { CachePolicy, CacheView } from '../site/cache-policy.js';
import { cacheViewOf, PluginRun } from './plugin-views.js';
import type { PolicyDefinition } from './policy.js';
import type { RunView } from './run-view.js';
import { SHARED_OPTIONS } from './shared-options.js';

type OptionDefaults = Record<string, number | string | boolean>;

interface PluginDescription<O extends OptionDefaults> {
  /** Lower-case letters, digits and hyphens. */
  readonly name: string;
  readonly summary?: string;
  /** Each option with its default. The default's type determines the values that the option accepts. */
  readonly options?: O;
  /** The policy's own defaults for options such as `source`, `chunk` and `fill`, written as on the command line. */
  readonly sharedDefaults?: Readonly<Record<string, string>>;
}

/** A plug-in whose caches each decide alone. */
export interface CachePlugin<O extends OptionDefaults = OptionDefaults> extends PluginDescription<O> {
  /** Called once for each cache of a run. */
  create(cache: CacheView, options: O): CachePolicy;
}

/** A plug-in that sees the whole run: the network, timers, placement, and state that its caches share. */
export interface RunPlugin<O extends OptionDefaults = OptionDefaults> extends PluginDescription<O> {
  /** Whether the policy calls `run.place`. If so, it takes the `fill` option. */
  readonly places?: boolean;
  /** Called once for each run. Returns a function that is called once for each cache. */
  startRun(run: RunView, options: O): (cache: CacheView) => CachePolicy;
}

export type Plugin<O extends OptionDefaults = OptionDefaults> = CachePlugin<O> | RunPlugin<O>;

function isRunPlugin(plugin: Plugin): plugin is RunPlugin {
  return typeof (plugin as Partial<RunPlugin>).startRun === 'function';
}

/** The options that a plug-in takes without declaring them. */
function sharedOptionsOf(plugin: Plugin): Record<string, Option<unknown>> {
  return isRunPlugin(plugin) && plugin.places ? { ...SHARED_OPTIONS, fill: fillOption } : SHARED_OPTIONS;
}

/** Checks a user's policy and returns it. */
export function definePolicy<O extends OptionDefaults>(plugin: RunPlugin<O>): RunPlugin<O>;
export function definePolicy<O extends OptionDefaults>(plugin: CachePlugin<O>): CachePlugin<O>;
export function definePolicy<O extends OptionDefaults>(plugin: Plugin<O>): Plugin<O>;
export function definePolicy(plugin: Plugin): Plugin {
  const { name, options = {}, sharedDefaults = {} } = (plugin as Partial<Plugin> | undefined) ?? {};
  if (typeof name !== 'string' || !/^[a-z][a-z\d-]*$/.test(name)) {
    throw new InputError(
      'A policy needs a name of lower-case letters, digits and hyphens, such as "my-policy".',
    );
  }
  if ((typeof (plugin as Partial<CachePlugin>).create === 'function') === isRunPlugin(plugin))
    throw new InputError(
      `Policy ${name} needs create(cache, options) or startRun(run, options), but not both.`,
    );
  const shared = sharedOptionsOf(plugin);
  for (const [key, fallback] of Object.entries(options)) {
    // A plug-in may have a `copy` or `prefetch` of its own, which then hides the shared one.
    if (key in shared && key !== 'copy' && key !== 'prefetch')
      throw new InputError(`Policy ${name}: every policy has "${key}" already. Rename it.`);
    if (!['number', 'string', 'boolean'].includes(typeof fallback)) {
      throw new InputError(
        `Policy ${name}: the default of "${key}" must be a number, a string or a boolean.`,
      );
    }
  }
  withErrorContext(`Policy ${name}: sharedDefaults`, () => {
    for (const [key, text] of Object.entries(sharedDefaults)) {
      if (!Object.hasOwn(shared, key)) throw unknownChoice('option', key, Object.keys(shared));
      shared[key].parse(String(text));
    }
  });
  return plugin;
}

function optionLike(fallback: OptionDefaults[string]): Option<OptionDefaults[string]> {
  if (typeof fallback === 'number') return option.number(fallback, 'A number', { min: -Infinity });
  if (typeof fallback === 'boolean') return option.toggle(fallback, 'A switch');
  return { default: fallback, help: 'Text', parse: (text) => text };
}

/** Wraps a plug-in so that the registry can treat it like a built-in policy. */
export function definitionOf(plugin: Plugin): PolicyDefinition {
  const { name, summary = 'A plug-in', options = {}, sharedDefaults } = definePolicy(plugin);
  const keys = Object.keys(options);
  const places = 'fill' in sharedOptionsOf(plugin);
  return {
    name,
    summary,
    reference: '',
    options: {
      ...Object.fromEntries(keys.map((key) => [key, optionLike(options[key])])),
      ...(places && { fill: fillOption }),
    },
    defaults: sharedDefaults,
    places,
    start(values, vsoView) {
      const run = new PluginRun(name, places, vsoView);
      const own = (): OptionDefaults =>
        Object.fromEntries(keys.map((key) => [key, values[key] as OptionDefaults[string]]));
      const create = isRunPlugin(plugin)
        ? plugin.startRun(run.view(), own())
        : (cache: CacheView) => plugin.create(cache, own());
      if (typeof create !== 'function')
        throw new InputError(`Plug-in ${name} must return from startRun() a function (cache) => hooks.`);
      return (cache) => run.checked(create(cacheViewOf(cache)));
    },
  };
}
