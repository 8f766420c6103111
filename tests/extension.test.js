// The extension, loaded in Chromium, on a page that has never heard of Oriel and allows nothing but its own scripts.
import assert from "node:assert/strict";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { chromium } from "playwright-core";
import { clipAsCamera, inRoom, rigWith } from "./support/camera.js";
import { findChromium, QUIET } from "./support/chromium.js";
import { lensOf, render } from "./support/faces.js";
import { SITE, startServer } from "./support/server.js";
import { eventually, PATIENCE_MS, screenshot, untilTruthy } from "./support/site.js";
import { assertPlaced, pinned, plane } from "./support/surfaces.js";
import * as xr from "./support/xr.js";

const POLICY = "default-src 'none'; script-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'";
const [LENS, FACE] = [lensOf([320, 240]), [0.05, 0, 0.45]];
const manifest = JSON.parse(readFileSync(join(SITE, "extension/manifest.json")));

test("it asks for nothing until it is turned on for a site", () => {
  assert.deepEqual(manifest.permissions, ["activeTab", "scripting"]);
  assert.deepEqual([manifest.manifest_version, manifest.host_permissions, manifest.content_scripts], [3, undefined, undefined]);
});

// No script can press a toolbar's button, so here the browser is a stand-in.
test("its button turns one site on and off again, and does nothing if the user refuses", async () => {
  const [origins, browser, unheard] = [new Set(), { scripts: [], reloads: 0, allows: false }, { addListener() {} }];
  const chrome = {
    action: { onClicked: { addListener: (press) => (browser.press = press) } },
    permissions: {
      contains: async ({ origins: [site] }) => origins.has(site),
      request: async ({ origins: [site] }) => origins.has(site) || (browser.allows && Boolean(origins.add(site))),
      remove: async ({ origins: [site] }) => origins.delete(site),
      getAll: async () => ({ origins: [...origins] }),
      onAdded: unheard,
      onRemoved: unheard,
    },
    runtime: { onInstalled: unheard, onMessage: unheard },
    scripting: { registerContentScripts: async (all) => browser.scripts.push(...all), unregisterContentScripts: async () => (browser.scripts = []) },
    tabs: { reload: async () => browser.reloads++ },
  };
  runInNewContext(readFileSync(join(SITE, "extension", manifest.background.service_worker), "utf8"), { chrome, URL });
  const press = async (url) => (await browser.press({ id: 1, url }), [browser.reloads, ...browser.scripts.map((it) => it.matches.join())]);
  assert.deepEqual(await press("https://one.test/page"), [0]);
  browser.allows = true;
  assert.deepEqual(await press("chrome://settings"), [0]);
  assert.deepEqual(await press("https://one.test:8443/page"), [1, "https://one.test/*", "https://one.test/*"]);
  assert.deepEqual(await press("https://one.test/other"), [2]);
});

test("on the site that it is given, a strict page draws on the sight lines, selects, and follows a face", async (t) => {
  const scratch = mkdtempSync(join(tmpdir(), "oriel-"));
  const server = await startServer({ "content-security-policy": POLICY, "cross-origin-embedder-policy": "require-corp" });
  const lax = await startServer();
  // No script can answer the browser's own question, so this copy has been given one site already.
  const folder = join(scratch, "extension");
  cpSync(join(SITE, "extension"), folder, { recursive: true });
  writeFileSync(join(folder, "manifest.json"), JSON.stringify({ ...manifest, host_permissions: ["http://127.0.0.1/*"] }));
  const context = await chromium.launchPersistentContext(join(scratch, "profile"), {
    executablePath: findChromium(),
    ignoreDefaultArgs: ["--disable-extensions"],
    args: [
      ...[...QUIET, "--enable-unsafe-swiftshader", `--load-extension=${folder}`, "--host-resolver-rules=MAP other.localhost 127.0.0.1"],
      ...clipAsCamera(join(scratch, "face.y4m"), [render(LENS, [{ eye: FACE }])], 5),
    ],
    viewport: xr.VIEWPORT,
  });
  t.after(async () => {
    await context.close();
    server.close();
    lax.close();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  });
  context.setDefaultTimeout(PATIENCE_MS);
  const [page, faults] = [await context.newPage(), []];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content Security Policy|Trusted/.test(message.text()) && faults.push(message.text()));

  const url = server.put("app.html", xr.appPage("plain"));
  const isThere = (url) => page.goto(url).then(() => page.evaluate(() => Boolean(navigator.xr.oriel)));
  await eventually(async () => assert.ok(await isThere(url)));
  assert.equal(await isThere(url.replace("127.0.0.1", "other.localhost")), false);
  await page.goto(url);

  const setUp = (parameters) => page.evaluate((given) => (navigator.xr.oriel.parameters = { fill: "screen", place: "room", ...given }), parameters);
  for (const stereo of ["off", "side-by-side"]) {
    const pictures = xr.picturesOf(stereo);
    await setUp({ rig: server.put("rig.json", xr.RIG), tracker: "fixed", eye: xr.EYE, stereo, ui: "off" });
    await xr.enter(page);
    await xr.untilOnSightLines(page, pictures);
    await xr.assertSelects(page, 1, () => page.mouse.click(...xr.placeOf(xr.POINTS[1], pictures.at(-1))));
    await xr.leave(page);
  }

  const [surface, eye, points] = [pinned(plane(xr.SCREEN), [[0.1, 0.1], [1, 0], [0.9, 0.95], [0, 0.85]]), xr.EYE, xr.POINTS];
  await setUp({ rig: server.put("rig.json", { ...xr.RIG, screens: [surface.screen] }), tracker: "fixed", eye, ui: "off" });
  await xr.enter(page);
  await eventually(async () => assertPlaced(await screenshot(page), surface, eye, points));
  await xr.leave(page);

  await setUp({});
  await xr.enter(page);
  const overlay = await untilTruthy(() => page.frames().find((frame) => frame.url().endsWith("/frame.html")));
  await overlay.getByLabel("Rig file").setInputFiles({ name: "rig.json", mimeType: "application/json", buffer: Buffer.from(JSON.stringify(rigWith(LENS))) });
  await eventually(async () => {
    const viewer = await page.evaluate(() => [..."xyz"].map((axis) => window.pose.transform.position[axis]));
    xr.assertClose(viewer, xr.overFloor(inRoom(FACE)), 0.02);
  });
  const device = overlay.url();
  await xr.leave(page);
  assert.deepEqual([faults, server.requested.filter((path) => path.startsWith("/site/"))], [[], []]);

  // A site that it has not been given gets nothing from the device's frame.
  await page.goto(lax.put("other.html", `<iframe src="${device}"></iframe>`).replace("127.0.0.1", "other.localhost"));
  const answer = await page.evaluate(() => new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }) => resolve(data.detail);
    frames[0].postMessage({ request: { page: "/", parameters: {} } }, "*", [port2]);
  }));
  assert.deepEqual(answer, { error: "it is off for this site" });
});
