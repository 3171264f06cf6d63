// The report section with the timeline of link load. This file writes its data and controls, and
// ../browser/timeline.ts draws it.
import { gzipSync } from 'node:zlib';
import { groupBy } from '../../base/group-by.js';
import { printable } from '../../base/printable.js';
import { formatPercent, formatRate, HOUR, MINUTE } from '../../base/quantity.js';
import { MISS_NAMES, spellsIn, summaryOf } from '../../experiments/explain/summary.js';
import { harmedShare } from '../../experiments/service.js';
import type { Explanation, TitleRow } from '../../store/explanations.js';
import { directionsOf, type Topology } from '../../topology/topology.js';
import { remark, sqlOf } from '../figure.js';
import { html, svg, type Content, type Markup } from '../html.js';
import { badge, INK } from '../palette.js';
import { callout, type Section } from '../part.js';
import { largest } from '../plot.js';
import { ask, type Query } from '../query.js';
import type { HourTitle, TimelineData, TimelineRun } from '../timeline-data.js';
import { listOf } from '../words.js';
import { among, figureOf, traceOf, type Group, type Run } from './groups.js';
import { FAR_ABOVE } from './link-load.js';
import { NetworkMap, RAMP } from './map.js';
import { hasMinutes, measuredMinutes, offsetsOf, type Minutes } from './period.js';

/** By run id. */
export type Explanations = ReadonlyMap<number, Explanation>;

interface Sample {
  run_id: number;
  direction: number;
  start: number;
  load_bps: number;
}

/** The lengths of a sample, in minutes. Each divides the next. */
const STEP_MINUTES = [1, 5, 15, 60, 360, 1440, 10_080];
/** These limits on one timeline keep the file small. A sample takes up to two bytes in it, and a title about eight. */
const MAX_SAMPLES = 800_000;
const MAX_TITLES = 140_000;
/** With more runs, the timeline opens on the first, the most harmed and the one with the least on its busiest link. */
const MAX_FIRST_LINES = 4;
const NAMED_TITLES = 3;

function rounded(value: number): number {
  return Number(value.toPrecision(3));
}

function sampleQuery(group: Group, { origin, from, to }: Minutes, step: number): Query<Sample> {
  return ask<Sample>(
    group.db,
    `
SELECT run_id, direction, ${origin + MINUTE * from} + (minute - ${from}) / ${step} * ${MINUTE * step} AS start,
  8 * sum(bytes) / ${MINUTE * step} AS load_bps
FROM link_minute
WHERE ${among(group)} AND minute >= ${from} AND minute < ${to}
GROUP BY 1, 2, 3`,
  );
}

/** Returns a function from the ends of a link direction to its number. */
function directionFinder(topology: Topology): (ends: Pick<TitleRow, 'source' | 'destination'>) => number {
  const { sites } = topology;
  const numbers = new Map(
    directionsOf(topology).map(({ from, to }, at) => [JSON.stringify([sites[from].id, sites[to].id]), at]),
  );
  return ({ source, destination }) => numbers.get(JSON.stringify([source, destination]))!;
}

/** A run's spells, and the titles of as many of its hours as `maxTitles` allows, the heaviest hours first. */
function titlesOf(
  { config }: Run,
  { spells, hours }: Explanation,
  start: number,
  maxTitles: number,
): Pick<TimelineRun, 'spells' | 'titles'> {
  const directionOf = directionFinder(config.topology);
  const keyOf = (row: TitleRow): string => `${directionOf(row)} ${(row.start - start) / HOUR}`;
  const bytesOf = ([{ bytes, share_ratio }]: TitleRow[]): number => bytes && bytes / share_ratio;
  let room = maxTitles;
  const kept = groupBy(hours, keyOf)
    .sort((a, b) => bytesOf(b) - bytesOf(a))
    .filter((rows) => (room -= rows.length) >= 0);
  const titleOf = (row: TitleRow): HourTitle => [
    printable(row.title),
    rounded(row.bytes),
    Number(row.share_ratio.toFixed(3)),
    row.miss_kind ? MISS_NAMES[row.miss_kind] : '–',
    row.harmed_requests,
  ];
  return {
    spells: spellsIn(spells.filter((row) => row.congested)).map(({ titles: [row], harmed }) => ({
      direction: directionOf(row),
      start: row.start,
      end: row.end,
      harmed,
    })),
    titles: Object.fromEntries(kept.map((rows) => [keyOf(rows[0]), rows.map(titleOf)])),
  };
}

function dataOf(
  group: Group,
  explanations: Explanations,
  minutes: Minutes,
): { data: TimelineData; query: Query; isCapacityNear: boolean } {
  const { runs } = group;
  const { topology } = runs[0].config;
  const directions = directionsOf(topology);
  const countAt = (step: number): number => Math.ceil((minutes.to - minutes.from) / step);
  const step =
    STEP_MINUTES.find((each) => runs.length * directions.length * countAt(each) <= MAX_SAMPLES) ??
    STEP_MINUTES.at(-1)!;
  const query = sampleQuery(group, minutes, step);
  const [start, end] = [minutes.from, minutes.to].map((minute) => minutes.origin + MINUTE * minute);
  const peakBps = largest(query.rows.map((row) => row.load_bps));
  const peakShare = largest(query.rows.map((row) => row.load_bps / directions[row.direction].capacityBps));
  // A power of ten that leaves three digits in all but the lightest loads.
  const unitBps = 10 ** (Math.floor(Math.log10(peakBps)) - 6);
  const loads = new Map(
    runs.map((run) => [run.id, directions.map(() => Array<number>(countAt(step)).fill(0))]),
  );
  for (const row of query.rows)
    loads.get(row.run_id)![row.direction][(row.start - start) / (MINUTE * step)] = rounded(
      row.load_bps / unitBps,
    );

  const titlesEach = MAX_TITLES / runs.filter((run) => explanations.has(run.id)).length;
  const isLimited = directions.every(({ capacityBps }) => capacityBps < Infinity);
  const data = {
    start,
    sampleSeconds: MINUTE * step,
    steps: STEP_MINUTES.filter((each) => each >= step && each <= Math.max(step, 60)).map(
      (each) => MINUTE * each,
    ),
    unitBps,
    offsets: offsetsOf(traceOf(group).timezone, start, end),
    directions: directions.map(({ from, to, capacityBps }) => ({
      name: printable(`${topology.sites[from].id} to ${topology.sites[to].id}`),
      capacityBps: capacityBps < Infinity ? capacityBps : null,
    })),
    ramp: RAMP,
    rampTop: isLimited ? Math.min(1, Math.ceil(10 * peakShare) / 10) : peakBps,
    runs: runs.map((run) => ({
      id: run.id,
      label: printable(run.label),
      colour: run.style.colour,
      dash: run.style.dash === 'none' ? [] : run.style.dash.split(' ').map(Number),
      loads: loads.get(run.id)!,
      spells: [],
      ...(explanations.has(run.id) && titlesOf(run, explanations.get(run.id)!, start, titlesEach)),
    })),
  };
  return { data, query, isCapacityNear: FAR_ABOVE * peakShare >= 1 };
}

/** The map for the script to colour. Its labels are drawn with their widest text, to make room. */
function blankMap(topology: Topology, { rampTop }: TimelineData): Markup {
  const isLimited = topology.links.every((link) => link.capacityBps < Infinity);
  const format = isLimited ? formatPercent : formatRate;
  const { markup, width, height } = new NetworkMap(topology).draw(
    topology.links.map(() => ({ load: 1, label: [isLimited ? '100.0%' : '99.9 Mbps'], tip: '' })),
    { name: isLimited ? 'share of capacity' : 'load', top: format(rampTop) },
  );
  return svg`<svg class="map" role="img" aria-label="The network at the picked time" viewBox="-4 0 ${width + 8} ${height + 4}" fill="${INK}">${markup}</svg>`;
}

/** @param label The name of a button whose text is a sign. */
function button(action: string, text: string, label?: string): Markup {
  const named = label && html`aria-label="${label}" title="${label}"`;
  return html`<button type="button" name="${action}" ${named}>${text}</button>`;
}

function timeline(group: Group, explanations: Explanations, minutes: Minutes): Markup {
  const { runs } = group;
  const { data, query, isCapacityNear } = dataOf(group, explanations, minutes);
  const [worst] = runs.toSorted(
    (a, b) =>
      Number(explanations.has(b.id)) - Number(explanations.has(a.id)) ||
      harmedShare(b.summary) - harmedShare(a.summary) ||
      figureOf(b, 'blt_bytes') - figureOf(a, 'blt_bytes'),
  );
  const leanest = runs.reduce((a, b) => (figureOf(b, 'blt_bytes') < figureOf(a, 'blt_bytes') ? b : a));
  const shown = runs.length <= MAX_FIRST_LINES ? runs : [runs[0], worst, leanest];
  const toggle = (name: Content, isOn: boolean): Markup =>
    html`<label
      ><input type="checkbox" ${isOn && 'checked'} />${name}<output aria-live="off"></output
    ></label>`;
  const capacity = badge('capacity', { colour: INK, dash: '5 4', symbol: [] });
  return html`<div class="timeline" data-timeline="${gzipSync(JSON.stringify(data)).toString('base64')}">
    <noscript><p>The timeline needs JavaScript.</p></noscript>
    <div class="live" hidden>
      <div class="controls">
        <label>
          Link
          <select name="link">
            <option value="">The fullest at each time</option>
            ${data.directions.map(({ name }, at) => html`<option value="${at}">${name}</option>`)}
          </select>
        </label>
        <span>
          ${button('earlier', '‹', 'Earlier')}${button('later', '›', 'Later')}${button('in', '+', 'Zoom in')}
          ${button('out', '−', 'Zoom out')}${button('whole', 'Whole period')}
        </span>
      </div>
      <div
        class="plot"
        tabindex="0"
        role="slider"
        aria-label="Link load over time, and the picked time"
      ></div>
      <p class="remark view"></p>
      <div class="series">
        ${runs.map((run) => toggle(badge(run.label, run.style), shown.includes(run)))}${toggle(capacity, isCapacityNear)}
        ${runs.length > 1 && [button('all', 'All lines'), button('one', 'One line')]}
      </div>
      <div class="moment">
        <div class="controls">
          <h4></h4>
          <label>
            Policy
            <select name="policy">
              ${runs.map((run) => html`<option value="${run.id}" ${run === worst && 'selected'}>${run.label}</option>`)}
            </select>
          </label>
        </div>
        <div class="grid">
          ${blankMap(runs[0].config.topology, data)}
          <div class="titles" aria-live="polite"></div>
        </div>
      </div>
    </div>
    ${sqlOf(query)}
  </div>`;
}

/** What filled the links under one run, with a button that shows its worst spell on the timeline. */
function finding(run: Run, explanation: Explanation, zone: string): Markup {
  const spells = spellsIn(explanation.spells);
  const summary = summaryOf(spells, figureOf(run, 'harmed_requests'), zone);
  const { titles } = spells[0];
  const [first] = titles;
  const named = titles
    .slice(0, NAMED_TITLES)
    .map((row) => `${row.title} (${formatPercent(row.share_ratio)})`);
  const target = [run.id, directionFinder(run.config.topology)(first), first.start, first.end];
  return html`<b>${run.label}</b>: ${summary} Heaviest: ${listOf(named)}.
    <button type="button" value="${target.join(' ')}" hidden>Show on the timeline</button>`;
}

function findings(group: Group, explanations: Explanations): Markup {
  const { timezone } = traceOf(group);
  const explained = group.runs
    .filter((run) => explanations.has(run.id))
    .sort((a, b) => harmedShare(b.summary) - harmedShare(a.summary));
  const congested = explained.filter((run) => explanations.get(run.id)!.spells[0].congested);
  const listed = congested.length > 0 ? congested : explained.slice(0, 1);
  const folded = explained.filter((run) => !listed.includes(run));
  const missing = group.runs.filter((run) => !explained.includes(run));
  const findingOf = (run: Run): Markup => finding(run, explanations.get(run.id)!, timezone);
  const namesOf = (runs: readonly Run[]): string => listOf(runs.map((run) => run.label));
  const lines = [
    ...listed.map(findingOf),
    folded.length > 0 &&
      html`<details>
        <summary>The busiest hour under ${namesOf(folded)}, with no congestion</summary>
        ${folded.map((run) => html`<p>${findingOf(run)}</p>`)}
      </details>`,
    missing.length > 0 &&
      html`No titles yet for ${namesOf(missing)}. Run
        <code>vodring explain ${missing.map((run) => run.id).join(' ')}</code>, and then write the report
        again.`,
  ];
  return html`<div class="spells">${callout('notes', 'What filled the links', lines.filter(Boolean))}</div>`;
}

/** Covers the runs whose traffic is stored by the minute. */
export function timelineSection(whole: Group, explanations: Explanations): Section | undefined {
  const group = { ...whole, runs: whole.runs.filter((run) => hasMinutes(whole.db, run)) };
  const minutes = group.runs.length > 0 ? measuredMinutes(group) : undefined;
  if (!minutes) return undefined;
  return {
    heading: 'Timeline',
    body: [
      remark(
        'Drag across the chart to zoom, and click to pick a time. On the keyboard, the arrows move the time, + and − zoom, ' +
          `and 0 shows the whole period. Times are those of ${traceOf(group).timezone}.`,
      ),
      timeline(group, explanations, minutes),
      findings(group, explanations),
    ],
  };
}
