// Plays a file of flows on the ring, as simgrid.cpp does, where the arguments are described.
import { readFileSync, writeFileSync } from 'node:fs';
import { Flow } from '../../dist/network/flow.js';
import { Network } from '../../dist/network/network.js';

const [input, output] = process.argv.slice(2);
const [nodes, capacity, lanes] = process.argv.slice(4).map(Number);
const file = readFileSync(input);
const flows = new Float64Array(file.buffer, file.byteOffset, file.length / 8);
const finishes = new Float64Array(flows.length / 3);

/** Link `2n` leads from node `n` to the next, and link `2n + 1` back. */
const routes = Array.from({ length: nodes * nodes }, (_, id) => {
  const [from, to] = [Math.floor(id / nodes), id % nodes];
  const ahead = (to - from + nodes) % nodes;
  const [first, length, back] = 2 * ahead < nodes ? [from, ahead, 0] : [to, nodes - ahead, 1];
  return { id, links: Array.from({ length }, (_, hop) => 2 * ((first + hop) % nodes) + back) };
});

const clock = { now: 0 };
const network = new Network(clock, Array(2 * nodes).fill(capacity));

class Transfer extends Flow {
  constructor(index) {
    super(flows[3 * index + 2], 0, false);
    this.index = index;
  }

  finished() {
    finishes[this.index] = clock.now;
    start(this.index + lanes);
  }
}

function start(index) {
  if (index >= finishes.length) return;
  network.start(new Transfer(index), routes[flows[3 * index] * nodes + flows[3 * index + 1]]);
}

for (let lane = 0; lane < lanes; lane++) start(lane);
while (!network.idle) {
  clock.now = network.nextEventTime;
  network.step();
}
writeFileSync(output, finishes);
