import { POSITION_TOLERANCE, totalLength } from '../../base/intervals.js';
import type { Gap } from '../../ram/gap.js';
import { SLACK_BYTES, type WindowPolicy, type WindowView } from '../../ram/window-policy.js';
import { Account } from './cdc-account.js';
import { LinkQueue, TO_THE_END } from './cdc-links.js';
import { GapHeap } from './gap-heap.js';

interface SlotRules {
  readonly links: 'none' | 'fixed' | 'split';
  readonly slotSeconds: number;
  readonly bufferSeconds: number;
  /** The maximum length of a link sequence or a pre-prefix. */
  readonly longestSeconds: number;
}

/**
 * CDC's memory manager. Each viewer acts as a write pointer, so the viewer's slot buffer is the front of the gap
 * behind. The rest of that gap is one of three things: a link sequence, which chains two buffers; a pre-prefix, which
 * holds the title's start for the next viewer; or spare video (the paper's "present and not reserved"), which stays
 * until the room is needed.
 */
export class SlotMemory implements WindowPolicy {
  private readonly buffers: Account;
  /** Every chained gap, including any that lies within a buffer and so needs no link slot. */
  private readonly links: Account;
  private readonly prefixes: Account;
  private readonly spares: Account;
  private readonly releasable: LinkQueue;
  private readonly largestPrefix = new GapHeap();
  private readonly oldestSpare = new GapHeap();
  /** The evicted gaps between two viewers, which retain nothing, by their bytes when whole. */
  private readonly evicted = new GapHeap();
  /** Gaps, by when their pre-prefix or their spare video starts or stops growing. */
  private readonly timers = new GapHeap();

  constructor(
    private readonly view: WindowView,
    private readonly rules: SlotRules,
  ) {
    this.buffers = new Account(view);
    this.links = new Account(view);
    this.prefixes = new Account(view);
    this.spares = new Account(view);
    this.releasable = new LinkQueue(view, rules.slotSeconds);
  }

  get bufferSeconds(): number {
    return this.rules.bufferSeconds;
  }

  get usedBytes(): number {
    return this.buffers.bytes + this.links.bytes + this.prefixes.bytes + this.spares.bytes;
  }

  get nextEventTime(): number {
    const { now, capacityBytes, nextViewerTime } = this.view;
    const growth = this.prefixes.growth + this.links.growth + this.spares.growth;
    const fullAt = growth > SLACK_BYTES ? now + (capacityBytes - this.usedBytes) / growth : Infinity;
    // A title that fills the memory exactly does so as its viewer leaves. Rounding must not evict it just before.
    const isTied = Math.abs(fullAt - nextViewerTime) < POSITION_TOLERANCE;
    return Math.min(isTied ? nextViewerTime : fullAt, this.timers.topKey);
  }

  step(): void {
    const due = this.timers.topKey <= this.view.now ? this.timers.top : undefined;
    if (!due) this.evict(this.oldestSpare.top ?? this.reservedVictim(this.rules.slotSeconds));
    else if (this.spares.has(due)) this.countSpare(due);
    else this.arrangeTrail(due);
  }

  /**
   * Admits a viewer whose buffer fits when all releasable memory counts as free. Nothing is evicted here. The link of
   * the gap being split is left out, since `joined` decides it again.
   */
  admits(gap: Gap, position: number): boolean {
    const { now } = this.view;
    const { links, bufferSeconds } = this.rules;
    const behind = gap.isTrail ? Infinity : position - gap.position(now);
    const ahead = gap.ahead ? gap.ahead.position(now) - position : 0;
    const wanted =
      (Math.min(behind, bufferSeconds) + Math.min(ahead, bufferSeconds)) * gap.chain.bytesPerSecond;
    const fixedLinks = links === 'split' ? 0 : this.links.bytes - this.links.bytesOf(gap);
    return this.fits(this.buffers.bytes - this.buffers.bytesOf(gap) + fixedLinks + wanted);
  }

  joined(gap: Gap): void {
    const behind = gap.behind!;
    this.reset(gap);
    this.reset(behind);
    if (behind.isTrail) this.arrangeTrail(behind);
    else this.arrangeGap(behind, this.hasRoomToChain(behind, this.links.bytes));
    this.arrangeGap(gap, this.hasRoomToChain(gap, this.rules.links === 'split' ? 0 : this.links.bytes));
    // Room is being made for the new viewer's link too, so that link becomes releasable only afterwards.
    this.offer(behind);
    this.makeRoom(gap.chain.bytesPerSecond);
    this.offer(gap);
  }

  /** Merges the two gaps. The result never needs more memory than they had. */
  left(gap: Gap, behind: Gap): void {
    const wasChained = this.links.has(behind);
    const bothChained = wasChained && this.links.has(gap);
    const finished = gap.endPosition >= gap.chain.lengthSeconds - POSITION_TOLERANCE;
    this.release(gap);
    this.buffers.delete(gap);
    this.reset(behind);
    if (behind.isTrail) this.arrangeTrail(behind);
    else if (wasChained && finished && !behind.ahead) this.playOut(behind);
    else this.arrangeGap(behind, bothChained);
    this.offer(behind);
    this.refill();
  }

  changed(gap: Gap): void {
    if (this.spares.has(gap)) this.countSpare(gap);
    else if (!gap.ahead && this.links.has(gap)) this.playOut(gap);
  }

  /** Whether the gap's link sequence fits. A link never displaces a pre-prefix. */
  private hasRoomToChain(gap: Gap, otherLinkBytes: number): boolean {
    const bytes = this.linkSeconds(gap) * gap.chain.bytesPerSecond;
    return this.fits(this.buffers.bytes + this.prefixes.bytes + otherLinkBytes + bytes);
  }

  private arrangeGap(gap: Gap, mayLink: boolean): void {
    const { links, longestSeconds } = this.rules;
    const seconds = this.linkSeconds(gap);
    const longest = mayLink && links !== 'none' ? longestSeconds : 0;
    if (!gap.ahead || seconds > longest + POSITION_TOLERANCE) return this.leaveSpare(gap);
    this.view.keep(gap);
    this.links.set(gap, seconds);
  }

  /**
   * Decides whether a trail is a pre-prefix, which must be contiguous from the title's start to the rearmost viewer's
   * buffer.
   */
  private arrangeTrail(trail: Gap): void {
    const { bufferSeconds, longestSeconds } = this.rules;
    const { now } = this.view;
    const last = trail.ahead;
    const seconds = last ? last.position(now) - bufferSeconds : Infinity;
    this.release(trail);
    this.view.keep(trail);
    const isWhole = last && trail.heldSeconds(now) >= last.position(now) - POSITION_TOLERANCE;
    if (!isWhole || seconds >= longestSeconds - POSITION_TOLERANCE) return this.leaveSpare(trail);
    const grows = seconds >= -POSITION_TOLERANCE;
    this.timers.set(trail, last.zero + bufferSeconds + (grows ? longestSeconds : 0), last.request);
    if (!grows) return;
    this.prefixes.set(trail, seconds, 1);
    this.largestPrefix.set(trail, last.zero, last.request);
  }

  /** Lets a gap retain video with no reservation. Of gaps that become spare together, trails are evicted first. */
  private leaveSpare(gap: Gap): void {
    this.view.keep(gap);
    this.oldestSpare.set(gap, this.view.now, gap.isTrail ? -1 - gap.chain.title : gap.request);
    this.countSpare(gap);
  }

  /**
   * Accounts for a gap's spare video, which is all that it holds outside the buffer ahead. The amount grows while
   * blocks leave that buffer, and shrinks while the gap's viewer plays from memory.
   */
  private countSpare(gap: Gap): void {
    const { now } = this.view;
    const edge = this.bufferStart(gap);
    const next = gap.pieces.find(({ to }) => to > edge + POSITION_TOLERANCE);
    const gains = next !== undefined && next.from <= edge + POSITION_TOLERANCE;
    const growth = Number(gains) - Number(gap.blockSource === 'memory');
    this.spares.set(gap, totalLength(gap.pieces, gap.position(now), edge), growth);
    const changesAt = next ? now + (gains ? next.to : next.from) - edge : Infinity;
    if (changesAt < Infinity) this.timers.set(gap, changesAt, gap.request);
    else this.timers.delete(gap);
  }

  /** Lets evicted gaps retain spare video again, smallest first, as far as the free memory could hold them whole. */
  private refill(): void {
    let bytes = this.usedBytes;
    for (let gap = this.evicted.top; gap; gap = this.evicted.top) {
      bytes += this.evicted.topKey;
      if (!this.fits(bytes)) return;
      this.evicted.delete(gap);
      this.leaveSpare(gap);
    }
  }

  /** Accounts for a link that reaches the title's end: its reservation shrinks as its viewer plays what it holds. */
  private playOut(gap: Gap): void {
    if (gap.pieces.length === 0) this.release(gap);
    else this.links.set(gap, gap.heldSeconds(this.view.now), gap.growth);
  }

  private offer(gap: Gap): void {
    if (this.rules.links !== 'split' || !this.links.has(gap)) return;
    this.releasable.add(gap, gap.ahead ? this.linkSeconds(gap) : TO_THE_END);
  }

  /**
   * Evicts until the memory fits. As in the paper's figure 7, the shortfall is computed once, in slots of the new
   * viewer's title.
   */
  private makeRoom(bytesPerSecond: number): void {
    while (this.oldestSpare.top && !this.fits(this.usedBytes)) this.takeSpare(this.oldestSpare.top);
    const neededSeconds = (this.usedBytes - this.view.capacityBytes) / bytesPerSecond;
    while (!this.fits(this.usedBytes)) this.evict(this.reservedVictim(neededSeconds));
  }

  /** Takes the slots that memory lacks from the far end of a gap's spare video, or evicts the gap if it has no more. */
  private takeSpare(gap: Gap): void {
    const { slotSeconds } = this.rules;
    const { bytesPerSecond } = gap.chain;
    const lackingBytes = this.usedBytes - this.view.capacityBytes - SLACK_BYTES;
    const seconds = Math.ceil(lackingBytes / bytesPerSecond / slotSeconds) * slotSeconds;
    if (seconds * bytesPerSecond > this.spares.bytesOf(gap) - SLACK_BYTES) this.evict(gap);
    else this.view.trim(gap, this.bufferStart(gap), seconds);
  }

  private reservedVictim(neededSeconds: number): Gap {
    return this.releasable.cheapest(neededSeconds) ?? this.largestPrefix.top!;
  }

  /** Evicts a gap. The buffer of the viewer ahead stays in memory, so its blocks do not count as evicted. */
  private evict(gap: Gap): void {
    this.release(gap);
    this.view.cut(gap, this.bufferStart(gap));
    this.view.drop(gap);
    if (gap.ahead && !gap.isTrail)
      this.evicted.set(gap, this.linkSeconds(gap) * gap.chain.bytesPerSecond, gap.request);
  }

  /**
   * Releases all of a gap's reservations except for the buffer of the viewer ahead, as far as no other buffer overlaps
   * that one.
   */
  private reset(gap: Gap): void {
    const span = gap.isTrail ? Infinity : gap.span(this.view.now);
    this.release(gap);
    this.buffers.set(gap, gap.ahead ? Math.min(span, this.rules.bufferSeconds) : 0);
  }

  private release(gap: Gap): void {
    this.links.delete(gap);
    this.prefixes.delete(gap);
    this.spares.delete(gap);
    this.releasable.delete(gap);
    this.largestPrefix.delete(gap);
    this.oldestSpare.delete(gap);
    this.evicted.delete(gap);
    this.timers.delete(gap);
  }

  private linkSeconds(gap: Gap): number {
    return Math.max(0, gap.span(this.view.now) - this.rules.bufferSeconds);
  }

  private bufferStart({ ahead }: Gap): number {
    return ahead ? ahead.position(this.view.now) - this.rules.bufferSeconds : Infinity;
  }

  private fits(bytes: number): boolean {
    return bytes <= this.view.capacityBytes + SLACK_BYTES;
  }
}
