import { InputError, unknownChoice, within } from '../base/errors.js';
import { parseSettings, resolveOptions, type Options, type OptionValues } from '../base/options.js';
import type { Plugin } from './plugin.js';
import type { PolicyDefinition, PolicyDescription } from './policy.js';
import { listPolicies, RAM_POLICIES } from './registry.js';
import { RAM_OPTIONS, SHARED_OPTIONS } from './shared-options.js';
import type { WindowDefinition } from './window/definition.js';

export interface Tier<Definition, Shared extends Options> {
  readonly definition: Definition;
  readonly values: OptionValues<Options & Shared>;
  /** With every option spelled out. */
  readonly spec: string;
}

/** The SSD tier, which is `none` behind a RAM policy that stands alone. */
export interface ResolvedPolicy extends Tier<PolicyDefinition, typeof SHARED_OPTIONS> {
  readonly ram?: Tier<WindowDefinition, typeof RAM_OPTIONS>;
}

export interface SpecPart {
  readonly name: string;
  readonly settings: Record<string, string>;
}

/** Splits `name[:key=value,...]`, or two of them with `+` between, without looking at what they say. */
export function parseSpec(spec: string): SpecPart[] {
  // The plus of 1e+9 joins no tiers.
  return spec.split(/\+(?!\d)/).map((part) => {
    const [, name, given] = /^([^:]*):?(.*)$/s.exec(part.trim())!;
    const settings = within(`Policy ${spec}`, () => parseSettings(given ? given.split(',') : []));
    return { name: name.toLowerCase(), settings };
  });
}

export function formatSpec(parts: readonly SpecPart[]): string {
  const pairs = ({ settings }: SpecPart): string[] => Object.entries(settings).map((pair) => pair.join('='));
  return parts.map((part) => [part.name, pairs(part).join()].filter(Boolean).join(':')).join('+');
}

function tierOf<Definition extends PolicyDescription, Shared extends Options>(
  definition: Definition,
  shared: Shared,
  part: SpecPart,
): Tier<Definition, Shared> {
  const { values, settings } = within(`Policy ${formatSpec([part])}`, () =>
    resolveOptions({ ...shared, ...definition.options }, part.settings),
  );
  return { definition, values, spec: formatSpec([{ name: definition.name, settings }]) };
}

export function resolvePolicy(spec: string, plugins?: readonly Plugin[]): ResolvedPolicy {
  const parts = parseSpec(spec);
  const ssdPolicies = listPolicies(plugins);
  const known = [...ssdPolicies, ...RAM_POLICIES].map(({ name }) => name);
  const stray = parts.find(({ name }) => !known.includes(name));
  if (stray) throw unknownChoice('policy', stray.name, known);

  const ssdOf = (part: SpecPart): PolicyDefinition | undefined =>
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
  const ssd = tierOf(ssdPolicy, SHARED_OPTIONS, ssdPart);
  if (!ramPolicy) return ssd;
  const ram = tierOf(ramPolicy, RAM_OPTIONS, parts[0]);
  return { ...ssd, ram, spec: `${ram.spec}+${ssd.spec}` };
}
