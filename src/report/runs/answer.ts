// The summary for a group of runs: viewers harmed, the winner on each metric, and caveats.
import { formatCount, formatShare } from '../../base/quantity.js';
import { importCaveats, overloadNote, sharedNotes } from '../../experiments/run-notes.js';
import { REFUSALS_LOWER_TRAFFIC, harmedShare, serveAlike, shortfallOf } from '../../experiments/service.js';
import { harmText, type Underflows } from '../../metrics/harm-words.js';
import { remark } from '../figure.js';
import { html, type Content, type Markup } from '../html.js';
import {
  BLT,
  BYTE_HITS,
  formatMetric,
  HARMED,
  OVERWRITE,
  P95,
  RANKED,
  SLB,
  SSD_LIFE,
  TLT,
  TMT,
  UNDERFLOWS,
  WRITTEN,
} from '../metrics.js';
import { badge } from '../palette.js';
import { callout, card } from '../part.js';
import { ask } from '../query.js';
import { competes, whyUnranked } from '../eligibility.js';
import { datum, table } from '../table.js';
import { harmCallouts, harmSentence } from '../viewer-impact.js';
import { capitalised, listOf } from '../words.js';
import { among, figureOf, rowsOf, type Group, type Run } from './groups.js';
import { candidatesOf, caveatsOf, contendersOf, lead, rank, type PolicyRanking } from './ranking.js';

const TABLED = [HARMED, TLT, TMT, BLT, SLB, P95, WRITTEN, OVERWRITE, SSD_LIFE, BYTE_HITS, UNDERFLOWS];

/** Columns shown only when some run has a value above 0. */
const OCCASIONAL = [
  { column: 'failed_requests', short: 'Failed' },
  { column: 'unserved_bytes', short: 'Unserved' },
  { column: 'placement_bytes', short: 'Placed' },
];

function namesOf(runs: readonly Run[], limit?: number): string {
  return listOf(
    runs.map((run) => run.label),
    limit,
  );
}

function having(runs: readonly Run[], column: string): Run[] {
  return runs.filter((run) => figureOf(run, column) > 0);
}

function verdict(
  ranking: PolicyRanking,
  alone: string,
  together: string,
  subject = namesOf(ranking.winners, 3),
): string {
  const { winners, rest, metric } = ranking;
  if (rest.length === 0) return `${namesOf(winners, 3)} tie on ${metric.name}.`;
  return `${subject} ${winners.length > 1 ? together : alone}, ${lead(ranking, rest[0])}.`;
}

/** The headline for a policy with no ranked rival: its link traffic, beside that of the references. */
function unrivalled(runs: readonly Run[]): string {
  const first = runs.find((run) => competes(run.eligibility, TLT)) ?? runs[0];
  const carried = (run: Run): string => formatMetric(TLT, figureOf(run, TLT.column));
  const name = ({ label, eligibility }: Run): string =>
    eligibility ? `${label} (which ${eligibility.why})` : label;
  const others = runs
    .filter((run) => run !== first && serveAlike(run.summary, first.summary))
    .map((run) => `${carried(run)} under ${name(run)}`);
  return `${name(first)} puts ${carried(first)} on the links${others.length > 0 ? `, against ${listOf(others, 3)}` : ''}.`;
}

/** The candidates that are left out of the ranking because they serve too few viewers. */
function passedOver(runs: readonly Run[]): Run[] {
  const [candidates, contenders] = [candidatesOf(runs), contendersOf(runs)];
  return candidates.length > 1 ? candidates.filter((run) => !contenders.includes(run)) : [];
}

function trafficSentences(runs: readonly Run[]): (string | false | undefined)[] {
  const [traffic, writes] = [TLT, WRITTEN].map((metric) => rank(runs, metric));
  const isUneven = passedOver(runs).length > 0;
  if (!traffic && isUneven)
    return [
      `${namesOf(contendersOf(runs))} serves clearly more viewers than its rivals, so traffic is not ranked.`,
    ];
  if (!traffic) return [unrivalled(runs)];
  const isAgain = writes?.winners.length === 1 && namesOf(writes.winners) === namesOf(traffic.winners);
  return [
    isUneven
      ? `Of the ${contendersOf(runs).length} policies that serve the most,`
      : traffic.ahead.length + (writes?.ahead.length ?? 0) > 0 && 'References aside,',
    verdict(traffic, 'puts the least traffic on the links', 'tie for the least traffic on the links'),
    writes && isUneven && !isAgain && 'Of those,',
    writes &&
      verdict(
        writes,
        'writes the least to SSD',
        'tie for the fewest SSD writes',
        isAgain ? 'It also' : undefined,
      ),
  ];
}

/** The group's conclusion: who is harmed, and which policy wins on traffic and on SSD writes. */
export function headlineOf({ runs }: Group): string {
  const candidates = candidatesOf(runs).toSorted((a, b) => harmedShare(a.summary) - harmedShare(b.summary));
  const each = candidates.length < runs.length ? 'references aside, every policy' : 'every policy';
  const shortfall = shortfallOf(
    candidates.map((run) => run.summary),
    candidates.length > 1 ? each : candidates[0].label,
  );
  if (shortfall) return candidates.length > 1 ? `${shortfall} No policy is ranked on traffic.` : shortfall;
  const harm = harmSentence(runs.map(({ label, summary }) => ({ label, share: harmedShare(summary) })));
  return [harm, ...trafficSentences(runs)].filter(Boolean).join(' ');
}

function winnerCard(ranking: PolicyRanking): Markup {
  const { metric, best, winners, rest, ahead } = ranking;
  const leads = [...new Set([rest[0], rest.at(-1)])].flatMap((run) => (run ? lead(ranking, run) : []));
  const caveats = winners.flatMap((run) => {
    const found = caveatsOf(run, metric, [...winners, ...rest]);
    return found.length > 0 ? `${run.label} ${listOf(found)}.` : [];
  });
  const references = ahead.map(
    (run) =>
      `${run.label} reaches ${formatMetric(metric, figureOf(run, metric.column))}, but it ${run.eligibility!.why}.`,
  );
  const names =
    winners.length > 3 ? `${winners.length} policies` : winners.map((run) => badge(run.label, run.style));
  const tie = winners.length > 1 && (winners.length > 3 ? `A tie of ${namesOf(winners)}. ` : 'A tie. ');
  return card(
    metric,
    html`<p class="winner">${datum(metric.column, best)}<span>${names}</span></p>
      <p>${tie}${leads.length > 0 && capitalised(`${leads.join(', and ')}.`)}</p>
      ${[...caveats.slice(0, 3), ...references].map((text) => html`<p class="catch">${text}</p>`)}`,
  );
}

function harmLines(runs: readonly Run[]): Markup[] {
  const harming = having(runs, 'harmed_requests').sort(
    (a, b) => harmedShare(b.summary) - harmedShare(a.summary),
  );
  const harmless = runs.filter((run) => !harming.includes(run));
  const lines = harming.map((run) => {
    const [harmed, failed, requests] = ['harmed_requests', 'failed_requests', 'requests'].map((column) =>
      figureOf(run, column),
    );
    const defected = harmed - failed - figureOf(run, 'underflows');
    const others = [
      ...(failed > 0 ? [`${formatShare(failed / requests)} failed`] : []),
      ...(defected > 0 ? ['the rest got no channel'] : []),
    ];
    return html`<b>${run.label}</b>: ${formatCount(harmed, 'request')} (${formatShare(harmed / requests)}).
      ${capitalised(harmText(run.summary as unknown as Underflows, others))}.`;
  });
  return lines.length > 0 && harmless.length > 0
    ? [...lines, html`None under <b>${namesOf(harmless)}</b>.`]
    : lines;
}

function notes({ db, runs, repeats }: Group): Content {
  const said = sharedNotes(db, runs).map(
    ({ note, runs: concerned }) =>
      html`${concerned.length < runs.length && html`<b>${namesOf(concerned)}</b>: `}${note}`,
  );
  const unranked = runs.flatMap(({ label, eligibility }) =>
    eligibility ? whyUnranked(label, eligibility) : [],
  );
  const others = [
    repeats.length > 0 && `Left out, because a later run repeats each: run ${listOf(repeats.map(String))}.`,
    new Set(runs.map((run) => run.summary.version)).size > 1 &&
      'These runs come from different versions of vodring.',
    runs.length > 1 && 'Each policy ran once, on one trace. A small lead may not hold on another.',
  ];
  const caveats = importCaveats(
    db,
    runs.map((run) => run.id),
  );
  return html`${callout('bad', 'Warnings from the import', caveats)}${callout('notes', 'Notes', [...said, ...unranked, ...others.filter(Boolean)])}`;
}

function summaryTable(group: Group, rankings: readonly PolicyRanking[]): Markup {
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
    const reference = run.eligibility && !run.eligibility.onlyOn && html` <small>reference</small>`;
    return [[badge(run.label, run.style), reference], run.id, ...cells];
  });
  return table(['Policy', 'Run', ...shown.map(({ short }) => short)], rows, query);
}

/** The summary below the headline: warnings, a card per metric, notes and a table of all runs. */
export function answerOf(group: Group): Markup {
  const rankings = RANKED.flatMap((metric) => rank(group.runs, metric) ?? []);
  const unranked = passedOver(group.runs);
  const scope =
    unranked.length > 0 &&
    remark(
      `Not ranked, for the viewers that they harm or leave unserved: ${namesOf(unranked)}. ${REFUSALS_LOWER_TRAFFIC}.`,
    );
  return html`${harmCallouts(harmLines(group.runs), overloadNote(group.db, group.runs))} ${scope}
    <div class="cards">${rankings.map(winnerCard)}</div>
    <div class="callouts">${notes(group)}</div>
    ${summaryTable(group, rankings)}`;
}
