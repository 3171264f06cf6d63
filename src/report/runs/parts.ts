// Builds the report's part for each group of runs.
import type { Database } from 'better-sqlite3';
import { formatBytes, formatCount, formatDuration, formatRate } from '../../base/quantity.js';
import { resolveDelivery } from '../../delivery/options.js';
import { explainQuickly } from '../../experiments/explain/quickly.js';
import { bestServing, harmedShare } from '../../experiments/service.js';
import type { RunSummary } from '../../store/runs.js';
import { nameOf } from '../../topology/failures.js';
import { parentsOf } from '../../topology/topology.js';
import { describeWhatIfs } from '../../trace/what-ifs.js';
import { remark } from '../figure.js';
import { TLT } from '../metrics.js';
import { MAX_LINES, type Palette } from '../palette.js';
import type { Part, Section } from '../part.js';
import { listOf } from '../words.js';
import { answerOf, headlineOf } from './answer.js';
import { boundSection } from './bounds.js';
import { costSection } from './costs.js';
import { dailySection } from './daily.js';
import { figureOf, groupsOf, type Group, type Run } from './groups.js';
import { hourlySection } from './hourly.js';
import { linkLoadSection } from './link-load.js';
import { networkSection } from './network.js';
import { hasMinutes, isShort } from './period.js';
import { sourceSection } from './sources.js';
import { timelineSection, type Explanations } from './timeline.js';

/** The sections after the summary, in order. A section with nothing to show returns undefined. */
const SECTIONS: readonly ((group: Group, explanations: Explanations) => Section | undefined)[] = [
  boundSection,
  networkSection,
  timelineSection,
  (group) => (isShort(group) && hourlySection(group)) || dailySection(group),
  linkLoadSection,
  sourceSection,
  costSection,
];

/** Only the latest setups get charts, to keep the report of a large database small. */
const MAX_CHARTED_SETUPS = 6;

function range(values: number[], format: (value: number) => string): string {
  return [...new Set([Math.min(...values), Math.max(...values)].map(format))].join(' to ');
}

/**
 * Phrases that describe a group's setup. `always` are always shown, and `others` only if they differ between groups.
 */
function factsOf({ runs }: Group): { always: string[]; others: string[] } {
  const { config } = runs.find((run) => !run.eligibility?.holdsLibrary) ?? runs[0];
  const { topology, outages, delivery } = config;
  const vhos = topology.sites.filter((site) => site.role === 'vho');
  const parents = parentsOf(topology).map((site) => site.cacheBytes);
  const ownPolicies = topology.sites.flatMap(({ id, policy }) => (policy ? [`${policy} at ${id}`] : []));
  const failures = outages.map(
    (outage) =>
      `${nameOf(topology, outage)} after ${formatDuration(outage.from)} (for ${formatDuration(outage.to - outage.from)})`,
  );
  return {
    always: [
      ...describeWhatIfs(config),
      formatCount(vhos.length, 'hub office'),
      `${range(
        vhos.map((site) => site.cacheBytes),
        formatBytes,
      )} caches`,
      ...(parents.length > 0
        ? [`${formatCount(parents.length, 'parent')} of ${range(parents, formatBytes)}`]
        : []),
      ...(ownPolicies.length > 0 ? [listOf(ownPolicies, 3)] : []),
      `${range(
        topology.links.map((link) => link.capacityBps),
        formatRate,
      )} links`,
      formatCount(figureOf(runs[0], 'requests'), 'measured request'),
      ...(delivery === resolveDelivery('unicast').spec ? [] : [delivery]),
      ...(failures.length > 0 ? [`failure of ${listOf(failures, 3)}`] : []),
    ],
    others: [
      `${range(
        vhos.map((site) => site.ramBytes),
        formatBytes,
      )} RAM`,
      `${config.warmupRepeat ? 'repeated log as' : formatDuration(config.warmupSeconds)} warm-up`,
      `admission ${config.admission}`,
      `${formatDuration(config.patienceSeconds)} patience`,
      `${formatDuration(config.bufferSeconds)} buffer`,
      `${config.hardware.name} hardware`,
      `seed ${config.seed}`,
    ],
  };
}

/** The group with only the runs that its charts show. */
function chartedPart(group: Group): Group {
  const traffic = (run: Run): number => figureOf(run, TLT.column);
  const served = bestServing(group.runs, (run) => run.summary);
  const place = (run: Run): number => (served.includes(run) ? 0 : harmedShare(run.summary));
  const leanest = group.runs
    .toSorted((a, b) => place(a) - place(b) || traffic(a) - traffic(b))
    .slice(0, MAX_LINES);
  return { ...group, runs: group.runs.filter((run) => leanest.includes(run)) };
}

export function runParts(db: Database, summaries: readonly RunSummary[], palette: Palette): Part[] {
  const groups = groupsOf(db, summaries, palette);
  const facts = groups.map(factsOf);
  const lastId = ({ runs }: Group): number => Math.max(...runs.map((run) => run.id));
  const charted = groups.toSorted((a, b) => lastId(b) - lastId(a)).slice(0, MAX_CHARTED_SETUPS);
  const timed = charted.flatMap((group) => chartedPart(group).runs).filter((run) => hasMinutes(db, run));
  const explanations = explainQuickly(
    db,
    timed.map((run) => run.summary),
  );
  const sectionsOf = (group: Group): Section[] =>
    SECTIONS.flatMap((section) => section(chartedPart(group), explanations) ?? []);
  return groups.map((group, index) => {
    const [{ summary, config }] = group.runs;
    const { always, others } = facts[index];
    const telling = others.filter((fact) => facts.some((other) => !other.others.includes(fact)));
    const ids = group.runs.map((run) => run.id);
    const limit = !charted.includes(group)
      ? `Only the ${MAX_CHARTED_SETUPS} latest setups have charts. For these runs: vodring report ${ids.join(' ')}`
      : ids.length > MAX_LINES &&
        `The charts show the ${MAX_LINES} policies with the least harm and link traffic. Name runs to chart others.`;
    return {
      name: `${summary.trace} on ${config.topology.name}`,
      setup: [...always, ...telling].join(' · '),
      headline: headlineOf(group),
      answer: [answerOf(group), limit && remark(limit)],
      sections: charted.includes(group) ? sectionsOf(group) : [],
    };
  });
}
