// Formats a sweep's means and differences with their intervals, for the report and the terminal.
import { formatMetric } from '../metrics.js';

/** Whether a metric is shown in percent. Its differences and margins are then in percentage points. */
export function isPercent(column: string): boolean {
  return formatMetric({ column }, 1).endsWith('%');
}

/** A share as a number of percentage points. Small ones keep two digits, so that none shows as 0.0. */
export function pointsOf(share: number): string {
  const points = 100 * share;
  if (points === 0 || Math.abs(points) >= 0.1) return points.toFixed(1);
  return String(Number(Number(points.toPrecision(2)).toFixed(6)));
}

interface Estimate {
  readonly value: number;
  /** The ends of the 95% interval; null with one seed. */
  readonly low: number | null;
  readonly high: number | null;
}

/** The half-width of an interval, or undefined if the interval was cut off at a ratio's limit. */
function marginOf(column: string, value: number, low: number, high: number): number | undefined {
  const isAtLimit = isPercent(column) && (low === 0 || Math.abs(low) === 1 || high === 1);
  return isAtLimit && low < high ? undefined : high - value;
}

/** A value in the metric's unit, to four digits. */
export function figureOf(column: string, value: number): string {
  return formatMetric({ column }, Number(value.toPrecision(4)));
}

/** What follows a mean: ` ± 2 TB`, ` ± 0.3 points`, or ` (96.0% to 100.0%)` if the interval is cut off. */
export function intervalText(column: string, { value, low, high }: Estimate): string {
  if (low === null || high === null) return '';
  const margin = marginOf(column, value, low, high);
  if (margin === undefined) return ` (${figureOf(column, low)} to ${figureOf(column, high)})`;
  return isPercent(column) ? ` ± ${pointsOf(margin)} points` : ` ± ${figureOf(column, margin)}`;
}

/** A difference from the baseline, such as `-5 TB ± 2 TB` or `+1.2 ± 0.3 points`. `minus` is the sign to print. */
export function differenceText(column: string, { value, low, high }: Estimate, minus = '-'): string {
  const size = (figure: number): string => (isPercent(column) ? pointsOf(figure) : figureOf(column, figure));
  const signed = (figure: number): string =>
    (figure < 0 ? minus : figure > 0 ? '+' : '') + size(Math.abs(figure));
  const unit = isPercent(column) ? ' points' : '';
  if (low === null || high === null) return signed(value) + unit;
  const margin = marginOf(column, value, low, high);
  return margin === undefined
    ? `${signed(value)}${unit} (${signed(low)} to ${signed(high)})`
    : `${signed(value)} ± ${size(margin)}${unit}`;
}
