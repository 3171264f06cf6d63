import { NONE } from '../base/indexed-heap.js';
import { POSITION_TOLERANCE } from '../base/intervals.js';
import type { Random } from '../base/random.js';
import { earliestReachable } from './merging.js';
import type { Interaction, InteractionOutcome } from './observer.js';
import type { Client, ChannelStream } from './stream-and-client.js';
import { Queue } from './queue.js';
import { maxLead, playableSeconds, secondsLeft } from './reception.js';
import { MergeScheduler, type MergeContext } from './merge-scheduler.js';
import type { Sessions } from '../trace/sessions.js';

export interface ServerContext extends MergeContext {
  readonly viewings: Sessions;
  readonly random: Random;
  /** Called when a client has left, to free its id. */
  onLeft(client: Client, cause?: 'defected' | 'failed'): void;
}

/** The video server of one VHO. It handles each client's arrival, interactions (pauses and jumps) and departure. */
export class Server {
  private readonly scheduler: MergeScheduler;
  private readonly waiting: Queue;
  private readonly blocked: Queue;

  constructor(private readonly run: ServerContext) {
    const { clock, options } = run;
    const costOf = ({ siteTitle, position }: Client, target: ChannelStream | undefined): number =>
      (target ? clock.now - target.zero : siteTitle.lengthSeconds) - position;
    this.scheduler = new MergeScheduler(run);
    this.waiting = new Queue(options.waiting, (client) => costOf(client, this.targetOfNew(client)));
    this.blocked = new Queue(options.blocking, (client) =>
      costOf(
        client,
        earliestReachable(client.siteTitle, clock.now - client.position, clock.now, maxLead(client)),
      ),
    );
  }

  arrive(client: Client): void {
    const { clock, viewings, observer } = this.run;
    client.syncedAt = clock.now;
    client.position = Math.min(viewings.offset(client.request), client.siteTitle.lengthSeconds);
    client.toPlay = viewings.seconds(client.request);
    const inStep = this.scheduler.streamBetween(client, client.position, client.position);
    if (inStep) {
      observer.waited(client, 0, false);
      this.scheduler.merge(client, inStep);
      this.play(client);
    } else if (this.waiting.isEmpty && this.scheduler.channels.canMulticast) {
      client.queuedAt = clock.now;
      this.multicastTo([client]);
    } else {
      this.enqueue(client, this.waiting);
      this.scheduler.wake(client, client.until);
    }
  }

  /** Handles the client's next event, which is now due. */
  step(client: Client): void {
    const { now } = this.run.clock;
    this.scheduler.sync(client);
    if (client.state === 'playing') {
      return secondsLeft(client) > POSITION_TOLERANCE ? this.play(client) : this.interact(client);
    }
    if (client.state === 'paused') return now < client.until ? this.rest(client) : this.seek(client);
    if (now >= client.until) return this.giveUp(client);
    if (!this.mergeNearby(client)) return this.awaitStream(client);
    this.unblock(client, false);
    this.play(client);
  }

  /** Removes a client because the site has gone down. */
  fail(client: Client): void {
    this.scheduler.sync(client);
    this.dequeue(client, false);
    this.leave(client, 'failed');
  }

  /**
   * Runs after the last event of an instant: merged groups choose new targets, and free channels go to queued clients.
   */
  settle(): void {
    const { scheduler, waiting, blocked } = this;
    scheduler.retarget();
    while (!waiting.isEmpty && scheduler.channels.canMulticast) {
      const batch = waiting.batchOf(waiting.next());
      for (const client of batch) waiting.delete(client);
      this.multicastTo(batch);
    }
    while (!blocked.isEmpty && scheduler.channels.canInteract(!waiting.isEmpty)) {
      const client = blocked.next();
      this.unblock(client, false);
      scheduler.split(client);
      this.play(client);
    }
  }

  private targetOfNew(client: Client): ChannelStream | undefined {
    const { clock, merging } = this.run;
    return merging.targetOfNew(client.siteTitle, clock.now - client.position, clock.now, maxLead(client));
  }

  private multicastTo(batch: readonly Client[]): void {
    const { clock, observer } = this.run;
    const target = this.targetOfNew(batch[0]);
    const stream = this.scheduler.channels.open(batch[0], target ? 'patch' : 'full');
    this.scheduler.setTarget(stream, target);
    (target ?? stream).cycleSeconds += stream.endsAt - clock.now;
    (target ?? stream).cycleStreams++;
    for (const client of batch) {
      this.scheduler.sync(client);
      observer.waited(client, clock.now - client.queuedAt, false);
      this.scheduler.listen(client, stream, target);
    }
    for (const client of batch) this.play(client);
  }

  private play(client: Client): void {
    client.state = 'playing';
    this.scheduler.releaseAndPurge(client);
    if (secondsLeft(client) > POSITION_TOLERANCE && playableSeconds(client) <= POSITION_TOLERANCE)
      this.serve(client, 'refill');
    else this.scheduler.schedule(client);
  }

  private rest(client: Client): void {
    this.scheduler.releaseAndPurge(client);
    this.scheduler.schedule(client);
  }

  /** Handles the end of a request, after which the viewer stops, pauses or jumps. */
  private interact(client: Client): void {
    const { viewings, clock } = this.run;
    const { request } = client;
    if (viewings.after(request) === NONE) return this.leave(client);
    const pause = viewings.pauseAfter(request);
    client.jump = viewings.jumpAfter(request);
    client.request = viewings.after(request);
    client.toPlay = viewings.seconds(client.request);
    if (pause === 0) return client.jump === 0 ? this.play(client) : this.seek(client);
    client.state = 'paused';
    client.until = clock.now + pause;
    if (client.primary?.kind === 'interactive') this.scheduler.listen(client, undefined);
    this.rest(client);
  }

  private seek(client: Client): void {
    const { jump, siteTitle } = client;
    const interaction = jump === 0 ? 'resume' : jump > 0 ? 'forward' : 'back';
    client.state = 'playing';
    client.position = Math.max(0, Math.min(siteTitle.lengthSeconds, client.position + jump));
    if (client.position >= siteTitle.lengthSeconds - POSITION_TOLERANCE) return this.play(client);
    if (playableSeconds(client) > POSITION_TOLERANCE) {
      this.run.observer.interacted(client, interaction, 'cache');
      this.scheduler.reselectStreams(client);
      return this.play(client);
    }
    if (this.run.options.contiguous) client.cache.segments.length = 0;
    this.serve(client, interaction);
  }

  /**
   * Serves an interaction that misses the set-top cache: by a nearby stream, by a new interactive stream, or else by
   * blocking.
   */
  private serve(client: Client, interaction: Interaction): void {
    const { scheduler } = this;
    let outcome: InteractionOutcome = 'merge';
    if (!this.mergeNearby(client)) {
      // Release the client's own stream first, since that may free the channel that is needed.
      const ahead = client.secondary ?? client.primary;
      scheduler.listen(client, ahead?.kind === 'interactive' ? undefined : ahead);
      outcome = scheduler.channels.canInteract(!this.waiting.isEmpty) ? 'stream' : 'blocked';
    }
    this.run.observer.interacted(client, interaction, outcome);
    if (outcome === 'stream') scheduler.split(client);
    if (outcome !== 'blocked') return this.play(client);
    scheduler.listen(client, undefined);
    client.state = 'blocked';
    client.timesBlocked++;
    this.enqueue(client, this.blocked);
    this.awaitStream(client);
  }

  /** Moves the client to a multicast stream within the tolerance, if there is one. */
  private mergeNearby(client: Client): boolean {
    const { clock, options } = this.run;
    const stream = this.scheduler.streamBetween(
      client,
      client.position - options.tolerance,
      client.position + options.tolerance,
    );
    if (!stream) return false;
    client.position = clock.now - stream.zero;
    this.scheduler.merge(client, stream);
    return true;
  }

  /**
   * Schedules a blocked client to wake when the next stream behind comes within the tolerance, or when the client gives
   * up.
   */
  private awaitStream(client: Client): void {
    const nearEnough = client.position - this.run.options.tolerance;
    const coming = this.scheduler.streamBetween(client, -Infinity, nearEnough);
    this.scheduler.wake(client, Math.min(client.until, coming ? coming.zero + nearEnough : Infinity));
  }

  private enqueue(client: Client, queue: Queue): void {
    const { clock, options, random } = this.run;
    client.queuedAt = clock.now;
    client.until =
      options.patience < Infinity ? clock.now - options.patience * Math.log(1 - random()) : Infinity;
    queue.add(client);
  }

  private unblock(client: Client, gaveUp: boolean): void {
    this.scheduler.sync(client);
    this.blocked.delete(client);
    this.run.observer.unblocked(client, this.run.clock.now - client.queuedAt, gaveUp);
  }

  private giveUp(client: Client): void {
    this.dequeue(client, true);
    this.leave(client, 'defected');
  }

  private dequeue(client: Client, gaveUp: boolean): void {
    if (client.state === 'blocked') this.unblock(client, gaveUp);
    if (client.state !== 'waiting') return;
    this.waiting.delete(client);
    this.run.observer.waited(client, this.run.clock.now - client.queuedAt, gaveUp);
  }

  private leave(client: Client, cause?: 'defected' | 'failed'): void {
    this.scheduler.listen(client, undefined);
    this.run.due.delete(client.id);
    this.run.observer.left(client);
    this.run.onLeft(client, cause);
  }
}
