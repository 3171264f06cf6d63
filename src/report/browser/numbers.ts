// The arithmetic and the number formats that the timeline's parts share.

export function scaled(value: number, unit: string): string {
  const rounded = Number(value.toPrecision(3));
  const power = Math.min(5, Math.max(0, Math.floor(Math.log10(rounded) / 3)));
  return `${Number((rounded / 1000 ** power).toPrecision(3))} ${['', 'k', 'M', 'G', 'T', 'P'][power]}${unit}`;
}

export function percent(share: number): string {
  return `${(100 * Math.min(1, share)).toFixed(1)}%`;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}
