// Reads and writes hardware profiles as YAML.
import { existsSync } from 'node:fs';
import { parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { mappingField, readYamlFile } from '../base/yaml-file.js';
import {
  DEFAULT_HARDWARE,
  NO_HARDWARE,
  type HardwareProfile,
  type OperationCost,
} from '../model/hardware-profile.js';

export const BUILT_IN_HARDWARE = ['modern', 'xeon-e5530', NO_HARDWARE.name];
const DECIMAL = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A schema for a number with a default. The limits are wide, and serve only to catch a figure in the wrong unit. */
function numberField(fallback: number, min: number, max: number, whole = false): z.ZodType<number> {
  const error = `Expected a ${whole ? 'whole ' : ''}number from ${min} to ${max.toLocaleString('en-US')}, with no unit.`;
  return z
    .string({ error })
    .regex(DECIMAL, { error })
    .transform(Number)
    .refine((value) => value >= min && value <= max && (!whole || Number.isInteger(value)), { error })
    .default(fallback);
}

function costField(fallback: OperationCost): z.ZodType<OperationCost> {
  const { cycles, memory_accesses: accesses, cycles_per_byte: perByte } = fallback;
  const shape = { cycles: numberField(cycles, 0, 1e12), memory_accesses: numberField(accesses, 0, 1e9) };
  const what = 'a cost, such as { cycles: 100, memory_accesses: 2 }';
  return perByte === undefined
    ? mappingField(what, shape).default(fallback)
    : mappingField(what, { ...shape, cycles_per_byte: numberField(perByte, 0, 1e6) }).default({
        ...fallback,
        cycles_per_byte: perByte,
      });
}

function readProfile(file: string): HardwareProfile {
  const base = DEFAULT_HARDWARE;
  const costs = Object.entries(base.operations).map(([name, cost]) => [name, costField(cost)] as const);
  const schema = mappingField('a hardware profile, with keys such as clock_ghz and cores', {
    name: z.string({ error: 'Expected a name.' }).min(1, 'Expected a name.').default(parse(file).name),
    clock_ghz: numberField(base.clock_ghz, 1e-6, 100),
    cores: numberField(base.cores, 1, 1e6, true),
    memory_gb_per_second: numberField(base.memory_gb_per_second, 1e-6, 1e6),
    memory_latency_ns: numberField(base.memory_latency_ns, 0, 1e6),
    port_gbps: numberField(base.port_gbps, 1e-6, 1e6),
    ssd_read_gb_per_second: numberField(base.ssd_read_gb_per_second, 1e-6, 1e6),
    ssd_write_gb_per_second: numberField(base.ssd_write_gb_per_second, 1e-6, 1e6),
    ssd_program_erase_cycles: numberField(base.ssd_program_erase_cycles, 1, 1e9),
    ssd_write_amplification: numberField(base.ssd_write_amplification, 0.01, 1000),
    operations: mappingField('the cost of each operation', Object.fromEntries(costs)).default(
      base.operations,
    ),
  });
  return readYamlFile(file, schema) as HardwareProfile;
}

/** Loads a built-in profile, or a YAML or JSON file. Keys that a file omits take the default profile's values. */
export function loadHardware(nameOrFile: string | undefined): HardwareProfile {
  if (nameOrFile === undefined) return DEFAULT_HARDWARE;
  if (nameOrFile === NO_HARDWARE.name) return NO_HARDWARE;
  if (BUILT_IN_HARDWARE.includes(nameOrFile)) {
    return readProfile(fileURLToPath(new URL(`../../hardware/${nameOrFile}.yaml`, import.meta.url)));
  }
  if (typeof nameOrFile === 'string' && existsSync(nameOrFile)) return readProfile(nameOrFile);
  throw new InputError(
    `Unknown hardware "${nameOrFile}": no such file. Give a file or one of ${BUILT_IN_HARDWARE.join(', ')}.`,
  );
}

/** Formats a profile as YAML, with `comments` at the top. */
export function profileText(profile: HardwareProfile, comments: readonly string[]): string {
  return comments.map((line) => `# ${line}\n`).join('') + stringify(profile);
}
