import type { DeliveryObserver, Interaction, InteractionOutcome } from '../delivery/observer.js';
import type { Client, ChannelStream } from '../delivery/stream-and-client.js';
import { DeliveryTally } from './delivery-tally.js';
import type { DailyCounters } from './daily-counters.js';

const COLUMNS = {
  resume: 'resumes',
  forward: 'forward_jumps',
  back: 'back_jumps',
  refill: 'refills',
} as const;

const HITS = { resume: 'resumeHits', forward: 'forwardHits', back: 'backHits' } as const;
const STREAMS = { full: 'full_streams', patch: 'patch_streams', interactive: 'interactive_streams' } as const;

/** Counts what the delivery stage does. A viewing's figures go to the day on which it was asked for. */
export class DeliveryRecorder implements DeliveryObserver {
  constructor(
    private readonly counters: DailyCounters,
    private readonly askedAt: (request: number) => number,
  ) {}

  waited(client: Client, seconds: number, gaveUp: boolean): void {
    const tally = this.tallyOf(client);
    tally.viewings++;
    tally.waitingSeconds += seconds;
    tally.delaySeconds += seconds;
    if (gaveUp) tally.waiting_defections++;
  }

  interacted(client: Client, interaction: Interaction, outcome: InteractionOutcome): void {
    const tally = this.tallyOf(client);
    tally[COLUMNS[interaction]]++;
    if (outcome === 'merge') tally.merges++;
    if (outcome === 'blocked') tally.blockings++;
    if (outcome === 'cache' && interaction !== 'refill') tally[HITS[interaction]]++;
  }

  unblocked(client: Client, seconds: number, gaveUp: boolean): void {
    const tally = this.tallyOf(client);
    tally.blockingSeconds += seconds;
    tally.delaySeconds += client.timesBlocked * seconds;
    if (gaveUp) tally.blocking_defections++;
  }

  left(client: Client): void {
    const tally = this.tallyOf(client);
    tally.viewerSeconds += client.seconds;
    tally.segmentSeconds += client.segmentSeconds;
    tally.gapSeconds += client.gapSeconds;
    tally.gapLengthSeconds += client.gapLengthSeconds;
  }

  streamOpened({ siteTitle }: ChannelStream, time: number, channelsInUse: number): void {
    const tally = this.tallyAt(time, siteTitle.site);
    tally.peak_channels = Math.max(tally.peak_channels, channelsInUse);
  }

  streamClosed({ request, siteTitle, kind }: ChannelStream, seconds: number): void {
    if (seconds === 0) return;
    const tally = this.tallyAt(this.askedAt(request), siteTitle.site);
    tally[STREAMS[kind]]++;
    tally.channel_seconds += seconds;
  }

  private tallyOf({ firstRequest, siteTitle }: Client): DeliveryTally {
    return this.tallyAt(this.askedAt(firstRequest), siteTitle.site);
  }

  private tallyAt(time: number, site: number): DeliveryTally {
    return (this.counters.at(time).delivery[site] ??= new DeliveryTally());
  }
}
