import type { HourTitle, TimelineData, TimelineRun } from '../timeline-data.js';
import { type Clock, HOUR } from './clock.js';
import type { Loads } from './loads.js';
import { percent, scaled } from './numbers.js';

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

/** The panel under a timeline's chart: the network, and the titles on the followed link, at the picked time. */
export class Moment {
  constructor(
    private readonly root: HTMLElement,
    private readonly data: TimelineData,
    private readonly loads: Loads,
    private readonly clock: Clock,
  ) {}

  show(run: TimelineRun, followed: readonly number[], point: number): void {
    this.root.querySelector('h4')!.textContent = this.clock.span(point, point + this.loads.step);
    this.colourMap(run, point);
    this.root.querySelector('.titles')!.replaceChildren(...this.titlesAt(run, followed, point));
  }

  private loadText(direction: number, bps: number): string {
    const { name, capacityBps } = this.data.directions[direction];
    const share =
      capacityBps === null ? '' : `, ${percent(bps / capacityBps)} of ${scaled(capacityBps, 'bps')}`;
    return `${name}: ${scaled(bps, 'bps')}${share}`;
  }

  private colourMap(run: TimelineRun, point: number): void {
    const { ramp, rampTop } = this.data;
    const labels = this.root.querySelectorAll('.map .label text');
    this.root.querySelectorAll('.map .link').forEach((line, link) => {
      const { direction, bps, level } = this.loads.fullerOf(run, link, point);
      const path = line.querySelector('path')!;
      const shade = Math.min(ramp.length - 1, Math.floor((ramp.length * level) / rampTop));
      // The map is drawn at its full width.
      path.dataset.width ??= path.getAttribute('stroke-width')!;
      const width = Number(path.dataset.width) * (0.3 + (0.7 * shade) / ramp.length);
      path.setAttribute('stroke', bps > 0 ? ramp[shade] : '#b4bcc6');
      path.setAttribute('stroke-width', bps > 0 ? width.toFixed(1) : '1');
      path.setAttribute('stroke-dasharray', bps > 0 ? 'none' : '3 3');
      line.querySelector('title')!.textContent = this.loadText(direction, bps);
      if (labels[link]) labels[link].textContent = this.loads.isLimited ? percent(level) : scaled(bps, 'bps');
    });
  }

  /** The followed link's load at a point, any spell that it is in, and its heaviest titles in that hour. */
  private titlesAt(run: TimelineRun, followed: readonly number[], point: number): HTMLElement[] {
    const { clock, data, loads } = this;
    const { step } = loads;
    const { direction, bps } = loads.fullest(run, followed, point);
    if (bps === 0) return [element('p', `${followed.length > 1 ? 'Every' : 'This'} link is idle.`)];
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
