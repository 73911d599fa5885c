// Pages that fail their test if they log an error or ask another origin for anything.

import assert from "node:assert/strict";
import { after } from "node:test";
import { chromium } from "playwright-core";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["gpu", "quic", "background-networking", "component-update", "sync"].map((it) => `--disable-${it}`),
});
after(() => browser.close());

/** Runs `use` on the page at `url`, which may load only what begins with `allowed`. */
export async function visit(url, allowed, use) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 } });
  const faults = [];
  await context.route(
    (wanted) => !wanted.href.startsWith(allowed),
    (route) => faults.push(`a request for ${route.request().url()}`) && route.abort(),
  );
  const page = await context.newPage();
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  try {
    await page.goto(url);
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await context.close();
  }
}

/** Checks that the page fits a desk and a phone, and follows the colour scheme. */
export async function checkLooks(page, name) {
  const backgrounds = new Set();
  for (const [width, height] of [[1280, 800], [390, 1200]]) {
    for (const colorScheme of ["light", "dark"]) {
      await page.setViewportSize({ width, height });
      await page.emulateMedia({ colorScheme });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
      backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
      const folder = process.env.SCREENSHOTS;
      if (folder) await page.screenshot({ path: `${folder}/${name}-${width}-${colorScheme}.png` });
    }
  }
  assert.equal(backgrounds.size, 2);
}
