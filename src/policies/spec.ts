import { InputError, unknownChoice, withErrorContext } from '../base/errors.js';
import { resolveOptions, type Options, type OptionValues } from '../base/options.js';
import { formatSpec, parseSpec, type Spec } from '../base/spec.js';
import type { FillWindow } from '../model/fill-window.js';
import type { Plugin } from './plugin.js';
import type { PolicyDefinition, PolicyDescription, WindowDefinition } from './policy.js';
import { listPolicies, RAM_POLICIES } from './registry.js';
import { RAM_OPTIONS, SHARED_OPTIONS } from './shared-options.js';

interface Tier<Definition, Shared extends Options> {
  readonly definition: Definition;
  readonly values: OptionValues<Options & Shared>;
  /** The tier's policy with every option spelled out. */
  readonly spec: string;
}

/** A parsed policy: the SSD tier, and optionally a RAM tier. A RAM policy given alone gets `none` as its SSD tier. */
export interface ResolvedPolicy extends Tier<PolicyDefinition, typeof SHARED_OPTIONS> {
  readonly ram?: Tier<WindowDefinition, typeof RAM_OPTIONS>;
  /** The window of off-peak fill, if the policy places titles and has one. */
  readonly fill?: FillWindow;
}

/** Splits a policy such as `carte+nac` into its tiers, without validating names or options. */
export function parseTiers(policy: string): Spec[] {
  // A plus before a digit, as in 1e+9, does not separate tiers.
  return withErrorContext(`Policy ${policy}`, () => policy.split(/\+(?!\d)/).map(parseSpec));
}

/** Shared options that a spec leaves out when they are off, so that it stays the one by which stored runs are known. */
const UNSPELLED_WHEN_OFF = ['guaranteed-hits', 'prefetch'];

function tierOf<Definition extends PolicyDescription, Shared extends Options>(
  definition: Definition,
  shared: Shared,
  part: Spec,
): Tier<Definition, Shared> {
  const { values, settings } = withErrorContext(`Policy ${formatSpec(part)}`, () =>
    resolveOptions({ ...shared, ...definition.options }, part.settings),
  );
  for (const name of UNSPELLED_WHEN_OFF)
    if (settings[name] === 'off' && !(name in definition.options)) delete settings[name];
  if (!('copy' in definition.options) && settings.source !== 'path') {
    if (settings.copy === 'down')
      throw new InputError(`Policy ${formatSpec(part)}: copy=down needs source=path.`);
    // The option has no effect here, so the spec by which stored runs are known leaves it out.
    delete settings.copy;
  }
  return { definition, values, spec: formatSpec({ name: definition.name, settings }) };
}

/** Resolves the SSD tier, with the rules of `fill`. `all` are the policies that an error may suggest. */
function ssdTierOf(
  definition: PolicyDefinition,
  part: Spec,
  all: readonly PolicyDefinition[],
): ResolvedPolicy {
  const { name, places, options, fillSettings = {} } = definition;
  if ('fill' in part.settings && !('fill' in options)) {
    const placing = all.filter((policy) => policy.places).map((policy) => policy.name);
    throw new InputError(
      `Policy ${formatSpec(part)}: fill= is for policies that place titles (${placing.join(', ')}), and ${name} places none.`,
    );
  }
  const given = tierOf(definition, SHARED_OPTIONS, part);
  const fill = places ? (given.values.fill as FillWindow | undefined) : undefined;
  if (!fill) return given;
  for (const [key, text] of Object.entries(fillSettings)) {
    if (key in part.settings && given.values[key] !== options[key].parse(text))
      throw new InputError(
        `Policy ${formatSpec(part)}: with fill=, ${key} must be ${text}. Leave ${key} out.`,
      );
  }
  const settings = { ...part.settings, ...fillSettings };
  return { ...tierOf(definition, SHARED_OPTIONS, { name, settings }), fill };
}

/** Parses and checks a policy such as `carte+nac:csf=2`, and fills in the defaults of its options. */
export function resolvePolicy(spec: string, plugins?: readonly Plugin[]): ResolvedPolicy {
  const parts = parseTiers(spec);
  const ssdPolicies = listPolicies(plugins);
  const known = [...ssdPolicies, ...RAM_POLICIES].map(({ name }) => name);
  const stray = parts.find(({ name }) => !known.includes(name));
  if (stray) throw unknownChoice('policy', stray.name, known);

  const ssdOf = (part: Spec): PolicyDefinition | undefined =>
    ssdPolicies.find(({ name }) => name === part.name);
  const ramPolicy = ssdOf(parts[0]) ? undefined : RAM_POLICIES.find(({ name }) => name === parts[0].name);
  const [ssdPart = { name: 'none', settings: {} }, ...extra] = ramPolicy ? parts.slice(1) : parts;
  const ssdPolicy = ssdOf(ssdPart);
  if (!ssdPolicy || extra.length > 0) {
    const ramNames = RAM_POLICIES.map(({ name }) => name).join(', ');
    throw new InputError(
      `Policy ${spec}: + puts one RAM policy (${ramNames}) before one other, as in carte+nac.`,
    );
  }
  const ssd = ssdTierOf(ssdPolicy, ssdPart, ssdPolicies);
  if (!ramPolicy) return ssd;
  const ram = tierOf(ramPolicy, RAM_OPTIONS, parts[0]);
  return { ...ssd, ram, spec: `${ram.spec}+${ssd.spec}` };
}

/** The seconds of a next episode to fetch ahead, if any. A plug-in's own option of that name hides the shared one. */
export function prefetchSeconds({ definition, values }: ResolvedPolicy): number | undefined {
  const isOwn = 'prefetch' in definition.options && definition.defaults?.prefetch === undefined;
  return isOwn ? undefined : values.prefetch;
}

/** The policy with an option set, in the first tier that has it. The value is not checked. */
export function withOption(
  policy: string,
  option: string,
  value: string,
  plugins?: readonly Plugin[],
): string {
  const parts = parseTiers(policy);
  const { ram, values } = resolvePolicy(policy, plugins);
  const tiers = (ram ? [ram.values, values] : [values]).slice(0, parts.length);
  const tier = tiers.findIndex((options) => Object.hasOwn(options, option));
  if (tier < 0) throw unknownChoice('option', option, [...new Set(tiers.flatMap(Object.keys))]);
  return parts
    .with(tier, { ...parts[tier], settings: { ...parts[tier].settings, [option]: value } })
    .map(formatSpec)
    .join('+');
}
