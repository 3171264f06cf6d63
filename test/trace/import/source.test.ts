import { spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { withBytes } from '../../../src/trace/import/source.js';
import { refusal, sampleText, sampleZstd, save } from './logs.js';

const MAGIC = '28b52ffd';
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const zstd = (input, ...flags) => spawnSync('zstd', ['-c', ...flags], { input }).stdout;

async function unpack(bytes) {
  const chunks = [];
  await withBytes(
    save(bytes),
    () => {},
    async (unpacked) => {
      for await (const chunk of unpacked) chunks.push(chunk);
    },
  );
  return Buffer.concat(chunks).toString();
}

test('zstd frames follow one another, and skippable ones are passed over', async () => {
  const skippable = hex('502a4d18 02000000 ffff');
  const bytes = Buffer.concat([skippable, sampleZstd('catalog'), skippable, sampleZstd('objects')]);
  expect(await unpack(bytes)).toBe(sampleText('catalog') + sampleText('objects'));
});

test('a zstd file that is cut short, or has a bit changed, never gives other text', async () => {
  const whole = sampleZstd('catalog');
  for (let at = 4; at < whole.length; at++) {
    await expect(unpack(whole.subarray(0, at))).rejects.toThrow(/zstd data is damaged/);
    const changed = Buffer.from(whole);
    changed[at] ^= 1 << (at % 8);
    expect(['InputError', sampleText('catalog')]).toContain(
      await unpack(changed).catch((error) => error.name),
    );
  }
});

test.runIf(zstd(''))('what the zstd command packs is unpacked, whatever the length', async () => {
  const text = Array.from({ length: 60_000 }, (_, at) => `${at},t${(at * 7919) % 5003}\n`).join('');
  for (const length of [0, 1, 4, 8, 31, 32, 45, 131_072, text.length]) {
    const part = text.slice(0, length);
    expect((await unpack(zstd(part))) === part).toBe(true);
  }
  expect((await unpack(zstd(text, '--no-check'))) === text).toBe(true);
});

test('data that unpacks beyond reason is refused', async () => {
  // 10,000 blocks that each repeat one byte 128 Ki times.
  const blocks = hex(`${MAGIC} 00 38 ${'020010 0a'.repeat(10_000)}`);
  await expect(unpack(blocks)).rejects.toThrow(/more than 500 times its size/);
  const members = Buffer.concat(Array(100).fill(gzipSync(Buffer.alloc(1 << 20))));
  await expect(unpack(members)).rejects.toThrow(/more than 500 times its size/);
});

test.each([
  [hex(`${MAGIC} 00 88 010000`), /window above 32 MiB.*zstd -dc/],
  [hex(`${MAGIC} 01 38 07 010000`), /needs a dictionary/],
  [gzipSync(sampleZstd('objects')), /compressed twice/],
  [`time,id\n0,a\n1,${'b'.repeat(3 << 20)}`, /line 3: the row is longer than 1 MiB/],
  [`{"time":0,"id":"a"}\n{"time":1,"id":"${'b'.repeat(3 << 20)}`, /line 2: the row is longer than 1 MiB/],
])('refusal %#', async (content, message) => {
  expect(await refusal(content)).toMatch(message);
});
