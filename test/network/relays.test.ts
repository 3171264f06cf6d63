// Relays among other flows, against a literal twin that takes small steps of time.
import { expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { Flow } from '../../src/network/flow.js';
import { Network } from '../../src/network/network.js';

const STEP = 0.005;
const CAPACITIES = [1000, 700, 2500, 400, Infinity];
/** A relay takes a route of a later level than its feed. Other flows cross the links of several levels. */
const LEVELS = [
  [[0], [1]],
  [[2], [3], [4]],
  [[4], [3], [2]],
];
const CROSSING = [
  [0, 2],
  [1, 3],
  [0, 3],
];

function plansOf(seed) {
  const random = randomStream(seed, 'relays');
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const plans = [];
  for (let index = 0; index < 12; index++) {
    const feeds = plans.filter((plan) => !plan.isStream && plan.level < 2);
    const feed = feeds.length > 0 && random() < 0.6 ? pick(feeds) : undefined;
    const level = feed ? feed.level + 1 : 0;
    const routes = feed ? LEVELS[level] : [...LEVELS[0], ...CROSSING];
    const links = pick(
      routes.filter((route) => !route.some((link) => link !== 4 && feed?.links.includes(link))),
    );
    const lead = feed ? pick([0, 0, Math.floor((random() * feed.bytes) / 2)]) : 0;
    const bytes = feed ? feed.bytes - lead : 2000 + Math.floor(2000 * random());
    plans.push({
      at: index / 2,
      links,
      level,
      feed,
      lead,
      bytes,
      isStream: random() < 0.3,
      bitrate: pick([200, 450]),
    });
  }
  return plans;
}

/** In each step, all flows gain bytes evenly until their link is full, or they reach their cap or their feed. */
function literalEnds(plans) {
  const sent = new Map(plans.map((plan) => [plan, 0]));
  const ends = new Map();
  for (let step = 0; ends.size < plans.length; step++) {
    const left = CAPACITIES.map((capacity) => capacity * STEP);
    const limitOf = (plan) => {
      const arrived = plan.feed ? sent.get(plan.feed) - plan.lead : plan.bytes;
      return Math.max(0, Math.min(arrived - sent.get(plan), plan.isStream ? plan.bitrate * STEP : Infinity));
    };
    let open = plans.filter((plan) => plan.at <= step * STEP + 1e-9 && !ends.has(plan));
    const wanted = new Map(open.map((plan) => [plan, limitOf(plan)]));
    while (open.length > 0) {
      const shares = left.map(
        (bytes, link) => bytes / open.filter((plan) => plan.links.includes(link)).length,
      );
      const gain = Math.min(
        ...open.flatMap((plan) => [wanted.get(plan), ...plan.links.map((link) => shares[link])]),
      );
      for (const plan of open) {
        sent.set(plan, sent.get(plan) + gain);
        wanted.set(plan, wanted.get(plan) - gain);
        for (const link of plan.links) left[link] -= gain;
        if (sent.get(plan) > plan.bytes - 1e-6) ends.set(plan, (step + 1) * STEP);
      }
      open = open.filter((plan) => wanted.get(plan) > 1e-9 && plan.links.every((link) => left[link] > 1e-9));
    }
  }
  return plans.map((plan) => ends.get(plan));
}

function simulatedEnds(plans) {
  const clock = { now: 0 };
  const network = new Network(clock, CAPACITIES);
  class Timed extends Flow {
    finished() {
      this.end = clock.now;
    }
  }
  const advance = (time) => {
    while (network.nextEventTime < time) {
      clock.now = network.nextEventTime;
      network.step();
    }
    clock.now = time;
  };
  const flows = new Map();
  plans.forEach((plan, id) => {
    advance(plan.at);
    const flow = new Timed(plan.bytes, plan.bitrate, plan.isStream);
    flows.set(plan, flow);
    const feed = flows.get(plan.feed);
    if (feed?.onNetwork) network.relay(flow, { id, links: plan.links }, feed, plan.lead);
    else network.start(flow, { id, links: plan.links });
  });
  advance(Infinity);
  return plans.map((plan) => flows.get(plan).end);
}

it.each([1, 2, 3, 4, 5, 6, 7, 8])('every flow ends when its twin does, with seed %i', (seed) => {
  const plans = plansOf(seed);
  const expected = literalEnds(plans);
  simulatedEnds(plans).forEach((end, index) =>
    expect(Math.abs(end - expected[index])).toBeLessThan(10 * STEP),
  );
});
