import type { Clock } from '../base/clock.js';
import { InputError } from '../base/errors.js';
import { DAY, MINUTE } from '../base/quantity.js';
import type { Network } from '../network/network.js';
import type { Timers } from './timers.js';

interface EventSource {
  /** The time of the source's next event, or Infinity when it has none. */
  readonly nextEventTime: number;
  step(): void;
}

interface EngineParts {
  readonly clock: { -readonly [K in keyof Clock]: Clock[K] };
  readonly network: EventSource & Pick<Network, 'hasRoomToOverlap' | 'backlogSeconds'>;
  readonly timers: Timers;
  readonly playback: EventSource;
  readonly warmupSeconds: number;
  /** Reads the link meters, which have run since the given time. */
  readonly readMeters: (since: number) => void;
}

/** A flow that finishes within this time after another event is treated as simultaneous, and is handled first. */
const TIE_SECONDS = 1e-9;
/**
 * The tie tolerance when links cannot book a stream twice. One chunk's stream ends as the next chunk is read, apart
 * from rounding to whole bytes. The first booking must be released before the next is made, or the viewer's own stream
 * would cause a refusal.
 */
const BOOKING_TIE_SECONDS = 1e-4;
const MAX_BACKLOG_DAYS = 3650;

/** The meters are read each minute, and when the warm-up ends. */
export function nextReadingAfter(time: number, warmupSeconds: number): number {
  const minute = (Math.floor(time / MINUTE) + 1) * MINUTE;
  return time < warmupSeconds ? Math.min(minute, warmupSeconds) : minute;
}

/** `Math.min`, without its tests for NaN and -0. */
function earlier(x: number, y: number): number {
  return x < y ? x : y;
}

/**
 * The discrete-event loop of the SSD tier and the network. Simultaneous events run in this order: flows finish, meters
 * are read, timers fire, viewers move on.
 */
export class Engine {
  private meteredSince = 0;
  private nextReading = 0;
  private readingsSinceRequest = 0;
  private readonly tieSeconds: number;

  constructor(private readonly parts: EngineParts) {
    this.tieSeconds = parts.network.hasRoomToOverlap ? TIE_SECONDS : BOOKING_TIE_SECONDS;
  }

  /** Whether no event is due up to and at `time`, so that the clock can simply be set to it. */
  isQuietThrough(time: number): boolean {
    return time < this.parts.playback.nextEventTime && this.hasOnlyViewersThrough(time);
  }

  /** Whether no flow, timer or reading of the meters is due up to and at `time`. */
  private hasOnlyViewersThrough(time: number): boolean {
    const { network, timers } = this.parts;
    return (
      time + this.tieSeconds < network.nextEventTime && time < timers.nextEventTime && time < this.nextReading
    );
  }

  /** Runs every event up to and at `time`, so that a request can start then. Infinity drains the network. */
  advanceTo(time: number): void {
    const { clock, network, timers, playback } = this.parts;
    this.readingsSinceRequest = 0;
    for (;;) {
      // Viewers move from chunk to chunk far more often than anything else happens.
      while (playback.nextEventTime <= time && this.hasOnlyViewersThrough(playback.nextEventTime)) {
        clock.now = playback.nextEventTime;
        playback.step();
      }
      const flowTime = network.nextEventTime;
      const viewerTime = earlier(time, playback.nextEventTime);
      // Timers alone do not keep a run going.
      const over = flowTime === Infinity && viewerTime === Infinity;
      const workTime = over ? Infinity : earlier(viewerTime, timers.nextEventTime);
      const next = earlier(workTime, this.nextReading);
      if (next === Infinity) return;
      if (flowTime <= next + this.tieSeconds) {
        const dueAt = earlier(flowTime, next);
        if (dueAt > clock.now) clock.now = dueAt;
        network.step();
        continue;
      }
      clock.now = next;
      if (this.nextReading === next) this.readMeters(flowTime === Infinity ? workTime : next);
      else if (timers.nextEventTime === next) timers.step();
      else if (playback.nextEventTime === next) playback.step();
      else return;
    }
  }

  /** Reads the meters and schedules the next reading. Readings are skipped while the network is idle until `resume`. */
  private readMeters(resume: number): void {
    const { readMeters, warmupSeconds, network } = this.parts;
    readMeters(this.meteredSince);
    this.meteredSince = resume;
    this.nextReading = nextReadingAfter(resume, warmupSeconds);
    // Checking the backlog once a day detects the error early, without first recording ten years of minutes.
    const busySeconds = ++this.readingsSinceRequest * MINUTE;
    const backlogSeconds = busySeconds % DAY === 0 ? network.backlogSeconds() : 0;
    if (busySeconds + backlogSeconds > MAX_BACKLOG_DAYS * DAY) {
      throw new InputError(
        `The network would still be busy ${MAX_BACKLOG_DAYS} days after a request. Check the units of the links' ` +
          'capacities and of the sizes and bitrates: a bare number is bits per second, or bytes.',
      );
    }
  }
}
