/** Positions in a title, in seconds, that differ by less than this are one. */
export const SAME_PLACE = 1e-6;
