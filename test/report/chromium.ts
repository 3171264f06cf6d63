import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';

const QUIET =
  '--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync';

/** One Chromium for a group of tests. `open` gives a page, and its errors, messages, dialogs and requests as `events`. */
export function launched() {
  const browser = {
    chromium: undefined,
    async open(file, width = 1200, options = {}) {
      const page = await browser.chromium.newPage({ viewport: { width, height: 900 }, ...options });
      onTestFinished(() => page.close());
      const url = pathToFileURL(file).href;
      const events = [];
      page.on('console', (message) => events.push(message.text()));
      page.on('pageerror', (error) => events.push(error.message));
      page.on('dialog', (dialog) => (events.push(dialog.message()), dialog.dismiss()));
      page.on('request', (request) => request.url() === url || events.push(request.url()));
      await page.goto(url);
      return { page, events };
    },
  };
  beforeAll(async () => {
    browser.chromium = await chromium.launch({
      executablePath: process.env.VODRING_CHROMIUM,
      args: QUIET.split(' '),
    });
  }, 180_000);
  afterAll(() => browser.chromium?.close());
  return browser;
}
