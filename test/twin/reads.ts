/** The byte at which each unit of a title begins. `chunk` is absent, `{ bytes }` or `{ seconds }`. */
function unitStarts(size, bytesPerSecond, chunk) {
  const step = chunk?.bytes ?? (chunk?.seconds * bytesPerSecond || size);
  const starts = [];
  for (let index = 0; Math.round(index * step) < size; index++) starts.push(Math.round(index * step));
  return starts;
}

/** What a request reads: bytes `from` to `to` of each unit, entered at time `at` and left at `until`. */
function readsOf(viewing, { size }, chunk) {
  const { at, title, bytesPerSecond, offset = 0, duration = Infinity } = viewing;
  const first = Math.min(size, Math.round(offset * bytesPerSecond));
  const last = bytesPerSecond ? Math.min(size, Math.round((offset + duration) * bytesPerSecond)) : size;
  const timeOf = (byte) => (bytesPerSecond ? at + (byte - first) / bytesPerSecond : at);

  const units = unitStarts(size, bytesPerSecond, chunk).map((begin, index, starts) => ({
    id: `${title}#${index}`,
    title,
    index,
    begin,
    size: (starts[index + 1] ?? size) - begin,
  }));
  const entry = units.findLast(({ begin }) => begin <= first);
  return units
    .filter((unit) => unit === entry || (unit.begin > first && unit.begin < last))
    .map((unit) => {
      const [from, to] = [Math.max(first, unit.begin), Math.min(last, unit.begin + unit.size)];
      return {
        viewing,
        unit,
        from: from - unit.begin,
        to: to - unit.begin,
        at: timeOf(from),
        until: timeOf(to),
      };
    });
}

/** Reads at one instant keep the log's order, which puts running viewings before new ones. */
export function planReads({ titles, requests }, chunk) {
  const viewings = requests.map((request) => ({
    site: 'v1',
    ...request,
    bytesPerSecond: (titles[request.title].bitrate ?? 0) / 8,
    lag: 0,
  }));
  const reads = viewings.flatMap((viewing) => readsOf(viewing, titles[viewing.title], chunk));
  return { viewings, reads: reads.sort((a, b) => a.at - b.at) };
}
