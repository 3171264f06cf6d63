// Graph layout for the network map, by stochastic gradient descent on stress: one pair of sites moves at a time,
// until distances on the page match distances in hops. Rings come out as regular polygons, and stars as stars.
import { undirectedSingleSourceLength } from 'graphology-shortest-path/unweighted.js';
import { mean, shuffleInPlace, sum } from 'simple-statistics';
import { DEFAULT_SEED, randomStream } from '../../base/random.js';
import { graphOf } from '../../topology/routes.js';
import { vsoOf, type Topology } from '../../topology/topology.js';

export type Place = [x: number, y: number];

/** The budget of pair moves, which gives a small network many rounds and a large one few. */
const MAX_PAIR_MOVES = 3e6;
const LAST_STEP = 0.002;

function relax(topology: Topology): Place[] {
  const graph = graphOf(topology);
  const random = randomStream(DEFAULT_SEED, 'layout');
  const places = topology.sites.map((): Place => [random(), random()]);
  const pairs = places.flatMap((a, site) => {
    const hops = undirectedSingleSourceLength(graph, site);
    return places.slice(0, site).map((b, other) => ({ a, b, hops: hops[other] }));
  });
  const firstStep = pairs.reduce((highest, { hops }) => Math.max(highest, hops), 1) ** 2;
  const rounds = Math.min(200, Math.max(12, Math.floor(MAX_PAIR_MOVES / pairs.length)));
  for (let round = 0; round < rounds; round++) {
    const step = firstStep * (LAST_STEP / firstStep) ** (round / (rounds - 1));
    for (const { a, b, hops } of shuffleInPlace(pairs, random)) {
      const [dx, dy] = [a[0] - b[0], a[1] - b[1]];
      const distance = Math.sqrt(dx * dx + dy * dy) || 1e-9;
      const pull = (Math.min(1, step / hops ** 2) * (distance - hops)) / (2 * distance);
      a[0] -= pull * dx;
      a[1] -= pull * dy;
      b[0] += pull * dx;
      b[1] += pull * dy;
    }
  }
  return places;
}

/**
 * The rotation that lays an elongated network horizontally with the VSO on the left, or puts a round one's VSO at the
 * top.
 */
function turnFor(places: readonly Place[], [vsoX, vsoY]: Place): number {
  const moment = (of: (place: Place) => number): number => sum(places.map(of));
  const [elongation, shear] = [moment(([x, y]) => x * x - y * y), moment(([x, y]) => 2 * x * y)];
  const isLong = Math.hypot(elongation, shear) > 0.2 * moment(([x, y]) => x * x + y * y);
  if (!isLong) return Math.PI / 2 - Math.atan2(vsoY, vsoX);
  const length = Math.atan2(shear, elongation) / 2;
  return (vsoX * Math.cos(length) + vsoY * Math.sin(length) > 0 ? Math.PI : 0) - length;
}

/** The position of each site relative to the centre, in units of one hop, with y pointing up. */
export function layOut(topology: Topology): Place[] {
  const places = relax(topology);
  const centre = [0, 1].map((axis) => mean(places.map((place) => place[axis])));
  const centred = places.map(([x, y]): Place => [x - centre[0], y - centre[1]]);
  const turn = turnFor(centred, centred[vsoOf(topology)]);
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  return centred.map(([x, y]) => [x * cos - y * sin, x * sin + y * cos]);
}
