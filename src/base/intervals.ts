// Sets of intervals of a title, in seconds. A set is a plain array of disjoint intervals in ascending order. Sets
// hold a handful of intervals at most, so linear scans are the fastest way through them.

/** Two positions in a title count as equal when they differ by less than this many seconds. */
export const POSITION_TOLERANCE = 1e-6;

export interface Interval {
  from: number;
  to: number;
}

/** An interval that records when its earliest part was added to the set. */
export interface TimedInterval extends Interval {
  addedAt: number;
}

/** The total length of the set between `from` and `to`. */
export function totalLength(set: readonly Interval[], from = -Infinity, to = Infinity): number {
  let length = 0;
  for (let at = 0; at < set.length; at++)
    length += Math.max(0, Math.min(set[at].to, to) - Math.max(set[at].from, from));
  return length;
}

/** The interval that contains `position` or ends there. */
export function intervalAt<T extends Interval>(set: readonly T[], position: number): T | undefined {
  for (const interval of set) {
    if (interval.to >= position - POSITION_TOLERANCE)
      return interval.from <= position + POSITION_TOLERANCE ? interval : undefined;
  }
  return undefined;
}

/** Adds an interval anywhere, even an empty one, and merges it with the intervals that it touches. */
export function addInterval(set: TimedInterval[], from: number, to: number, time: number): void {
  let at = 0;
  while (at < set.length && set[at].to < from - POSITION_TOLERANCE) at++;
  if (at === set.length || set[at].from > to + POSITION_TOLERANCE) {
    set.splice(at, 0, { from, to, addedAt: time });
    return;
  }
  const interval = set[at];
  interval.from = Math.min(interval.from, from);
  interval.to = Math.max(interval.to, to);
  while (at + 1 < set.length && set[at + 1].from <= interval.to + POSITION_TOLERANCE) {
    const [joined] = set.splice(at + 1, 1);
    interval.to = Math.max(interval.to, joined.to);
    interval.addedAt = Math.min(interval.addedAt, joined.addedAt);
  }
}

/** Adds an interval that begins at or after the start of the set's last one. An empty interval is ignored. */
export function appendInterval(set: Interval[], from: number, to: number): void {
  const last = set.length - 1;
  if (last >= 0 && set[last].to >= from - POSITION_TOLERANCE) set[last].to = Math.max(set[last].to, to);
  else if (to > from + POSITION_TOLERANCE) set.push({ from, to });
}

/** Removes the part of the set before `position`. */
export function removeBefore(set: Interval[], position: number): void {
  while (set.length > 0 && set[0].to <= position + POSITION_TOLERANCE) set.shift();
  if (set.length > 0 && set[0].from < position) set[0].from = position;
}

/** Removes the part of the set after `position`. */
export function removeAfter(set: Interval[], position: number): void {
  while (set.length > 0 && set[set.length - 1].from >= position - POSITION_TOLERANCE) set.pop();
  if (set.length > 0 && set[set.length - 1].to > position) set[set.length - 1].to = position;
}

/** A copy of the set without the last `length` of what it has before `position`. */
export function withoutLast(set: readonly Interval[], position: number, length: number): Interval[] {
  const rest: Interval[] = [];
  let kept = totalLength(set, -Infinity, position) - length;
  for (const { from, to } of set) {
    const end = Math.min(to, position, from + kept);
    if (end > from) appendInterval(rest, from, end);
    kept -= Math.max(0, end - from);
    if (to > position) appendInterval(rest, Math.max(from, position), to);
  }
  return rest;
}

/** A copy of a set of labelled intervals, in which `top` replaces whatever it overlaps. Nothing is merged. */
export function overlaid<T extends Interval>(set: readonly T[], top: T): T[] {
  const { from, to } = top;
  const before = set.filter((interval) => interval.from < from);
  const after = set.filter((interval) => interval.to > to);
  if (before.length > 0 && before.at(-1)!.to > from) before.push({ ...before.pop()!, to: from });
  if (after.length > 0 && after[0].from < to) after[0] = { ...after[0], from: to };
  return [...before, top, ...after];
}
