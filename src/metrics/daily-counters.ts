import { lowerBound } from '../base/search.js';
import type { Calendar, CalendarDay } from '../model/calendar.js';
import { ChunkCounts } from './chunk-counts.js';
import type { DeliveryTally } from './delivery-tally.js';
import { RamTally } from './ram-tally.js';
import { Tally } from './tally.js';

/** The counts of one day, or of the warm-up. */
export class DayCounters {
  readonly sites: Tally[];
  readonly ram: RamTally[];
  /** By site, under multicast delivery. */
  readonly delivery: (DeliveryTally | undefined)[] = [];
  /** The bytes sent between sites, by destination and then source. */
  readonly peerBytes: (Float64Array | undefined)[];
  /** Flows begun, by link direction. */
  readonly streams: Float64Array;
  readonly transfers: Float64Array;
  /**
   * The bytes that the VSO sent, with a multicast counted once. A plain number would outgrow V8's small integers, and
   * the change of shape keeps the read path from being optimised.
   */
  readonly originBytes = new Float64Array(1);

  constructor(
    readonly day: CalendarDay,
    /** The part of the day that these counters cover, on the run's clock. */
    readonly from: number,
    readonly to: number,
    { sites, directions }: CountersShape,
    /** All measured days share these, and the warm-up has its own. */
    readonly chunks: ChunkCounts,
  ) {
    this.sites = Array.from({ length: sites }, () => new Tally());
    this.ram = this.sites.map(() => new RamTally());
    this.streams = new Float64Array(directions);
    this.transfers = new Float64Array(directions);
    this.peerBytes = this.sites.map(() => undefined);
  }

  addPeerBytes(source: number, destination: number, bytes: number): void {
    (this.peerBytes[destination] ??= new Float64Array(this.sites.length))[source] += bytes;
  }
}

interface CountersShape {
  readonly sites: number;
  readonly directions: number;
}

/** The counters of each day. They are created on first use, so that days without events cost nothing. */
export class DailyCounters {
  readonly warmup: DayCounters;
  /** The days after the warm-up in ascending order, and their end times. */
  readonly measured: DayCounters[] = [];
  readonly chunks = new ChunkCounts();
  private readonly ends: number[] = [];
  /**
   * The two most recently used days. Reads of viewings that began before midnight interleave with those of the next
   * day.
   */
  private latest: DayCounters;
  private previous: DayCounters;

  constructor(
    private readonly calendar: Calendar,
    warmupSeconds: number,
    private readonly shape: CountersShape,
  ) {
    this.latest =
      this.previous =
      this.warmup =
        new DayCounters(calendar.day(0), 0, warmupSeconds, shape, new ChunkCounts());
  }

  at(time: number): DayCounters {
    const { latest } = this;
    return time >= latest.from && time < latest.to ? latest : this.change(time);
  }

  private change(time: number): DayCounters {
    const { latest, previous } = this;
    this.previous = latest;
    return (this.latest = time >= previous.from && time < previous.to ? previous : this.find(time));
  }

  private find(time: number): DayCounters {
    if (time < this.warmup.to) return this.warmup;
    let index = lowerBound(this.ends, time);
    if (this.ends[index] === time) index++;
    if (index < this.ends.length && time >= this.measured[index].from) return this.measured[index];
    const day = this.calendar.dayAt(time);
    const dayCounters = new DayCounters(
      day,
      Math.max(day.from, this.warmup.to),
      day.to,
      this.shape,
      this.chunks,
    );
    this.measured.splice(index, 0, dayCounters);
    this.ends.splice(index, 0, dayCounters.to);
    return dayCounters;
  }
}
