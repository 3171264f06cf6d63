// Runs in the report's page: draws each timeline of link load, and shows the network and the titles at a picked time.
// The page holds this file alone, after uPlot, so it imports only types.
import type UPlot from 'uplot';
import type { HourTitle, TimelineData, TimelineRun } from '../timeline-data.js';

declare const uPlot: typeof UPlot;

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const TICK_SECONDS = [
  ...[1, 5, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((days) => days * DAY),
];
const TICK_PIXELS = 72;
/** Samples are averaged until the points of a line are this far apart. */
const POINT_PIXELS = 3;
/** Two weeks of hours are drawn in full, however narrow the window. */
const MAX_DETAILED_POINTS = 340;
const MIN_SAMPLES_IN_VIEW = 8;
/** A press that moves further than this is a drag, which zooms. */
const DRAG_PIXELS = 5;
const [INK, MUTED, GRID, SPELL, PICKED] = ['#1c2530', '#5b6673', '#e8ecf0', '#fbe3d3', '#a3abb5'];

function scaled(value: number, unit: string): string {
  const rounded = Number(value.toPrecision(3));
  const power = Math.min(5, Math.max(0, Math.floor(Math.log10(rounded) / 3)));
  return `${Number((rounded / 1000 ** power).toPrecision(3))} ${['', 'k', 'M', 'G', 'T', 'P'][power]}${unit}`;
}

function percent(share: number): string {
  return `${(100 * Math.min(1, share)).toFixed(1)}%`;
}

function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function titleTable(titles: readonly HourTitle[]): HTMLElement {
  const row = (tag: string, [first, ...rest]: string[]): HTMLElement =>
    element('tr', element('th', first), ...rest.map((text) => element(tag, text)));
  const rows = titles.map(([title, bytes, share, miss, harmed]) =>
    row('td', [title, scaled(bytes, 'B'), percent(share), miss, harmed.toLocaleString('en-US')]),
  );
  const head = element('thead', row('th', ['Title', 'Bytes', 'Share', 'Miss', 'Harmed']));
  const holder = element('div', element('table', head, element('tbody', ...rows)));
  holder.className = 'scroll';
  return holder;
}

/** The wall clock of the trace. */
class Clock {
  constructor(private readonly offsets: TimelineData['offsets']) {}

  /** As in `2024-03-01 20:05`. */
  text(time: number): string {
    return this.date(time).toISOString().slice(0, 16).replace('T', ' ');
  }

  span(from: number, to: number): string {
    return `${this.text(from)} to ${this.text(to).replace(this.text(from).slice(0, 11), '')}`;
  }

  dayOf(time: number): number {
    return Math.floor((time + this.offsetAt(time)) / DAY);
  }

  /** Round times for an axis, at most `count` of them. */
  ticks(from: number, to: number, count: number): number[] {
    const step = TICK_SECONDS.find((seconds) => (to - from) / seconds <= count) ?? TICK_SECONDS.at(-1)!;
    const ticks = [];
    for (let local = step * Math.ceil((from + this.offsetAt(from)) / step); ; local += step) {
      const time = local - this.offsetAt(local - this.offsetAt(local));
      if (time > to) return ticks;
      ticks.push(time);
    }
  }

  /** A tick's label: the date at midnight, and otherwise the time. */
  tickText(time: number): string {
    const clock = this.text(time).slice(11);
    if (clock !== '00:00') return clock;
    return this.date(time).toLocaleDateString('en-GB', { timeZone: 'UTC', day: 'numeric', month: 'short' });
  }

  private date(time: number): Date {
    return new Date(1000 * (time + this.offsetAt(time)));
  }

  private offsetAt(time: number): number {
    return (this.offsets.findLast(([since]) => since <= time) ?? this.offsets[0])[1];
  }
}

class Timeline {
  private readonly clock: Clock;
  private readonly end: number;
  private readonly isLimited: boolean;
  private readonly holder: HTMLElement;
  private readonly linkMenu: HTMLSelectElement;
  private readonly policyMenu: HTMLSelectElement;
  /** One for each run, and then one for the capacity. */
  private readonly toggles: HTMLInputElement[];
  private readonly plot: UPlot;
  private view: [from: number, to: number];
  /** The seconds that each point of a line averages. */
  private step: number;
  private picked: number;

  constructor(
    private readonly root: HTMLElement,
    private readonly data: TimelineData,
  ) {
    this.clock = new Clock(data.offsets);
    this.end = data.start + data.sampleSeconds * data.runs[0].loads[0].length;
    this.isLimited = data.directions.every(({ capacityBps }) => capacityBps !== null);
    this.find('.live').hidden = false;
    this.holder = this.find('.plot');
    this.linkMenu = this.find('[name=link]');
    this.policyMenu = this.find('[name=policy]');
    this.toggles = [...root.querySelectorAll<HTMLInputElement>('.series input')];
    this.view = [data.start, this.end];
    this.step = data.steps.at(-1)!;
    this.picked = data.start;
    this.plot = new uPlot(this.options(), [[], ...this.toggles.map(() => [])], this.holder);
    this.listen();
    this.step = this.stepForView();
    const [worst] = this.run.spells;
    this.picked = worst ? this.peakBetween(worst.start, worst.end) : this.peakBetween(...this.view);
    this.draw();
  }

  private get run(): TimelineRun {
    return this.data.runs[this.policyMenu.selectedIndex];
  }

  /** The link directions that the lines follow: the chosen one, or all. */
  private get followed(): number[] {
    const { value } = this.linkMenu;
    return value === '' ? [...this.data.directions.keys()] : [Number(value)];
  }

  /** The capacity that the followed directions have in common. If they differ and are all limited, lines are shares. */
  private get capacity(): number | 'share' | null {
    const capacities = new Set(this.followed.map((direction) => this.data.directions[direction].capacityBps));
    return capacities.size === 1 ? [...capacities][0] : this.isLimited ? 'share' : null;
  }

  /** Whether the view is so long that a line shows only each day's highest point. A daily mean would hide the peaks. */
  private get isDaily(): boolean {
    const points = (this.view[1] - this.view[0]) / this.step;
    return this.step < DAY && points > Math.max(MAX_DETAILED_POINTS, this.holder.clientWidth / 2);
  }

  private find<E extends Element = HTMLElement>(selector: string): E {
    return this.root.querySelector<E>(selector)!;
  }

  /** The start of the point that covers a time. */
  private pointAt(time: number): number {
    const { start } = this.data;
    return start + this.step * Math.floor((clamp(time, start, this.end - 1) - start) / this.step);
  }

  /** The mean bits per second over the point that starts at `time`. */
  private loadAt(run: TimelineRun, direction: number, time: number): number {
    const { start, sampleSeconds, unitBps } = this.data;
    const [first, count] = [(time - start) / sampleSeconds, this.step / sampleSeconds];
    let total = 0;
    for (let sample = first; sample < first + count; sample++) total += run.loads[direction][sample];
    return (unitBps * total) / count;
  }

  /** The fullest of some directions at a point. Its `level` is a share of capacity, or else the same as `bps`. */
  private fullest(
    run: TimelineRun,
    directions: readonly number[],
    time: number,
  ): { direction: number; bps: number; level: number } {
    let fullest = { direction: directions[0], bps: 0, level: 0 };
    for (const direction of directions) {
      const bps = this.loadAt(run, direction, time);
      const level = this.isLimited ? bps / this.data.directions[direction].capacityBps! : bps;
      if (level > fullest.level) fullest = { direction, bps, level };
    }
    return fullest;
  }

  private pointsBetween(from: number, to: number): number[] {
    const first = this.pointAt(from);
    const count = (this.pointAt(to - 1) - first) / this.step + 1;
    return Array.from({ length: count }, (_, point) => first + point * this.step);
  }

  /** Puts together the points that are drawn as one: those of each day, or each alone. */
  private grouped(times: readonly number[]): number[][] {
    if (!this.isDaily) return times.map((time) => [time]);
    const days = new Map<number, number[]>();
    for (const time of times) {
      const day = this.clock.dayOf(time);
      days.set(day, [...(days.get(day) ?? []), time]);
    }
    return [...days.values()];
  }

  /** The time that a click means. A point that stands for a day means the day's peak. */
  private clickedTime(time: number): number {
    if (!this.isDaily) return time;
    const day = this.clock.dayOf(this.pointAt(time));
    const times = this.pointsBetween(time - 2 * DAY, time + 2 * DAY).filter(
      (each) => this.clock.dayOf(each) === day,
    );
    return this.peakBetween(times[0], times.at(-1)! + this.step);
  }

  private peakBetween(from: number, to: number): number {
    const { run, followed } = this;
    const points = this.pointsBetween(from, to).map((time) => ({
      time,
      ...this.fullest(run, followed, time),
    }));
    return points.reduce((a, b) => (b.level > a.level ? b : a)).time;
  }

  private stepForView(): number {
    const seconds = (POINT_PIXELS * (this.view[1] - this.view[0])) / this.holder.clientWidth;
    return this.data.steps.find((step) => step >= seconds) ?? this.data.steps.at(-1)!;
  }

  private format(value: number): string {
    return this.capacity === 'share' ? percent(value) : scaled(value, 'bps');
  }

  private size(): { width: number; height: number } {
    const width = this.holder.clientWidth;
    return { width, height: width < 600 ? 240 : 320 };
  }

  private options(): UPlot.Options {
    const font = `12px ${getComputedStyle(this.root).fontFamily}`;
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
        x: { time: false, range: () => this.view },
        y: { range: (_plot, _low, high) => [0, 1.04 * high || 1] },
      },
      axes: [
        {
          ...axis,
          size: 28,
          splits: (plot) => this.clock.ticks(...this.view, plot.width / TICK_PIXELS - 1),
          values: (_plot, ticks) => ticks.map((time) => this.clock.tickText(time)),
        },
        { ...axis, size: 74, values: (_plot, ticks) => ticks.map((value) => this.format(value)) },
      ],
      series: [
        {},
        ...[...this.data.runs, { colour: INK, dash: [5, 4] }].map(({ colour, dash }) => ({
          stroke: colour,
          dash: dash.map((length) => length * devicePixelRatio),
          width: 1.5,
          points: { show: false },
          paths: uPlot.paths.linear!(),
        })),
      ],
      hooks: {
        drawClear: [
          (plot) => this.shadeSpells(plot),
          (plot) => this.shade(plot, this.pointAt(this.picked), this.step, PICKED),
        ],
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            if (width === 0) return;
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
            this.zoom(plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x'));
          },
        ],
      },
    };
  }

  private shade(plot: UPlot, from: number, seconds: number, colour: string): void {
    if (from + seconds <= this.view[0] || from >= this.view[1]) return;
    const [left, right] = [from, from + seconds].map((time) =>
      plot.valToPos(clamp(time, ...this.view), 'x', true),
    );
    plot.ctx.save();
    plot.ctx.fillStyle = colour;
    plot.ctx.fillRect(left, plot.bbox.top, Math.max(2 * devicePixelRatio, right - left), plot.bbox.height);
    plot.ctx.restore();
  }

  private shadeSpells(plot: UPlot): void {
    const { followed } = this;
    for (const { direction, start, end } of this.run.spells)
      if (followed.includes(direction)) this.shade(plot, start, end - start, SPELL);
  }

  private listen(): void {
    const { root, holder, plot, data } = this;
    const actions: Record<string, () => void> = {
      earlier: () => this.pick(this.picked - this.step),
      later: () => this.pick(this.picked + this.step),
      in: () => this.zoomBy(1 / 2),
      out: () => this.zoomBy(2),
      whole: () => this.zoom(data.start, this.end),
      all: () => this.showLines(() => true),
      one: () => this.showLines((line) => line === this.policyMenu.selectedIndex),
    };
    const keys: Record<string, () => void> = {
      ArrowLeft: actions.earlier,
      ArrowDown: actions.earlier,
      ArrowRight: actions.later,
      ArrowUp: actions.later,
      PageDown: () => this.pick(this.picked - 12 * this.step),
      PageUp: () => this.pick(this.picked + 12 * this.step),
      Home: () => this.pick(data.start),
      End: () => this.pick(this.end),
      '+': actions.in,
      '=': actions.in,
      '-': actions.out,
      '0': actions.whole,
    };
    holder.addEventListener('keydown', (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    for (const button of root.querySelectorAll('button'))
      button.addEventListener('click', actions[button.name]);
    this.policyMenu.addEventListener(
      'change',
      () => (this.toggles[this.policyMenu.selectedIndex].checked = true),
    );
    root.addEventListener('change', () => this.draw());

    let pressedAt = 0;
    plot.over.addEventListener('pointerdown', ({ clientX }) => (pressedAt = clientX));
    plot.over.addEventListener('pointerup', ({ clientX, button }) => {
      if (button === 0 && Math.abs(clientX - pressedAt) < DRAG_PIXELS)
        this.pick(this.clickedTime(plot.posToVal(clientX - plot.over.getBoundingClientRect().left, 'x')));
    });
    plot.over.addEventListener('dblclick', actions.whole);
    root.querySelectorAll('.map .link').forEach((line, link) =>
      line.addEventListener('click', () => {
        const { direction } = this.fullest(this.run, [2 * link, 2 * link + 1], this.pointAt(this.picked));
        this.linkMenu.value = String(direction);
        this.draw();
      }),
    );
    for (const button of root.parentElement!.querySelectorAll<HTMLButtonElement>('.spells button')) {
      button.hidden = false;
      button.addEventListener('click', () => this.showSpell(button.value.split(' ')));
    }
    new ResizeObserver(() => {
      if (holder.clientWidth === plot.width || holder.clientWidth === 0) return;
      plot.setSize(this.size());
      this.draw();
    }).observe(holder);
  }

  private showLines(isShown: (line: number) => boolean): void {
    this.toggles.slice(0, -1).forEach((toggle, line) => (toggle.checked = isShown(line)));
    this.draw();
  }

  private showSpell([run, direction, ...times]: string[]): void {
    const [from, to] = times.map(Number);
    const margin = Math.max(HOUR, (to - from) / 2);
    this.policyMenu.value = run;
    this.linkMenu.value = direction;
    this.toggles[this.policyMenu.selectedIndex].checked = true;
    this.zoom(from - margin, to + margin);
    this.pick(this.peakBetween(from, to));
    this.root.closest('section')!.scrollIntoView();
    this.holder.focus({ preventScroll: true });
  }

  /** Picks a time, and moves the view if it lies outside. */
  private pick(time: number): void {
    const [from, to] = this.view;
    const point = (this.picked = this.pointAt(time));
    const shift = point + this.step <= from ? point - from : point >= to ? point + this.step - to : 0;
    this.zoom(from + shift, to + shift);
  }

  private zoomBy(factor: number): void {
    const half = (factor * (this.view[1] - this.view[0])) / 2;
    this.zoom(this.picked - half, this.picked + half);
  }

  /** Sets the view, within the period. A picked time that falls outside moves to the highest load in view. */
  private zoom(from: number, to: number): void {
    const { start, sampleSeconds } = this.data;
    const length = Math.min(this.end - start, Math.max(to - from, MIN_SAMPLES_IN_VIEW * sampleSeconds));
    const first = clamp((from + to - length) / 2, start, this.end - length);
    this.view = [first, first + length];
    this.step = this.stepForView();
    const point = this.pointAt(this.picked);
    if (point + this.step <= first || point >= first + length) this.picked = this.peakBetween(...this.view);
    this.draw();
  }

  private draw(): void {
    const { plot, view, toggles, followed, capacity, clock, data } = this;
    const step = (this.step = this.stepForView());
    const valueOf = (run: TimelineRun, time: number): number =>
      this.fullest(run, followed, time)[capacity === 'share' ? 'level' : 'bps'];
    const limit = capacity === 'share' ? 1 : capacity;
    const margin = this.isDaily ? DAY : step;
    const groups = this.grouped(this.pointsBetween(view[0] - margin, view[1] + margin));
    toggles.forEach(({ checked }, line) => (plot.series[line + 1].show = checked));
    plot.setData([
      groups.map((times) => (times[0] + times.at(-1)! + step) / 2),
      ...data.runs.map((run) => groups.map((times) => Math.max(...times.map((time) => valueOf(run, time))))),
      groups.map(() => limit),
    ]);

    const point = this.pointAt(this.picked);
    const readings = [...data.runs.map((run) => valueOf(run, point)), limit];
    this.root.querySelectorAll('.series output').forEach((output, line) => {
      output.textContent = readings[line] === null ? 'unlimited' : this.format(readings[line]);
    });
    for (const button of this.root.querySelectorAll('[name=one]'))
      button.textContent = `Only ${this.run.label}`;
    const length = step < HOUR ? `${step / MINUTE} min` : `${step / HOUR} h`;
    this.find('.view').textContent =
      `${clock.span(...view)}. Each point is ${this.isDaily ? "a day's busiest" : 'the mean over'} ${length}` +
      (this.isDaily || step > data.sampleSeconds ? ': zoom in for more detail.' : '.') +
      (this.run.spells.length > 0 ? ` Orange marks the congestion under ${this.run.label}.` : '');
    const when = clock.span(point, point + step);
    this.find('.moment h4').textContent = when;
    const slider = { min: data.start, max: this.end, now: point, text: when };
    for (const [name, value] of Object.entries(slider))
      this.holder.setAttribute(`aria-value${name}`, String(value));
    this.colourMap(point);
    this.find('.titles').replaceChildren(...this.titlesAt(point));
  }

  private loadText(direction: number, bps: number): string {
    const { name, capacityBps } = this.data.directions[direction];
    const share =
      capacityBps === null ? '' : `, ${percent(bps / capacityBps)} of ${scaled(capacityBps, 'bps')}`;
    return `${name}: ${scaled(bps, 'bps')}${share}`;
  }

  private colourMap(point: number): void {
    const { ramp, rampTop } = this.data;
    const labels = this.root.querySelectorAll('.map .label text');
    this.root.querySelectorAll('.map .link').forEach((line, link) => {
      const { direction, bps, level } = this.fullest(this.run, [2 * link, 2 * link + 1], point);
      const path = line.querySelector('path')!;
      const shade = Math.min(ramp.length - 1, Math.floor((ramp.length * level) / rampTop));
      // The map is drawn at its full width.
      path.dataset.width ??= path.getAttribute('stroke-width')!;
      const width = Number(path.dataset.width) * (0.3 + (0.7 * shade) / ramp.length);
      path.setAttribute('stroke', bps > 0 ? ramp[shade] : '#b4bcc6');
      path.setAttribute('stroke-width', bps > 0 ? width.toFixed(1) : '1');
      path.setAttribute('stroke-dasharray', bps > 0 ? 'none' : '3 3');
      line.querySelector('title')!.textContent = this.loadText(direction, bps);
      if (labels[link]) labels[link].textContent = this.isLimited ? percent(level) : scaled(bps, 'bps');
    });
  }

  /** The followed link's load at a point, any spell that it is in, and its heaviest titles in that hour. */
  private titlesAt(point: number): HTMLElement[] {
    const { run, clock, step, data } = this;
    const { direction, bps } = this.fullest(run, this.followed, point);
    if (bps === 0) return [element('p', `${this.followed.length > 1 ? 'Every' : 'This'} link is idle.`)];
    const load = element('p', element('b', this.loadText(direction, bps)));
    if (!run.titles) {
      const command = element('code', `vodring explain ${run.id}`);
      return [load, element('p', 'For the titles, run ', command, ' and write the report again.')];
    }
    const spells = run.spells
      .filter((spell) => spell.direction === direction && spell.start < point + step && point < spell.end)
      .map(({ start, end, harmed }) =>
        element(
          'p',
          `Congested from ${clock.span(start, end)}. Viewers harmed: ${harmed.toLocaleString('en-US')}.`,
        ),
      );
    const first = Math.floor((point - data.start) / HOUR);
    const hours = Array.from({ length: Math.ceil(step / HOUR) }, (_, index) => first + index)
      .map((hour) => ({ start: data.start + hour * HOUR, titles: run.titles![`${direction} ${hour}`] }))
      .filter(({ titles }) => titles)
      .sort((a, b) => b.titles[0][1] - a.titles[0][1]);
    if (hours.length === 0) {
      const text = `The page holds the titles of busier hours only. After vodring explain ${run.id}, the view hourly_titles has all.`;
      return [load, ...spells, element('p', text)];
    }
    const [{ start, titles }] = hours;
    return [
      load,
      ...spells,
      element('p', `Its heaviest titles from ${clock.span(start, start + HOUR)}:`),
      titleTable(titles),
    ];
  }
}

/** Reads base64 of gzipped JSON. */
function unpacked(text: string): Promise<TimelineData> {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return new Response(json).json() as Promise<TimelineData>;
}

for (const root of document.querySelectorAll<HTMLElement>('.timeline'))
  new Timeline(root, await unpacked(root.dataset.timeline!));
