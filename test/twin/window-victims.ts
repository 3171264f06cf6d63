// Which sequence each RAM policy gives up and which viewers it feeds, worked out afresh from the viewers' positions.
import { compare } from './compare.js';

/** Equations 1 to 4 of Neves et al. The paper's sequence begins after the block that its viewer is reading. */
function priority({ title, position, size }, window) {
  const start = position + 1;
  return (
    title.viewers.filter((viewer) => start - window <= viewer.position && viewer.position < start).length /
    size
  );
}

/** The lowest goes first, and each number settles the ties of the one before. */
const RANKS = {
  interval: ({ size }) => [-size],
  ccvc: ({ title, position }) => [title.viewers.length, title.length - position],
  carte: (sequence, { window = 60, protect = 'on' }) => [
    Number(protect === 'on' && sequence.owner.reading < window),
    priority(sequence, window),
    sequence.position,
  ],
};

/** `sequences` come by rising request, which settles the last ties. */
export function sequenceToDrop(sequences, settings) {
  const ranked = sequences.map((sequence) => ({ sequence, rank: RANKS[settings.name](sequence, settings) }));
  const order = (a, b) => a.rank.map((value, at) => compare(value, b.rank[at])).find(Boolean) ?? 0;
  return ranked.sort(order)[0].sequence;
}

/** The highest is fed first. `behind` are the viewers of the same title who follow the viewer, the nearest last. */
const FEED_PRIORITIES = {
  interval: (viewer, behind) => (behind.at(-1)?.position ?? -Infinity) - viewer.position,
  ccvc: ({ title }) => title.viewers.length,
  carte: (viewer, behind, { window = 60 }) =>
    1 + behind.filter(({ position }) => viewer.position - position < window).length,
};

/** `viewers` come by rising request, which settles ties. */
export function inFeedOrder(viewers, settings) {
  const ranked = viewers.map((viewer) => {
    const behind = viewer.title.viewers.slice(0, viewer.title.viewers.indexOf(viewer));
    return { viewer, rank: FEED_PRIORITIES[settings.name](viewer, behind, settings) };
  });
  return ranked.sort((a, b) => Number(b.rank > a.rank) - Number(b.rank < a.rank)).map(({ viewer }) => viewer);
}
