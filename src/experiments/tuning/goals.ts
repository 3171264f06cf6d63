/** The columns that `vodring tune` can optimise: 1 to maximise, -1 to minimise. */
export const GOALS = {
  hit_ratio: 1,
  byte_hit_ratio: 1,
  served_ratio: 1,
  tmt_bytes: -1,
  tlt_bytes: -1,
  blt_bytes: -1,
  slb_bytes: -1,
  written_bytes: -1,
  origin_bytes: -1,
  harmed_ratio: -1,
  underflows: -1,
  stall_seconds: -1,
} as const;

export type Goal = keyof typeof GOALS;
