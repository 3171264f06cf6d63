import { randomStream } from '../../src/base/random.js';
import { Routes } from '../../src/topology/routes.js';
import { directionsOf } from '../../src/topology/topology.js';
import { compare } from './compare.js';
import { History } from './history.js';

const UNLIMITED_BPS = 1e15;

/** Finds holders by looking into every cache, and chooses among them by the `source=` rule. */
export class TwinSources {
  constructor(world, topology, rule, seed) {
    this.world = world;
    this.rule = rule;
    this.random = randomStream(seed, 'source');
    this.routes = new Routes(topology);
    this.links = directionsOf(topology).map((direction) => ({ ...direction, flows: new History() }));
  }

  route(holder, site) {
    return this.routes.between(holder.index, site.index).links;
  }

  /** The other sites that `site` may fetch the unit from. */
  holders(unit, site) {
    const isPeer = (other) => this.rule !== 'origin' && other !== site && other.holdsAllOf(unit);
    return this.world.sites.filter((other) => other.role === 'vso' || isPeer(other));
  }

  fewestHops(unit, site) {
    return Math.min(...this.holders(unit, site).map((holder) => this.route(holder, site).length));
  }

  /** Section 6.3: minutes on the slowest link of the route. Only its last two links have forecasts. */
  pathCost(unit, holder, site) {
    const { minute } = this.world;
    const minutes = this.route(holder, site).map((link, hop, route) => {
      const { capacityBps, flows } = this.links[link];
      const expected = hop >= route.length - 2 ? flows.scaledForecast(minute, 1) : 0;
      const bytesAMinute = (60 * Math.min(capacityBps, UNLIMITED_BPS)) / 8;
      return unit.size / (bytesAMinute / (expected + 1));
    });
    return Math.max(...minutes);
  }

  fetchCost(unit, site) {
    return Math.min(...this.holders(unit, site).map((holder) => this.pathCost(unit, holder, site)));
  }

  /** Undefined when no holder's route has room. */
  choose(unit, site, bytesPerSecond) {
    const { network } = this.world;
    let best = this.holders(unit, site).filter((holder) =>
      network.hasRoom(this.route(holder, site), bytesPerSecond),
    );
    if (best.length === 0) return undefined;
    if (this.rule === 'least-loaded') best = lowest(best, (holder) => this.pathCost(unit, holder, site));
    best = lowest(best, (holder) => this.route(holder, site).length);
    return best.length === 1 ? best[0] : best[Math.floor(this.random() * best.length)];
  }
}

function lowest(items, score) {
  const scores = items.map(score);
  return items.filter((_, index) => compare(scores[index], Math.min(...scores)) === 0);
}
