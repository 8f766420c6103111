// The WebXR device through corner pins, blends, meshes and curves, against sight lines that are worked out here.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PNG } from "pngjs";
import { FLAT } from "./support/picture.js";
import { pixel } from "./support/sight.js";
import { eventually, screenshot, useSite } from "./support/site.js";
import { assertPlaced, cylinder, dome, pinned, pixelOf, plane } from "./support/surfaces.js";
import * as xr from "./support/xr.js";

const { server, profile } = await useSite({ graphics: "webgl" });
const VIEWPORT = { width: 480, height: 300 };
const CORNERS = [[0.06, 0.12], [0.97, 0.02], [0.88, 0.95], [0.14, 0.83]];
const EYE = [0.13, 0.05, 0.5];
const POINTS = [[0, 0, -0.1], [-0.3, -0.12, -0.3], [0.16, 0.08, 0.06]];

/** A 34-inch monitor at 1000R. */
const MONITOR = cylinder({ radius: 1, width: 0.8, height: 0.335 });

/** An app in a session on these screens. With the resting eye at 1.6 m, the floor's space is the room. */
async function entered(t, screens, { app = "plain", eye = EYE, points = POINTS, stereo, viewport = VIEWPORT, ...scene } = {}) {
  const rig = server.put("rig.json", { version: 1, screens, viewers: [{ name: "me", eyeSpacing: 0.064, restingEye: [0, 1.6, 0.5] }] });
  const page = await (await profile(t, { viewport })).newPage();
  // Drawn in software, frames without a pause between them would leave no time for a screenshot.
  await page.addInitScript(() => {
    const { requestAnimationFrame: request } = window;
    window.requestAnimationFrame = (callback) => setTimeout(() => request(callback), 60);
    window.cancelAnimationFrame = (handle) => clearTimeout(handle);
  });
  await page.goto(server.put("app.html", xr.appPage(app, { head: xr.deviceScript(server, { rig, eye, stereo }), points, ...scene })));
  await xr.enter(page, app);
  return page;
}

/** Waits until the points are within a pixel of where they belong, and then clicks on the last. */
async function check(t, page, surface, { eye = EYE, points = POINTS, region, seen = points } = {}) {
  const error = await eventually(async () => assertPlaced(await screenshot(page), surface, eye, seen, region));
  t.diagnostic(`${error.toFixed(2)} pixels`);
  const place = pixelOf(surface.place(eye, seen.at(-1)), region ?? page.viewportSize());
  await xr.assertSelects(page, seen.length - 1, () => page.mouse.click(...place));
}

/** How many times the page draws for each moment. */
function passes(page) {
  return page.evaluate(() => new Promise((resolve) => {
    const times = [];
    const count = (timeMs) => (times.push(timeMs), new Set(times).size < 3 ? window.session.requestAnimationFrame(count) : resolve(times));
    window.session.requestAnimationFrame(count);
  })).then((times) => times.filter((timeMs) => timeMs === times.at(-2)).length);
}

test("points land through a corner pin, whose code only such a rig fetches", async (t) => {
  const fetched = () => server.requested.includes("/site/web/xr/warp.js");
  const page = await entered(t, [FLAT]);
  await check(t, page, plane(FLAT));
  assert.ok(!fetched());
  const surface = pinned(plane(FLAT), CORNERS);
  await page.evaluate((screen) => navigator.xr.oriel.tracking.loadRig({ ...navigator.xr.oriel.tracking.rig(), screens: [screen] }), surface.screen);
  await check(t, page, surface);
  assert.ok(fetched());
});

test("points land on a 1000R monitor in one pass, also for an eye between its ends", async (t) => {
  const page = await entered(t, [MONITOR.screen]);
  await check(t, page, MONITOR);
  assert.equal(await passes(page), 1);
  await page.close();
  const [eye, points] = [[0.05, 0, 0.07], [[0, 0, -0.1], [-0.5, -0.1, -0.3], [0.3, 0.08, 0.02]]];
  await check(t, await entered(t, [MONITOR.screen], { eye, points }), MONITOR, { eye, points });
});

test("three.js has each eye's points on a pinned 1000R screen, side by side", async (t) => {
  const surface = pinned(MONITOR, CORNERS);
  const page = await entered(t, [surface.screen], { app: "three", stereo: "side-by-side" });
  for (const side of [0, 1]) {
    const [eye, region] = [EYE.with(0, EYE[0] + 0.064 * (side - 0.5)), { x: 240 * side, y: 0, width: 240, height: 300 }];
    await check(t, page, surface, { eye, region });
  }
});

test("a dome has points all round an off-centre eye, from several passes", async (t) => {
  const [surface, eye] = [dome({ fov: 180, tilt: 15 }), [0.2, 0.1, -0.15]];
  const points = [[0, 1.5, 0], [0.1, 0.4, -2], [-2, 0.7, 0.2], [2, 0.6, 0.4], [0, 1.2, 1.6]];
  const page = await entered(t, [surface.screen], { eye, points, viewport: { width: 300, height: 300 } });
  await check(t, page, surface, { eye, points });
  assert.equal(await passes(page), 5);
});

test("two projectors in one window sum to an even grey", async (t) => {
  // Each lights 0.6 of the wall, and has half of the window.
  const [left, right] = [-0.24, -0.048].map((x, side) => ({
    ...{ name: `${side}`, lowerLeft: [x, -0.15, 0], lowerRight: [x + 0.288, -0.15, 0], upperLeft: [x, 0.15, 0] },
    ...{ window: "both", viewport: [side / 2, 0, 0.5, 1], blend: {} },
  }));
  const page = await entered(t, [left, right], { background: 0.8 });
  const lightAt = (seen, x) => (pixel(seen, x, 20)[0] / 255) ** 2.2 / 0.8 ** 2.2;
  await eventually(async () => {
    const seen = await screenshot(page);
    // The last third of the left picture falls on the first third of the right one.
    for (let x = 0; x < 80; x++) assert.ok(Math.abs(lightAt(seen, 160 + x) + lightAt(seen, 240 + x) - 1) < 0.02, `at ${x}`);
    assert.ok(Math.abs(lightAt(seen, 200) - 0.5) < 0.03 && Math.abs(lightAt(seen, 100) - 1) < 0.02);
  });
  assert.equal(await passes(page), 1);
});

test("a mesh and a mask are followed", async (t) => {
  // The mesh mirrors the picture into the middle of the canvas, and the mask halves the signal in the upper half.
  const corners = [[0, 0], [1, 0], [1, 1], [0, 1]];
  const obj = [...corners.flatMap(([u, v]) => [`v ${0.8 - 1.6 * u} ${1.6 * v - 0.8} 0`, `vt ${u} ${v}`]), "f 1/1 2/2 3/3", "f 1/1 3/3 4/4"];
  const data = Buffer.from([128, 128, 255, 255].flatMap((level) => [level, level, level, 255]));
  const files = { warp: { mesh: server.put("mesh.obj", obj.join("\n")) }, blend: { mask: server.put("mask.png", PNG.sync.write({ width: 1, height: 4, data })) } };
  for (const names of Object.values(files)) for (const kind in names) names[kind] = new URL(names[kind]).pathname;
  const mirrored = (eye, point) => MONITOR.place(eye, point).map((share, axis) => (axis ? 0.1 + 0.8 * share : 0.9 - 0.8 * share));
  const page = await entered(t, [{ ...MONITOR.screen, warp: files.warp }]);
  await check(t, page, { place: mirrored });
  await page.close();
  const masked = await entered(t, [{ ...FLAT, ...files }], { background: 0.8 });
  await eventually(async () => {
    const seen = await screenshot(masked);
    assert.deepEqual([10, 50, 250].map((y) => pixel(seen, 60, y)[0]), [0, 102, 204]);
  });
});
