import type UPlot from 'uplot';
import type { TimelineRun } from '../timeline-data.js';
import type { Clock } from './clock.js';
import { clamp } from './numbers.js';

/** The page holds uPlot's script before this one. */
declare const uPlot: typeof UPlot;

const TICK_PIXELS = 72;
/** A press that moves further than this is a drag, which zooms. */
const DRAG_PIXELS = 5;
const [INK, MUTED, GRID, SPELL, PICKED] = ['#1c2530', '#5b6673', '#e8ecf0', '#fbe3d3', '#a3abb5'];

export type Period = [from: number, to: number];

/** What a chart asks as it draws, and what it does for the pointer. */
interface ChartState {
  view(): Period;
  spells(): Period[];
  picked(): Period;
  format(value: number): string;
  zoom(from: number, to: number): void;
  click(time: number): void;
  doubleClick(): void;
  resized(): void;
}

/** A timeline's chart: a line for each run and then one for the capacity, over the shaded spells and picked time. */
export class Chart {
  private readonly plot: UPlot;

  constructor(
    private readonly holder: HTMLElement,
    runs: readonly TimelineRun[],
    private readonly clock: Clock,
    private readonly state: ChartState,
  ) {
    this.plot = new uPlot(this.options(runs), [[], ...runs.map(() => []), []], holder);
    this.listen();
  }

  draw(times: number[], lines: (number | null)[][], shown: readonly boolean[]): void {
    shown.forEach((isShown, line) => (this.plot.series[line + 1].show = isShown));
    this.plot.setData([times, ...lines]);
  }

  private size(): { width: number; height: number } {
    const width = this.holder.clientWidth;
    return { width, height: width < 600 ? 240 : 320 };
  }

  private options(runs: readonly TimelineRun[]): UPlot.Options {
    const { clock, state } = this;
    const font = `12px ${getComputedStyle(this.holder).fontFamily}`;
    const axis = { font, stroke: MUTED, grid: { stroke: GRID, width: 1 }, ticks: { show: false } };
    return {
      ...this.size(),
      padding: [12, 20, 0, 0],
      legend: { show: false },
      cursor: {
        y: false,
        points: { show: false },
        drag: { x: true, y: false, setScale: false, dist: DRAG_PIXELS },
        bind: { dblclick: () => null },
      },
      scales: {
        x: { time: false, range: () => state.view() },
        y: { range: (_plot, _low, high) => [0, 1.04 * high || 1] },
      },
      axes: [
        {
          ...axis,
          size: 28,
          splits: (plot) => clock.ticks(...state.view(), plot.width / TICK_PIXELS - 1),
          values: (_plot, ticks) => ticks.map((time) => clock.tickText(time)),
        },
        { ...axis, size: 74, values: (_plot, ticks) => ticks.map((value) => state.format(value)) },
      ],
      series: [
        {},
        ...[...runs, { colour: INK, dash: [5, 4] }].map(({ colour, dash }) => ({
          stroke: colour,
          dash: dash.map((length) => length * devicePixelRatio),
          width: 1.5,
          points: { show: false },
          paths: uPlot.paths.linear!(),
        })),
      ],
      hooks: {
        drawClear: [
          (plot) => state.spells().forEach((period) => this.shade(plot, period, SPELL)),
          (plot) => this.shade(plot, state.picked(), PICKED),
        ],
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            if (width === 0) return;
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
            state.zoom(plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x'));
          },
        ],
      },
    };
  }

  private shade(plot: UPlot, [from, to]: Period, colour: string): void {
    const view = this.state.view();
    if (to <= view[0] || from >= view[1]) return;
    const [left, right] = [from, to].map((time) => plot.valToPos(clamp(time, ...view), 'x', true));
    plot.ctx.save();
    plot.ctx.fillStyle = colour;
    plot.ctx.fillRect(left, plot.bbox.top, Math.max(2 * devicePixelRatio, right - left), plot.bbox.height);
    plot.ctx.restore();
  }

  private listen(): void {
    const { holder, plot, state } = this;
    let pressedAt = 0;
    plot.over.addEventListener('pointerdown', ({ clientX }) => (pressedAt = clientX));
    plot.over.addEventListener('pointerup', ({ clientX, button }) => {
      if (button === 0 && Math.abs(clientX - pressedAt) < DRAG_PIXELS)
        state.click(plot.posToVal(clientX - plot.over.getBoundingClientRect().left, 'x'));
    });
    plot.over.addEventListener('dblclick', () => state.doubleClick());
    new ResizeObserver(() => {
      if (holder.clientWidth === plot.width || holder.clientWidth === 0) return;
      plot.setSize(this.size());
      state.resized();
    }).observe(holder);
  }
}
