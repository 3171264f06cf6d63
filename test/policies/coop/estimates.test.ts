import { describe, expect, it } from 'vitest';
import { randomStream } from '../../../src/base/random.js';
import { Units } from '../../../src/model/units.js';
import { DemandClock } from '../../../src/policies/coop/demand-clock.js';
import { DemandModel } from '../../../src/policies/coop/demand-model.js';
import { RegionalPopularity } from '../../../src/policies/coop/regional-popularity.js';
import { ResidenceTime } from '../../../src/policies/coop/residence-time.js';
import { RetentionCurve } from '../../../src/policies/coop/retention-curve.js';
import { SeriesAudience } from '../../../src/policies/coop/series-audience.js';
import { TitleRates } from '../../../src/policies/coop/title-rates.js';
import { GB, HOUR, traceOf } from '../../support/workload.js';

describe("coop's estimates", () => {
  it('find the watched share of each chunk, among the titles that are long enough to have it', () => {
    const titles = {
      short: { size: 600, bitrate: 8 },
      long: { size: 1200, bitrate: 8 },
      object: { size: 5 },
    };
    const curve = new RetentionCurve(
      new Units(traceOf({ titles, requests: [] }).titles, { measure: 'seconds', length: 600 }),
    );
    for (let round = 0; round < 1000; round++) {
      curve.record(0, 0, 300);
      curve.record(1, 0, 900);
    }
    curve.refit();
    // All play minutes 0 to 5 and half play 5 to 10. All who could play 10 to 15 do, and nobody the rest.
    expect([...curve.share]).toEqual([0.75, 0.75, 0.5, 1].map((share) => expect.closeTo(share, 2)));
    // Of those who reach a chunk, a quarter of the first goes unplayed.
    expect(curve.unplayed[0]).toBeCloseTo(0.25, 2);
  });

  it.each([
    ['the same everywhere', (random) => Math.floor(4 * random()), 0.25],
    ['local', (_, title) => title % 4, 0.92],
  ])('learn that taste is %s, and judge a new title by that', (_, siteOf, share) => {
    const [taste, random] = [new RegionalPopularity(401, 4), randomStream(1, 'taste')];
    const titles = [...Array(400).keys()];
    for (const title of titles)
      for (let count = 0; count < 20; count++) taste.record(title, siteOf(random, title));
    taste.refit(titles, 0);
    taste.record(400, 2);
    // With a prior of p viewings, one viewing gives (1 + p / 4) / (1 + p), and p is held between 1/9 and 99.
    expect(taste.shareOf(400, 2)).toBeCloseTo(share, 1);
  });

  it('learn that silent titles are gone, and get steady ones right', () => {
    // Each title is watched 100 times a day for five days. Ten more begin every day.
    const past = new TitleRates(300);
    const [model, random] = [new DemandModel(past), randomStream(1, 'demand')];
    for (let step = 1; step <= 20 * 400; step++) {
      past.advanceTo(step / 400);
      const newest = Math.floor(step / 40);
      for (let title = Math.max(0, newest - 49); title <= newest; title++)
        if (random() < 0.25) past.record(title);
      if (step % 50 > 0) continue;
      past.rescale();
      model.learn();
    }
    // Title 145 ended twelve hours ago, where plain decay over 1.5 days would still say 72.
    expect(model.forecast(145).rate).toBeLessThan(10);
    const young = [185, 186, 187, 188, 189].map((title) => model.forecast(title).rate);
    expect(young.reduce((sum, rate) => sum + rate) / young.length / 100).toBeCloseTo(1, 0.5);
  });

  it('run slowly through a quiet hour', () => {
    const clock = new DemandClock();
    const daysAfter = (hours, perHour, from) => {
      for (let tick = 0; tick < hours * perHour; tick++) clock.tick(from * HOUR + (tick * HOUR) / perHour);
      return clock.days;
    };
    expect(daysAfter(48, 600, 0)).toBeCloseTo(2, 2);
    const before = daysAfter(1, 60, 48);
    expect(24 * (daysAfter(1, 60, 49) - before)).toBeCloseTo(0.1, 1);
  });

  it('remember a title that is watched once in ten days', () => {
    const past = new TitleRates(1);
    for (let day = 0; day < 200; day += 10) {
      past.advanceTo(day);
      past.record(0);
      past.rescale();
    }
    past.advanceTo(199);
    const rates = [];
    past.describe(0, rates);
    // A span of s days gives exp(-9 / s) / (1 - exp(-10 / s)) / s: 0.046 for 6 days, and 0.084 for 24.
    expect(rates.slice(2)).toEqual([0.046, 0.084].map((rate) => expect.closeTo(rate, 3)));
  });

  it("expect a series' viewers at its next episodes, and count each once", () => {
    const episodes = [1, 2, 3, 4].map((episode) => [`e${episode}`, { size: 1, series: 's', episode }]);
    const audience = new SeriesAudience(
      traceOf({ titles: Object.fromEntries(episodes), requests: [] }).titles,
      2,
    );
    // Viewers are rates over three days.
    const viewers = (day) => [0, 1, 2, 3].map((title) => 3 * audience.rateOf(title, day));
    const near = (values) => values.map((value) => expect.closeTo(value, 9));
    audience.record(0, 1, 0);
    expect(viewers(0)).toEqual(near([0, 1, 0.8, 0.64]));
    audience.record(1, 1, 0);
    expect(viewers(0)).toEqual(near([0, 0, 1, 0.8]));
    expect(viewers(3)).toEqual(near([0, 0, 1 / Math.E, 0.8 / Math.E]));
    expect(audience.rateAt(2, 0)).toBe(0);
  });

  it('find how long a cache keeps a unit from its rate of writing', () => {
    const residence = new ResidenceTime(240 * GB);
    expect(residence.daysAt(0)).toBe(Infinity);
    for (let hour = 0; hour <= 48; hour++) residence.wrote(hour * HOUR, GB);
    expect(residence.daysAt(48 * HOUR)).toBeCloseTo(10, 0.5);
  });
});
