// The flow solver alone, against SimGrid.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { formatCount } from '../../dist/base/quantity.js';
import { randomStream } from '../../dist/base/random.js';
import { benchFile, race, run, scratch } from '../process.js';
import { atLeast, measures, printTable } from '../table.js';

const [FLOWS, NODES, BYTES_PER_SECOND, AT_ONCE] = [500_000, 5, 1.25e8, 300];
/** One flow's end starts another, so a rounding error grows tenfold every few thousand flows, in any simulator. */
const CHECKED_FLOWS = 4000;
const TOLERANCE_SECONDS = 1e-6;

/** Plain max-min sharing, with none of SimGrid's corrections for TCP. */
const SIMGRID_MODEL = ['model:CM02', 'crosstraffic:0', 'TCP-gamma:0'].map((item) => `--cfg=network/${item}`);

function writeFlows(count) {
  const random = randomStream(1, 'flows');
  const below = (limit) => Math.floor(limit * random());
  const flows = new Float64Array(3 * count);
  for (let flow = 0; flow < count; flow++) {
    const source = below(NODES);
    flows.set([source, (source + 1 + below(NODES - 1)) % NODES, 1e6 + below(1e8)], 3 * flow);
  }
  writeFileSync(scratch('flows.in'), flows);
}

/** False where SimGrid's headers or a compiler are missing. */
function buildSimgridDriver() {
  const probe = spawnSync('c++', ['-E', '-x', 'c++', '-'], { input: '#include <simgrid/version.h>' });
  if (probe.status !== 0) return false;
  run('c++', '-std=c++17', '-O2', benchFile('flows/simgrid.cpp'), '-o', 'simgrid', '-lsimgrid');
  return true;
}

function checkFinishes(programs) {
  writeFlows(CHECKED_FLOWS);
  const [theirs, ours] = Object.values(programs).map((program) => {
    program();
    return new Float64Array(Uint8Array.from(readFileSync(scratch('flows.out'))).buffer);
  });
  const gap = ours.reduce((most, finish, flow) => Math.max(most, Math.abs(finish - theirs[flow])), 0);
  if (!(gap <= TOLERANCE_SECONDS)) throw new Error(`Finish times differ from SimGrid's by up to ${gap} s.`);
  console.log(
    `The finish times of the first ${formatCount(ours.length, 'flow')} agree to ${gap.toPrecision(1)} s.\n`,
  );
}

export function flows(options) {
  const count = Math.round(FLOWS * options.scale);
  const args = ['flows.in', 'flows.out', NODES, BYTES_PER_SECOND, AT_ONCE].map(String);
  const programs = {
    ...(buildSimgridDriver() && { SimGrid: () => run('./simgrid', ...args, ...SIMGRID_MODEL) }),
    vodring: () => run(process.execPath, benchFile('flows/vodring.js'), ...args),
  };
  if (programs.SimGrid) checkFinishes(programs);
  writeFlows(count);
  const { SimGrid: theirs, vodring: ours } = race(programs, options);
  const row = (result) => ({
    ...measures(result),
    'Flows a second': Math.round(count / result.cpu).toLocaleString('en-US'),
  });
  if (theirs)
    return printTable([row(theirs), { ...row(ours), ...atLeast('x SimGrid', theirs.cpu / ours.cpu, 10) }]);
  printTable([row(ours)]);
  console.log('\nInstall a C++ compiler and libsimgrid-dev for the ratio.');
}
