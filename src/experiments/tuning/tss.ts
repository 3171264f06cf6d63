// The three-step search of Neves et al. (2015), over the points 0 to `last` of a grid.

export type Stage = 'coarse' | 'fine' | 'sequential';

/** Scores new points, possibly in parallel. A higher score is better. */
type Evaluate = (points: number[], stage: Stage) => Promise<number[]>;

/**
 * The search's step sizes. They are the paper's 20 and 5 for its 300 points, and scale with the root of the grid
 * size.
 */
export function stepsFor(last: number): { coarse: number; fine: number } {
  const fine = Math.max(1, Math.round(Math.sqrt(last / 12)));
  return { coarse: 4 * fine, fine };
}

function pointsFrom(first: number, last: number, step: number): number[] {
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
}

/**
 * Returns the best point found by a coarse scan, then hill climbing in fine steps, then a scan of every point near
 * the top. On a tie, the lower point wins. `eligible` filters the scored points that may win.
 */
export async function threeStepSearch(
  last: number,
  evaluate: Evaluate,
  eligible = (points: number[]): number[] => points,
): Promise<number> {
  const { coarse, fine } = stepsFor(last);
  const scores = new Map<number, number>();

  async function bestAfter(wanted: number[], stage: Stage): Promise<number> {
    const clamped = new Set(wanted.map((point) => Math.min(last, Math.max(0, point))));
    const points = [...clamped].filter((point) => !scores.has(point));
    (await evaluate(points, stage)).forEach((score, index) => scores.set(points[index], score));
    return eligible([...scores.keys()]).sort((a, b) => scores.get(b)! - scores.get(a)! || a - b)[0];
  }

  let centre = await bestAfter([...pointsFrom(0, last, coarse), last], 'coarse');
  for (let before = -1; centre !== before;) {
    before = centre;
    centre = await bestAfter([centre - fine, centre + fine], 'fine');
  }
  return bestAfter(pointsFrom(centre - fine + 1, centre + fine - 1, 1), 'sequential');
}
