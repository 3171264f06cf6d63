import { hashText } from '../base/hash.js';
import { lowerBound } from '../base/search.js';

const BITS = 32;
const CIRCLE = 2 ** BITS;

/**
 * The Chord distributed hash table (Stoica et al., 2003): consistent hashing on a circle of 32-bit ids, with
 * finger-table routing.
 */
export class Chord {
  /** The nodes in their order round the circle. */
  private readonly sites: number[];
  private readonly points: number[] = [];
  private readonly places = new Map<number, number>();

  constructor(nodes: readonly { site: number; name: string }[]) {
    const hashed = nodes.map(({ site, name }) => ({ site, point: hashText(name) }));
    this.sites = hashed.sort((x, y) => x.point - y.point).map(({ site }) => site);
    hashed.forEach(({ site, point }, place) => {
      this.points.push(point);
      this.places.set(site, place);
    });
  }

  /** The successor of a 32-bit key: the site that stores the key's entry. */
  successorOf(key: number): number {
    return this.sites[this.placeAfter(key)];
  }

  /** The number of overlay hops from one node to the successor of a key. */
  hops(fromSite: number, successor: number): number {
    const target = this.places.get(successor)!;
    let hops = 0;
    for (let place = this.places.get(fromSite)!; place !== target; hops++)
      place = this.nextHop(place, target);
    return hops;
  }

  /**
   * The furthest finger that still precedes the key or, if there is none, the next node, which is the key's successor.
   */
  private nextHop(place: number, target: number): number {
    const count = this.sites.length;
    const ahead = (other: number): number => (other - place + count) % count;
    for (let bit = BITS - 1; bit >= 0; bit--) {
      const finger = this.placeAfter((this.points[place] + 2 ** bit) % CIRCLE);
      if (finger !== place && ahead(finger) < ahead(target)) return finger;
    }
    return (place + 1) % count;
  }

  private placeAfter(point: number): number {
    return lowerBound(this.points, point) % this.points.length;
  }
}
