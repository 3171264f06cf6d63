import { groupBy } from '../../base/group-by.js';
import { formatCount } from '../../base/quantity.js';
import { noteKinds, SEEDS_ON_A_LOG } from '../../experiments/sweep/notes.js';
import { html, type Content, type Markup } from '../html.js';
import { formatMetric, UNDERFLOWS, type Metric } from '../metrics.js';
import { badge, type Palette } from '../palette.js';
import { callout, card } from '../part.js';
import { ask } from '../query.js';
import { competes, whyUnranked } from '../standing.js';
import { troubleSentences, underflowCallout } from '../trouble.js';
import { capitalised, listOf } from '../words.js';
import { changesOf, describe, findingsOf, where, type Finding } from './findings.js';
import { labelOf, type Sweep } from './sweep.js';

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
  return `${capitalised(metric.name)}: ${isFlat ? formatMetric(metric, rows[0].mean) : `from ${least} to ${most}`}.`;
}

function verdict(sweep: Sweep, metric: Metric): string | undefined {
  const findings = findingsOf(sweep, metric);
  const rivals = findings.filter(({ standing }) => competes(standing, metric));
  if (rivals.length === 0) return extremes(sweep, metric);
  const [best] = rivals;
  if (best.gain <= 0) {
    const baselines = listOf([...new Set(rivals.map(({ baseline }) => baseline))], 2);
    const clearly = best.all[0].seeds > 1 ? 'clearly ' : '';
    const overall = rivals.some(({ better }) => better.length > 0) ? ' overall' : '';
    return `No rival ${clearly}beats ${baselines} on ${metric.name}${overall}.`;
  }
  const tied = rivals.filter(
    (other) => other.baseline === best.baseline && changesOf(other) === changesOf(best),
  );
  const names = listOf(
    tied.map(({ label }) => label),
    3,
  );
  const gains = `${tied.length > 1 ? 'gain' : 'gains'}${tied.length < rivals.length ? ' most' : ''}`;
  const aside = findings.some(({ gain }) => gain > best.gain) ? 'References aside, ' : '';
  return `${aside}${names} ${gains} over ${best.baseline} on ${metric.name}: ${changesOf(best)}.`;
}

export function headlineOf(sweep: Sweep): string {
  if (sweep.means.rows.length === 0) return 'No point has means yet.';
  const policies = [...new Set(sweep.points.map(({ policy }) => policy))];
  return [
    sweep.finishedRuns < sweep.runs && 'This sweep is unfinished.',
    sweep.means.rows[0].seeds === 1 &&
      sweep.points.length > 1 &&
      'One seed, so any difference may be chance.',
    ...sweep.metrics.slice(0, 2).map((metric) => verdict(sweep, metric)),
    ...troubleSentences(policies, (column) => troubles(sweep, column).map(({ policy }) => policy)),
  ]
    .filter(Boolean)
    .join(' ');
}

function findingsCard(sweep: Sweep, metric: Metric, palette: Palette): Content {
  const findings = findingsOf(sweep, metric);
  const baselines = new Set(findings.map(({ baseline }) => baseline));
  const areDrawn = findings.every(({ label }) => palette.has(label));
  const alike = groupBy(findings, (finding) =>
    [finding.baseline, describe(finding), finding.standing?.why].join(),
  );
  const item = (same: Finding[]): Markup => {
    const [{ baseline, standing }] = same;
    const names = same
      .slice(0, MOST_LISTED)
      .map(({ label }) =>
        areDrawn ? badge(label, palette.of(label)) : html`<span class="policy">${label}</span>`,
      );
    const more = same.length > MOST_LISTED && `and ${same.length - MOST_LISTED} more`;
    const reference =
      !competes(standing, metric) && html` <span class="catch">Not ranked: it ${standing!.why}.</span>`;
    return html`<li>
      <p class="names">${names} ${more} ${baselines.size > 1 && `against ${baseline}`}</p>
      <p>${capitalised(describe(same[0]))}.${reference}</p>
    </li>`;
  };
  return (
    findings.length > 0 &&
    card(
      metric,
      html`<p>
          ${baselines.size === 1 ? `Against ${findings[0].baseline}` : 'Against their baselines'}${alike.length > 1 && ', largest clear gain first'}:
        </p>
        <ul>
          ${alike.slice(0, MOST_LISTED).map(item)}
          ${alike.length > MOST_LISTED && html`<li>And ${alike.slice(MOST_LISTED).flat().length} more.</li>`}
        </ul>`,
    )
  );
}

function viewers(sweep: Sweep): Content {
  const lines = troubles(sweep, UNDERFLOWS.column).map(({ policy, points, hit, most }) => {
    const words = [where(hit, points), `up to ${formatCount(most, 'viewing')} in a run`].filter(Boolean);
    return html`<b>${policy}</b>: ${words.join(', ')}.`;
  });
  return underflowCallout(lines, 'No viewing ran out of video in any run.');
}

function runNotes({ db, name }: Sweep): Markup[] {
  return noteKinds(db, name).map(({ note, runIds, policies }) => {
    const runs = runIds.length > 1 ? `${formatCount(runIds.length, 'run')}, such as run` : 'run';
    return html`<b>${listOf(policies)}</b> (${runs} ${runIds[0]}): ${note}`;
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
    sharedTraces.rows.length > 0 && SEEDS_ON_A_LOG,
  ];
  return callout('notes', 'Notes', [...lines.filter(Boolean), ...runNotes(sweep), ...unranked]);
}

export function answerOf(sweep: Sweep, palette: Palette): Markup {
  return html`<div class="cards">${sweep.metrics.map((metric) => findingsCard(sweep, metric, palette))}</div>
    <div class="callouts">${sweep.finishedRuns > 0 && viewers(sweep)}${notes(sweep)}</div>`;
}
