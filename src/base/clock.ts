/** The simulation clock. `now` is in seconds since the midnight that begins day 0. */
export interface Clock {
  readonly now: number;
}
