import { priorityRates } from './fair-rates.js';
import type { FlowPlan, Outcome, ReaderPlan, Reading, Scenario } from './scenario.js';

/** The corners of a flow's progress, which is linear between them. */
type Progress = { time: number; sent: number }[];

/** Finds every flow's rate afresh at every start and finish. */
function progressOf({ capacities, flows }: Scenario): Progress[] {
  const progress = flows.map(({ at }) => [{ time: at, sent: 0 }]);
  const left = flows.map(({ bytes }) => bytes);
  const unfinished = new Set(flows.keys());
  for (let now = 0; unfinished.size > 0;) {
    const active = [...unfinished].filter((flow) => flows[flow].at <= now);
    const rates = priorityRates(
      active
        .map((flow) => flows[flow])
        .map(({ links, bytesPerSecond, isStream, isBackground }) => ({
          links,
          isBackground,
          cap: isStream && bytesPerSecond ? bytesPerSecond : Infinity,
        })),
      capacities,
    );
    const ends = active.map((flow, index) => (left[flow] > 0 ? now + left[flow] / rates[index] : now));
    const next = Math.min(...ends, ...flows.map(({ at }) => at).filter((at) => at > now));
    active.forEach((flow, index) => {
      if (ends[index] === next) {
        left[flow] = 0;
        unfinished.delete(flow);
      } else {
        left[flow] = Math.max(0, left[flow] - rates[index] * (next - now));
      }
      progress[flow].push({ time: next, sent: flows[flow].bytes - left[flow] });
    });
    now = next;
  }
  return progress;
}

function sentBy(progress: Progress, time: number): number {
  const index = progress.findIndex((corner) => corner.time > time);
  if (index <= 0) return progress.at(index)!.sent;
  const [from, to] = [progress[index - 1], progress[index]];
  return from.sent + ((to.sent - from.sent) * (time - from.time)) / (to.time - from.time);
}

function arrivalOf(progress: Progress, byte: number): number {
  const index = progress.findIndex(({ sent }) => sent >= byte);
  if (index === 0) return progress[0].time;
  const [from, to] = [progress[index - 1], progress[index]];
  return from.time + ((to.time - from.time) * (byte - from.sent)) / (to.sent - from.sent);
}

/** Lag is the time since joining less the seconds of video delivered. It can peak only at a corner. */
function follow(
  { at, from, to }: ReaderPlan,
  { bytesPerSecond }: FlowPlan,
  progress: Progress,
): Outcome['readers'][0] {
  const finish = Math.max(at, arrivalOf(progress, to));
  if (!bytesPerSecond) return { finish, lag: 0 };
  const lags = [arrivalOf(progress, from), finish, ...progress.map(({ time }) => time)]
    .filter((time) => time >= at && time <= finish)
    .map((time) => time - at - Math.max(0, sentBy(progress, time) - from) / bytesPerSecond);
  return { finish, lag: Math.max(0, ...lags) };
}

function readBetween(
  from: number,
  to: number,
  { capacities, flows }: Scenario,
  progress: Progress[],
): Reading {
  const spans = flows.map((plan, flow) => ({
    ...plan,
    end: progress[flow].at(-1)!.time,
    path: progress[flow],
  }));
  const perLink = (amount: (flow: (typeof spans)[0]) => number | boolean) =>
    capacities.map((_, link) =>
      spans.filter(({ links }) => links.includes(link)).reduce((sum, flow) => sum + Number(amount(flow)), 0),
    );
  return {
    bytes: perLink(({ path }) => sentBy(path, to) - sentBy(path, from)),
    flowSeconds: perLink(({ at, end, isBackground }) =>
      isBackground ? 0 : Math.max(0, Math.min(end, to) - Math.max(at, from)),
    ),
    streams: perLink(({ at, end, isStream }) => !!isStream && at <= to && end > from),
    transfers: perLink(({ at, end, isStream }) => !isStream && at <= to && end > from),
    newStreams: perLink(({ at, isStream }) => !!isStream && at > from && at <= to),
    newTransfers: perLink(({ at, isStream }) => !isStream && at > from && at <= to),
  };
}

/** The slow twin of `play`: no classes, no service counters, and each reader on its own. */
export function playLiterally(scenario: Scenario): Outcome {
  const { flows, readers = [], readings = [] } = scenario;
  const progress = progressOf(scenario);
  return {
    finishes: progress.map((corners) => corners.at(-1)!.time),
    readers: readers.map((reader) => follow(reader, flows[reader.flow], progress[reader.flow])),
    readings: [...readings, Infinity].map((to, index) =>
      readBetween(readings[index - 1] ?? -Infinity, to, scenario, progress),
    ),
  };
}
