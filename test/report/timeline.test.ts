import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { launched } from './chromium.js';
import { prepared, TAGS } from './fixtures.js';

// Every title is 1,000 s at 8 Mbps, and the one link has 16 Mbps. Oslo's clocks go forward on 31 March. That evening,
// three streams fill the link from 20:00 to 20:25. A cache fetches the title once, from 20:00 to 20:08:20.
const LOG = [
  'a,2024-03-30T10:00:00Z',
  ...Array(3).fill(`${TAGS.title},2024-03-31T18:00:00Z`),
  'b,2024-04-01T11:00:00Z',
];
const FILES = {
  'titles.csv': `id,size_bytes,bitrate_bps\n${['a', 'b', TAGS.title].map((id) => `${id},1e9,8e6\n`).join('')}`,
  'log.csv': `content,start\n${LOG.join('\n')}\n`,
  'long.csv': `content,start\n${[...LOG, 'a,2024-05-10T10:00:00Z'].join('\n')}\n`,
  'mine.mjs': "export default { name: 'mine', create: () => ({ makeRoom() {} }) };",
};
const REPLAY =
  '--catalog titles.csv --timezone Europe/Oslo --topology single --patience unlimited --warmup 0 --jobs 1';
const COMMANDS = [
  `replay log.csv ${REPLAY} --link 16Mbps --plugin mine.mjs --policy none lru mine`,
  'report --out report.html',
  `replay long.csv ${REPLAY} --link unlimited --policy none`,
  'report long --out long.html',
];
const WHOLE = '2024-03-30 11:00 to 2024-04-01 14:00';
const HOURS = 50;

describe.runIf(process.env.VODRING_CHROMIUM)('the timeline in Chromium', () => {
  const made = prepared(
    FILES,
    COMMANDS.map((line) => line.split(' ')),
  );
  const browser = launched();

  async function open(file = 'report.html', ...more) {
    const { page, events } = await browser.open(join(made.folder, file), ...more);
    const over = page.locator('.u-over');
    await over.scrollIntoViewIfNeeded();
    const text = (selector) => page.locator(selector).innerText();
    /** The point on the screen at a share of the chart's width. */
    const at = async (share) => {
      const { x, y, width, height } = await over.boundingBox();
      return [x + share * width, y + height / 2];
    };
    return {
      page,
      events,
      at,
      text,
      view: async () => (await text('.view')).split(/\.(?: |$)/).slice(0, 2),
      picked: () => text('.moment h4'),
      readings: () => page.locator('.series output').allInnerTexts(),
      titles: () => page.locator('.titles tbody tr > *').allInnerTexts(),
    };
  }

  /** The highest pixel of a colour on the chart, as shares of the plot's width and height, or null if there is none. */
  const topOf = (page, colour) =>
    page.evaluate(async (rgb) => {
      await new Promise(requestAnimationFrame);
      const [canvas, over] = ['.plot canvas', '.u-over'].map((selector) => document.querySelector(selector));
      const { offsetLeft, offsetTop, offsetWidth: width, offsetHeight: height } = over;
      const { data } = canvas.getContext('2d').getImageData(offsetLeft, offsetTop, width, height);
      for (let pixel = 0; pixel < width * height; pixel++) {
        if (
          data[4 * pixel + 3] > 100 &&
          rgb.every((value, part) => Math.abs(data[4 * pixel + part] - value) < 30)
        )
          return { x: (pixel % width) / width, y: 1 - Math.floor(pixel / width) / height };
      }
      return null;
    }, colour);
  const [BLUE, INK] = [
    [0x00, 0x72, 0xb2],
    [0x1c, 0x25, 0x30],
  ];

  it('opens on the worst spell, with the network and the titles then', async () => {
    const { page, events, view, picked, readings, titles, text } = await open();
    expect(await view()).toEqual([WHOLE, 'Each point is the mean over 15 min: zoom in for more detail']);
    expect(await picked()).toBe('2024-03-31 20:00 to 20:15');
    expect(await readings()).toEqual(['16 Mbps', '8.89 Mbps', '8.89 Mbps', '16 Mbps']);
    expect(await page.locator('.map .label text').allTextContents()).toEqual(['100.0%']);
    expect(await text('.titles')).toContain('Congested from 2024-03-31 20:00 to 20:25. Viewers harmed: 3.');
    expect(await titles()).toEqual([TAGS.title, '3 GB', '100.0%', 'not admitted', '3']);
    expect(events).toEqual([]);
  });

  it('draws load against capacity, and switches series off', async () => {
    const { page } = await open();
    await page.getByRole('button', { name: 'Only none' }).click();
    const [load, capacity] = [await topOf(page, BLUE), await topOf(page, INK)];
    expect(load.x).toBeCloseTo(32.125 / HOURS, 2);
    expect(Math.abs(load.y - capacity.y)).toBeLessThan(0.03);
    await page.getByRole('checkbox', { name: 'none' }).click();
    expect(await topOf(page, BLUE)).toBeNull();
    await page.getByRole('button', { name: 'All lines' }).click();
    expect(await topOf(page, BLUE)).not.toBeNull();
    await page.getByRole('checkbox', { name: 'capacity' }).click();
    expect(await topOf(page, INK)).toBeNull();
  });

  it('zooms and picks with the mouse', async () => {
    const { page, events, at, view, picked, titles, text } = await open();
    await page.mouse.click(...(await at(0.1 / HOURS)));
    expect(await picked()).toBe('2024-03-30 11:00 to 11:15');
    expect(await titles()).toEqual(['a', '1 GB', '100.0%', 'first time', '0']);
    expect(await page.locator('.map .label text').allTextContents()).toEqual(['50.0%']);

    await page.mouse.move(...(await at(31 / HOURS)));
    await page.mouse.down();
    await page.mouse.move(...(await at(33 / HOURS)), { steps: 4 });
    await page.mouse.up();
    expect(await view()).toEqual([
      expect.stringMatching(/^2024-03-31 (18:5[6-9]|19:0[0-4]) to (20:5[6-9]|21:0[0-4])$/),
      'Each point is the mean over 1 min',
    ]);
    expect(await picked()).toBe('2024-03-31 20:00 to 20:01');
    await page.mouse.click(...(await at(0.9)));
    expect(await text('.titles')).toBe('Every link is idle.');
    await page.mouse.dblclick(...(await at(0.5)));
    expect((await view())[0]).toBe(WHOLE);
    expect(events).toEqual([]);
  });

  it('works from the keyboard alone', async () => {
    const { page, view, picked, readings, text } = await open();
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    // The contents: The answer, The network, Timeline. Then the link's menu, five buttons and the chart.
    await press('Tab', 'Tab', 'Tab', 'Enter', ...Array(7).fill('Tab'), 'ArrowRight');
    expect(await page.getByRole('slider').getAttribute('aria-valuetext')).toBe('2024-03-31 20:15 to 20:30');
    expect(await readings()).toEqual(['10.7 Mbps', '0 bps', '0 bps', '16 Mbps']);
    await press('+', 'ArrowLeft');
    expect([(await view())[0], await picked()]).toEqual([
      '2024-03-31 07:45 to 2024-04-01 08:45',
      '2024-03-31 20:10 to 20:15',
    ]);
    await press('Home');
    expect((await view())[0]).toBe('2024-03-30 11:00 to 2024-03-31 13:00');
    await press('0', 'Tab', 'Space');
    expect((await view())[0]).toBe(WHOLE);
    expect(await topOf(page, BLUE)).toBeNull();
    await page.getByLabel('Policy').focus();
    await press('ArrowDown', 'ArrowDown');
    expect(await text('.titles')).toContain(
      'For the titles, run vodring explain 3 and write the report again.',
    );
  });

  it('goes to a spell, and follows a link that is clicked on the map', async () => {
    const { page, view, text } = await open();
    expect(await text('.spells')).toContain('No titles yet for mine. Run vodring explain 3,');
    await page.getByRole('button', { name: 'Show on the timeline' }).first().click();
    expect((await view())[0]).toBe('2024-03-31 19:00 to 21:25');
    await page.locator('[name=link]').selectOption('v1 to vso');
    expect(await text('.titles')).toBe('This link is idle.');
    const { x, y, width, height } = await page.locator('.map .link').boundingBox();
    await page.mouse.click(x + width / 2, y + height / 2);
    expect(await text('.titles b')).toBe('vso to v1: 16 Mbps, 100.0% of 16 Mbps');
  });

  it('fits a phone, where a tap picks a time', async () => {
    const { page, events, at, picked } = await open(undefined, 360, { hasTouch: true });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await page.touchscreen.tap(...(await at(0.5 / HOURS)));
    expect(await picked()).toBe('2024-03-30 11:00 to 12:00');
    expect(events).toEqual([]);
  });

  it("shows a long log by each day's busiest hour, and an unlimited link by its rate", async () => {
    const { page, at, view, picked, readings } = await open('long.html');
    expect((await view())[1]).toBe("Each point is a day's busiest 1 h: zoom in for more detail");
    // The chart is 41 days and an hour long, so this is the night before 1 April's one viewing.
    await page.mouse.click(...(await at(1.7 / 41)));
    expect(await picked()).toBe('2024-04-01 13:00 to 14:00');
    expect(await readings()).toEqual(['2.22 Mbps', 'unlimited']);
  });
});
