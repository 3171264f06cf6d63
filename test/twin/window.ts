// The RAM tier of one site as docs/reference/ram.md words it: a set of blocks for each title, and a round each second.
// Times, offsets and lengths are whole seconds. A viewer is `reading` one block all through a round; their `position`
// moves past it once it is played.
import { sum } from '../support/workload.js';
import { inFeedOrder, sequenceToDrop } from './window-victims.js';

class Title {
  blocks = new Set();
  /** From the last to the foremost. */
  viewers = [];
  /** Stands for a viewer who never leaves the start, so that the trail is a gap like any other. */
  trail = { position: 0, keeps: true, title: this };
  lastViewerSince = 0;

  constructor({ size, bitrate }) {
    this.blockBytes = bitrate / 8;
    this.length = size / this.blockBytes;
  }
}

const aheadOf = (owner) => owner.title.viewers[owner.title.viewers.indexOf(owner) + 1];
const behindOf = (viewer) =>
  viewer.title.viewers[viewer.title.viewers.indexOf(viewer) - 1] ?? viewer.title.trail;

function gapOf(owner) {
  const { title, position } = owner;
  const ahead = aheadOf(owner);
  const held = [];
  for (let block = position; block < (ahead?.position ?? title.length); block++) {
    if (title.blocks.has(block)) held.push(block);
  }
  const size = (ahead?.position ?? (held.at(-1) ?? position - 1) + 1) - position;
  return { owner, title, position, held, size };
}

class Site {
  /** By rising request. */
  viewers = [];
  played = { memory: 0, feed: 0, starved: 0, blocked: 0 };
  drops = 0;
  changes = 0;

  constructor(titles, settings) {
    this.titles = titles;
    this.settings = settings;
  }

  /** What the blocks that are being played leave over. */
  get room() {
    return Math.max(0, this.settings.ram - sum(this.viewers, ({ title }) => title.blockBytes));
  }

  join(viewer) {
    const { viewers } = viewer.title;
    viewers.splice(viewers.filter(({ position }) => position < viewer.position).length, 0, viewer);
    this.viewers.push(viewer);
    this.reopen(behindOf(viewer));
  }

  leave(viewer) {
    this.reopen(behindOf(viewer));
    viewer.title.viewers = viewer.title.viewers.filter((other) => other !== viewer);
    this.viewers = this.viewers.filter((other) => other !== viewer);

    const fullBytes = (owner) => (aheadOf(owner).position - owner.position) * owner.title.blockBytes;
    const followers = this.viewers.filter(aheadOf);
    let free = this.room - sum(followers, (owner) => (owner.keeps ? fullBytes(owner) : 0));
    for (const owner of followers.filter(({ keeps }) => !keeps).sort((a, b) => fullBytes(a) - fullBytes(b))) {
      free -= fullBytes(owner);
      if (free >= 0) owner.keeps = true;
    }
  }

  reopen(owner) {
    owner.keeps = true;
    if (owner === owner.title.trail) owner.title.lastViewerSince = ++this.changes;
  }

  makeRoom() {
    while (sum(this.titles, ({ blocks, blockBytes }) => blocks.size * blockBytes) > this.room) {
      const holding = (owners) => owners.map(gapOf).filter(({ held }) => held.length > 0);
      const trails = holding(this.titles.map(({ trail }) => trail));
      const victim =
        trails.sort((a, b) => a.title.lastViewerSince - b.title.lastViewerSince)[0] ??
        sequenceToDrop(holding(this.viewers), this.settings);
      for (const block of victim.held) victim.title.blocks.delete(block);
      victim.owner.keeps = false;
      if (trails.length === 0) this.drops++;
    }
  }

  /** Every round hands out all the feeds afresh. Viewers in step share a block. */
  supply() {
    let free = this.settings.feeds ?? Infinity;
    for (const viewer of inFeedOrder(this.viewers, this.settings)) {
      const ahead = aheadOf(viewer);
      const shares = ahead?.position === viewer.position && ahead.supply !== 'starved';
      if (shares || viewer.title.blocks.has(viewer.position)) viewer.supply = 'memory';
      else viewer.supply = free-- > 0 ? 'feed' : 'starved';
    }
  }

  /** A newcomer needs a spare feed, or else every block up to the viewing's end or to a viewer who has video. */
  refuses({ title, position, end }) {
    if (this.settings.newcomers !== 'refuse') return false;
    this.makeRoom();
    this.supply();
    if (this.viewers.filter(({ supply }) => supply !== 'memory').length < this.settings.feeds) return false;
    const ahead = title.viewers.find((viewer) => viewer.position >= position);
    const to = ahead && ahead.supply !== 'starved' ? Math.min(end, ahead.position) : end;
    for (let block = position; block < to; block++) if (!title.blocks.has(block)) return true;
    return false;
  }

  play() {
    for (const { viewers, blocks, trail } of this.titles) {
      // From the front, so that of viewers in step the last decides whether the block stays.
      for (let at = viewers.length - 1; at >= 0; at--) {
        const viewer = viewers[at];
        this.played[viewer.supply]++;
        if (viewer.supply !== 'starved' && (viewers[at - 1] ?? trail).keeps) blocks.add(viewer.position++);
        else blocks.delete(viewer.position++);
      }
    }
  }
}

/** `settings` are `{ name, ram, feeds?, newcomers?, window?, protect? }`. Counts the blocks by supply, and the sequences dropped. */
export function windowTwin(workload, settings) {
  const titles = new Map(Object.entries(workload.titles).map(([id, title]) => [id, new Title(title)]));
  const site = new Site([...titles.values()], settings);
  const waiting = [...workload.requests];
  for (let round = 0; waiting.length + site.viewers.length > 0; round++) {
    for (const viewer of site.viewers) viewer.reading = viewer.position;
    for (const viewer of site.viewers.filter(({ position, end }) => position === end)) site.leave(viewer);
    while (waiting[0]?.at === round) {
      const { title: id, offset = 0, duration = Infinity } = waiting.shift();
      const title = titles.get(id);
      const end = Math.min(title.length, offset + duration);
      const viewer = { title, position: offset, reading: offset, end, keeps: true };
      if (offset >= end) continue;
      if (site.refuses(viewer)) site.played.blocked += end - offset;
      else site.join(viewer);
    }
    site.makeRoom();
    site.supply();
    site.play();
    site.makeRoom();
  }
  return { ...site.played, drops: site.drops };
}
