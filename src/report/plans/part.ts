// Builds the report's part for a plan: the design on the network, its cost, its margin and the alternatives.
import type { Database } from 'better-sqlite3';
import { formatCount } from '../../base/quantity.js';
import {
  capacityText,
  designText,
  formatCost,
  KIND_NAMES,
  marginText,
  PROOFS,
} from '../../experiments/planning/sentences.js';
import { type ComponentRow, type DesignRow, requirePlan, type StoredPlan } from '../../store/plans.js';
import type { Topology } from '../../topology/topology.js';
import { grid, remark } from '../figure.js';
import { html, type Content } from '../html.js';
import { callout, type Part, type Section } from '../part.js';
import { ask, type Query } from '../query.js';
import { datum, table } from '../table.js';
import { capitalised } from '../words.js';
import { designFigure, marginFigure } from './figures.js';

type Design = DesignRow & { design: number; run_id: number | null };

/** The list of what to buy is folded away if it has more rows than this. */
const MAX_OPEN_ROWS = 20;

function money(cost: number | null): Content {
  return cost === null ? '–' : html`<data value="${cost}">${formatCost(cost)}</data>`;
}

function years(life: number | null): Content {
  return life === null ? '–' : html`<data value="${life}">${life < 100 ? life.toFixed(1) : '100+'}</data>`;
}

function box(heading: string, figure: Content, detail: Content): Content {
  return html`<div class="card">
    <h4>${heading}</h4>
    <p class="winner">${figure}</p>
    <p>${detail}</p>
  </div>`;
}

function costCard({ years: period, proof }: StoredPlan, design: Design): Content {
  const found = proof && PROOFS[proof];
  if (design.cost === null)
    return box('Capacity', capitalised(capacityText(design)), ['No cost is known. ', found ?? '']);
  const replacements =
    period === null
      ? 'Worn-out SSDs are not counted.'
      : html`Replacing worn-out SSDs: ${money(design.replacement_cost)}.`;
  return box(
    period === null ? 'Cost' : `Cost over ${formatCount(period, 'year')}`,
    money(design.cost),
    html`Links: ${money(design.link_cost)}. Disks: ${money(design.disk_cost)}. ${replacements} ${found ?? ''}`,
  );
}

function marginCard(plan: StoredPlan, design: Design, designs: readonly Design[]): Content {
  const { held_unseen_samples: held, unseen_samples: unseen } = design;
  const figure =
    unseen > 0
      ? html`<data value="${held / unseen}">${held} of ${unseen}</data> unseen samples held`
      : 'None';
  return box('Margin', figure, marginText(plan, designs));
}

function purchaseSection(query: Query<ComponentRow>): Section {
  const isPriced = query.rows.some(({ cost }) => cost !== null);
  const rows = query.rows.map((row) => [
    `${row.kind === 'cache' ? 'Cache at' : 'Link'} ${row.name}`,
    (row.cache_bytes ?? row.capacity_bps) === null
      ? 'unlimited'
      : datum(row.kind === 'cache' ? 'cache_bytes' : 'capacity_bps', row.cache_bytes ?? row.capacity_bps),
    row.units,
    ...(isPriced ? [money(row.price), money(row.cost)] : []),
    years(row.ssd_life_years),
    datum('busy_utilisation', row.busy_utilisation),
  ]);
  const list = table(
    ['Item', 'Size', 'Bought', ...(isPriced ? ['Price', 'Cost'] : []), 'SSD life, years', 'Busiest hour'],
    rows,
    query,
  );
  return {
    heading: 'What to buy',
    body: [
      remark(
        'SSD life and loads are those of the trace itself. A cache fetches as fast as its links allow, so a full hour alone harms nobody.',
      ),
      rows.length <= MAX_OPEN_ROWS
        ? list
        : html`<details>
            <summary>All ${rows.length} caches and links</summary>
            ${list}
          </details>`,
    ],
  };
}

function alternativesSection(plan: StoredPlan, query: Query<Design>): Section {
  const chosen = query.rows.find(({ kind }) => kind === 'chosen');
  const hasMargin = plan.sample_method !== null;
  const isPriced = query.rows.some(({ cost }) => cost !== null);
  const rows = query.rows.map((row) => {
    const name = `${row.policy}, ${KIND_NAMES[row.kind]}`;
    const samples = row.samples + row.unseen_samples;
    const change = chosen?.cost && row.cost !== null && row !== chosen ? row.cost / chosen.cost - 1 : null;
    return [
      row === chosen ? html`<mark>${name}</mark>` : name,
      ...(isPriced ? [money(row.cost), datum('cost_change', change)] : []),
      row.total_cache_bytes === null ? 'unlimited' : datum('total_cache_bytes', row.total_cache_bytes),
      row.total_link_bps === null ? 'unlimited' : datum('total_link_bps', row.total_link_bps),
      years(row.ssd_life_years),
      ...(hasMargin
        ? [samples > 0 ? `${row.held_samples + row.held_unseen_samples} of ${samples}` : '–']
        : []),
      row.run_id ?? '–',
      row.miss ?? '–',
    ];
  });
  const headings = [
    'Design',
    ...(isPriced ? ['Cost', 'Change'] : []),
    'All caches',
    'All links',
    'SSD life, years',
    ...(hasMargin ? ['Samples held'] : []),
    'Run',
    'Misses by',
  ];
  return {
    heading: 'Alternatives',
    body: [
      remark(
        (hasMargin
          ? 'Other policies and equal links were sized on the hardest samples only, and already lose. '
          : '') + 'For the charts of a run, give its number to vodring report.',
      ),
      table(headings, rows, query),
    ],
  };
}

export function planPart(db: Database, planId: number): Part {
  const plan = requirePlan(db, planId);
  const network = JSON.parse(plan.network) as Topology;
  const designs = ask<Design>(db, `SELECT *\nFROM plan_designs\nWHERE plan_id = ${planId}\nORDER BY design`);
  const meeting = designs.rows.filter(({ meets }) => meets);
  const chosen = meeting.find(({ kind }) => kind === 'chosen');
  const shown = chosen ?? meeting[0];
  const where = `WHERE plan_id = ${planId} AND design = ${shown.design}`;
  const components = ask<ComponentRow>(db, `SELECT *\nFROM plan_components\n${where}\nORDER BY component`);
  const down = db
    .prepare<[], string | null>(`SELECT link_down FROM plan_samples ${where} AND sample = 0`)
    .pluck()
    .get();
  const figures = [
    // A frontier keeps the run with the worst failure, and a design the run with all links up.
    designFigure(network, shown.policy, components, plan.years === null ? down : null),
    plan.sample_method !== null && marginFigure(db, planId, designs.rows),
  ];
  return {
    name: `Plan ${planId}: ${plan.trace} on ${plan.topology}`,
    setup: `Targets: ${plan.targets}`,
    headline: chosen
      ? designText(plan, chosen)
      : `${shown.policy} meets the targets at ${meeting.length} pairs of sizes, and no price chose between them. The first has ${capacityText(shown)} in all.`,
    answer: [
      html`<div class="cards">${costCard(plan, shown)}${marginCard(plan, shown, designs.rows)}</div>`,
      plan.notes !== '' &&
        html`<div class="callouts">${callout('bad', 'Before you buy', plan.notes.split('\n'))}</div>`,
      grid(figures),
    ],
    sections: [
      purchaseSection(components),
      ...(designs.rows.length > 1 ? [alternativesSection(plan, designs)] : []),
    ],
  };
}
