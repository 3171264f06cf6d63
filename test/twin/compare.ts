/** Orders two computed scores. Those that differ only by rounding tie, as they would on paper. */
export function compare(a, b) {
  return Math.abs(a - b) <= 1e-12 * Math.max(Math.abs(a), Math.abs(b)) ? 0 : a - b;
}
