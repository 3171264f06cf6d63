import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { topologyFrom } from './files.js';
import { LINE } from './graphml-text.js';

const WARREN = readFileSync(new URL('../../topologies/warren.yaml', import.meta.url), 'utf8');

describe.each([
  ['warren.yaml', WARREN, {}],
  ['line.graphml', LINE, { vso: 'Malmö' }],
])('%s', (name, text, options) => {
  it.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])(
    'is the same in %s with any line end',
    (encoding) => {
      const clean = topologyFrom(text, name, options);
      for (const addBOM of encoding.includes('32') ? [true] : [true, false]) {
        for (const end of ['\n', '\r\n', '\r', ' \n\n']) {
          const saved = iconv.encode(text.trimEnd().replaceAll('\n', end), encoding, { addBOM });
          expect(topologyFrom(saved, name, options)).toEqual(clean);
        }
      }
    },
  );
});
