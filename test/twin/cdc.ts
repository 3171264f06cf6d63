// CDC at one site, second by second and block by block. Nothing is carried in a sum or a heap: every decision counts
// the memory afresh. Times, lengths and offsets must be whole seconds.
const range = (from, to) => Array.from({ length: Math.max(0, to - from) }, (_, index) => from + index);

/** The first of the items by a list of keys. */
function least(items, keysOf) {
  const order = (a, b) => keysOf(a).reduce((sign, key, at) => sign || key - keysOf(b)[at], 0);
  return [...items].sort(order)[0];
}

/**
 * A title has a row of nodes by rising position: one that stands still at the start, then the viewers. A node's `use`
 * says what the video between it and the next buffer is reserved as: 'link', 'prefix', 'spare' or, once evicted, nothing.
 */
class TwinCdc {
  counts = { blocks: 0, hits: 0, served: 0, blocked: 0 };
  now = 0;

  constructor(titles, { ram, links, slot, buffer, longest, feeds = Infinity }) {
    Object.assign(this, { ram, links, slot, feeds, buffer: buffer * slot, longest: longest * slot });
    this.titles = Object.entries(titles).map(([id, { size, bitrate }], index) => {
      const title = {
        id,
        index,
        bytesPerSecond: bitrate / 8,
        length: (8 * size) / bitrate,
        blocks: new Set(),
      };
      return Object.assign(title, { row: [{ title, at: 0, isStart: true }] });
    });
  }

  nodes = (use) => this.titles.flatMap(({ row }) => row.filter((node) => node.use === use));
  viewers = () => this.titles.flatMap(({ row }) => row.slice(1).reverse());
  ahead = (node) => node.title.row[node.title.row.indexOf(node) + 1];
  held = (title, from, to) => range(from, to).filter((block) => title.blocks.has(block));

  /** The blocks that a node has reserved. With nobody ahead, a link is what is left of one. */
  reserved(node) {
    if (!node.use) return [];
    if (node.use === 'spare')
      return this.held(
        node.title,
        node.at,
        this.ahead(node) ? this.ahead(node).at - this.buffer : node.title.length,
      );
    if (node.kept) return node.kept.filter((block) => block >= node.at);
    return range(node.at, this.ahead(node).at - this.buffer);
  }

  bytes(use) {
    return this.nodes(use).reduce(
      (sum, node) => sum + this.reserved(node).length * node.title.bytesPerSecond,
      0,
    );
  }

  /** A buffer is whole from the start, so it may cover blocks below 0. */
  bufferBlocks({ row }) {
    return new Set(row.slice(1).flatMap(({ at }) => range(at - this.buffer, at)));
  }

  bufferBytes = () =>
    this.titles.reduce((sum, title) => sum + this.bufferBlocks(title).size * title.bytesPerSecond, 0);
  usedBytes = () => this.bufferBytes() + this.bytes('link') + this.bytes('prefix') + this.bytes('spare');

  setUse(node, use, kept = undefined) {
    Object.assign(node, { use, kept, since: this.now });
  }

  settleStart(start) {
    const last = this.ahead(start);
    const isWhole = last && this.held(start.title, 0, last.at).length === last.at;
    if (isWhole && last.at - this.buffer < this.longest) this.setUse(start, 'prefix');
    else this.setUse(start, 'spare');
  }

  settleViewer(node, roomBytes) {
    const size = (this.ahead(node)?.at ?? Infinity) - node.at - this.buffer;
    const mayLink =
      this.links !== 'none' && size <= this.longest && size * node.title.bytesPerSecond <= roomBytes;
    if (size <= 0 || mayLink) this.setUse(node, 'link');
    else this.setUse(node, 'spare');
  }

  join(request, index) {
    const title = this.titles.find(({ id }) => id === request.title);
    const at = request.offset ?? 0;
    const end = Math.min(title.length, at + (request.duration ?? Infinity));
    const node = { title, at, end, index };
    const behind = title.row.findLast((other) => other.isStart || other.at < at);
    const fixed = this.links === 'split' ? [] : this.nodes('link').filter((other) => other !== behind);
    const fixedBytes = fixed.reduce(
      (sum, other) => sum + this.reserved(other).length * other.title.bytesPerSecond,
      0,
    );
    this.counts.blocks += end - at;
    title.row.splice(title.row.indexOf(behind) + 1, 0, node);
    if (this.bufferBytes() + fixedBytes > this.ram) {
      title.row.splice(title.row.indexOf(node), 1);
      this.counts.blocked++;
      return;
    }
    const room = () => this.ram - this.bufferBytes() - this.bytes('prefix');
    this.setUse(behind, undefined);
    if (behind.isStart) this.settleStart(behind);
    else this.settleViewer(behind, room() - this.bytes('link'));
    this.settleViewer(node, room() - (this.links === 'split' ? 0 : this.bytes('link')));
    while (this.usedBytes() > this.ram && this.oldestSpare()) this.takeSpare(this.oldestSpare());
    const needed = Math.ceil((this.usedBytes() - this.ram) / title.bytesPerSecond / this.slot);
    while (this.usedBytes() > this.ram) this.evict(this.cheapestLink(needed, node) ?? this.largestPrefix());
  }

  leave(node) {
    const { title } = node;
    const behind = title.row[title.row.indexOf(node) - 1];
    title.row.splice(title.row.indexOf(node), 1);
    if (behind.isStart) this.settleStart(behind);
    else if (behind.use === 'link' && node.at === title.length && !this.ahead(behind))
      this.setUse(behind, 'link', this.held(title, behind.at, title.length));
    else this.settleViewer(behind, behind.use === 'link' && node.use === 'link' ? Infinity : 0);

    const wholeBytes = (other) =>
      (this.ahead(other).at - this.buffer - other.at) * other.title.bytesPerSecond;
    const evicted = this.viewers().filter((other) => !other.use && this.ahead(other));
    let free = this.ram - this.usedBytes();
    for (const other of evicted.sort((a, b) => wholeBytes(a) - wholeBytes(b) || a.index - b.index)) {
      free -= wholeBytes(other);
      if (free >= 0) this.setUse(other, 'spare');
    }
  }

  takeSpare(node) {
    const slots = Math.ceil((this.usedBytes() - this.ram) / node.title.bytesPerSecond / this.slot);
    const blocks = this.reserved(node);
    if (slots * this.slot >= blocks.length) return this.evict(node);
    for (const block of blocks.slice(-slots * this.slot)) node.title.blocks.delete(block);
  }

  oldestSpare() {
    return least(this.nodes('spare'), (node) => [
      node.since,
      node.isStart ? -1 - node.title.index : node.index,
    ]);
  }

  cheapestLink(needed, spared = undefined) {
    if (this.links !== 'split') return undefined;
    const links = this.nodes('link').filter((node) => node !== spared && this.reserved(node).length > 0);
    return least(links, (node) => {
      const distance = (node.title.length - node.at) / this.slot;
      const size = node.kept
        ? distance
        : Math.min(distance, Math.ceil(this.reserved(node).length / this.slot));
      return [distance / Math.min(needed, size), size, node.index];
    });
  }

  growingPrefixes = () => this.nodes('prefix').filter((start) => this.ahead(start).at >= this.buffer);
  largestPrefix = () =>
    least(this.growingPrefixes(), (start) => [-this.ahead(start).at, this.ahead(start).index]);

  evict(node) {
    for (const block of this.reserved(node)) node.title.blocks.delete(block);
    this.setUse(node, undefined);
  }

  victim = () => this.oldestSpare() ?? this.cheapestLink(1) ?? this.largestPrefix();

  /** Evicts before a round only while memory is full already, and would grow. */
  makeRoomToPlay() {
    const viewers = this.viewers();
    while (this.usedBytes() === this.ram) {
      for (const viewer of viewers) viewer.at++;
      const fits = this.usedBytes() <= this.ram;
      for (const viewer of viewers) viewer.at--;
      if (fits) return;
      this.evict(this.victim());
    }
  }

  /** A feed stays with its viewer for as long as it is needed, and free ones go to the earliest requests. */
  supply() {
    const viewers = this.viewers();
    const needy = viewers.filter(
      (node) => !node.title.blocks.has(node.at) && this.ahead(node)?.at !== node.at,
    );
    needy.sort((a, b) => Number(b.isFed ?? false) - Number(a.isFed ?? false) || a.index - b.index);
    const fed = needy.slice(0, this.feeds);
    for (const node of viewers) node.isFed = fed.includes(node);
  }

  play() {
    const viewers = this.viewers();
    for (const node of viewers) {
      if (node.isFed) node.title.blocks.add(node.at);
      else if (node.title.blocks.has(node.at)) this.counts.hits++;
      if (node.title.blocks.has(node.at)) this.counts.served++;
      else this.emptyBuffer(node);
    }
    for (const node of viewers) node.at++;
  }

  /** A starved viewer's buffer is lost, but for the blocks that the gap behind retains. */
  emptyBuffer(node) {
    const behind = node.title.row[node.title.row.indexOf(node) - 1];
    if (!behind.use) for (const block of range(behind.at, node.at)) node.title.blocks.delete(block);
  }

  /** Frees every block that nothing reserves. */
  sweep() {
    for (const title of this.titles) {
      const wanted = new Set([
        ...this.bufferBlocks(title),
        ...title.row.flatMap((node) => this.reserved(node)),
      ]);
      for (const block of title.blocks) if (!wanted.has(block)) title.blocks.delete(block);
    }
    const bytes = this.titles.reduce(
      (sum, { blocks, bytesPerSecond }) => sum + blocks.size * bytesPerSecond,
      0,
    );
    if (bytes > this.ram) throw new Error(`The twin holds ${bytes} bytes in a memory of ${this.ram}.`);
  }

  run(requests) {
    const startOf = ({ at }) => Math.ceil(at / this.slot) * this.slot;
    for (let next = 0; next < requests.length || this.viewers().length > 0; this.now++) {
      for (const node of this.viewers().reverse()) if (node.at === node.end) this.leave(node);
      for (const start of this.growingPrefixes()) {
        if ([0, this.longest].includes(this.ahead(start).at - this.buffer)) this.settleStart(start);
      }
      this.sweep();
      for (; next < requests.length && startOf(requests[next]) === this.now; next++) {
        this.makeRoomToPlay();
        this.supply();
        this.join(requests[next], next);
      }
      this.makeRoomToPlay();
      this.supply();
      this.play();
      // Memory that runs out within a round does so after the round's blocks have begun to play.
      while (this.usedBytes() > this.ram) this.evict(this.victim());
      this.sweep();
    }
    return this.counts;
  }
}

export function twinCdc({ titles, requests }, options) {
  return new TwinCdc(titles, options).run(requests);
}
