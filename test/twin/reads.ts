/** A title's units. `chunk` is absent, `{ bytes }` or `{ seconds }`. */
function cut(title, { size, bitrate = 0 }, chunk) {
  const step = chunk?.bytes ?? (chunk?.seconds * (bitrate / 8) || size);
  const starts = [];
  for (let index = 0; Math.round(index * step) < size; index++) starts.push(Math.round(index * step));
  return starts.map((begin, index) => ({
    id: `${title}#${index}`,
    title,
    index,
    begin,
    size: (starts[index + 1] ?? size) - begin,
  }));
}

/** What a request reads: bytes `from` to `to` of each unit, entered at time `at` and left at `until`. */
function readsOf(viewing, { size }, units) {
  const { at, bytesPerSecond, offset = 0, duration = Infinity } = viewing;
  const first = Math.min(size, Math.round(offset * bytesPerSecond));
  const last = bytesPerSecond ? Math.min(size, Math.round((offset + duration) * bytesPerSecond)) : size;
  const timeOf = (byte) => (bytesPerSecond ? at + (byte - first) / bytesPerSecond : at);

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
  const unitsOf = (title) => cut(title, titles[title], chunk);
  const reads = viewings.flatMap((viewing) =>
    readsOf(viewing, titles[viewing.title], unitsOf(viewing.title)),
  );
  reads.forEach((read, index) => {
    if (reads[index - 1]?.viewing === read.viewing) read.previous = reads[index - 1];
  });
  return { viewings, unitsOf, reads: reads.sort((a, b) => a.at - b.at) };
}
