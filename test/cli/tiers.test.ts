import { expect, it } from 'vitest';
import { workspace } from './harness.js';
import { slowTest } from '../support/full-run.js';

slowTest('replays interactive viewers through merging, both tiers and the ring', async () => {
  const { ok, json } = workspace({});
  await ok('generate interactive --set sites=4 --set span=30min');
  const [run] = await json('replay interactive --delivery ermt:cache=50MB --policy carte+nac');
  expect(run).toMatchObject({ topology: 'warren', hits: run.ram_hits + run.ssd_hits });
  for (const column of ['ram_hits', 'ssd_hits', 'tlt_bytes', 'cpu_seconds'])
    expect(run[column]).toBeGreaterThan(0);
  const [{ viewings }] = await json('query', 'SELECT count(DISTINCT stream_id) AS viewings FROM requests');
  expect(await json('query', 'SELECT viewings, access_bytes FROM delivery_summary')).toEqual([
    { viewings, access_bytes: run.access_bytes },
  ]);
});

it('reads pauses and jumps from rows that share a stream id', async () => {
  const { ok, json } = workspace({
    'log.csv':
      'stream_id,content,start,duration,offset\ns1,film,2024-03-01T20:00:00Z,600,0\n' +
      's1,film,2024-03-01T20:12:00Z,300,600\ns1,film,2024-03-01T20:17:00Z,900,1500\n',
  });
  await ok('replay log.csv --delivery patching --policy lru');
  expect(
    await json('query', 'SELECT viewings, resumes, forward_jumps, back_jumps FROM delivery_daily'),
  ).toEqual([{ viewings: 1, resumes: 1, forward_jumps: 1, back_jumps: 0 }]);
});

it('tunes an option, and stores the best run', async () => {
  // Only a window of 7 s or more sees the first request for a when the second comes, and so stores a for the third.
  const { json } = workspace({ 'log.csv': 'time,id,size\n0,a,1\n6.5,a,1\n100,a,1\n' });
  const rows = await json('tune log.csv --topology single --policy second-hit --range 1s..30s --jobs 1');
  expect(rows.filter((row) => row.best)).toMatchObject([{ value: '7s', hits: 1 }]);
  expect(await json('list runs')).toMatchObject([{ policy: 'second-hit:window=7s' }]);
});
