// Builds the report's part for a plan: the design on the network, its cost, its margin and the alternatives.
import type { Database } from 'better-sqlite3';
import { formatBytes, formatCount, formatRate } from '../../base/quantity.js';
import {
  capacityText,
  designText,
  formatCost,
  heldText,
  kindName,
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

function money(cost: number | null): Content | null {
  return cost === null ? null : html`<data value="${cost}">${formatCost(cost)}</data>`;
}

function years(life: number | null): Content | null {
  return life === null ? null : html`<data value="${life}">${life < 100 ? life.toFixed(1) : '100+'}</data>`;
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
      ? 'Worn-out SSDs are not counted. '
      : design.replacement_cost !== null &&
        html`Replacing worn-out SSDs: ${money(design.replacement_cost)!}. `;
  const [links, disks] = [design.link_cost, design.disk_cost].map((cost) => money(cost) ?? 'no price given');
  return box(
    period === null ? 'Cost' : `Cost over ${formatCount(period, 'year')}`,
    money(design.cost)!,
    html`Links: ${links}. Disks: ${disks}. ${replacements} ${found ?? ''}`,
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

/** A table from each column's heading and cell. A column with no value in any row is left out. */
function tableOf<Row>(query: Query<Row>, columns: Record<string, (row: Row) => Content | null>): Content {
  const filled = Object.entries(columns).filter(([, cellOf]) =>
    query.rows.some((row) => cellOf(row) !== null),
  );
  const rows = query.rows.map((row) => filled.map(([, cellOf]) => cellOf(row) ?? '–'));
  return table(
    filled.map(([heading]) => heading),
    rows,
    query,
  );
}

function size(column: string, value: number | null): Content {
  return value === null ? 'unlimited' : datum(column, value);
}

function share(column: string, value: number | null): Content | null {
  return value === null ? null : datum(column, value);
}

function purchaseSection(query: Query<ComponentRow>): Section {
  const { rows } = query;
  const list = tableOf(query, {
    Item: ({ kind, name }) => `${kind === 'cache' ? 'Cache at' : 'Link'} ${name}`,
    Size: (row) =>
      size(row.kind === 'cache' ? 'cache_bytes' : 'capacity_bps', row.cache_bytes ?? row.capacity_bps),
    Cost: ({ cost }) => money(cost),
    Bought: ({ units }) => units,
    'Price each': ({ price }) => money(price),
    'SSD life, years': (row) => years(row.ssd_life_years),
    'Mean load': (row) => share('utilisation', row.utilisation),
    'Busiest hour': (row) => share('busy_utilisation', row.busy_utilisation),
  });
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

/** A design's sizes, such as `360 GB caches, 1 Gbps to 2 Gbps links`. */
function sizesOf(db: Database, planId: number, design: number): string {
  const [lowCache, highCache, lowLink, highLink] = db
    .prepare<[number, number], (number | null)[]>(
      'SELECT min(cache_bytes), max(cache_bytes), min(capacity_bps), max(capacity_bps) FROM plan_components WHERE plan_id = ? AND design = ?',
    )
    .raw()
    .get(planId, design)!;
  const span = (ends: (number | null)[], format: (value: number) => string): string =>
    [...new Set(ends.map((end) => format(end ?? Infinity)))].join(' to ');
  return `${span([lowCache, highCache], formatBytes)} caches, ${span([lowLink, highLink], formatRate)} links`;
}

function alternativesSection(db: Database, plan: StoredPlan, query: Query<Design>): Section {
  const chosen = query.rows.find(({ kind }) => kind === 'chosen');
  const list = tableOf(query, {
    Design(row) {
      const name =
        plan.years === null ? sizesOf(db, plan.plan_id, row.design) : `${row.policy}, ${kindName(row)}`;
      return row === chosen ? html`<mark>${name}</mark>` : name;
    },
    Cost: ({ cost }) => money(cost),
    Change: (row) =>
      chosen?.cost && row.cost !== null && row !== chosen
        ? share('cost_change', row.cost / chosen.cost - 1)
        : null,
    'All caches': (row) => size('total_cache_bytes', row.total_cache_bytes),
    'All links': (row) => size('total_link_bps', row.total_link_bps),
    'SSD life, years': (row) => years(row.ssd_life_years),
    'Samples held': heldText,
    Run: (row) => row.run_id,
    'Misses by': (row) => row.miss,
  });
  return {
    heading: 'Alternatives',
    body: [
      remark(
        (plan.sample_method
          ? 'Other policies and equal links were sized on the hardest samples only, and are no cheaper even so. '
          : '') + 'For the charts of a run, give its number to vodring report.',
      ),
      list,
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
      : `${shown.policy} meets the targets at ${meeting.length} pairs of sizes, and no price chose between them. The first has ${sizesOf(db, planId, shown.design)}.`,
    answer: [
      html`<div class="cards">${costCard(plan, shown)}${marginCard(plan, shown, designs.rows)}</div>`,
      plan.notes !== '' &&
        html`<div class="callouts">${callout('bad', 'Before you buy', plan.notes.split('\n'))}</div>`,
      grid(figures),
    ],
    sections: [
      purchaseSection(components),
      ...(designs.rows.length > 1 ? [alternativesSection(db, plan, designs)] : []),
    ],
  };
}
