// The release build, which other tools have been over than the quick one: its size, and that each module works.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { inRoom, millimetres, rigWith, show, useFakeCamera } from "./support/camera.js";
import { firstDownload, firstPicture, megabytes } from "./support/download.js";
import { lensOf, render } from "./support/faces.js";
import { flowIn } from "./support/flow.js";
import { gaussian, ply, splatGlb } from "./support/gaussians.js";
import { openSection } from "./support/hub.js";
import { EYE, FLAT } from "./support/picture.js";
import { DATA, SITE } from "./support/server.js";
import { assertOnSightLines, pointsModel } from "./support/sight.js";
import { eventually, screenshot, state, until, useSite } from "./support/site.js";
import { assertPlaced, pinned, plane } from "./support/surfaces.js";
import * as xr from "./support/xr.js";

const { server, open, profile } = await useSite();
const LENS = lensOf([640, 480]);
const FACE = [0.1, 0.05, 0.5];
const POINTS = [[0, 0, -0.1], [-0.1, 0.05, -0.3], [0.1, -0.05, 0.05]];

for (const [visit, graphics, budget] of [
  ["the site on WebGPU", "webgpu", 2.25],
  ["the site on WebGL2", "webgl", 3.2],
  ["tracking alone", "none", 1.65],
]) {
  test(`${visit} downloads at most ${budget} MB before its first tracked frame`, async (t) => {
    const sizes = await firstDownload(graphics);
    t.diagnostic(`${megabytes(sizes).toFixed(3)} MB`);
    assert.ok(megabytes(sizes) <= budget, `${megabytes(sizes)} MB: ${JSON.stringify(sizes, null, 1)}`);
  });
}

test("an element downloads at most 0.75 MB before its first picture of a plain GLB, and none of its parts", async (t) => {
  const sizes = await firstPicture();
  t.diagnostic(`${megabytes(sizes).toFixed(3)} MB`);
  assert.ok(megabytes(sizes) <= 0.75, `${megabytes(sizes)} MB: ${JSON.stringify(sizes, null, 1)}`);
  assert.deepEqual(Object.keys(sizes).filter((path) => /\/(element|painter)-|splat|photo/.test(path)), []);
});

test("splats download at most 0.25 MB of their own, and no loader of meshes", async (t) => {
  const splats = [gaussian([0, 0, 0], [0.1, 0.1, 0.1], [1, 0, 0])];
  const sog = existsSync(DATA) ? [["robot.sog", readFileSync(join(DATA, "splats/playbot/playbot.sog"))]] : [];
  if (!sog.length) t.diagnostic("SOG is left out: there is no folder of real files");
  for (const [name, bytes] of [["one.ply", ply(splats)], ["one.glb", splatGlb(splats)], ...sog]) {
    const sizes = Object.entries(await firstPicture(name, bytes));
    const own = megabytes(Object.fromEntries(sizes.filter(([path]) => /splat|painter-/.test(path))));
    t.diagnostic(`${name}: ${own.toFixed(3)} MB`);
    assert.ok(own <= 0.25, `${name}: ${own} MB`);
    assert.deepEqual(sizes.filter(([path]) => /wasm\/loader(?!-splat)/.test(path)), []);
  }
});

for (const [backend, tracker] of [["webgpu", "tracker-relaxed"], ["webgl", "tracker"]]) {
  test(`with ${backend} and ${tracker}, a face moves a true view of a model`, async (t) => {
    const files = { rig: server.put("rig.json", rigWith(LENS)), model: server.put("points.glb", pointsModel(POINTS)) };
    const prepare = async (page) => {
      await useFakeCamera(page);
      // As a browser without relaxed SIMD would choose.
      await page.route("**/wasm/tracker-relaxed*", (route) =>
        route.continue({ url: route.request().url().replace("tracker-relaxed", tracker) }),
      );
    };
    server.requested.length = 0;
    const page = await open(t, { ...files, backend, place: "room", fill: "screen", tracker: "face", ui: "off" }, { prepare });
    await show(page, render(LENS, [{ eye: FACE }]));
    await eventually(async () => {
      const { eye, screen, error, status } = await state(page);
      assert.deepEqual([error, status], [null, "tracking"]);
      assert.ok(millimetres(eye, inRoom(FACE)) < 15, `the eye is at ${eye}`);
      assertOnSightLines(await screenshot(page), { screen, eye, points: POINTS });
    });
    assert.ok(server.requested.includes(`/site/wasm/${tracker}_bg.wasm`));
  });
}

test("the settings and the control view are fetched when they are opened", async (t) => {
  server.requested.length = 0;
  const page = await open(t, {}, { viewport: { width: 1100, height: 760 } });
  const parts = () => server.requested.flatMap((path) => path.match(/wasm\/page-([a-z]+)\./)?.[1] ?? []);
  await until(page, (state) => state.framesDrawn);
  assert.deepEqual(parts(), []);
  await openSection(page, "Layout");
  await page.getByRole("button", { name: "Open the control view" }).click();
  await page.getByRole("dialog", { name: "Control view" }).getByLabel("Layout preset").waitFor();
  assert.deepEqual(parts(), ["settings", "control"]);
});

const PINNED = pinned(plane(FLAT), [[0.06, 0.12], [0.97, 0.02], [0.88, 0.95], [0.14, 0.83]]);
const SMALL = { viewport: { width: 480, height: 300 } };

for (const backend of ["webgpu", "webgl"]) {
  test(`with ${backend}, the parts for a warp and its mesh are waited for, and those for splats and projectors come`, async (t) => {
    const mesh = server.put("whole.obj", "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1 2 3\nf 1 3 4\n");
    const rig = server.put("rig.json", { version: 1, screens: [{ ...PINNED.screen, warp: { ...PINNED.screen.warp, mesh } }] });
    const prepare = (page) => page.route("**/wasm/painter*-output.*", (route) => route.fulfill({ status: 503 }));
    const model = server.put("points.glb", pointsModel(POINTS));
    const page = await open(t, { rig, model, backend, place: "room", tracker: "fixed", eye: EYE, ui: "off" }, { ...SMALL, prepare });
    await until(page, (state) => /could not be downloaded/.test(state.error));
    await page.unrouteAll();
    await until(page, (state) => state.model && !state.error);
    await eventually(async () => assertPlaced(await screenshot(page), PINNED, EYE, POINTS));

    const splats = ply([gaussian([0, 0, -0.1], [0.01, 0.01, 0.01], [1, 0, 0])]);
    await page.evaluate((address) => window.oriel.loadModel(address), server.put("one.ply", splats));
    await until(page, (state) => state.model?.splats === 1);
    await page.keyboard.press("Alt+p");
    await page.getByRole("dialog", { name: "Align projectors" }).waitFor();
  });
}

test("the WebXR device fetches its part for a warp", async (t) => {
  const rig = server.put("rig.json", { version: 1, screens: [PINNED.screen], viewers: [{ restingEye: [0, 1.6, 0.5] }] });
  const page = await (await profile(t, SMALL)).newPage();
  await page.goto(server.put("app.html", xr.appPage("plain", { head: xr.deviceScript(server, { rig, eye: EYE }), points: POINTS })));
  await xr.enter(page);
  await eventually(async () => assertPlaced(await screenshot(page), PINNED, EYE, POINTS));
});

test("a part of the site that fails to download says so, and comes when it is asked for again", async (t) => {
  const page = await open(t, {}, { viewport: { width: 700, height: 500 } });
  const flow = flowIn(page);
  await page.route("**/wasm/page-measure.*", (route) => route.fulfill({ status: 503 }), { times: 1 });
  await flow.open();
  await flow.refused("could not be downloaded");
  await flow.press("Try again");
  await flow.dialog.getByRole("navigation", { name: "Steps" }).waitFor();
  await flow.dialog.locator("h3:focus").waitFor();
});

/** A page with this element, whose requests that match `failing` fail until `page.unrouteAll()`. */
async function embed(t, attributes, { failing, context } = {}) {
  const page = await (context ?? (await profile(t))).newPage();
  await useFakeCamera(page);
  if (failing) await page.route(failing, (route) => route.fulfill({ status: 503 }));
  const head = '<script type="module" src="/site/web/oriel-window.js"></script>';
  await page.goto(server.put("page.html", `${head}<oriel-window ${attributes}></oriel-window>`));
  await page.evaluate(async () => {
    await customElements.whenDefined("oriel-window");
    window.oriel = document.querySelector("oriel-window");
    window.screensAtFirst = window.oriel.rig().screens;
  });
  return page;
}

test("an element fetches the reader of rigs when it is given one, and has a stored rig from the start", async (t) => {
  const [context, rig] = [await profile(t), rigWith(LENS)];
  const page = await embed(t, "", { context, failing: "**/wasm/element-rig.*" });
  const load = () => page.evaluate((rig) => window.oriel.loadRig(rig), rig);
  await assert.rejects(load, /could not be downloaded/);
  await page.unrouteAll();
  await load();
  const second = await embed(t, "", { context });
  assert.deepEqual((await second.evaluate(() => window.screensAtFirst))[0].lowerRight, rig.screens[0].lowerRight);
});

test("an element whose tracking fails to download says so, and tracks when it is started again", async (t) => {
  const page = await embed(t, 'tracker="face"', { failing: "**/wasm/element-extras.*" });
  await show(page, render(LENS, [{ eye: FACE }]));
  assert.match((await until(page, (state) => state.status === "error")).error, /could not be downloaded/);
  await page.unrouteAll();
  await page.evaluate(() => window.oriel.startCamera());
  assert.equal((await until(page, (state) => state.status === "tracking")).error, null);
});

test("an element goes on trying for its hub's code, and then calls the hub", async (t) => {
  const page = await embed(t, "", { failing: "**/wasm/element-hub.*" });
  const called = page.waitForEvent("websocket");
  await page.evaluate(() => window.oriel.setAttribute("room", "secret"));
  assert.match((await until(page, (state) => state.error)).error, /could not be downloaded/);
  await page.unrouteAll();
  assert.match((await called).url(), /\/hub\/\w+\?secret=secret$/);
});

test("the page that prints draws a marker", async (t) => {
  const page = await (await profile(t)).newPage();
  await page.goto(`${server.origin}/site/print.html?id=7`);
  await page.locator("#sheets svg").first().waitFor();
});

test("the scanner reads a QR code", async () => {
  const { initSync, scan } = await import(pathToFileURL(join(SITE, "wasm/scanner.js")));
  initSync({ module: readFileSync(join(SITE, "wasm/scanner_bg.wasm")) });
  // "oriel", as the segno library encodes it: a row of 21 modules to a number.
  const rows = [
    0x1fd77f, 0x104341, 0x17545d, 0x17415d, 0x17565d, 0x104841, 0x1fd57f, 0x001900, 0x00c955, 0x1e97d6, 0x1ed012,
    0x11185f, 0x067308, 0x0010c1, 0x1fcdae, 0x105a9f, 0x174c22, 0x1749cc, 0x174637, 0x10404c, 0x1fcb92,
  ].map((row) => row.toString(2).padStart(21, "0"));
  const [scale, margin] = [4, 4];
  const side = scale * (rows.length + 2 * margin);
  const cell = (at) => Math.floor(at / scale) - margin;
  const shade = (_, i) => (i % 4 < 3 && rows[cell(Math.floor(i / 4 / side))]?.[cell((i >> 2) % side)] === "1" ? 0 : 255);
  assert.equal(scan(Uint8Array.from({ length: 4 * side * side }, shade), side), "oriel");
});
