// A quoted field keeps a row off the short paths of the splitter and of the rules, and changes nothing else.
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTrace } from '../../../src/trace/import/read-trace.js';
import { rowsOf, save } from './logs.js';

const mostly = (usual, ...rare) => fc.oneof({ arbitrary: usual, weight: 12 }, fc.constantFrom(...rare));

const time = mostly(
  fc.integer({ min: 0, max: 3 }).map((late) => (at) => `${1_700_000_000 + at + late}`),
  ...[
    '',
    '-',
    '1700000000.25',
    '1700000000123',
    '20231114221320',
    '99999999999',
    '17000x0000',
    '2023-11-14 22:13:20',
  ].map((text) => () => text),
);
const id = mostly(
  fc.constantFrom('7', '07', 'abcd', 'abcde', 'abcdefgh', 'abcdefgi', 'abcdefghi', 'é a'),
  ...['', 'null', '1.2E+15', "'=x", "''=x", '=x', ' 7', '7\u00a0', 'a!'],
);
const size = mostly(fc.constant('1000'), '', '0', '1', '1.000', '1000.0', '2000', '-1', '1kB', '01000');
const row = mostly(
  fc.tuple(time, id, size),
  [() => '', '', ''],
  [() => '1700000001', '7'],
  [() => '1700000001', '7', '1000', ''],
);

async function outcome(files, texts, options) {
  files.forEach((file, at) => writeFileSync(file, texts[at]));
  return readTrace(files, options).then(
    ({ trace, notes, warnings }) => ({ rows: rowsOf(trace), notes, warnings }),
    (error) => error.message,
  );
}

test('plain rows give what the same rows give in quotes', async () => {
  const files = [save(''), save('')];
  const settings = fc.record({
    header: fc.constantFrom('time,id,size', 'time,id,size', 'time,id,other', 'time,id,size_kb'),
    newline: fc.constantFrom('\n', '\r\n'),
    before: fc.constantFrom(
      'time,id,size\n1700000000,7,1000\n',
      'time,id,site,stream_id\n1700000000,7,v1,s1\n',
    ),
    options: fc.record({
      skipBadRows: mostly(fc.constant(true), false),
      decimal: fc.constantFrom('point', 'comma'),
    }),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(row, { minLength: 30, maxLength: 90 }),
      settings,
      async (rows, { header, newline, before, options }) => {
        const textWith = (write) =>
          [header, ...rows.map(([timeAt, ...rest], at) => [timeAt(at), ...rest].map(write).join())].join(
            newline,
          );
        const quoted = await outcome(files, [before, textWith((cell) => `"${cell}"`)], options);
        expect(await outcome(files, [before, textWith((cell) => cell)], options)).toEqual(quoted);
      },
    ),
    { numRuns: 60 },
  );
});

test('1.000 is a thousand where commas mark decimals, even for a title of one byte', async () => {
  const { warnings } = await readTrace([save('time,id,size\n1,a,1\n2,a,1\n3,a,1.000\n')], {
    decimal: 'comma',
  });
  expect(warnings).toEqual([expect.stringMatching(/^1 .*size.*line 4/)]);
});

test('a log of many batches, chunks and blocks is read whole', async () => {
  const count = 70_000;
  const lines = Array.from({ length: count }, (_, at) => `${at},${(at * at) % 9973},500\n`);
  const { trace } = await readTrace([save(`time,id,size\n${lines.join('')}`)]);
  expect(
    rowsOf(trace)
      .map(({ start, id, size }) => `${start},${id},${size}\n`)
      .join(''),
  ).toBe(lines.join(''));
});
