// What a set-top box receives and holds between two of its events.
import { POSITION_TOLERANCE } from '../base/intervals.js';
import type { Span } from '../model/dependents.js';
import type { Client, ChannelStream } from './stream-and-client.js';

/**
 * The most seconds that a stream may be ahead of the viewer. The limit ensures that a full cache always holds an
 * already played block to purge.
 */
export function maxLead({ cache }: Client): number {
  return cache.capacity - cache.block;
}

/**
 * Appends to `spans` the positions covered between two times, or extends one of the last two spans if they are
 * contiguous.
 */
function extend(spans: Span[], id: number, zero: number, since: number, now: number): void {
  for (let index = spans.length - 1; index >= 0 && index >= spans.length - 2; index--) {
    const span = spans[index];
    const isSame = span.id === id && Math.abs(span.zero - zero) < POSITION_TOLERANCE;
    if (isSame && Math.abs(span.to - (since - zero)) < POSITION_TOLERANCE) return void (span.to = now - zero);
  }
  spans.push({ id, zero, from: since - zero, to: now - zero });
}

function receive(
  { cache, received }: Client,
  { read, zero }: ChannelStream,
  since: number,
  now: number,
): void {
  cache.fill(since - zero, now - zero, since);
  extend(received, read, zero, since, now);
}

/** Brings the position and the cache up to `now`. */
export function sync(client: Client, now: number): void {
  const { cache, primary, secondary, syncedAt } = client;
  const elapsed = now - syncedAt;
  client.syncedAt = now;
  if (elapsed === 0 || client.state === 'waiting' || client.state === 'blocked') return;
  const gaps = Math.max(0, cache.segments.length - 1);
  const gapsBefore = gaps > 0 ? gapLength(client) : 0;
  client.seconds += elapsed;
  client.segmentSeconds += elapsed * cache.segments.length;
  if (primary) receive(client, primary, syncedAt, now);
  if (secondary) receive(client, secondary, syncedAt, now);
  if (client.purgesLazily) cache.purgePast();
  if (gaps > 0) {
    client.gapSeconds += elapsed * gaps;
    client.gapLengthSeconds += (elapsed * (gapsBefore + gapLength(client))) / 2;
  }
  if (client.state !== 'playing') return;
  extend(client.played, client.request, syncedAt - client.position, syncedAt, now);
  client.position += elapsed;
  client.toPlay -= elapsed;
}

function gapLength({ cache }: Client): number {
  const { segments } = cache;
  return segments[segments.length - 1].to - segments[0].from - cache.size;
}

/** The position of one of the client's streams. With no stream the result is NaN, which fails every range check. */
export function positionOf(client: Client, stream: ChannelStream | undefined): number {
  return stream ? client.syncedAt - stream.zero : NaN;
}

function isWithin(position: number, from: number, to: number): boolean {
  return position >= from - POSITION_TOLERANCE && position <= to + POSITION_TOLERANCE;
}

/** The seconds until the current request or the title ends. */
export function secondsLeft({ toPlay, siteTitle, position }: Client): number {
  return Math.min(toPlay, siteTitle.lengthSeconds - position);
}

/**
 * The seconds that the client can play without a new stream. Infinity while one of its streams stays ahead of playback.
 */
export function playableSeconds(client: Client): number {
  const { position, cache, primary, secondary } = client;
  const reach = cache.reach(position);
  const isFed =
    isWithin(positionOf(client, primary), position, reach) ||
    isWithin(positionOf(client, secondary), position, reach);
  return isFed ? Infinity : reach - position;
}

function adds(client: Client, stream: ChannelStream | undefined): number {
  const position = positionOf(client, stream);
  return stream && client.cache.reach(position) <= position + POSITION_TOLERANCE ? 1 : 0;
}

/** The seconds of video that the cache gains per second: the number of streams that bring video not yet cached. */
export function growthOf(client: Client): number {
  return adds(client, client.primary) + adds(client, client.secondary);
}

/** The seconds until the stream at `position` leaves its cached segment, enters the next one, or ends. */
function secondsToEdge({ cache, siteTitle }: Client, position: number): number {
  const reach = cache.reach(position);
  const edge = reach > position + POSITION_TOLERANCE ? reach : cache.nextTail(position);
  return Math.min(edge, siteTitle.lengthSeconds) - position;
}

/** The seconds until a stream reaches a segment boundary or the cache fills. Also sets `client.purgesLazily`. */
export function secondsToChange(client: Client): number {
  const { cache, primary, secondary, syncedAt } = client;
  client.purgesLazily = false;
  if (!primary) return Infinity;
  const nearer = syncedAt - primary.zero;
  let seconds = Infinity;
  cache.fill(nearer, nearer, syncedAt);
  if (secondary) {
    // Create the secondary stream's segment first, so that the primary stream can be seen to run into it.
    const further = syncedAt - secondary.zero;
    cache.fill(further, further, syncedAt);
    seconds = secondsToEdge(client, further);
  }
  seconds = Math.min(seconds, secondsToEdge(client, nearer));
  const growth = growthOf(client);
  if (growth === 0) return seconds;
  client.purgesLazily =
    client.state === 'playing' &&
    !secondary &&
    cache.purgesOnlyThePast(Math.max(0, nearer - client.position - POSITION_TOLERANCE));
  return client.purgesLazily ? seconds : Math.min(seconds, (cache.capacity - cache.size) / growth);
}
