import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { digestOf, FLOW_INPUTS } from '../reference/inputs.js';
import recorded from '../reference/simgrid.json';
import { playLiterally } from './literal-network.js';
import { play } from './scenario.js';

interface Reference {
  links: { id: string; bitsPerSecond: number }[];
  scenarios: {
    name: string;
    flows: {
      startSeconds: number;
      finishSeconds: number;
      bytes: number;
      rateCapBitsPerSecond: number | null;
      route: string[];
    }[];
  }[];
}

const data = process.env.VODRING_DATA;

const SOLVERS = [
  ['the network', play],
  ['its literal twin', playLiterally],
] as const;

describe.each(Object.entries(FLOW_INPUTS))('on seeded flows (%s)', (name, input) => {
  const { digest, finishSeconds } = recorded.inputs[name];

  it('the input is the one that SimGrid was given', () => {
    expect(digestOf(input)).toBe(digest);
  });

  it.each(SOLVERS)("%s has SimGrid's finish times to a microsecond", (_, run) => {
    const { finishes } = run(input);
    const errors = input.flows.map((_, flow) => Math.abs(finishes[flow] - finishSeconds[flow]));
    expect(Math.max(...errors)).toBeLessThan(1e-6);
  });
});

describe.runIf(data)('finish times equal those of SimGrid to a microsecond', () => {
  it.each(SOLVERS)('in %s', (_, run) => {
    const file = join(data!, 'reference/simgrid-maxmin.json');
    const { links, scenarios } = JSON.parse(readFileSync(file, 'utf8')) as Reference;
    expect(scenarios).toHaveLength(6);
    for (const { name, flows } of scenarios) {
      const { finishes } = run({
        capacities: links.map(({ bitsPerSecond }) => bitsPerSecond / 8),
        flows: flows.map(({ startSeconds, bytes, rateCapBitsPerSecond, route }) => ({
          at: startSeconds,
          bytes,
          links: route.map((hop) => links.findIndex(({ id }) => id === hop)),
          bytesPerSecond: (rateCapBitsPerSecond ?? 0) / 8,
          isStream: rateCapBitsPerSecond !== null,
        })),
      });
      const errors = flows.map(({ finishSeconds }, flow) => Math.abs(finishes[flow] - finishSeconds));
      expect(Math.max(...errors), name).toBeLessThan(1e-6);
    }
  });
});
