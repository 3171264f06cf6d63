import { existsSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { InputError, messageOf } from '../../base/errors.js';
import { formatCount, formatList } from '../../base/quantity.js';
import type { Difference } from '../../experiments/explain/repeat.js';
import type { Spell } from '../../experiments/explain/summary.js';
import type { LoadedPlugin } from '../../jobs/plugin-files.js';
import { cellText } from '../../report/cells.js';
import type { Explanation } from '../../store/explanations.js';
import type { Row } from '../../store/query.js';
import type { RunSummary } from '../../store/runs.js';
import { withDatabase } from '../database.js';
import { defineCommand, integerFlag, textFlag } from '../flags.js';
import { printRows } from '../output.js';
import { withProgress } from '../progress.js';
import { selectRuns } from '../run-table.js';
import { note, warn } from '../terminal.js';

const HEADINGS = {
  spell: 'spell',
  direction: 'link',
  start: 'start',
  end: 'end',
  title: 'title',
  bytes: 'bytes',
  share_ratio: 'share',
  miss_kind: 'miss',
  harmed_requests: 'harmed',
};

/** How much a table shows unless told. CSV and JSON give every row. */
const TABLED = { spells: 3, titles: 8 };
const MAX_DIFFERENCES = 3;

/** Loads the run's plug-in from `given`, or else from where it was when the run was made. */
async function pluginOf(run: RunSummary, given: string | undefined): Promise<LoadedPlugin | undefined> {
  const { configOf } = await import('../../store/runs.js');
  const { loadPlugin } = await import('../../jobs/plugin-files.js');
  const stored = configOf(run).plugin;
  if (stored && given === undefined && !existsSync(stored.file))
    throw new InputError(
      `Run ${run.run_id} used the plug-in ${stored.file}, which is no longer there. Name it with --plugin.`,
    );
  const file = given ?? stored?.file;
  const plugin = file === undefined ? undefined : await loadPlugin(file);
  if (stored && plugin?.sha256 !== stored.sha256)
    warn(`The plug-in ${file} has changed since run ${run.run_id} was made.`);
  return plugin;
}

function differenceText({ column, where, stored, repeated }: Difference): string {
  const isClose = cellText(column, stored) === cellText(column, repeated);
  const [was, is] = [stored, repeated].map((value) => cellText(isClose ? 'exact' : column, value));
  return `${column}${where ? ` ${where}` : ''} was ${was} and is now ${is}`;
}

/** Repeats a run. Its explanation is stored only if the repeat gives the stored figures. */
async function explainAnew(db: Database, run: RunSummary, pluginFile?: string): Promise<Explanation> {
  const { repeatRun } = await import('../../experiments/explain/repeat.js');
  const { placeIn } = await import('../../jobs/plugin-files.js');
  const { saveExplanation } = await import('../../store/explanations.js');
  const plugin = await pluginOf(run, pluginFile);
  const { explanation, differences } = await withProgress(`Repeating run ${run.run_id}`, (progress) =>
    repeatRun(db, run, { plugins: plugin?.policies, progress }),
  ).catch((error: unknown) => {
    const place = plugin ? placeIn(plugin.file, error) : '';
    const message = `Run ${run.run_id} cannot be repeated: ${messageOf(error)}${place}`;
    throw error instanceof InputError ? new InputError(message) : new Error(message, { cause: error });
  });
  if (differences.length > 0)
    warn(
      `The repeat of run ${run.run_id} does not give the stored figures: ` +
        `${formatList(differences.slice(0, MAX_DIFFERENCES).map(differenceText))}. ` +
        `${plugin ? 'The plug-in or vodring' : 'vodring'} has changed since, or the database was edited. ` +
        'These rows explain the repeat, and are not stored. Replay the trace again, and explain the new run.',
    );
  else if (db.readonly) note(`The database is read-only, so the rows of run ${run.run_id} are not stored.`);
  else saveExplanation(db, run.run_id, explanation);
  return explanation;
}

/** A spell's heaviest titles as lines of a table, and then one line for the rest, so that the lines add up. */
async function linesOf(spell: Spell, limit: number, zone: string): Promise<Row[]> {
  const { localEnd, localTime, MISS_NAMES } = await import('../../experiments/explain/summary.js');
  const [first] = spell.titles;
  const rest = spell.titles.slice(limit);
  const total = (column: 'bytes' | 'share_ratio' | 'harmed_requests'): number =>
    rest.reduce((sum, row) => sum + row[column], 0);
  const others = {
    title: `(${formatCount(rest.length, 'other title')})`,
    bytes: total('bytes'),
    share_ratio: total('share_ratio'),
    harmed_requests: total('harmed_requests'),
  };
  const heaviest = spell.titles
    .slice(0, limit)
    .map((row) => ({ ...row, miss_kind: row.miss_kind && MISS_NAMES[row.miss_kind] }));
  return [...heaviest, ...(rest.length > 0 ? [others] : [])].map((row) => ({
    ...row,
    spell: first.spell,
    direction: `${first.source} to ${first.destination}`,
    start: localTime(first.start, zone),
    end: localEnd(first, zone),
  }));
}

export const explain = defineCommand({
  command: 'explain <runs..>',
  describe: "Show the titles behind a run's congestion",
  builder: (parser) =>
    parser
      .positional('runs', {
        type: 'string',
        array: true,
        demandOption: true,
        describe: 'Run ids or trace names',
      })
      .options({
        spells: integerFlag('spells', `Print only the worst spells; ${TABLED.spells} in a table`, { min: 1 }),
        titles: integerFlag('titles', `Print only the heaviest titles of each; ${TABLED.titles} in a table`, {
          min: 1,
        }),
        plugin: textFlag('plugin', "Where the run's plug-in is now, if it has moved"),
      })
      .example('$0 explain 3', ''),
  async handler({ db: file, runs: wanted, format, plugin, ...limits }) {
    const { isReadOnly } = await import('../../store/read-only.js');
    const { loadExplanation } = await import('../../store/explanations.js');
    const { spellsIn, summaryOf } = await import('../../experiments/explain/summary.js');
    const isTable = format === 'table';
    const maxSpells = limits.spells ?? (isTable ? TABLED.spells : Infinity);
    const maxTitles = limits.titles ?? (isTable ? TABLED.titles : Infinity);
    await withDatabase(file, isReadOnly(file) ? 'read' : 'existing', async (db) => {
      const zoneOf = db.prepare<[string], string>('SELECT timezone FROM traces WHERE trace = ?').pluck();
      const runs = new Map((await selectRuns(db, wanted)).map((run) => [run.run_id, run]));
      const rows: Row[] = [];
      for (const run of runs.values()) {
        const { run_id, trace, topology, policy, seed } = run;
        const zone = zoneOf.get(trace)!;
        const spells = spellsIn((loadExplanation(db, run_id) ?? (await explainAnew(db, run, plugin))).spells);
        note(`Run ${run_id} (${policy}): ${summaryOf(spells, Number(run.harmed_requests), zone)}`);
        for (const spell of spells.slice(0, maxSpells)) {
          const titles = isTable ? await linesOf(spell, maxTitles, zone) : spell.titles.slice(0, maxTitles);
          for (const row of titles) rows.push({ run_id, trace, topology, policy, seed, ...row });
        }
        if (spells.length > maxSpells && limits.spells === undefined)
          note(`The table has the ${maxSpells} worst spells. --spells shows more, and --format csv all.`);
      }
      const headings = { ...(runs.size > 1 && { run_id: 'run', policy: 'policy' }), ...HEADINGS };
      const columns = db.prepare('SELECT * FROM explanations').columns();
      await printRows(rows, format, isTable ? { headings } : { columns: columns.map(({ name }) => name) });
    });
  },
});
