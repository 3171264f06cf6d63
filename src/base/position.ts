/** Two positions in a title count as equal when they differ by less than this many seconds. */
export const SAME_PLACE = 1e-6;
