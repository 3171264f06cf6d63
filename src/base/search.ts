/**
 * Binary search: the first index from `from` on at which the ascending `values` are at least `target`, or `length` if there is none.
 */
export function lowerBound(
  values: ArrayLike<number>,
  target: number,
  length = values.length,
  from = 0,
): number {
  let low = from;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}
