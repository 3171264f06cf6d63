import type { Member } from './flow.js';

/** Viewers whose lag is within this many seconds of the patience are checked at every change of rate. */
const AT_RISK_SECONDS = 30;
/** A lag that only rounding keeps under the patience has reached it. */
export const LAG_TOLERANCE = 1e-6;

/** The lag of a stream's or a reader's viewer, when their class's service counter stands at `service`. */
export function lagOf(
  { startedAt, priorLag, first, bytesPerSecond }: Member,
  now: number,
  service: number,
): number {
  return priorLag + now - startedAt - Math.max(0, service - first) / bytesPerSecond;
}

/**
 * Finds when the next viewer of one flow class runs out of patience. Lag grows by at most a second each second, so
 * viewers who are far from the limit need only a scan now and then, and not a check at every change of rate.
 */
export class PatienceWatch {
  /** Who leaves at the time that `nextTime` returned. Undefined when that time is only the next scan. */
  leaver?: Member = undefined;
  private readonly viewers: Member[] = [];
  private readonly atRisk: Member[] = [];
  /** Until then, only viewers in `atRisk` can reach the limit. */
  private scanAt = Infinity;

  constructor(private readonly patienceSeconds: number) {}

  get hasViewersAtRisk(): boolean {
    return this.atRisk.length > 0;
  }

  add(viewer: Member, now: number, service: number): void {
    if (this.patienceSeconds === Infinity) return;
    viewer.watchSlot = this.viewers.push(viewer) - 1;
    this.classify(viewer, now, service);
  }

  delete(viewer: Member): void {
    const { viewers, atRisk } = this;
    if (viewer.watchSlot < 0) return;
    const last = viewers.pop()!;
    if (last !== viewer) viewers[(last.watchSlot = viewer.watchSlot)] = last;
    viewer.watchSlot = -1;
    if (viewers.length === 0) this.scanAt = Infinity;
    const index = atRisk.length > 0 ? atRisk.indexOf(viewer) : -1;
    if (index >= 0) atRisk.splice(index, 1);
  }

  /** When the watch must next be looked at, if the class keeps its rate. */
  nextTime(now: number, service: number, rate: number): number {
    if (now >= this.scanAt - LAG_TOLERANCE) this.scan(now, service);
    let earliest = this.scanAt;
    this.leaver = undefined;
    for (const viewer of this.atRisk) {
      const margin = this.patienceSeconds - lagOf(viewer, now, service);
      const growth = service < viewer.first ? 1 : 1 - rate / viewer.bytesPerSecond;
      const time = margin <= LAG_TOLERANCE ? now : growth > 0 ? now + margin / growth : Infinity;
      if (time >= earliest) continue;
      earliest = time;
      this.leaver = viewer;
    }
    return earliest;
  }

  private scan(now: number, service: number): void {
    this.atRisk.length = 0;
    this.scanAt = Infinity;
    for (const viewer of this.viewers) this.classify(viewer, now, service);
  }

  private classify(viewer: Member, now: number, service: number): void {
    const margin = this.patienceSeconds - lagOf(viewer, now, service);
    // A viewer at risk is looked at again too, so that one who recovers leaves the list.
    this.scanAt = Math.min(this.scanAt, now + Math.max(margin, AT_RISK_SECONDS));
    if (margin <= AT_RISK_SECONDS) this.atRisk.push(viewer);
  }
}
