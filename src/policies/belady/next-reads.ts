// Finds when one site will next read each unit, using memory proportional to the viewings and not to their reads.
//
// A viewing *enters* its first unit when it starts, and *passes* into each later one at zero + startSeconds(unit),
// where zero = start - offset. So the viewings of a title pass into all its units in the same order, that of their
// zeros. Each unit needs only a cursor into that order, and a linked list of the viewings that enter there.
import { NONE } from '../../base/indexed-heap.js';
import { durationOf, offsetOf, type Reads } from '../../model/reads.js';
import type { Units } from '../../model/units.js';

export class NextReads {
  /** By unit: seconds from the log's first request to the next read, or Infinity. */
  readonly time: Float64Array;
  /** By unit: a tie-breaker that orders simultaneous reads as playback does, by request and then by unit. */
  readonly turn: Float64Array;

  /** By viewing: its number in the log, and the next viewing that enters the same unit. */
  private readonly request: Uint32Array;
  private readonly laterEntry: Int32Array;
  /** By unit: the next viewing to enter, and whether that is the next read. */
  private readonly entry: Int32Array;
  private readonly entryIsNext: Uint8Array;

  /** The viewings that read several units, by title and then by zero. */
  private readonly passes: {
    request: Uint32Array;
    zero: Float64Array;
    first: Uint32Array;
    last: Uint32Array;
  };
  /** By title: the end of its range in `passes`. */
  private readonly passesEnd: Uint32Array;
  /** By unit: the index in `passes` of the next viewing to pass into it. */
  private readonly cursor: Uint32Array;

  constructor(
    private readonly units: Units,
    private readonly reads: Reads,
    site: number,
  ) {
    const here: number[] = [];
    reads.site.forEach((at, request) => at === site && here.push(request));
    const request = (this.request = Uint32Array.from(here));
    const first = request.map((each) => this.firstUnit(each));
    const last = request.map((each) => this.lastUnit(each));

    this.entry = new Int32Array(units.count).fill(NONE);
    this.laterEntry = new Int32Array(request.length);
    const passing: number[][] = Array.from(units.bytesPerSecond, () => []);
    for (let viewing = request.length - 1; viewing >= 0; viewing--) {
      this.laterEntry[viewing] = this.entry[first[viewing]];
      this.entry[first[viewing]] = viewing;
      if (last[viewing] > first[viewing]) passing[units.title[first[viewing]]].push(viewing);
    }

    const zeroOf = (viewing: number): number => this.zeroOf(request[viewing]);
    const order = Uint32Array.from(
      passing.flatMap((of) => of.sort((a, b) => zeroOf(a) - zeroOf(b) || a - b)),
    );
    this.passes = {
      request: order.map((viewing) => request[viewing]),
      zero: Float64Array.from(order).map(zeroOf),
      first: order.map((viewing) => first[viewing]),
      last: order.map((viewing) => last[viewing]),
    };
    let total = 0;
    this.passesEnd = Uint32Array.from(passing, ({ length }) => (total += length));
    this.cursor = units.title.map((title) => this.passesEnd[title] - passing[title].length);

    this.time = new Float64Array(units.count);
    this.turn = new Float64Array(units.count);
    this.entryIsNext = new Uint8Array(units.count);
    for (let unit = 0; unit < units.count; unit++) this.find(unit);
  }

  /** The unit's next read has been made. */
  advance(unit: number): void {
    if (this.entryIsNext[unit]) this.entry[unit] = this.laterEntry[this.entry[unit]];
    else this.cursor[unit]++;
    this.find(unit);
  }

  /** Cancels a viewing's reads after `lastUnit`, and returns the units that it will no longer read. */
  cancel(request: number, lastUnit: number): number[] {
    const { passes } = this;
    const last = this.lastUnit(request);
    if (last <= lastUnit) return [];
    passes.last[passes.request.indexOf(request, this.cursor[last])] = lastUnit;
    const skipped = Array.from({ length: last - lastUnit }, (_, index) => lastUnit + 1 + index);
    for (const unit of skipped) this.find(unit);
    return skipped;
  }

  /** Whether `unit` is next read before `other`. False when neither is read again. */
  isSooner(unit: number, other: number): boolean {
    const { time, turn } = this;
    return time[unit] < time[other] || (time[unit] === time[other] && turn[unit] < turn[other]);
  }

  private find(unit: number): void {
    const { units, passes } = this;
    const title = units.title[unit];
    const end = this.passesEnd[title];
    let place = this.cursor[unit];
    while (place < end && !(passes.first[place] < unit && unit <= passes.last[place])) place++;
    this.cursor[unit] = place;

    let time = Infinity;
    let request = Infinity;
    if (place < end) {
      time = passes.zero[place] + (units.bytesPerSecond[title] > 0 ? units.startSeconds(unit) : 0);
      request = passes.request[place];
    }
    this.entryIsNext[unit] = 0;
    if (this.entry[unit] !== NONE) {
      const entering = this.request[this.entry[unit]];
      const start = this.startOf(entering);
      if (start < time || (start === time && entering < request)) {
        time = start;
        request = entering;
        this.entryIsNext[unit] = 1;
      }
    }
    this.time[unit] = time;
    this.turn[unit] = request * units.count + unit;
  }

  private startOf(request: number): number {
    return this.reads.start[request] - this.reads.start[0];
  }

  private offsetOf(request: number): number {
    return this.units.bytesPerSecond[this.reads.title[request]] > 0 ? offsetOf(this.reads, request) : 0;
  }

  private zeroOf(request: number): number {
    return this.startOf(request) - this.offsetOf(request);
  }

  private firstUnit(request: number): number {
    const title = this.reads.title[request];
    return this.units.at(title, this.units.firstByte(title, this.offsetOf(request)));
  }

  /** The last unit that a viewing reads. For a viewing of zero length, this may precede its first unit. */
  private lastUnit(request: number): number {
    const { units, reads } = this;
    const title = reads.title[request];
    const endByte = units.endByte(title, this.offsetOf(request), durationOf(reads, request));
    return units.at(title, Math.max(0, endByte - 1));
  }
}
