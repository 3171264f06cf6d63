// Runs in the report's page: keeps each timeline's view and picked time, and changes them for its controls.
// The page holds this file and those that it imports as one module, so no two may declare the same name.
import type { TimelineData, TimelineRun } from '../timeline-data.js';
import { Chart, type Period } from './chart.js';
import { Clock, DAY, HOUR, MINUTE } from './clock.js';
import { Loads } from './loads.js';
import { Moment } from './moment.js';
import { clamp, percent, scaled } from './numbers.js';

/** Samples are averaged until the points of a line are this far apart. */
const POINT_PIXELS = 3;
/** Two weeks of hours are drawn in full, however narrow the window. */
const MAX_DETAILED_POINTS = 340;
const MIN_SAMPLES_IN_VIEW = 8;

class Timeline {
  private readonly clock: Clock;
  private readonly loads: Loads;
  private readonly holder: HTMLElement;
  private readonly linkMenu: HTMLSelectElement;
  private readonly policyMenu: HTMLSelectElement;
  /** One for each run, and then one for the capacity. */
  private readonly toggles: HTMLInputElement[];
  private readonly chart: Chart;
  private readonly moment: Moment;
  private view: Period;
  private picked: number;

  constructor(
    private readonly root: HTMLElement,
    private readonly data: TimelineData,
  ) {
    this.clock = new Clock(data.offsets);
    this.loads = new Loads(data);
    this.moment = new Moment(this.find('.moment'), data, this.loads, this.clock);
    this.find('.live').hidden = false;
    this.holder = this.find('.plot');
    this.linkMenu = this.find('[name=link]');
    this.policyMenu = this.find('[name=policy]');
    this.toggles = [...root.querySelectorAll<HTMLInputElement>('.series input')];
    this.view = [data.start, this.loads.end];
    this.picked = data.start;
    this.chart = new Chart(this.holder, data.runs, this.clock, {
      view: () => this.view,
      spells: () => this.spells(),
      picked: () => this.pickedPeriod(),
      format: (value) => this.format(value),
      zoom: (from, to) => this.zoom(from, to),
      click: (time) => this.pick(this.clickedTime(time)),
      doubleClick: () => this.zoom(data.start, this.loads.end),
      resized: () => this.draw(),
    });
    this.listen();
    this.loads.step = this.stepForView();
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
    return capacities.size === 1 ? [...capacities][0] : this.loads.isLimited ? 'share' : null;
  }

  /** Whether the view is so long that a line shows only each day's highest point. A daily mean would hide the peaks. */
  private get isDaily(): boolean {
    const points = (this.view[1] - this.view[0]) / this.loads.step;
    return this.loads.step < DAY && points > Math.max(MAX_DETAILED_POINTS, this.holder.clientWidth / 2);
  }

  private find<E extends Element = HTMLElement>(selector: string): E {
    return this.root.querySelector<E>(selector)!;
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
    const day = this.clock.dayOf(this.loads.pointAt(time));
    const times = this.loads
      .pointsBetween(time - 2 * DAY, time + 2 * DAY)
      .filter((each) => this.clock.dayOf(each) === day);
    return this.peakBetween(times[0], times.at(-1)! + this.loads.step);
  }

  private peakBetween(from: number, to: number): number {
    return this.loads.peakBetween(this.run, this.followed, from, to);
  }

  private stepForView(): number {
    const seconds = (POINT_PIXELS * (this.view[1] - this.view[0])) / this.holder.clientWidth;
    return this.data.steps.find((step) => step >= seconds) ?? this.data.steps.at(-1)!;
  }

  private format(value: number): string {
    return this.capacity === 'share' ? percent(value) : scaled(value, 'bps');
  }

  /** The chosen run's spells on the followed directions. */
  private spells(): Period[] {
    const { followed } = this;
    return this.run.spells
      .filter(({ direction }) => followed.includes(direction))
      .map(({ start, end }) => [start, end]);
  }

  private pickedPeriod(): Period {
    const point = this.loads.pointAt(this.picked);
    return [point, point + this.loads.step];
  }

  private listen(): void {
    const { root, holder, data } = this;
    const actions: Record<string, () => void> = {
      earlier: () => this.pick(this.picked - this.loads.step),
      later: () => this.pick(this.picked + this.loads.step),
      in: () => this.zoomBy(1 / 2),
      out: () => this.zoomBy(2),
      whole: () => this.zoom(data.start, this.loads.end),
      all: () => this.showLines(() => true),
      one: () => this.showLines((line) => line === this.policyMenu.selectedIndex),
    };
    const keys: Record<string, () => void> = {
      ArrowLeft: actions.earlier,
      ArrowDown: actions.earlier,
      ArrowRight: actions.later,
      ArrowUp: actions.later,
      PageDown: () => this.pick(this.picked - 12 * this.loads.step),
      PageUp: () => this.pick(this.picked + 12 * this.loads.step),
      Home: () => this.pick(data.start),
      End: () => this.pick(this.loads.end),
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

    root.querySelectorAll('.map .link').forEach((line, link) =>
      line.addEventListener('click', () => {
        const { direction } = this.loads.fullerOf(this.run, link, this.loads.pointAt(this.picked));
        this.linkMenu.value = String(direction);
        this.draw();
      }),
    );
    for (const button of root.parentElement!.querySelectorAll<HTMLButtonElement>('.spells button')) {
      button.hidden = false;
      button.addEventListener('click', () => this.showSpell(button.value.split(' ')));
    }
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
    const point = (this.picked = this.loads.pointAt(time));
    const shift =
      point + this.loads.step <= from ? point - from : point >= to ? point + this.loads.step - to : 0;
    this.zoom(from + shift, to + shift);
  }

  private zoomBy(factor: number): void {
    const half = (factor * (this.view[1] - this.view[0])) / 2;
    this.zoom(this.picked - half, this.picked + half);
  }

  /** Sets the view, within the period. A picked time that falls outside moves to the highest load in view. */
  private zoom(from: number, to: number): void {
    const { start, sampleSeconds } = this.data;
    const length = Math.min(this.loads.end - start, Math.max(to - from, MIN_SAMPLES_IN_VIEW * sampleSeconds));
    const first = clamp((from + to - length) / 2, start, this.loads.end - length);
    this.view = [first, first + length];
    this.loads.step = this.stepForView();
    const point = this.loads.pointAt(this.picked);
    if (point + this.loads.step <= first || point >= first + length)
      this.picked = this.peakBetween(...this.view);
    this.draw();
  }

  private draw(): void {
    const { view, toggles, followed, capacity, clock, data } = this;
    const step = (this.loads.step = this.stepForView());
    const valueOf = (run: TimelineRun, time: number): number =>
      this.loads.fullest(run, followed, time)[capacity === 'share' ? 'level' : 'bps'];
    const limit = capacity === 'share' ? 1 : capacity;
    const margin = this.isDaily ? DAY : step;
    const groups = this.grouped(this.loads.pointsBetween(view[0] - margin, view[1] + margin));
    const lines = [
      ...data.runs.map((run) => groups.map((times) => Math.max(...times.map((time) => valueOf(run, time))))),
      groups.map(() => limit),
    ];
    this.chart.draw(
      groups.map((times) => (times[0] + times.at(-1)! + step) / 2),
      lines,
      toggles.map(({ checked }) => checked),
    );

    const point = this.loads.pointAt(this.picked);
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
    const slider = {
      min: data.start,
      max: this.loads.end,
      now: point,
      text: clock.span(point, point + step),
    };
    for (const [name, value] of Object.entries(slider))
      this.holder.setAttribute(`aria-value${name}`, String(value));
    this.moment.show(this.run, followed, point);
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
