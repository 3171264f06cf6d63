// The three-step search of Neves et al. (2015), over the points 0 to `last` of a grid.

export type Stage = 'coarse' | 'fine' | 'sequential';

/** Scores points that have not been scored before; higher is better. They may be run at once. */
type Evaluate = (points: number[], stage: Stage) => Promise<number[]>;

/** For the paper's 300 points these are its steps of 20 and 5. Other grids get steps in step with their root. */
export function stepsFor(last: number): { coarse: number; fine: number } {
  const fine = Math.max(1, Math.round(Math.sqrt(last / 12)));
  return { coarse: 4 * fine, fine };
}

function pointsFrom(first: number, last: number, step: number): number[] {
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
}

/**
 * A coarse scan, a climb in fine steps from its best point, and then every point beside the top. Ties go low.
 * `eligible` picks those of the scored points that may be the best.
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
