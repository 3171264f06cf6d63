// Reads and validates a topology in YAML or JSON.
import { parse } from 'node:path';
import { z } from 'zod';
import { withErrorContext } from '../base/errors.js';
import { parseBytes, parseRate } from '../base/quantity.js';
import { mappingField, quantityField, readYamlFile } from '../base/yaml-file.js';
import { parseBlock } from './address.js';
import { buildTopology, siteWithDefaults } from './build.js';
import { findPart } from './failures.js';
import { ROLES, type Role, type Topology } from './topology.js';

const MAX_FAILURES = 1000;

const id = z
  .string({ error: 'Expected the id of a site.' })
  .trim()
  .normalize()
  .min(1, 'An id cannot be empty.');
const rate = quantityField(parseRate).refine((bps) => bps > 0, 'A rate must be above 0.');

const LIKE_A_BLOCK = /^(\d+\.[\d.]+|[\da-f]*:[\da-f:.]*)\s*\//i;
const served = z
  .string({ error: 'Expected a site label or a CIDR block.' })
  .trim()
  .normalize()
  .refine(
    (text) => !LIKE_A_BLOCK.test(text) || parseBlock(text),
    'This is no CIDR block. Write it like 10.1.0.0/16, and several like [10.1.0.0/16, 10.2.0.0/16].',
  );

const site = mappingField('a site, such as { id: v1, cache: 4TB }', {
  id,
  role: z
    .string()
    .trim()
    .toLowerCase()
    .pipe(z.enum(ROLES, 'Expected vso, vho, parent or router.'))
    .default('vho'),
  cache: quantityField(parseBytes).optional(),
  ram: quantityField(parseBytes).optional(),
  egress: rate.optional(),
  serves: z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(served)).optional(),
  policy: z.string('Expected a policy, such as lru.').trim().min(1, 'Name a policy, such as lru.').optional(),
});

/** By role: the keys that would have no effect. The VSO's `cache` and `ram` are ignored, and not refused. */
const UNUSED_KEYS: Record<Role, readonly ('cache' | 'ram' | 'egress' | 'policy')[]> = {
  vso: ['policy'],
  vho: [],
  parent: ['ram'],
  router: ['cache', 'ram', 'egress', 'policy'],
};

const ends = z.tuple([id, id], { error: 'Expected two sites, such as [vso, v1].' });

const link = mappingField('a link, such as { between: [vso, v1], capacity: 1Gbps }', {
  between: ends,
  capacity: rate,
  weight: z.coerce.number('Expected a number above 0.').positive().default(1),
});

const time = z.string('Expected a time, such as 9d21h.').trim().optional();

const failure = mappingField('a failure, such as { link: [v1, v2], at: 9d21h, for: 2h }', {
  site: id.optional(),
  link: ends.optional(),
  at: time,
  for: time,
  until: time,
}).refine(({ site, link }) => !site !== !link, 'Name either a site or a link.');

const topologySchema = mappingField('a topology with sites and links', {
  name: z.string().trim().optional(),
  sites: z.array(site, 'Expected a list of sites.'),
  links: z.array(link, 'Expected a list of links.'),
  failures: z
    .array(failure, 'Expected a list of failures.')
    .max(MAX_FAILURES, `There are over ${MAX_FAILURES} failures. List fewer.`)
    .optional(),
});

/** A canonical key for an entry of `serves`, equal for all spellings of the same CIDR block. */
function servedKey(label: string): string {
  const block = parseBlock(label);
  if (!block) return label;
  const [network, bits] = block;
  const digits = network.toByteArray().map((byte) => byte.toString(2).padStart(8, '0'));
  return `${network.kind()}/${digits.join('').slice(0, bits)}`;
}

function checkReferences({ sites, links }: z.infer<typeof topologySchema>, context: z.RefinementCtx): void {
  const refuse = (path: PropertyKey[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  const ids = new Set<string>();
  // A VHO implicitly serves the requests whose site label is the VHO's id.
  const servers = new Map(sites.filter(({ role }) => role === 'vho').map(({ id }) => [servedKey(id), id]));
  sites.forEach((site, index) => {
    if (ids.has(site.id))
      refuse(['sites', index, 'id'], `"${site.id}" is used twice. Give each site its own id.`);
    ids.add(site.id);
    const subject = site.role === 'vso' ? 'The VSO' : `A ${site.role}`;
    if (site.role !== 'vho' && site.serves?.length)
      refuse(['sites', index, 'serves'], `${subject} serves no homes. Move this list to a VHO.`);
    for (const key of UNUSED_KEYS[site.role].filter((unused) => site[unused] !== undefined))
      refuse(['sites', index, key], `${subject} has no ${key}. Remove it, or change the role.`);
    for (const label of site.serves ?? []) {
      const server = servers.get(servedKey(label)) ?? site.id;
      if (server !== site.id)
        refuse(['sites', index, 'serves'], `${server} serves "${label}" too. Keep one.`);
      servers.set(servedKey(label), site.id);
    }
  });
  links.forEach(({ between }, index) => {
    const path = ['links', index, 'between'];
    const unknownId = between.find((end) => !ids.has(end));
    if (unknownId !== undefined)
      refuse(path, `There is no site "${unknownId}". Check the spelling, or add it under sites.`);
    if (between[0] === between[1]) refuse(path, `The link joins "${between[0]}" to itself. Remove it.`);
  });
}

export function readTopologyFile(file: string, text?: string): Topology {
  const { name, sites, links, failures } = readYamlFile(
    file,
    topologySchema.superRefine(checkReferences),
    text,
  );
  const indexes = new Map(sites.map((site, index) => [site.id, index]));
  const topology = withErrorContext(file, () =>
    buildTopology(
      name || parse(file).name,
      sites.map(({ id, role, cache, ram, egress, serves, policy }) =>
        siteWithDefaults(id, role, { cacheBytes: cache, ramBytes: ram, egressBps: egress, serves, policy }),
      ),
      links.map(({ between: [a, b], capacity, weight }) => ({
        a: indexes.get(a)!,
        b: indexes.get(b)!,
        capacityBps: capacity,
        weight,
      })),
    ),
  );
  if (!failures) return topology;
  const resolved = failures.map(({ site, link, ...times }, index) =>
    withErrorContext(`${file}: failures[${index}]`, () => ({
      ...findPart(topology, site ?? link!.join('-'), site ? 'site' : 'link'),
      ...times,
    })),
  );
  return { ...topology, failures: resolved };
}
