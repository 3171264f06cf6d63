import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { RowSplitter } from '../../../src/trace/import/rows.js';

test('reads back what papaparse writes, wherever the chunks break', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab",;é \n\r'), maxLength: 5 });
  const table = fc.array(fc.array(cell, { minLength: 3, maxLength: 3 }), { maxLength: 6 });
  const newlines = fc.constantFrom('\n', '\r\n', '\r');
  fc.assert(
    fc.property(table, newlines, fc.integer({ min: 1, max: 40 }), (rows, newline, step) => {
      const bytes = Buffer.from(Papa.unparse(rows, { newline }));
      const found = [];
      const splitter = new RowSplitter(',', (row) => found.push(row.texts()), 3);
      for (let at = 0; at < bytes.length; at += step) splitter.write(bytes.subarray(at, at + step));
      splitter.end();
      const trimmed = rows.map((cells) => cells.map((text) => text.replace(/^ +| +$/g, '')));
      expect(found).toEqual(trimmed.filter((cells) => cells.some(Boolean)));
    }),
  );
});

test('line numbers count blank lines and those inside quotes', () => {
  const lines = [];
  const splitter = new RowSplitter(',', (row) => lines.push(row.line));
  splitter.write(Buffer.from('a\r\n\r\n"b\r\nc"\r\nd'));
  splitter.end();
  expect(lines).toEqual([1, 3, 5]);
});
