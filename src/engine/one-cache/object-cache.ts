// One cache of objects with no network. Nobody watches an object and it arrives at once, so there are no events, and
// what is left of `UnitCache` is the loop below. It calls the same hooks of a policy in the same order.
import { NONE } from '../../base/indexed-heap.js';
import { randomStream, type Random } from '../../base/random.js';
import type { Units } from '../../model/units.js';
import type { VsoView } from '../../policies/policy.js';
import { prefetchSeconds, type ResolvedPolicy } from '../../policies/spec.js';
import { badVictim, type Room, type SitePolicy, type SiteView } from '../../site/cache-policy.js';
import { Pins, type PinWatch } from '../../site/pins.js';
import { UnitRecords } from '../../site/unit-records.js';
import type { Misses, ObjectLog } from './object-log.js';

// The states of an object.
const ABSENT = 0;
const PRESENT = 1;
/** Present, and named as a victim for the current admission. */
const TAKEN = 2;

/** The hooks that the directory or playback call, neither of which an `ObjectCache` has. */
const REPLAY_HOOKS: readonly (keyof SitePolicy)[] = [
  'chooseSource',
  'holdersChanged',
  'viewerJoined',
  'viewerLeft',
  'guaranteedHits',
];

/** Whether the settings leave nothing to simulate but whole objects in one cache. */
export function isPlainCache(policy: ResolvedPolicy): boolean {
  const { definition, values, ram } = policy;
  return (
    !ram &&
    !definition.places &&
    !definition.offline &&
    values.chunk.length === Infinity &&
    values.feeds === undefined &&
    values.source !== 'path' &&
    values.source !== 'hash' &&
    prefetchSeconds(policy) === undefined
  );
}

interface Setup {
  readonly log: Omit<ObjectLog, 'measuredBytes'>;
  readonly units: Units;
  readonly site: number;
  readonly capacityBytes: number;
  readonly seed: number;
  /** Called when the policy asks about the network. It must throw. */
  readonly needsNetwork: () => never;
  /** Called after each miss, with the request's index. `victims` is undefined if the object was not admitted. */
  readonly onMiss?: (index: number, victims: readonly number[] | undefined) => void;
}

class Victims implements Room {
  readonly victims: number[] = [];
  shortfall = 0;

  constructor(
    private readonly states: Uint8Array,
    private readonly sizeBytes: Float64Array,
  ) {}

  get enough(): boolean {
    return this.shortfall <= 0;
  }

  take(unit: number): boolean {
    if (this.states[unit] !== PRESENT) throw badVictim(unit, this.states[unit] === TAKEN);
    this.states[unit] = TAKEN;
    this.victims.push(unit);
    this.shortfall -= this.sizeBytes[unit];
    return true;
  }
}

export class ObjectCache implements SiteView, Misses {
  readonly units: Units;
  readonly unitCount: number;
  readonly site: number;
  readonly capacityBytes: number;
  readonly random: Random;
  misses = 0;
  missed_bytes = 0;
  private readonly sizeBytes: Float64Array;
  private readonly states: Uint8Array;
  /** By object: its latest read among the first `notedReads`. Most policies never ask, so it is filled on demand. */
  private readonly lastReads: Int32Array;
  private notedReads = 0;
  private readonly room: Victims;
  private pins?: Pins;
  private usedBytes = 0;
  private readCount = 0;
  /** The object that the policy is being told it has admitted. Its transfer pins it for that long. */
  private arriving = NONE;

  constructor(private readonly setup: Setup) {
    this.units = setup.units;
    this.unitCount = setup.units.count;
    this.site = setup.site;
    this.capacityBytes = setup.capacityBytes;
    this.random = randomStream(setup.seed, `policy/${setup.site}`);
    this.sizeBytes = setup.units.sizeBytes;
    this.states = new Uint8Array(this.unitCount);
    this.lastReads = new Int32Array(this.unitCount);
    this.room = new Victims(this.states, this.sizeBytes);
  }

  /** Creates the cache's policy. It calls `needsNetwork` if the policy wants more of a run than this cache has. */
  createPolicy({ definition, values }: ResolvedPolicy): SitePolicy {
    const { units, needsNetwork } = this.setup;
    const vsoView = new Proxy({} as VsoView, { get: (_, key) => (key === 'units' ? units : needsNetwork()) });
    const policy = definition.start(values, vsoView)(this);
    if (REPLAY_HOOKS.some((hook) => policy[hook] !== undefined)) needsNetwork();
    return policy;
  }

  /** Plays the log's requests from index `from` up to `to`. */
  play(policy: SitePolicy, from: number, to: number): void {
    const { states } = this;
    const { title, firstMeasured } = this.setup.log;
    for (let index = from; index < to; index++) {
      const unit = title[index];
      this.readCount = index + 1;
      policy.requested?.(unit);
      if (states[unit] !== ABSENT) {
        policy.hit?.(unit);
        continue;
      }
      if (index >= firstMeasured) {
        this.misses++;
        this.missed_bytes += this.sizeBytes[unit];
      }
      const isAdmitted = this.admit(policy, unit);
      this.setup.onMiss?.(index, isAdmitted ? this.room.victims : undefined);
    }
  }

  private admit(policy: SitePolicy, unit: number): boolean {
    const { victims } = this.room;
    while (victims.length > 0) victims.pop();
    const size = this.sizeBytes[unit];
    if (size > this.capacityBytes || policy.admits?.(unit) === false) return false;
    const shortfall = this.usedBytes + size - this.capacityBytes;
    if (shortfall > 0 && !this.makeRoom(policy, unit, shortfall)) return false;
    this.states[unit] = PRESENT;
    this.usedBytes += size;
    this.arriving = unit;
    policy.admitted?.(unit);
    this.arriving = NONE;
    return true;
  }

  /** Evicts the policy's victims if they free enough space, and returns whether they did. */
  private makeRoom(policy: SitePolicy, unit: number, shortfall: number): boolean {
    const { room, states } = this;
    const { victims } = room;
    room.shortfall = shortfall;
    policy.makeRoom(unit, room);
    if (!room.enough) {
      for (const victim of victims) states[victim] = PRESENT;
      return false;
    }
    for (let taken = 0; taken < victims.length; taken++) {
      const victim = victims[taken];
      states[victim] = ABSENT;
      this.usedBytes -= this.sizeBytes[victim];
      policy.evicted?.(victim);
    }
    return true;
  }

  get now(): number {
    const { start, origin } = this.setup.log;
    return this.readCount === 0 ? 0 : start[this.readCount - 1] - origin;
  }

  sizeOf(unit: number): number {
    return this.sizeBytes[unit];
  }

  titleOf(unit: number): number {
    return unit;
  }

  chunkOf(): number {
    return 0;
  }

  has(unit: number): boolean {
    return this.states[unit] > ABSENT;
  }

  isPinned(unit: number): boolean {
    return unit === this.arriving && unit !== NONE;
  }

  lastRead(unit: number): number {
    const { title } = this.setup.log;
    while (this.notedReads < this.readCount) this.lastReads[title[this.notedReads]] = ++this.notedReads;
    return this.lastReads[unit];
  }

  /** The only other holder is the VSO. */
  hopsToHolder(): number {
    return 1;
  }

  fetchCostPerByte(): number {
    return this.setup.needsNetwork();
  }

  /** No pin outlasts a request, so a watch gives back each unit as soon as it is asked. */
  newPinWatch(): PinWatch {
    this.pins ??= new Pins({ now: 0 }, new UnitRecords(this.unitCount), this.sizeBytes);
    return this.pins.newWatch();
  }
}
