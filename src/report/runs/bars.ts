// Horizontal stacked bar charts, with one bar per run.
import * as Plot from '@observablehq/plot';
import { sum } from 'simple-statistics';
import { cellText } from '../cells.js';
import { figure, type Chart } from '../figure.js';
import type { Markup } from '../html.js';
import { boxSwatch, MUTED } from '../palette.js';
import { axis, draw, rowsFor } from '../plot.js';
import type { Query } from '../query.js';
import { rowsOf, type Run } from './groups.js';

export type Amounts = Record<string, number | null> & { run_id: number };

/** The opacity of each part of a bar. Colour cannot distinguish the parts, since it identifies the policy. */
const STRENGTHS = [1, 0.4, 0.7];

interface Bars extends Pick<Chart, 'title' | 'subtitle'> {
  readonly query: Query<Amounts>;
  readonly axisName: string;
  /** One to three columns of the query, each mapped to its name in the legend. */
  readonly parts: Record<string, string>;
}

/** Draws a stacked bar for each run, from a query with one row per run. */
export function runBars(runs: readonly Run[], { axisName, parts, ...chart }: Bars): Markup {
  const columns = Object.keys(parts);
  const stacks = runs.map((run, row) => {
    const [found] = rowsOf(run, chart.query.rows);
    const amounts = columns.map((column) => found?.[column] ?? 0);
    const pieces = amounts.map((amount, part) => ({
      from: sum(amounts.slice(0, part)),
      to: sum(amounts.slice(0, part + 1)),
      strength: STRENGTHS[part],
      tip: `${run.label}, ${parts[columns[part]]}: ${cellText(columns[part], amount)}`,
    }));
    const bar = Plot.barX(pieces, {
      y: () => row,
      x1: 'from',
      x2: 'to',
      fill: run.style.colour,
      fillOpacity: 'strength',
      title: 'tip',
    });
    return { row, bar, total: sum(amounts) };
  });
  const drawing = draw({
    ...rowsFor(runs, 30),
    marginRight: 60,
    x: {
      ...axis(
        axisName,
        columns[0],
        stacks.map(({ total }) => total),
      ),
      labelAnchor: 'center',
    },
    opacity: { type: 'identity' },
    marks: [
      stacks.map(({ bar }) => bar),
      Plot.text(stacks, {
        y: 'row',
        x: 'total',
        text: ({ total }: { total: number }) => cellText(columns[0], total),
        textAnchor: 'start',
        dx: 5,
      }),
    ],
  });
  const legend = columns.map((column, part) => ({
    label: parts[column],
    swatch: boxSwatch(MUTED, STRENGTHS[part]),
  }));
  return figure({ ...chart, drawing, legend });
}
