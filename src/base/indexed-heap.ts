import { grown } from './columns.js';

/** The id that stands for "no element". */
export const NONE = -1;

/**
 * A binary min-heap of dense ids (small integers), ordered by key and then by tie-breaker. Any id can be given a new
 * key or removed.
 */
export class IndexedHeap {
  size = 0;
  private ids = new Int32Array(16);
  /** The first is Infinity while the heap is empty, since `topKey` is read before every event. */
  private keys = new Float64Array(16).fill(Infinity);
  private ties = new Float64Array(16);
  /** By id: its index in the heap plus one, or 0 when the id is absent. */
  private places: Int32Array;

  constructor(idCount = 16) {
    this.places = new Int32Array(idCount);
  }

  has(id: number): boolean {
    return id < this.places.length && this.places[id] !== 0;
  }

  get top(): number {
    return this.size > 0 ? this.ids[0] : NONE;
  }

  get topKey(): number {
    return this.keys[0];
  }

  get topTie(): number {
    return this.ties[0];
  }

  /** The key of an id that is in the heap. */
  keyOf(id: number): number {
    return this.keys[this.places[id] - 1];
  }

  /** Adds `id`, or changes its key. */
  set(id: number, key: number, tie: number): void {
    if (id >= this.places.length) this.places = grown(this.places, id + 1);
    const place = this.places[id] - 1;
    this.settle(place >= 0 ? place : this.newPlace(), id, key, tie);
  }

  delete(id: number): void {
    if (!this.has(id)) return;
    const place = this.places[id] - 1;
    const last = --this.size;
    this.places[id] = 0;
    if (place !== last) this.settle(place, this.ids[last], this.keys[last], this.ties[last]);
    else if (last === 0) this.keys[0] = Infinity;
  }

  /** A copy of the ids, in no order. */
  contents(): Int32Array {
    return this.ids.slice(0, this.size);
  }

  clear(): void {
    while (this.size > 0) this.places[this.ids[--this.size]] = 0;
    this.keys[0] = Infinity;
  }

  private newPlace(): number {
    if (this.size === this.ids.length) {
      this.ids = grown(this.ids, 0);
      this.keys = grown(this.keys, 0);
      this.ties = grown(this.ties, 0);
    }
    return this.size++;
  }

  /** Sifts the hole at `place` up or down to where the entry belongs, and writes the entry there. */
  private settle(place: number, id: number, key: number, tie: number): void {
    const { ids, keys, ties, places, size } = this;
    const from = place;
    while (place > 0) {
      const parent = (place - 1) >> 1;
      if (!precedes(key, tie, keys[parent], ties[parent])) break;
      places[(ids[place] = ids[parent])] = place + 1;
      keys[place] = keys[parent];
      ties[place] = ties[parent];
      place = parent;
    }
    if (place === from) {
      for (let child = 2 * place + 1; child < size; child = 2 * place + 1) {
        const right = child + 1;
        // Either child is equally likely to be smaller, so arithmetic is faster than a branch that is often
        // mispredicted.
        if (right < size)
          child += keys[right] === keys[child] ? +(ties[right] < ties[child]) : +(keys[right] < keys[child]);
        if (!precedes(keys[child], ties[child], key, tie)) break;
        places[(ids[place] = ids[child])] = place + 1;
        keys[place] = keys[child];
        ties[place] = ties[child];
        place = child;
      }
    }
    ids[place] = id;
    keys[place] = key;
    ties[place] = tie;
    places[id] = place + 1;
  }
}

function precedes(key: number, tie: number, otherKey: number, otherTie: number): boolean {
  return key < otherKey || (key === otherKey && tie < otherTie);
}
