import { MINUTE } from '../../base/quantity.js';

/** Measured on a real viewing history: the share of viewings that have ended within so many seconds. */
const CURVE = [
  { seconds: 0, ended: 0 },
  { seconds: 5 * MINUTE, ended: 0.3 },
  { seconds: 10 * MINUTE, ended: 0.42 },
  { seconds: 25 * MINUTE, ended: 0.76 },
  { seconds: 50 * MINUTE, ended: 0.95 },
];

/** Between two points viewers leave at a constant rate, and the last rate goes on for ever. */
const STRETCHES = CURVE.slice(1).map((to, index) => {
  const from = CURVE[index];
  return { ...from, meanStay: (to.seconds - from.seconds) / Math.log((1 - from.ended) / (1 - to.ended)) };
});

/** The seconds within which `share` of viewers have left. A uniform draw from [0, 1) gives one viewer's stay. */
export function secondsUntilLeaving(share: number): number {
  let index = STRETCHES.length - 1;
  while (share < STRETCHES[index].ended) index--;
  const { seconds, ended, meanStay } = STRETCHES[index];
  return seconds + meanStay * Math.log((1 - ended) / (1 - share));
}
