import { InputError } from '../base/errors.js';
import { formatCount } from '../base/quantity.js';
import type { Titles } from '../trace/trace.js';

/** How titles are cut into units. Whole titles are chunks of infinite length. */
export interface Chunking {
  readonly measure: 'bytes' | 'seconds';
  readonly length: number;
}

const MAX_UNITS = 20e6;

/** The byte that plays at `seconds`. All boundaries use this rounding, so that equal times give equal bytes. */
function byteAt(seconds: number, bytesPerSecond: number): number {
  return Math.round(seconds * bytesPerSecond);
}

/** How long a viewing of a title of this size and rate plays. An object has no playback. */
export function playSecondsOf(
  size: number,
  bytesPerSecond: number,
  offset: number,
  duration: number,
): number {
  if (bytesPerSecond === 0) return 0;
  const left = size / bytesPerSecond - offset;
  return duration < left ? duration : left > 0 ? left : 0;
}

/** The byte of a title that plays at `seconds`, or else its end. */
function byteOf(size: number, bytesPerSecond: number, seconds: number): number {
  const byte = byteAt(seconds, bytesPerSecond);
  return byte < size ? byte : size;
}

/** The bytes of a viewing. An object is read whole. */
export function playBytesOf(size: number, bytesPerSecond: number, offset: number, duration: number): number {
  if (bytesPerSecond === 0) return size;
  const end = byteOf(size, bytesPerSecond, offset + duration);
  return offset === 0 ? end : end - byteOf(size, bytesPerSecond, offset);
}

/** The number of one-second blocks of video that begin between two bytes of a title. */
export function blocksBetween(from: number, to: number, bytesPerSecond: number): number {
  return Math.ceil((to - 0.5) / bytesPerSecond) - Math.ceil((from - 0.5) / bytesPerSecond);
}

/**
 * The catalogue of units. A unit is what a cache stores and evicts: a whole title, or one chunk of a title. A title's
 * units have consecutive ids.
 */
export class Units {
  readonly count: number;
  /** By title: the id of its first unit. An extra entry at the end holds `count`. */
  readonly first: Uint32Array;
  /** By title: bytes per second of playback, or 0 for an object. */
  readonly bytesPerSecond: Float64Array;
  readonly title: Uint32Array;
  readonly sizeBytes: Float64Array;
  /** Whether any title has several units. If none has, a unit's id is its title's. */
  readonly isChunked: boolean;

  constructor(
    readonly titles: Titles,
    private readonly chunking: Chunking,
  ) {
    this.bytesPerSecond = Float64Array.from(titles.bitrateBps).map((bps) => bps / 8);
    this.first = new Uint32Array(this.bytesPerSecond.length + 1);
    this.count = this.numberUnits();
    this.title = new Uint32Array(this.count);
    this.isChunked = this.count > this.bytesPerSecond.length;
    this.sizeBytes = this.isChunked ? new Float64Array(this.count) : titles.sizeBytes;
    for (let unit = 0, title = 0; unit < this.count; unit++) {
      if (unit === this.first[title + 1]) title++;
      const chunk = unit - this.first[title];
      this.title[unit] = title;
      if (!this.isChunked) continue;
      const end = Math.min(
        this.chunkStartByte(chunk + 1, this.bytesPerSecond[title]),
        titles.sizeBytes[title],
      );
      this.sizeBytes[unit] = end - this.chunkStartByte(chunk, this.bytesPerSecond[title]);
    }
  }

  /** `title[unit]`, without a load from memory where that is not needed. */
  titleOf(unit: number): number {
    return this.isChunked ? this.title[unit] : unit;
  }

  /** The unit's number within its title, from 0. */
  chunkOf(unit: number): number {
    return this.isChunked ? unit - this.first[this.title[unit]] : 0;
  }

  /** The unit that holds `byte`, or the title's last unit when `byte` lies beyond the end. */
  at(title: number, byte: number): number {
    if (!this.isChunked) return title;
    if (byte === 0) return this.first[title];
    return Math.min(this.first[title] + this.chunkAt(title, byte), this.first[title + 1] - 1);
  }

  /** The first byte of a viewing. An object is read from its start. */
  firstByte(title: number, offset: number): number {
    return offset === 0 ? 0 : this.byteOf(title, offset);
  }

  /** The byte after the last of a viewing. An object is read whole. */
  endByte(title: number, offset: number, duration: number): number {
    return this.bytesPerSecond[title] > 0
      ? this.byteOf(title, offset + duration)
      : this.titles.sizeBytes[title];
  }

  /** How long a viewing plays. An object has no playback. */
  playSeconds(title: number, offset: number, duration: number): number {
    return playSecondsOf(this.titles.sizeBytes[title], this.bytesPerSecond[title], offset, duration);
  }

  /** The playing time from the start of the title to the start of the unit. */
  startSeconds(unit: number): number {
    return this.chunkStartSeconds(this.chunkOf(unit), this.bytesPerSecond[this.title[unit]]);
  }

  /** The playing time from the start of a title to the start of a chunk, at the given playback rate. */
  chunkStartSeconds(chunk: number, bytesPerSecond: number): number {
    const { measure, length } = this.chunking;
    return measure === 'seconds'
      ? chunk * length
      : this.chunkStartByte(chunk, bytesPerSecond) / bytesPerSecond;
  }

  /** The first byte of a chunk, at the given playback rate. The result may lie beyond the title's end. */
  chunkStartByte(chunk: number, bytesPerSecond: number): number {
    const { measure, length } = this.chunking;
    if (chunk === 0) return 0;
    if (measure === 'bytes') return Math.round(chunk * length);
    return bytesPerSecond > 0 ? byteAt(chunk * length, bytesPerSecond) : Infinity;
  }

  private byteOf(title: number, seconds: number): number {
    return byteOf(this.titles.sizeBytes[title], this.bytesPerSecond[title], seconds);
  }

  private numberUnits(): number {
    let count = 0;
    this.titles.sizeBytes.forEach((size, title) => {
      if (this.chunkBytes(title) < 1)
        throw new InputError('A chunk would be under one byte. Make it longer.');
      count += this.chunkAt(title, size - 1) + 1;
      this.first[title + 1] = count;
    });
    if (count <= Math.max(MAX_UNITS, this.bytesPerSecond.length)) return count;
    throw new InputError(
      `The library would be cut into ${formatCount(count, 'chunk')}. The most is ${MAX_UNITS / 1e6} million: ` +
        'make them longer, and give a unit, as in chunk=60s or chunk=500MB.',
    );
  }

  private chunkBytes(title: number): number {
    const { measure, length } = this.chunking;
    if (measure === 'bytes') return length;
    return this.bytesPerSecond[title] > 0 ? length * this.bytesPerSecond[title] : Infinity;
  }

  private chunkAt(title: number, byte: number): number {
    // Rounding moves a boundary by at most half a byte, so the estimate is at most one short.
    const chunk = Math.floor(byte / this.chunkBytes(title));
    return this.chunkStartByte(chunk + 1, this.bytesPerSecond[title]) <= byte ? chunk + 1 : chunk;
  }
}
