import { unknownChoice, withErrorContext } from '../base/errors.js';
import { option, optional, resolveOptions, type OptionValues } from '../base/options.js';
import { formatSpec, parseSpec } from '../base/spec.js';
import { PURGE_RULES } from './set-top-cache.js';

const QUEUE_RULES = ['fcfs', 'mql', 'mcf'] as const;
export type QueueRule = (typeof QUEUE_RULES)[number];

const MERGING_OPTIONS = {
  channels: optional(option.integer('unlimited', 'Streams that a VHO can send at once', { min: 1 })),
  reserved: option.number('10%', 'The share of the channels that only interactive streams may use', {
    max: 0.99,
  }),
  tolerance: option.duration(
    '10s',
    'How far from the wanted position a stream may be to serve an interaction',
  ),
  patience: option.duration('30s', 'The mean time after which a waiting or blocked viewer gives up', {
    above: 0,
  }),
  waiting: option.choice('fcfs', QUEUE_RULES, 'Which waiting queue gets a free channel'),
  blocking: option.choice('fcfs', QUEUE_RULES, 'Which blocked viewer gets a free channel'),
  cache: option.bytes('unlimited', 'The size of a set-top cache'),
  purge: option.choice('adaptive', PURGE_RULES, 'What a full set-top cache gives up'),
  'purge-block': option.duration('50s', 'How much it gives up at once; never over half of it', { min: 1 }),
  c2l: option.toggle(false, 'Continue to listen: a paused viewer purges, and keeps their streams, when full'),
  contiguous: option.toggle(false, 'Clear the set-top cache when an interaction leaves it'),
};

const PATCHING_OPTIONS = {
  ...MERGING_OPTIONS,
  threshold: optional(option.duration('auto', 'The longest patch. auto: the mean cost of a viewer so far')),
};

const DELIVERIES = { unicast: {}, patching: PATCHING_OPTIONS, ermt: MERGING_OPTIONS };

export type MergingOptions = OptionValues<typeof MERGING_OPTIONS> & {
  readonly scheme: 'patching' | 'ermt';
  readonly threshold?: number;
};

interface ResolvedDelivery {
  /** The stream-merging options; undefined under unicast. */
  readonly merging?: MergingOptions;
  /** The delivery scheme with every option spelled out. */
  readonly spec: string;
}

/** Parses and checks a `--delivery` value, such as `ermt:channels=300`. */
export function resolveDelivery(spec: string): ResolvedDelivery {
  return withErrorContext(`--delivery ${spec}`, () => {
    const { name, settings: given } = parseSpec(spec);
    if (!Object.hasOwn(DELIVERIES, name)) throw unknownChoice('delivery', name, Object.keys(DELIVERIES));
    const kind = name as keyof typeof DELIVERIES;
    const { values, settings } = resolveOptions(DELIVERIES[kind], given);
    const merging = kind === 'unicast' ? undefined : ({ ...values, scheme: kind } as MergingOptions);
    return { merging, spec: formatSpec({ name, settings }) };
  });
}
