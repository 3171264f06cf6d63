import { formatCount } from '../../base/quantity.js';
import { html, type Content, type Markup } from '../html.js';
import { formatMetric, UNDERFLOWS, type Metric } from '../metrics.js';
import { badge, type Palette } from '../palette.js';
import { callout, card } from '../part.js';
import { ask } from '../query.js';
import { competes, whyUnranked } from '../standing.js';
import { capitalised, groupBy, listOf } from '../words.js';
import { describe, findingsOf, where, type Finding } from './findings.js';
import { isPolicy, labelOf, type Sweep } from './sweep.js';

const MOST_LISTED = 8;

interface Trouble {
  policy: string;
  points: number;
  hit: number;
  most: number;
}

/** Each policy with the settings at which some seed has any of what `column` counts. */
function troubles({ db, where: sweep }: Sweep, column: string): Trouble[] {
  return ask<Trouble>(
    db,
    `SELECT policy, count(DISTINCT point) AS points, count(DISTINCT point) FILTER (WHERE ${column} > 0) AS hit, max(${column}) AS most
     FROM sweep_runs WHERE ${sweep} GROUP BY policy HAVING most > 0 ORDER BY most DESC`,
  ).rows;
}

/** For a sweep in which nothing is compared with a baseline. */
function extremes(sweep: Sweep, metric: Metric): string | undefined {
  const rows = sweep.means.rows.filter((row) => row.metric === metric.column).sort((a, b) => a.mean - b.mean);
  if (rows.length === 0) return undefined;
  const [least, most] = [rows[0], rows.at(-1)!].map(
    ({ mean, point }) => `${formatMetric(metric, mean)} (${labelOf(sweep.points[point - 1], sweep.names)})`,
  );
  const isFlat = rows[0].mean === rows.at(-1)!.mean;
  return `${capitalised(metric.name)} ${isFlat ? `is ${formatMetric(metric, rows[0].mean)}` : `ranges from ${least} to ${most}`}.`;
}

function verdict(sweep: Sweep, metric: Metric): string | undefined {
  const rivals = findingsOf(sweep, metric).filter(({ standing }) => competes(standing, metric));
  if (rivals.length === 0) return extremes(sweep, metric);
  const best = rivals.find(({ better }) => better.length > 0);
  if (!best) {
    const clearly = rivals[0].all[0].seeds > 1 ? 'clearly ' : '';
    return `No rival ${clearly}beats ${listOf([...new Set(rivals.map(({ baseline }) => baseline))], 2)} on ${metric.name}.`;
  }
  const tied = rivals.filter(
    (other) => other.baseline === best.baseline && describe(other) === describe(best),
  );
  const names = listOf(
    tied.map(({ label }) => label),
    3,
  );
  const does = tied.length === rivals.length ? '' : tied.length > 1 ? ' do best' : ' does best';
  return `On ${metric.name}, ${names}${does} against ${best.baseline}: ${describe(best)}.`;
}

export function headlineOf(sweep: Sweep): string {
  if (sweep.means.rows.length === 0) return 'No point has means yet.';
  const [stalling, failing] = ['underflows', 'failed_requests'].map((column) =>
    listOf(
      troubles(sweep, column).map(({ policy }) => policy),
      4,
    ),
  );
  return [
    sweep.finishedRuns < sweep.runs && 'This sweep is unfinished.',
    sweep.means.rows[0].seeds === 1 &&
      sweep.points.length > 1 &&
      'One seed, so any difference may be chance.',
    ...sweep.metrics.slice(0, 2).map((metric) => verdict(sweep, metric)),
    stalling ? `Viewers stall under ${stalling}.` : 'No viewer stalls.',
    failing && `Requests fail under ${failing}, which lowers the traffic.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function findingsCard(sweep: Sweep, metric: Metric, palette: Palette): Content {
  const findings = findingsOf(sweep, metric);
  const baselines = new Set(findings.map(({ baseline }) => baseline));
  const item = (finding: Finding): Markup => {
    const { label, baseline, standing } = finding;
    const name =
      sweep.compared.every(isPolicy) && palette.has(label)
        ? badge(label, palette.of(label))
        : html`<b>${label}</b>`;
    const reference = !competes(standing, metric) && html` <span class="catch">It ${standing!.why}.</span>`;
    return html`<li>
      ${name}${baselines.size > 1 && ` against ${baseline}`}<br />${capitalised(describe(finding))}.${reference}
    </li>`;
  };
  return (
    findings.length > 0 &&
    card(
      metric,
      html`<p>
          ${baselines.size === 1 ? `Against ${findings[0].baseline}` : 'Against their baselines'}${findings.length > 1 && ', best first'}:
        </p>
        <ul>
          ${findings.slice(0, MOST_LISTED).map(item)}
          ${findings.length > MOST_LISTED && html`<li>And ${findings.length - MOST_LISTED} more.</li>`}
        </ul>`,
    )
  );
}

function viewers(sweep: Sweep): Content {
  const lines = troubles(sweep, UNDERFLOWS.column).map(
    ({ policy, points, hit, most }) =>
      html`<b>${policy}</b>: up to ${`${formatCount(most, 'viewing')} in a run ${where(hit, points)}`.trim()}.`,
  );
  if (lines.length === 0) return callout('good', 'Underflows', ['No viewing ran out of video in any run.']);
  return callout('bad', 'Underflows: viewings that ran out of video', lines);
}

/** Runs' notes differ in their figures, so one example stands for all that begin alike. */
function runNotes({ db, where }: Sweep): Markup[] {
  const { rows } = ask<{ run_id: number; policy: string; note: string }>(
    db,
    `SELECT run_id, n.policy, note FROM sweep_runs JOIN run_notes n USING (run_id) WHERE ${where} ORDER BY run_id`,
  );
  const kindOf = (note: string): string =>
    note
      .split(' ')
      .filter((word) => !/\d/.test(word))
      .slice(0, 3)
      .join();
  return groupBy(rows, (row) => kindOf(row.note)).map((alike) => {
    const policies = listOf([...new Set(alike.map((row) => row.policy))]);
    const runs = alike.length > 1 ? `${formatCount(alike.length, 'run')}, such as run` : 'run';
    return html`<b>${policies}</b> (${runs} ${alike[0].run_id}): ${alike[0].note}`;
  });
}

function notes(sweep: Sweep): Content {
  const { db, where, runs, finishedRuns, points } = sweep;
  const seeds = runs / points.length;
  const sharedTraces = ask(
    db,
    `SELECT point FROM sweep_runs WHERE ${where} GROUP BY point HAVING count(*) > 1 AND count(DISTINCT trace) = 1 LIMIT 1`,
  );
  const unranked = groupBy(points, (point) => point.policy).flatMap(([{ policy, standing }]) =>
    standing ? whyUnranked(policy, standing) : [],
  );
  const lines = [
    finishedRuns < runs &&
      `Only ${finishedRuns} of ${formatCount(runs, 'run')} are stored, and a point counts once it has all its seeds. Run the sweep again to finish it.`,
    seeds === 1
      ? 'One seed gives no intervals.'
      : 'Differences are paired seed by seed. One counts as lower or higher only if its 95% interval leaves out zero. Each is tested against the baseline alone.',
    sharedTraces.rows.length > 0 &&
      'On a log, seeds change only tie-breaks and other draws. The intervals say nothing of other days or viewers.',
  ];
  return callout('notes', 'Notes', [...lines.filter(Boolean), ...runNotes(sweep), ...unranked]);
}

export function answerOf(sweep: Sweep, palette: Palette): Markup {
  return html`<div class="cards">${sweep.metrics.map((metric) => findingsCard(sweep, metric, palette))}</div>
    <div class="callouts">${sweep.finishedRuns > 0 && viewers(sweep)}${notes(sweep)}</div>`;
}
