// Who wins on what, who underflows, and what a reader must know before believing it.
import { groupBy } from '../../base/group-by.js';
import { formatCount, formatDuration } from '../../base/quantity.js';
import { html, type Content, type Markup } from '../html.js';
import {
  BLT,
  BYTE_HITS,
  formatMetric,
  OVERWRITE,
  RANKED,
  SLB,
  TLT,
  TMT,
  UNDERFLOWS,
  WRITTEN,
} from '../metrics.js';
import { badge } from '../palette.js';
import { callout, card } from '../part.js';
import { ask } from '../query.js';
import { competes, whyUnranked } from '../standing.js';
import { datum, table } from '../table.js';
import { troubleSentences, underflowCallout } from '../trouble.js';
import { capitalised, formatShare, listOf } from '../words.js';
import { among, figureOf, rowsOf, type Group, type Run } from './groups.js';
import { catchesOf, lead, rank, type Ranking } from './ranking.js';

const TABLED = [TLT, TMT, BLT, SLB, WRITTEN, OVERWRITE, BYTE_HITS, UNDERFLOWS];

/** Shown only when some run has a figure for them. */
const OCCASIONAL = [
  { column: 'placement_bytes', short: 'Placed' },
  { column: 'failed_requests', short: 'Failed' },
];

function labelsOf(runs: readonly Run[]): string[] {
  return runs.map((run) => run.label);
}

function namesOf(runs: readonly Run[], most?: number): string {
  return listOf(labelsOf(runs), most);
}

function having(runs: readonly Run[], column: string): Run[] {
  return runs.filter((run) => figureOf(run, column) > 0);
}

function verdict(
  ranking: Ranking,
  alone: string,
  together: string,
  subject = namesOf(ranking.winners, 3),
): string {
  const { winners, rest, metric } = ranking;
  if (rest.length === 0) return `${namesOf(winners, 3)} tie on ${metric.name}.`;
  return `${subject} ${winners.length > 1 ? together : alone}, ${lead(ranking, rest[0])}.`;
}

/** With no rival, the figure stands beside those of the references. */
function unrivalled(runs: readonly Run[]): string {
  const first = runs.find((run) => competes(run.standing, TLT)) ?? runs[0];
  const carried = (run: Run): string => formatMetric(TLT, figureOf(run, TLT.column));
  const name = ({ label, standing }: Run): string => (standing ? `${label} (which ${standing.why})` : label);
  const others = runs.filter((run) => run !== first).map((run) => `${carried(run)} under ${name(run)}`);
  return `${name(first)} puts ${carried(first)} on the links${others.length > 0 ? `, against ${listOf(others, 3)}` : ''}.`;
}

export function headlineOf({ runs }: Group): string {
  const [traffic, writes] = [TLT, WRITTEN].map((metric) => rank(runs, metric));
  const isAgain = writes?.winners.length === 1 && namesOf(writes.winners) === namesOf(traffic!.winners);
  return [
    (traffic?.ahead.length || writes?.ahead.length) && 'References aside,',
    traffic
      ? verdict(traffic, 'puts the least traffic on the links', 'tie for the least traffic on the links')
      : unrivalled(runs),
    writes &&
      verdict(
        writes,
        'writes the least to SSD',
        'tie for the fewest SSD writes',
        isAgain ? 'It also' : undefined,
      ),
    ...troubleSentences(labelsOf(runs), (column) => labelsOf(having(runs, column))),
  ]
    .filter(Boolean)
    .join(' ');
}

function winnerCard(ranking: Ranking): Markup {
  const { metric, best, winners, rest, ahead } = ranking;
  const leads = [...new Set([rest[0], rest.at(-1)])].flatMap((run) => (run ? lead(ranking, run) : []));
  const catches = winners.flatMap((run) => {
    const found = catchesOf(run, metric, [...winners, ...rest]);
    return found.length > 0 ? `${run.label} ${listOf(found)}.` : [];
  });
  const references = ahead.map(
    (run) =>
      `${run.label} reaches ${formatMetric(metric, figureOf(run, metric.column))}, but it ${run.standing!.why}.`,
  );
  const names =
    winners.length > 3 ? `${winners.length} policies` : winners.map((run) => badge(run.label, run.look));
  const tie = winners.length > 1 && (winners.length > 3 ? `A tie of ${namesOf(winners)}. ` : 'A tie. ');
  return card(
    metric,
    html`<p class="winner">${datum(metric.column, best)}<span>${names}</span></p>
      <p>${tie}${leads.length > 0 && capitalised(`${leads.join(', and ')}.`)}</p>
      ${[...catches.slice(0, 3), ...references].map((text) => html`<p class="catch">${text}</p>`)}`,
  );
}

function viewers(runs: readonly Run[]): Content {
  const stalling = having(runs, 'underflows').sort(
    (a, b) => figureOf(b, 'underflows') - figureOf(a, 'underflows'),
  );
  const smooth = runs.filter((run) => !stalling.includes(run));
  const lines = stalling.map((run) => {
    const count = figureOf(run, 'underflows');
    const share = formatShare(count / figureOf(run, 'requests'));
    const stall = formatDuration(figureOf(run, 'stall_seconds') / count);
    return html`<b>${run.label}</b>: ${formatCount(count, 'viewing')} (${share}), for ${stall} on average.`;
  });
  const none = stalling.length > 0 && smooth.length > 0 ? [html`None under <b>${namesOf(smooth)}</b>.`] : [];
  return underflowCallout([...lines, ...none], 'No viewing ran out of video.');
}

function notes(group: Group): Content {
  const { db, runs, repeats } = group;
  const { rows } = ask<{ run_id: number; note: string }>(
    db,
    `SELECT run_id, note FROM run_notes WHERE ${among(group)}`,
  );
  const said = groupBy(rows, (row) => row.note).map((same) => {
    const concerned = runs.filter((run) => rowsOf(run, same).length > 0);
    return html`${concerned.length < runs.length && html`<b>${namesOf(concerned)}</b>: `}${same[0].note}`;
  });
  const unranked = runs.flatMap(({ label, standing }) => (standing ? whyUnranked(label, standing) : []));
  const others = [
    repeats.length > 0 && `Left out, because a later run repeats each: run ${listOf(repeats.map(String))}.`,
    new Set(runs.map((run) => run.summary.version)).size > 1 &&
      'These runs come from different versions of vodring.',
    runs.length > 1 && 'Each policy ran once, on one trace. A small lead may not hold on another.',
  ];
  return callout('notes', 'Notes', [...said, ...unranked, ...others.filter(Boolean)]);
}

function summaryTable(group: Group, rankings: readonly Ranking[]): Markup {
  const shown = [...TABLED, ...OCCASIONAL.filter(({ column }) => having(group.runs, column).length > 0)];
  const query = ask<Record<string, number | null> & { run_id: number }>(
    group.db,
    `
SELECT run_id, policy,
  ${shown.map(({ column }) => column).join(', ')}
FROM run_summary
WHERE ${among(group)}`,
  );
  const rows = group.runs.map((run) => {
    const [row] = rowsOf(run, query.rows);
    const cells = shown.map(({ column }) => {
      const ranking = rankings.find(({ metric }) => metric.column === column);
      const value = datum(column, row[column]);
      return ranking?.winners.includes(run) && ranking.rest.length > 0 ? html`<mark>${value}</mark>` : value;
    });
    const reference = run.standing && !run.standing.onlyOn && html` <small>reference</small>`;
    return [[badge(run.label, run.look), reference], run.id, ...cells];
  });
  return table(['Policy', 'Run', ...shown.map(({ short }) => short)], rows, query);
}

export function answerOf(group: Group): Markup {
  const rankings = RANKED.flatMap((metric) => rank(group.runs, metric) ?? []);
  return html`<div class="cards">${rankings.map(winnerCard)}</div>
    <div class="callouts">${viewers(group.runs)}${notes(group)}</div>
    ${summaryTable(group, rankings)}`;
}
