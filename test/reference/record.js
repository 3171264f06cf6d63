// Gives the inputs of inputs.js to another simulator, already built, and writes its figures beside this file:
//
//   node test/reference/record.js libcachesim PATH_OF_CACHESIM COMMIT
//   node test/reference/record.js simgrid PATH_OF_COMPILED_SIMGRID_CPP
//
// Nothing of vodring is loaded here.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { CACHE_INPUTS, digestOf, FLOW_INPUTS, LONG_INPUTS, REQUESTS } from './inputs.js';

const ALGORITHMS = ['lru', 'lfu', 'fifo', 'gdsf', 'sieve', 's3fifo', 'belady'];
/** cachesim runs Belady only on a file with this in its name. */
const TRACE = 'trace.oracleGeneral';
/** Plain max-min sharing, with none of SimGrid's corrections for TCP. */
const SIMGRID_FLAGS = [
  'network/model:CM02',
  'network/crosstraffic:0',
  'network/TCP-gamma:0',
  'maxmin/precision:1e-9',
  'surf/precision:1e-9',
].map((setting) => `--cfg=${setting}`);

const [simulator, program, commit] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'vodring-reference-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const run = (args, input) =>
  execFileSync(resolve(program), args, { cwd: folder, input, encoding: 'utf8', stdio: 'pipe' });

/** Records of 24 bytes: time, id, size, and the number of the object's next request or -1. */
function oracleGeneral(requests) {
  const records = new DataView(new ArrayBuffer(24 * requests.length));
  const next = new Map();
  for (let index = requests.length - 1; index >= 0; index--) {
    const [id, size] = requests[index];
    records.setUint32(24 * index, index, true);
    records.setBigUint64(24 * index + 4, BigInt(id), true);
    records.setUint32(24 * index + 12, size, true);
    records.setBigInt64(24 * index + 16, BigInt(next.get(id) ?? -1), true);
    next.set(id, index + 1);
  }
  return records;
}

function libcachesim() {
  assert(commit, 'Name the commit that cachesim was built from.');
  const argsOf = (algorithm, sizes) => [TRACE, 'oracleGeneral', algorithm, sizes, '--num-thread', '1'];
  const rowsOf = (output) => [
    ...output.matchAll(/ (\d+) req, miss ratio (\S+),(?: byte miss ratio (\S+))?/g),
  ];
  const inputs = {};
  // LHD draws its victims at random, so its figures are means over several runs.
  const lhd = {};
  function recordLhd(name, digest, count, cacheBytes, runs) {
    const missRatios = cacheBytes.map((bytes) => {
      let total = 0;
      for (let left = runs; left > 0; left--) {
        const output = run(argsOf('lhd', String(bytes)));
        const row = rowsOf(output).at(-1);
        assert.equal(Number(row?.[1]), count, output);
        total += Number(row[2]);
        // cachesim takes its seed from the clock's second.
        execFileSync('sleep', ['1']);
      }
      return Number((total / runs).toFixed(4));
    });
    lhd[name] = { digest, runs, missRatios };
  }
  for (const [name, input] of Object.entries(CACHE_INPUTS)) {
    writeFileSync(join(folder, TRACE), oracleGeneral(input.requests));
    recordLhd(name, digestOf(input), REQUESTS, input.cacheBytes, 10);
    inputs[name] = { digest: digestOf(input), misses: {}, byteMissRatios: {} };
    // cachesim's ARC moves its target by bytes where the paper moves it by objects, so the two must be the same.
    const isOneByteEach = input.requests.every(([, size]) => size === 1);
    for (const algorithm of isOneByteEach ? [...ALGORITHMS, 'arc'] : ALGORITHMS) {
      const output = run(argsOf(algorithm, input.cacheBytes.join()));
      const rows = rowsOf(output);
      assert.deepEqual(
        rows.map((row) => Number(row[1])),
        input.cacheBytes.map(() => REQUESTS),
        output,
      );
      inputs[name].misses[algorithm] = rows.map((row) => Math.round(row[2] * REQUESTS));
      inputs[name].byteMissRatios[algorithm] = rows.map((row) => Number(row[3]));
    }
  }
  for (const [name, { cacheBytes, make }] of Object.entries(LONG_INPUTS)) {
    const { ids, sizes, digest } = make();
    writeFileSync(join(folder, TRACE), oracleGeneral(Array.from(ids, (id) => [1 + id, sizes[id]])));
    recordLhd(name, digest, ids.length, [cacheBytes], 3);
  }
  const command = ['cachesim', ...argsOf('ALGORITHM', 'BYTES,BYTES')].join(' ');
  return { program: `libCacheSim ${commit}`, command, inputs, lhd };
}

function simgrid() {
  const inputs = {};
  let version;
  for (const [name, input] of Object.entries(FLOW_INPUTS)) {
    const lines = [
      [input.capacities.length, ...input.capacities],
      ...input.flows.map((flow) => [
        flow.at,
        flow.bytes,
        flow.bytesPerSecond,
        flow.links.length,
        ...flow.links,
      ]),
    ];
    const output = run(SIMGRID_FLAGS, lines.map((line) => `${line.join(' ')}\n`).join(''));
    const [first, ...finishes] = output.trim().split('\n');
    assert.equal(finishes.length, input.flows.length, output);
    version = first;
    inputs[name] = { digest: digestOf(input), finishSeconds: finishes.map(Number) };
  }
  return {
    program: `SimGrid ${version}`,
    command: ['simgrid', ...SIMGRID_FLAGS, '< INPUT'].join(' '),
    inputs,
  };
}

const record = { libcachesim, simgrid }[simulator];
assert(record && program, 'Name libcachesim or simgrid, and then the path of its program.');
const filepath = fileURLToPath(new URL(`${simulator}.json`, import.meta.url));
const style = { ...(await resolveConfig(filepath)), filepath };
writeFileSync(filepath, await format(JSON.stringify(record()), style));
