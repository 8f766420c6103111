// What nearly every browser test starts with: a server, a browser, and pages of the site in it.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { after } from "node:test";
import { PNG } from "pngjs";
import { launch } from "./chromium.js";
import { DATA, startServer } from "./server.js";

/** Options for a test that reads the real test files. */
export const NEEDS_DATA = { skip: !existsSync(DATA) && "the real test files are not in ../shared/data" };

/** Software drawing on a busy machine is slow. No test measures time, so this only ends a hung one. */
export const PATIENCE_MS = Number(process.env.ORIEL_PATIENCE_MS ?? 120_000);

/** Starts a server and a browser for one test file, and stops them after it. `options` go to `launch`. */
export async function useSite(options) {
  const [server, browser] = await Promise.all([startServer(), launch(options)]);
  after(async () => {
    await browser.close();
    server.close();
  });

  /** A new browser profile that lasts for the test `t`, which fails on an uncaught error or an outside request. */
  async function profile(t, contextOptions) {
    // The offline copy would download every file, and answer requests before a test's routes.
    const usual = { viewport: { width: 480, height: 300 }, serviceWorkers: "block" };
    const context = await browser.newContext({ ...usual, ...contextOptions });
    const faults = [];
    context.setDefaultTimeout(PATIENCE_MS);
    context.on("weberror", (fault) => faults.push(fault.error().stack));
    context.on("request", (request) => {
      if (/^http/.test(request.url()) && !request.url().startsWith(server.origin)) faults.push(request.url());
    });
    t.after(async () => {
      await context.close();
      assert.deepEqual(faults, []);
    });
    return context;
  }

  /** The site with these address parameters, in a tab of `context`. `prepare(page)` runs before it loads. */
  async function tab(context, parameters, prepare) {
    const page = await context.newPage();
    await prepare?.(page);
    await page.goto(server.site(parameters));
    await page.waitForFunction(() => window.oriel);
    return page;
  }

  async function open(t, parameters, { prepare, ...contextOptions } = {}) {
    return tab(await profile(t, contextOptions), parameters, prepare);
  }

  return { server, browser, profile, tab, open };
}

export function state(page) {
  return page.evaluate(() => window.oriel.state());
}

/** Waits until `holds(state, value)` is true in the page, and returns that state. */
export async function until(page, holds, value) {
  const check = `(() => {
    const state = window.oriel?.state();
    return state && (${holds})(state, ${JSON.stringify(value)}) && state;
  })()`;
  return (await page.waitForFunction(check, null, { polling: 25 })).jsonValue();
}

/** Runs `check` until it no longer throws, and returns what it returns. */
export async function eventually(check) {
  for (const deadline = Date.now() + PATIENCE_MS; ; ) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, 40));
    }
  }
}

/** Asks until the answer is truthy, and returns it. */
export function untilTruthy(ask) {
  return eventually(async () => (await ask()) || assert.fail(`Never came true: ${ask}`));
}

export function animationFrames(page, count) {
  return page.evaluate(async (count) => {
    for (let frame = 0; frame < count; frame++) await new Promise(requestAnimationFrame);
  }, count);
}

/** The page's pixels: `{ width, height, data }`, RGBA. */
export async function screenshot(page, options) {
  return PNG.sync.read(await page.screenshot(options));
}
