import type { Clock } from '../base/clock.js';
import { MINUTE } from '../base/quantity.js';
import type { Source } from '../directory/candidates.js';
import type { Directory } from '../directory/directory.js';
import type { Sources } from '../directory/sources.js';
import type { CutReader, Network } from '../network/network.js';
import type { Route } from '../network/route.js';
import type { Routes } from '../topology/routes.js';
import type { Fetcher } from './fetcher.js';
import { Stream, type PendingRead, type Transfer, type UnitFlow } from './flows.js';
import type { Upstream } from './upstream.js';

interface RerouterContext {
  readonly clock: Clock;
  readonly timers: { at(time: number, action: () => void): void };
  readonly network: Network;
  readonly routes: Routes;
  readonly directory: Directory;
  readonly sources: Sources;
  readonly fetcher: Fetcher;
  readonly upstream?: Upstream;
}

/** How often a transfer retries when the remaining routes have no room for it. */
const RETRY_SECONDS = MINUTE;

/**
 * Reroutes the unsent bytes of flows whose route is cut. Viewers fail if there is no route, and are refused if no route
 * has room. In both cases a transfer keeps its cache space, and waits for a repair or for room.
 */
export class Rerouter {
  private waiting: Transfer[] = [];
  private refused: PendingRead[] = [];
  private isRetrySet = false;

  constructor(private readonly run: RerouterContext) {}

  reroute(isCut: (route: Route) => boolean): void {
    const { network, fetcher } = this.run;
    const waited = this.waiting.splice(0);
    const cuts = network.cut(isCut);
    for (const { flow, owedBytes } of cuts) fetcher.interrupted(flow as UnitFlow, owedBytes);
    for (const { flow, owedBytes, readers } of cuts) {
      if (flow instanceof Stream) this.moveStream(flow.rest(owedBytes));
      else this.splitTransfer(flow as Transfer, owedBytes, readers);
    }
    // End the refused viewings last: their other reads must be back on the network before they can be stopped.
    for (const { site, viewing } of this.refused.splice(0)) fetcher.leave(site, viewing, 'refused');
    this.resume(waited);
  }

  private resume(transfers: readonly Transfer[]): void {
    const { clock, timers } = this.run;
    for (const transfer of transfers) this.moveTransfer(transfer, transfer.bytes, []);
    if (this.isRetrySet || !this.waiting.some((transfer) => transfer.awaitsRoom)) return;
    this.isRetrySet = true;
    timers.at(clock.now + RETRY_SECONDS, () => {
      const { waiting } = this;
      this.isRetrySet = false;
      this.waiting = waiting.filter((transfer) => !transfer.awaitsRoom);
      this.resume(waiting.filter((transfer) => transfer.awaitsRoom));
    });
  }

  private moveStream(stream: Stream): void {
    const source = this.sourceFor(stream, stream.read.site);
    if (typeof source === 'string') this.lose(stream.read, stream.bytes, source);
    else this.run.fetcher.resume(stream, source);
  }

  /** Reroutes a miss's transfer for each receiver in turn, so that a later receiver can relay from an earlier one. */
  private splitTransfer(cut: Transfer, owedBytes: number, readers: readonly CutReader[]): void {
    if (cut.kind === 'multicast') return this.moveTransfer(cut, owedBytes, readers);
    for (const receiver of cut.receivers) {
      const own = readers.filter(({ reader }) => (reader as PendingRead).site === receiver.site);
      this.moveTransfer(cut.rest(owedBytes, [receiver]), owedBytes, own);
    }
  }

  /**
   * Reroutes a transfer. Each unreachable receiver of a multicast gets its own waiting transfer, to resume when its own
   * route returns.
   */
  private moveTransfer(cut: Transfer, owedBytes: number, readers: readonly CutReader[]): void {
    const { routes, sources, fetcher, network } = this.run;
    const single = cut.kind === 'multicast' ? undefined : this.sourceFor(cut, cut.receivers[0].site);
    const reached = cut.receivers.filter(({ site }) =>
      single ? typeof single !== 'string' : routes.between(sources.vso, site),
    );
    const rest = cut.rest(owedBytes, reached);
    for (const receiver of cut.receivers) {
      const awaited = reached.includes(receiver) ? rest : cut.rest(owedBytes, [receiver]);
      awaited.awaitsRoom = single === 'refused';
      receiver.awaits(awaited);
      if (awaited !== rest) this.waiting.push(awaited);
    }
    if (reached.length === 0) {
      cut.done?.();
    } else {
      rest.done = cut.done;
      fetcher.resume(
        rest,
        typeof single === 'object'
          ? single
          : { site: sources.vso, route: routes.tree(sources.vso, rest.destinations) },
      );
    }
    for (const { reader, from, to, startedAt } of readers) {
      const read = reader as PendingRead;
      if (rest.destinations.includes(read.site)) network.follow(reader, rest, from, to, startedAt);
      else this.lose(read, Math.round(to - from), single === 'refused' ? single : 'failed');
    }
  }

  private lose(read: PendingRead, owedBytes: number, loss: 'failed' | 'refused'): void {
    this.run.fetcher.lose(read, owedBytes, loss);
    if (loss === 'refused') this.refused.push(read);
  }

  /**
   * Prefers an upstream cache. Failing that, keeps the flow's source if another route from there has room, and
   * otherwise chooses a new source.
   */
  private sourceFor(flow: UnitFlow, site: number): Source | 'failed' | 'refused' {
    const { routes, directory, sources, network, upstream } = this.run;
    const { source, unit, bytesPerSecond } = flow;
    const cache = upstream?.sourceOfRest(flow, site);
    if (cache) return cache;
    const route = routes.between(source, site);
    if (
      route &&
      directory.holds(source, unit) &&
      sources.accepts(source, bytesPerSecond) &&
      network.hasRoom(route, bytesPerSecond)
    )
      return { site: source, route };
    return sources.choose(site, unit, bytesPerSecond);
  }
}
