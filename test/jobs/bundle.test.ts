import { expect, test } from 'vitest';
import { workspace } from '../cli/harness.js';

test('the bundle and the separate modules give the same runs, on threads too', async () => {
  const replay = 'replay log.csv --catalog titles.csv --policy lru nac --jobs 2';
  const [bundled, separate] = await Promise.all(
    ['', '1'].map((VODRING_DEBUG) =>
      workspace(undefined, { env: { ...process.env, VODRING_DEBUG } }).json(replay),
    ),
  );
  expect(bundled).toHaveLength(2);
  expect(bundled).toEqual(separate);
});
