import { afterEach, expect, it, vi } from 'vitest';
import { withProgress } from '../../src/cli/progress.js';

afterEach(() => vi.restoreAllMocks());

async function linesOfSteadyWork(seconds) {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  await withProgress('Work', (progress) => {
    for (let second = 1; second <= seconds; second++) {
      clock.mockReturnValue(1000 * second);
      progress(second / seconds);
    }
  });
  return write.mock.calls.map(([line]) => line);
}

it('says nothing of short work', async () => {
  expect(await linesOfSteadyWork(4)).toEqual([]);
});

it('gives sparse lines with the time left', async () => {
  expect(await linesOfSteadyWork(32)).toEqual([
    'Work: 15%, about 27 s left\n',
    'Work: 62%, about 12 s left\n',
  ]);
});
