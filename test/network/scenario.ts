import { Flow, Reader } from '../../src/network/flow.js';
import { Network } from '../../src/network/network.js';

export interface FlowPlan {
  at: number;
  bytes: number;
  links: number[];
  bytesPerSecond?: number;
  isStream?: boolean;
  isBackground?: boolean;
}

export interface ReaderPlan {
  /** An index into the flows, of one that has started by `at`. */
  flow: number;
  at: number;
  from: number;
  to: number;
}

export interface Scenario {
  capacities: number[];
  flows: FlowPlan[];
  readers?: ReaderPlan[];
  /** When the meter is read, in rising order. It is read once more after the last flow. */
  readings?: number[];
}

export const COUNTERS = [
  'bytes',
  'flowSeconds',
  'streams',
  'transfers',
  'newStreams',
  'newTransfers',
] as const;
export type Reading = Record<(typeof COUNTERS)[number], number[]>;

export interface Outcome {
  finishes: number[];
  readers: { finish: number; lag: number }[];
  readings: Reading[];
}

export class TestFlow extends Flow {
  constructor(
    { bytes, bytesPerSecond = 0, isStream = false, isBackground = false }: Omit<FlowPlan, 'at' | 'links'>,
    readonly finished: () => void,
  ) {
    super(bytes, bytesPerSecond, isStream);
    this.isBackground = isBackground;
    this.isBooked = !isBackground;
  }
}

export class TestReader extends Reader {
  constructor(readonly finished: () => void) {
    super();
  }
}

export function runUntil(network: Network, clock: { now: number }, time: number): void {
  while (!network.idle && network.nextEventTime <= time) {
    if (network.nextEventTime < clock.now) throw new Error('The network asked for a time in the past.');
    clock.now = network.nextEventTime;
    network.step();
  }
  if (time < Infinity) clock.now = time;
}

function once<T>(results: T[], index: number, result: T): void {
  if (index in results) throw new Error('finished() was called twice.');
  results[index] = result;
}

/** Plays a scenario on the real `Network`. */
export function play({ capacities, flows, readers = [], readings = [] }: Scenario): Outcome {
  const clock = { now: 0 };
  const network = new Network(clock, capacities);
  const outcome: Outcome = { finishes: [], readers: [], readings: [] };
  const paths = flows.map(({ links }) => links.join());
  const routes = flows.map(({ links }, flow) => ({ id: paths.indexOf(paths[flow]), links }));
  const live = flows.map((plan, flow) => new TestFlow(plan, () => once(outcome.finishes, flow, clock.now)));
  const follow = ({ flow, from, to }: ReaderPlan, index: number) => {
    const reader = new TestReader(() => once(outcome.readers, index, { finish: clock.now, lag: reader.lag }));
    network.follow(reader, live[flow], from, to);
  };
  const read = () =>
    network.readMeter((meter) => {
      outcome.readings.push(Object.fromEntries(COUNTERS.map((name) => [name, [...meter[name]]])) as Reading);
    });

  const actions = [
    ...flows.map(({ at }, flow) => ({ at, act: () => network.start(live[flow], routes[flow]) })),
    ...readers.map((plan, index) => ({ at: plan.at, act: () => follow(plan, index) })),
    ...[...readings, Infinity].map((at) => ({ at, act: read })),
  ];
  for (const { at, act } of actions.sort((x, y) => x.at - y.at)) {
    runUntil(network, clock, at);
    act();
  }
  return outcome;
}
