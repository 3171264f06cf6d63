import type { QueueRule } from './options.js';
import type { Client, SiteTitle } from './stream-and-client.js';

/** A queue of the clients that are waiting for a channel. */
export class Queue {
  private readonly clients = new Set<Client>();
  private readonly bySiteTitle = new Map<SiteTitle, Set<Client>>();

  /** @param costOf The seconds of the stream that a viewer would need now. */
  constructor(
    private readonly rule: QueueRule,
    private readonly costOf: (client: Client) => number,
  ) {}

  get isEmpty(): boolean {
    return this.clients.size === 0;
  }

  add(client: Client): void {
    const { siteTitle } = client;
    this.clients.add(client);
    this.bySiteTitle.set(siteTitle, (this.bySiteTitle.get(siteTitle) ?? new Set<Client>()).add(client));
  }

  delete(client: Client): void {
    const others = this.bySiteTitle.get(client.siteTitle)!;
    this.clients.delete(client);
    others.delete(client);
    if (others.size === 0) this.bySiteTitle.delete(client.siteTitle);
  }

  /** The queued clients that want the same title from the same position, and so can share a stream (batching). */
  batchOf({ siteTitle, position }: Client): Client[] {
    return [...this.bySiteTitle.get(siteTitle)!].filter((other) => other.position === position);
  }

  /**
   * The client to serve next: first come first served (fcfs), maximum queue length (mql) or minimum cost first (mcf).
   * Ties go to the earliest arrival.
   */
  next(): Client {
    let best: Client | undefined;
    let bestScore = -Infinity;
    for (const client of this.clients) {
      if (this.rule === 'fcfs') return client;
      const score = this.rule === 'mql' ? this.bySiteTitle.get(client.siteTitle)!.size : -this.costOf(client);
      if (score > bestScore) [best, bestScore] = [client, score];
    }
    return best!;
  }
}
