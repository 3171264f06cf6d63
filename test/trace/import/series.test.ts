import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { contentHash } from '../../../src/store/binary-columns.js';
import { openDatabase } from '../../../src/store/database.js';
import { loadTrace, saveTrace } from '../../../src/store/traces.js';
import { readTrace } from '../../../src/trace/import/read-trace.js';
import { nextEpisodes } from '../../../src/trace/series.js';
import { textAt } from '../../../src/trace/text-table.js';
import { folder, read, save } from './logs.js';

const LOG = 'start,content\n2024-01-31 20:00,a\n2024-01-31 21:00,unlisted\n';
const withCatalog = (catalog, options) => read(LOG, { catalog: save(catalog), ...options });

function rowsOf({ titles: { series, season, episode, release } }) {
  return Array.from(episode, (number, at) => [
    textAt(series.labels, series.codes[at]),
    season?.[at],
    number,
    release?.[at],
  ]);
}

const NOT_GIVEN = Infinity;

describe("a catalogue's series", () => {
  const CATALOG = `id,length,Series Name,series_id,Season,Episode Number,available_from
a,2700,The Bridge,s7,1,2,2024-01-30 21:00
b,2700,The Bridge,s7,,S02E01,
c,2700,The Bridge,s7,Season 2,3.0,31/01/2024 09:30
a,2700,Other,s8,9,9,
film,6000,NULL,NULL,,,
`;

  it('are read, in the time zone of the log, stored, and shown in SQL', async () => {
    const { trace } = await withCatalog(CATALOG, { timezone: 'Europe/Oslo' });
    const [first, third] = [Date.UTC(2024, 0, 30, 20) / 1000, Date.UTC(2024, 0, 31, 8, 30) / 1000];
    const blank = ['', NOT_GIVEN, NOT_GIVEN, NOT_GIVEN];
    expect(rowsOf(trace)).toEqual([
      ['s7', 1, 2, first],
      ['s7', 2, 1, NOT_GIVEN],
      ['s7', 2, 3, third],
      blank,
      blank,
    ]);

    const db = openDatabase(join(folder, 'series.sqlite'), true);
    onTestFinished(() => void db.close());
    saveTrace(db, trace);
    expect(loadTrace(db, trace.name, { forReplay: true }).trace.titles).toEqual(trace.titles);
    const query = "SELECT series, season, episode, release FROM titles WHERE id IN ('a', 'film') ORDER BY id";
    expect(db.prepare(query).raw().all()).toEqual([
      ['s7', 1, 2, first],
      [null, null, null, null],
    ]);
  });

  it('take a number or date that cannot be read as not given, with a warning', async () => {
    const { trace, warnings } = await withCatalog(
      'id,length,show,episode,release\na,900,s,1,2017\nb,900,s,Pilot,01/02/2024\nc,900,s,2x5,TBA\n',
    );
    expect(rowsOf(trace).map(([, , episode]) => episode)).toEqual([1, NOT_GIVEN, 5, NOT_GIVEN]);
    expect(trace.titles.release).toBeUndefined();
    expect(warnings.join('\n')).toMatch(/1 value of season or episode with no number.*line 3: "Pilot"/);
    expect(warnings.join('\n')).toMatch(/3 releases with no readable date.*line 2: "2017"/);
  });

  it('can be named by --column', async () => {
    const { trace } = await withCatalog('id,length,prog,n\na,900,s,4\n', {
      columns: ['series=prog', 'episode=4'],
    });
    expect(rowsOf(trace)[0]).toEqual(['s', undefined, 4, undefined]);
  });

  it.each([
    ['series,release', 's,2024-01-01', []],
    ['series,episode', ',', []],
    ['series,episode', 's,1', ['series=none']],
  ])('leave the content hash as it is with %s = %s %j', async (header, cells, columns) => {
    const plain = await withCatalog('id,length\na,900\n');
    const { trace } = await withCatalog(`id,length,${header}\na,900,${cells}\n`, { columns });
    expect(contentHash(trace)).toBe(contentHash(plain.trace));
  });
});

const data = process.env.VODRING_DATA;

it.runIf(data)("in the set-top log, 38% of viewings are of the episode after the home's last", async () => {
  const options = { catalog: join(data, 'set-top/catalog.csv.gz'), columns: ['stream=home'] };
  const { titles, requests } = (await readTrace([join(data, 'set-top/viewings.csv.gz')], options)).trace;
  const next = nextEpisodes(titles);
  const keyOf = (title) => `${titles.series.codes[title]}/${titles.episode[title]}`;
  const expected = new Map();
  const following = requests.title.filter((title, request) => {
    const home = textAt(requests.stream.labels, requests.stream.codes?.[request] ?? request);
    const follows = expected.get(home) === keyOf(title);
    expected.set(home, next[title] < 0 ? undefined : keyOf(next[title]));
    return follows;
  });
  expect(Math.abs(following.length / requests.title.length - 0.38)).toBeLessThan(0.015);
});
