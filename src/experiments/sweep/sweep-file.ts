// Reads and validates a sweep's YAML file.
import { existsSync } from 'node:fs';
import { dirname, parse, resolve } from 'node:path';
import { z } from 'zod';
import { InputError, withErrorContext } from '../../base/errors.js';
import { option } from '../../base/options.js';
import { parseDuration, parseSizeOf } from '../../base/quantity.js';
import { parseSpec } from '../../base/spec.js';
import { readTextFile } from '../../base/text-file.js';
import { mappingField, parsedField, readYamlFile } from '../../base/yaml-file.js';
import { resolveDelivery } from '../../delivery/options.js';
import { resolveAdmission } from '../../engine/admission.js';
import { parseCapacity, parsePatience, REPEAT } from '../../engine/resolve.js';
import type { Plugin } from '../../policies/plugin.js';
import { resolvePolicy, withOption } from '../../policies/spec.js';
import { parseFailure } from '../../topology/failures.js';
import { loadTopology } from '../../topology/load.js';
import type { Topology } from '../../topology/topology.js';
import { parseBitrateFactor, parseGrowth } from '../../trace/what-ifs.js';
import { resolveWorkload } from '../../trace/workloads/generate.js';
import { loadHardware } from '../../jobs/hardware-file.js';
import * as axes from './axes.js';
import { baselinesOf, MAX_RUNS, pointsOf, sweptNames, tooManyRuns } from './grid.js';
import type { Choice, Grid, Point, TraceSource } from './grid.js';
import { factorRange, rateRange, sizeRange } from './ranges.js';

export interface Sweep {
  readonly name: string;
  readonly file: string;
  readonly definition: string;
  readonly points: readonly Point[];
  /** The index of each point's baseline point. */
  readonly baselines: readonly (number | undefined)[];
  readonly sweptNames: readonly string[];
  readonly seeds: readonly number[];
  /** The metrics to print. All metrics are stored. */
  readonly metrics: readonly string[];
  /** Whether to store the runs' `link_minute` rows, which take most of a run's space. */
  readonly minutes: boolean;
}

/** Resolves a file name relative to the sweep file. */
type Locate = (name: string) => string;

const {
  axisField,
  choicesOf,
  entryField,
  listField,
  orLeftOut,
  plainAxis,
  plainChoice,
  setField,
  textField,
} = axes;

const DEFAULT_METRICS = ['hit_ratio', 'tlt_bytes', 'blt_bytes', 'written_bytes', 'underflows'];

const toggleField = parsedField(textField, (text) =>
  option.toggle(true, '').parse({ true: 'on', false: 'off' }[text] ?? text),
);

function traceEntry(locate: Locate): z.ZodType<Choice<TraceSource>[]> {
  const shape = { name: textField.optional(), generate: textField.optional(), set: setField };
  const what = 'a stored trace, a log file, or a mapping with generate and set';
  return parsedField(entryField(what, 'name', shape), ({ name, generate, set }): Choice<TraceSource>[] => {
    if (name !== undefined && generate === undefined && Object.keys(set).length === 0)
      return plainChoice('trace', name, { name, file: locate(name) });
    if (generate === undefined || name !== undefined) throw new InputError(`Expected ${what}.`);
    return choicesOf(
      'trace',
      set,
      (settings) => axes.withSettings(generate, settings),
      (text) => {
        const { name: model, settings } = parseSpec(text);
        resolveWorkload(model, settings);
        return { model, settings };
      },
    );
  });
}

function topologyEntry(fileOrName: Locate): z.ZodType<Choice<Topology>[]> {
  const entry = entryField('a topology, or a mapping with its file and GraphML settings', 'file', {
    file: textField,
    vso: textField.optional(),
    'default-speed': textField.optional(),
    'drop-unreachable': toggleField.optional(),
  });
  return parsedField(
    entry,
    ({ file, vso, 'default-speed': defaultSpeed, 'drop-unreachable': dropUnreachable }) => {
      const label = [file, vso && `vso=${vso}`, defaultSpeed && `default-speed=${defaultSpeed}`].filter(
        Boolean,
      );
      return plainChoice(
        'topology',
        label.join(' '),
        loadTopology(fileOrName(file), { vso, defaultSpeed, dropUnreachable }),
      );
    },
  );
}

function specEntry(
  axis: string,
  apply: (spec: string, settings: Readonly<Record<string, string>>) => string,
  check: (spec: string) => unknown,
): z.ZodType<Choice<string>[]> {
  const entry = entryField(
    `${axis === 'admission' ? 'an admission rule' : `a ${axis}`}, or a mapping with spec and set`,
    'spec',
    {
      spec: textField,
      set: setField,
    },
  );
  return parsedField(entry, ({ spec, set }) => {
    axes.refuseSplitSpec(spec);
    return choicesOf(
      axis,
      set,
      (settings) => apply(spec, settings),
      (text) => (check(text), text),
    );
  });
}

/** One scenario: `none`, a failure, or a list of failures that happen in the same run. */
const failEntry = parsedField(listField(textField), (specs) => {
  specs.forEach(axes.refuseSplitSpec);
  return plainChoice(
    'fail',
    specs.join(' '),
    specs.filter((spec) => spec !== 'none'),
  );
});

const seedField = parsedField(textField, (text) =>
  option.integer(0, '', { max: Number.MAX_SAFE_INTEGER }).parse(text),
);

/** The schema of `seeds`: a list of seeds, or a count N for the seeds 1 to N. */
const seedsField = z.preprocess(
  (given) => {
    const count =
      typeof given === 'string' && /^\d+$/.test(given) ? Math.min(Number(given), MAX_RUNS + 1) : undefined;
    return count === undefined ? given : Array.from({ length: count }, (_, index) => String(index + 1));
  },
  axes.distinctField(listField(seedField), String),
);

const baselineField = z.preprocess(
  (given) => (typeof given === 'string' ? { policy: given } : given),
  z.record(z.string(), textField, { error: 'Expected a policy, or axis: value pairs.' }),
);

export function readSweep(file: string, plugins: readonly Plugin[] = []): Sweep {
  const locate: Locate = (name) => resolve(dirname(file), name);
  const fileOrName: Locate = (name) => (existsSync(locate(name)) ? locate(name) : name);
  const parseSize = (text: string): number => parseSizeOf(text, 0);
  const withOptions = (spec: string, settings: Readonly<Record<string, string>>): string =>
    Object.entries(settings).reduce((policy, [key, value]) => withOption(policy, key, value, plugins), spec);
  const schema = mappingField('a sweep, with at least a trace and a policy', {
    name: textField.default(parse(file).name),
    trace: axisField(traceEntry(locate)),
    growth: plainAxis('growth', parseGrowth, factorRange),
    'bitrate-factor': plainAxis('bitrate-factor', parseBitrateFactor, factorRange),
    topology: z.preprocess((given) => given ?? 'warren', axisField(topologyEntry(fileOrName))),
    delivery: orLeftOut(axisField(specEntry('delivery', axes.withSettings, resolveDelivery))),
    hardware: orLeftOut(
      axisField(
        parsedField(textField, (text) => plainChoice('hardware', text, loadHardware(fileOrName(text)))),
      ),
    ),
    warmup: plainAxis('warmup', (text) => text === REPEAT || parseDuration(text)),
    buffer: plainAxis('buffer', parseDuration),
    admission: orLeftOut(axisField(specEntry('admission', axes.withSettings, resolveAdmission))),
    patience: plainAxis('patience', parsePatience),
    fail: orLeftOut(axisField(failEntry)),
    ram: plainAxis('ram', parseSize, sizeRange),
    cache: plainAxis('cache', parseSize, sizeRange),
    link: plainAxis('link', parseCapacity, rateRange),
    policy: axisField(specEntry('policy', withOptions, (spec) => resolvePolicy(spec, plugins))),
    seeds: seedsField.default([1]),
    baseline: baselineField.optional(),
    metrics: axes.distinctField(listField(textField), String).default(DEFAULT_METRICS),
    minutes: toggleField.default(true),
  });
  const definition = readTextFile(file);
  const { name, seeds, baseline, metrics, minutes, ...rest } = readYamlFile(file, schema, definition);
  const grid: Grid = rest;
  return withErrorContext(file, () => {
    const points = pointsOf(grid);
    if (points.length * seeds.length > MAX_RUNS) throw tooManyRuns(points.length * seeds.length);
    for (const spec of grid.fail.flatMap((choice) => choice.meaning ?? [])) {
      for (const { meaning } of grid.topology)
        withErrorContext(`fail: ${spec}`, () => parseFailure(meaning, spec));
    }
    const baselines = withErrorContext('baseline', () =>
      baselinesOf(grid, baseline ?? { policy: grid.policy[0].text! }),
    );
    return {
      name,
      file,
      definition,
      points,
      baselines,
      sweptNames: sweptNames(grid),
      seeds,
      metrics,
      minutes,
    };
  });
}
