import type { Member } from './flow.js';

/** Viewers whose lag is within this many seconds of the patience limit are checked at every change of rate. */
const AT_RISK_SECONDS = 30;
/** The tolerance for rounding, in seconds, when a lag is compared with the patience limit. */
export const LAG_TOLERANCE = 1e-6;

/** How many seconds the viewer of a stream or reader is behind playback, at the given virtual time of the class. */
export function lagOf(
  { startedAt, priorLag, first, bytesPerSecond }: Member,
  now: number,
  virtualTime: number,
): number {
  return priorLag + now - startedAt - Math.max(0, virtualTime - first) / bytesPerSecond;
}

/**
 * Finds when the next viewer of one flow class runs out of patience. Lag grows by at most a second each second, so
 * viewers who are far from the limit need only a scan now and then, and not a check at every change of rate.
 */
export class PatienceWatch {
  /** The viewer who gives up at the time that `nextTime` returned. Undefined when that time is only the next scan. */
  nextToAbandon?: Member = undefined;
  private readonly viewers: Member[] = [];
  private readonly atRisk: Member[] = [];
  /** The time of the next full scan. Until then, only the viewers in `atRisk` can reach the limit. */
  private scanAt = Infinity;

  constructor(private readonly patienceSeconds: number) {}

  get hasViewersAtRisk(): boolean {
    return this.atRisk.length > 0;
  }

  add(viewer: Member, now: number, virtualTime: number): void {
    if (this.patienceSeconds === Infinity) return;
    viewer.watchSlot = this.viewers.push(viewer) - 1;
    this.classify(viewer, now, virtualTime);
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

  /** Makes `nextTime` scan. A scan that ties with another event is handled slightly early, and must still happen. */
  expireScan(): void {
    this.scanAt = -Infinity;
  }

  /** The time of the next scan or the next viewer to give up, assuming that the class keeps its rate. */
  nextTime(now: number, virtualTime: number, rate: number): number {
    if (now >= this.scanAt - LAG_TOLERANCE) this.scan(now, virtualTime);
    let earliest = this.scanAt;
    this.nextToAbandon = undefined;
    for (const viewer of this.atRisk) {
      const margin = this.patienceSeconds - lagOf(viewer, now, virtualTime);
      const growth = virtualTime < viewer.first ? 1 : 1 - rate / viewer.bytesPerSecond;
      const time = margin <= LAG_TOLERANCE ? now : growth > 0 ? now + margin / growth : Infinity;
      if (time >= earliest) continue;
      earliest = time;
      this.nextToAbandon = viewer;
    }
    return earliest;
  }

  private scan(now: number, virtualTime: number): void {
    this.atRisk.length = 0;
    this.scanAt = Infinity;
    for (const viewer of this.viewers) this.classify(viewer, now, virtualTime);
  }

  private classify(viewer: Member, now: number, virtualTime: number): void {
    const margin = this.patienceSeconds - lagOf(viewer, now, virtualTime);
    // Viewers at risk are rescanned too, so that one who recovers leaves the list.
    this.scanAt = Math.min(this.scanAt, now + Math.max(margin, AT_RISK_SECONDS));
    if (margin <= AT_RISK_SECONDS) this.atRisk.push(viewer);
  }
}
