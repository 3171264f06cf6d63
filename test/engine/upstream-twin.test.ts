// A literal twin of Icarus's strategies on a ring: equal objects, LRU caches, one request at a time.
import { expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { replay } from '../support/replay.js';
import { icarusFigures, idOwnedBy, STRATEGIES } from '../support/upstream.js';

const nameOf = (node) => (node === 0 ? 'vso' : `v${node}`);

/** Node 0 is the VSO. The number of nodes is odd, so the shorter way round is unique. */
function literalRing(strategy, vhos, capacity, requests) {
  const nodes = vhos + 1;
  const caches = Array.from({ length: nodes }, () => []);
  const figures = { hits_at: {}, origin_fetches: 0, link_crossings: {}, total_crossings: 0 };
  const count = (counts, key) => (counts[key] = (counts[key] ?? 0) + 1);

  function pathBetween(from, to) {
    const step = (to - from + nodes) % nodes < nodes / 2 ? 1 : nodes - 1;
    const path = [from];
    while (path.at(-1) !== to) path.push((path.at(-1) + step) % nodes);
    return path;
  }
  function send(from, to) {
    pathBetween(from, to).reduce((previous, node) => {
      count(figures.link_crossings, `${nameOf(previous)}>${nameOf(node)}`);
      figures.total_crossings++;
      return node;
    });
  }
  const use = (node, object) =>
    (caches[node] = [object, ...caches[node].filter((other) => other !== object)].slice(0, capacity));

  for (const { node, object } of requests) {
    const onPath = pathBetween(node, 0).slice(0, -1);
    const owner = (object % vhos) + 1;
    const asked = { NO_CACHE: [], EDGE: [node], LCE: onPath, LCD: onPath, HR_SYMM: [owner] }[strategy];
    const server = asked.find((other) => caches[other].includes(object)) ?? 0;
    const missed = server === 0 ? asked : asked.slice(0, asked.indexOf(server));
    if (server === 0) figures.origin_fetches++;
    else {
      count(figures.hits_at, nameOf(server));
      use(server, object);
    }
    for (const other of strategy === 'LCD' ? missed.slice(-1) : missed) use(other, object);
    const turn = strategy === 'HR_SYMM' ? owner : server;
    send(server, turn);
    send(turn, node);
  }
  return figures;
}

const CASES = Object.keys(STRATEGIES).flatMap((strategy) => [
  [strategy, 4, 5],
  [strategy, 8, 12],
]);

it.each(CASES)('%s on a ring of %i VHOs with %i objects each equals its twin', (strategy, vhos, capacity) => {
  const random = randomStream(vhos, 'ring twin');
  const requests = Array.from({ length: 1500 }, () => ({
    node: 1 + Math.floor(vhos * random()),
    object: Math.floor(200 * random() ** 3),
  }));
  const names = Array.from({ length: vhos }, (_, index) => nameOf(index + 1));
  const ids = Array.from({ length: 200 }, (_, object) => idOwnedBy(object, names[object % vhos], names));
  const result = replay(
    {
      titles: Object.fromEntries(ids.map((id) => [id, { size: 1000 }])),
      requests: requests.map(({ node, object }, at) => ({ at, title: ids[object], site: nameOf(node) })),
    },
    { policy: STRATEGIES[strategy], topology: `ring:${vhos}`, cache: capacity * 1000 },
  );
  expect(icarusFigures(result, 1000)).toEqual(literalRing(strategy, vhos, capacity, requests));
});
