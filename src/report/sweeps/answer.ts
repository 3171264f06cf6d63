// The summary for a sweep: viewers harmed, how each policy compares with the baseline, and caveats.
import { groupBy } from '../../base/group-by.js';
import { formatCount, formatShare } from '../../base/quantity.js';
import { harmedShare, shortfallOf } from '../../experiments/service.js';
import { importCaveats } from '../../experiments/run-notes.js';
import { noteKinds, SEEDS_ON_A_LOG, sweepOverloadNote } from '../../experiments/sweep/notes.js';
import { html, type Content, type Markup } from '../html.js';
import { HARMED, TLT, type Metric } from '../metrics.js';
import { badge, type Palette } from '../palette.js';
import { callout, card } from '../part.js';
import { ask } from '../query.js';
import { competes, whyUnranked } from '../eligibility.js';
import { harmCallouts, harmSentence, type PolicyHarm } from '../viewer-impact.js';
import { capitalised, listOf } from '../words.js';
import { describe, comparisonsOf, where, type BaselineComparison } from './comparisons.js';
import { comparesDemand, type StoredSweep } from './sweep.js';
import { verdictOn } from './verdict.js';

const MAX_LISTED = 8;

/** Each policy's share of harmed viewers at each of its settings (`shares`), and the largest of those (`share`). */
function harmsOf({ points, service }: StoredSweep): (PolicyHarm & { shares: number[] })[] {
  const finished = points.filter(({ point }) => service.has(point));
  return groupBy(finished, ({ policy }) => policy).map((own) => {
    const shares = own.map(({ point }) => harmedShare(service.get(point)!)).sort((a, b) => a - b);
    return { label: own[0].policy, share: shares.at(-1)!, shares };
  });
}

/** The sweep's conclusion: who is harmed, and what is best on the first two metrics. */
export function headlineOf(sweep: StoredSweep): string {
  if (sweep.means.rows.length === 0) return 'No point has means yet.';
  const harms = harmsOf(sweep);
  const candidates = sweep.points.filter(
    ({ point, eligibility }) => sweep.service.has(point) && competes(eligibility, TLT),
  );
  const shortfall = shortfallOf(
    candidates.map(({ point }) => sweep.service.get(point)!),
    sweep.points.every(({ eligibility }) => competes(eligibility, TLT))
      ? 'every point'
      : 'references aside, every point',
  );
  const judged = sweep.metrics.filter((metric) => metric !== HARMED).slice(0, 2);
  return [
    sweep.finishedRuns < sweep.runs && 'This sweep is unfinished.',
    shortfall ??
      harmSentence(
        harms,
        harms.some(({ shares }) => shares.length > 1),
      ),
    sweep.means.rows[0].seeds === 1 &&
      sweep.points.length > 1 &&
      'One seed, so any difference may be chance.',
    ...(judged.length > 0 ? judged : [HARMED]).map((metric) => verdictOn(sweep, metric)),
  ]
    .filter(Boolean)
    .join(' ');
}

function comparisonsCard(sweep: StoredSweep, metric: Metric, palette: Palette): Content {
  const comparisons = comparisonsOf(sweep, metric);
  const baselines = new Set(comparisons.map(({ baseline }) => baseline));
  const areDrawn = comparisons.every(({ label }) => palette.has(label));
  const alike = groupBy(comparisons, (comparison) =>
    [comparison.baseline, describe(comparison), comparison.eligibility?.why].join(),
  );
  const item = (same: BaselineComparison[]): Markup => {
    const [{ baseline, eligibility }] = same;
    const names = same
      .slice(0, MAX_LISTED)
      .map(({ label }) =>
        areDrawn ? badge(label, palette.of(label)) : html`<span class="policy">${label}</span>`,
      );
    const more = same.length > MAX_LISTED && `and ${same.length - MAX_LISTED} more`;
    const reference =
      !competes(eligibility, metric) && html` <span class="catch">Not ranked: it ${eligibility!.why}.</span>`;
    return html`<li>
      <p class="names">${names} ${more} ${baselines.size > 1 && `against ${baseline}`}</p>
      <p>${capitalised(describe(same[0]))}.${reference}</p>
    </li>`;
  };
  return (
    comparisons.length > 0 &&
    card(
      metric,
      html`<p>
          ${baselines.size === 1 ? `Against ${comparisons[0].baseline}` : 'Against their baselines'}${alike.length > 1 && !comparesDemand(sweep) && ', best mean first'}:
        </p>
        <ul>
          ${alike.slice(0, MAX_LISTED).map(item)}
          ${alike.length > MAX_LISTED && html`<li>And ${alike.slice(MAX_LISTED).flat().length} more.</li>`}
        </ul>`,
    )
  );
}

function harmLines(sweep: StoredSweep): Markup[] {
  const harming = harmsOf(sweep).filter(({ share }) => share > 0);
  return harming
    .sort((a, b) => b.share - a.share)
    .map(({ label, share, shares }) => {
      const settings = where(shares.filter((each) => each > 0).length, shares.length);
      return html`<b>${label}</b>: ${settings && `${settings}, up to `}${formatShare(share)} of viewers.`;
    });
}

function runNotes({ db, name }: StoredSweep): Markup[] {
  return noteKinds(db, name).map(({ note, runIds, policies }) => {
    const runs = runIds.length > 1 ? `${formatCount(runIds.length, 'run')}, such as run` : 'run';
    return html`<b>${listOf(policies)}</b> (${runs} ${runIds[0]}): ${note}`;
  });
}

function notes(sweep: StoredSweep): Content {
  const { db, where, runs, finishedRuns, points } = sweep;
  const seeds = runs / points.length;
  const sharedTraces = ask(
    db,
    `SELECT point FROM sweep_runs WHERE ${where} GROUP BY point HAVING count(*) > 1 AND count(DISTINCT trace) = 1 LIMIT 1`,
  );
  const unranked = groupBy(points, (point) => point.policy).flatMap(([{ policy, eligibility }]) =>
    eligibility ? whyUnranked(policy, eligibility) : [],
  );
  const lines = [
    finishedRuns < runs &&
      `Only ${finishedRuns} of ${formatCount(runs, 'run')} are stored, and a point counts once it has all its seeds. Run the sweep again to finish it.`,
    seeds === 1
      ? 'One seed gives no intervals.'
      : 'The headline goes by the means, however small the lead. Differences are paired seed by seed. One counts as lower or higher only if its 95% interval leaves out zero. Each is tested against the baseline alone.',
    sharedTraces.rows.length > 0 && SEEDS_ON_A_LOG,
  ];
  const runIds = db.prepare<[], number>(`SELECT run_id FROM sweep_runs WHERE ${where}`).pluck().all();
  return html`${callout('bad', 'Warnings from the import', importCaveats(db, runIds))}${callout('notes', 'Notes', [...lines.filter(Boolean), ...runNotes(sweep), ...unranked])}`;
}

/** The summary below the headline: warnings, a card per metric, and notes. */
export function answerOf(sweep: StoredSweep, palette: Palette): Markup {
  return html`${harmCallouts(harmLines(sweep), sweepOverloadNote(sweep.db, sweep.name))}
    <div class="cards">${sweep.metrics.map((metric) => comparisonsCard(sweep, metric, palette))}</div>
    <div class="callouts">${notes(sweep)}</div>`;
}
