import type { Directory } from '../directory/directory.js';
import type { Sources } from '../directory/sources.js';
import type { Observer } from '../metrics/observer.js';
import type { CutReader, Network } from '../network/network.js';
import type { Route } from '../network/route.js';
import type { Routes } from '../topology/routes.js';
import type { Fetcher } from './fetcher.js';
import { Stream, type Source, type Transfer, type TransferReader, type UnitFlow } from './flows.js';

interface RerouterContext {
  readonly network: Network;
  readonly routes: Routes;
  readonly directory: Directory;
  readonly sources: Sources;
  readonly fetcher: Fetcher;
  readonly observer: Observer;
}

/**
 * Finds a new way for the bytes that flows still owe when their route is cut. With no way, viewers fail, and a
 * transfer keeps its space and waits for a repair.
 */
export class Rerouter {
  private waiting: Transfer[] = [];

  constructor(private readonly run: RerouterContext) {}

  reroute(isCut: (route: Route) => boolean): void {
    const { network, fetcher } = this.run;
    const waited = this.waiting.splice(0);
    const cuts = network.cut(isCut);
    for (const { flow, owedBytes } of cuts) fetcher.interrupted(flow as UnitFlow, owedBytes);
    for (const { flow, owedBytes, readers } of cuts) {
      if (flow instanceof Stream) this.moveStream(flow.rest(owedBytes));
      else this.moveTransfer(flow as Transfer, owedBytes, readers);
    }
    for (const transfer of waited) this.moveTransfer(transfer, transfer.bytes, []);
  }

  private moveStream(stream: Stream): void {
    const source = this.sourceFor(stream, stream.site);
    if (source) this.run.fetcher.resume(stream, source);
    else this.run.observer.lost(stream, stream.bytes);
  }

  /** The receivers of a multicast that are cut off wait apart, so that each can go on when its own way is back. */
  private moveTransfer(cut: Transfer, owedBytes: number, readers: readonly CutReader[]): void {
    const { routes, sources, fetcher, network, observer } = this.run;
    const isMulticast = cut.kind === 'multicast';
    const single = isMulticast ? undefined : this.sourceFor(cut, cut.receivers[0].site);
    const reached = cut.receivers.filter(({ site }) =>
      isMulticast ? routes.between(sources.vso, site) : single,
    );
    const rest = cut.rest(owedBytes, reached);
    for (const receiver of cut.receivers) {
      const awaited = reached.includes(receiver) ? rest : cut.rest(owedBytes, [receiver]);
      receiver.awaits(awaited);
      if (awaited !== rest) this.waiting.push(awaited);
    }
    if (reached.length === 0) {
      cut.done?.();
    } else {
      rest.done = cut.done;
      fetcher.resume(
        rest,
        single ?? { site: sources.vso, route: routes.tree(sources.vso, rest.destinations) },
      );
    }
    for (const { reader, from, to, startedAt } of readers) {
      const viewer = reader as TransferReader;
      if (rest.destinations.includes(viewer.site))
        network.follow(reader, rest, rest.route, from, to, startedAt);
      else observer.lost(viewer, Math.round(to - from));
    }
  }

  /** The same source by another way, if there is one. */
  private sourceFor({ source, unit, pace }: UnitFlow, site: number): Source | undefined {
    const { routes, directory, sources } = this.run;
    const route = routes.between(source, site);
    if (route && directory.holds(source, unit) && sources.accepts(source, pace))
      return { site: source, route };
    return sources.choose(site, unit, pace);
  }
}
