// Prints the output of `vodring reproduce`: each paper's claims beside our figures and verdicts.
import { formatBytes } from '../base/quantity.js';
import type { Paper, Unit } from '../experiments/papers/claim.js';
import type { Judgement } from '../experiments/papers/results.js';
import { findingOf } from '../experiments/papers/verdict.js';
import type { Row } from '../store/query.js';
import type { Format } from './flags.js';
import { printRows } from './output.js';
import { note, print } from './terminal.js';

interface PaperJudgements {
  readonly paper: Paper;
  readonly judgements: readonly Judgement[];
}

/** For each unit: the factor to multiply a figure by, the number of decimals, and the suffix. */
const UNITS: Record<Exclude<Unit, 'bytes'>, [number, number, string]> = {
  change: [100, 1, '%'],
  points: [100, 2, ' points'],
  share: [100, 1, '%'],
  seconds: [1, 1, ' s'],
  times: [1, 2, ''],
};

/** Formats a mean and its 95% confidence interval, such as `+3.2 ± 0.4%`. */
export function estimateText(unit: Unit, mean: number, high: number): string {
  if (unit === 'bytes') return `${formatBytes(mean)} ± ${formatBytes(high - mean)}`;
  const [factor, decimals, mark] = UNITS[unit];
  const [centre, margin] = [mean, high - mean].map((figure) => (factor * figure).toFixed(decimals));
  const sign = mean > 0 && (unit === 'change' || unit === 'points') ? '+' : '';
  return `${sign}${centre} ± ${margin}${mark}`;
}

function rowOf({ claim, seeds, estimate, verdict }: Judgement): Row {
  const { low, high, noEffect } = claim.target;
  const finding = estimate && verdict === 'does not hold' ? findingOf(estimate, claim.target) : null;
  return {
    claim: claim.text,
    setting: claim.setting ?? null,
    stated: claim.stated,
    unit: claim.unit,
    seeds,
    mean: estimate?.mean ?? null,
    low: estimate?.low ?? null,
    high: estimate?.high ?? null,
    target_low: Number.isFinite(low) ? low : null,
    target_high: Number.isFinite(high) ? high : null,
    no_effect: noEffect ?? null,
    verdict,
    reason: claim.untestable ?? null,
    finding,
    cause: finding === 'contradicted' ? (claim.cause ?? null) : null,
  };
}

function readable(judgement: Judgement): Row {
  const { claim, estimate, verdict } = judgement;
  return {
    ...rowOf(judgement),
    ours: estimate ? estimateText(claim.unit, estimate.mean, estimate.high) : null,
    verdict: verdict === 'not testable' ? `${verdict}: ${claim.untestable}` : verdict,
  };
}

export async function printJudgements(
  papers: readonly PaperJudgements[],
  size: string,
  format: Format,
): Promise<void> {
  if (format !== 'table') {
    const rows = papers.flatMap(({ paper, judgements }) =>
      judgements.map((judgement) => ({ paper: paper.name, size, ...rowOf(judgement) })),
    );
    return printRows(rows, format);
  }
  const headings = {
    claim: 'claim',
    setting: 'setting',
    stated: 'paper',
    ours: 'ours',
    verdict: 'verdict',
    finding: 'finding',
  };
  for (const [index, { paper, judgements }] of papers.entries()) {
    await print(`${index > 0 ? '\n' : ''}${paper.name}: ${paper.citation}, at ${size} size\n\n`);
    const rows = judgements.map(readable);
    await printRows(rows, format, { headings });
    const causes = new Set(rows.flatMap(({ cause }) => (typeof cause === 'string' ? `  ${cause}\n` : [])));
    if (causes.size > 0) await print(`\nWhy claims are contradicted:\n${[...causes].join('')}`);
  }
  note(
    'Ours are means over the seeds, with 95% intervals. docs/validation/papers.md gives the rule and explains the differences.',
  );
}
