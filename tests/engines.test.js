// Engines without WebXR: the three.js example, and plain matrices.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { FLAT } from "./support/picture.js";
import { ROOT } from "./support/server.js";
import { findPoint, minus } from "./support/sight.js";
import { animationFrames, eventually, screenshot, until, useSite } from "./support/site.js";
import { homography, pixelOf, SQUARE } from "./support/surfaces.js";
import { assertClose } from "./support/xr.js";

const { server, profile } = await useSite({ graphics: "webgl" });
const REST = [0, 0, 0.5];
const imports = {
  three: "/repo/node_modules/three/build/three.module.js",
  "three/addons/": "/repo/node_modules/three/examples/jsm/",
  "oriel-window/three": "/site/web/three.js",
};

async function openExample(t) {
  const html = readFileSync(join(ROOT, "examples/three/index.html"), "utf8")
    .replace("<script", `<script type="importmap">${JSON.stringify({ imports })}</script><script`)
    .replace("main.js", "/repo/examples/three/main.js")
    .replace("<button", "<button hidden");
  const rig = server.put("rig.json", { version: 1, screens: [FLAT], viewers: [{ name: "me", restingEye: REST }] });
  const page = await (await profile(t)).newPage();
  await page.goto(`${server.put("index.html", html)}?${new URLSearchParams({ rig, fill: "screen", tracker: "fixed", eye: REST })}`);
  await until(page, (state) => state.eye);
  return page;
}

async function moveEye(page, eye) {
  await page.evaluate((eye) => window.oriel.setAttribute("eye", eye), eye);
  await until(page, (state, eye) => Math.hypot(...eye.map((at, axis) => at - state.eye[axis])) < 1e-9, eye);
}

async function balls(page) {
  await animationFrames(page, 2);
  const seen = await screenshot(page);
  return [0, 1, 2, 3].map((index) => findPoint(seen, index));
}

test("the resting eye sees the page's own picture, and a moved one sees it through the target's plane", async (t) => {
  const page = await openExample(t);
  const resting = await balls(page);
  const eye = [0.08, -0.04, 0.4];
  await moveEye(page, eye);
  const moved = await balls(page);

  // Each ball's depth, in focus distances, along the line from the camera at (4, 5, 12) to the origin.
  const depths = await page.evaluate(() => window.balls.map(({ position: { x, y, z } }) => 1 - (4 * x + 5 * y + 12 * z) / 185));
  depths.forEach((depth, index) => {
    // The screen has a pixel to the millimetre.
    const [[x, y], z] = [minus(resting[index], [240, 150]).map((at) => (at * depth) / 1000), REST[2] * (1 - depth)];
    const share = eye[2] / (eye[2] - z);
    assertClose(moved[index], [240 + 1000 * (eye[0] + (x - eye[0]) * share), 150 - 1000 * (eye[1] + (-y - eye[1]) * share)], 1);
  });
  assertClose(moved[0], [240, 150], 0.5);

  await page.evaluate(() => window.oriel.close());
  (await balls(page)).forEach((place, index) => assertClose(place, resting[index], 0.05));
});

test("a corner pin moves the picture, and the page's own raycaster with it", async (t) => {
  const [page, corners] = [await openExample(t), [[0.06, 0.12], [0.97, 0.02], [0.88, 0.95], [0.14, 0.83]]];
  await moveEye(page, [0.08, -0.04, 0.4]);
  const expected = (await balls(page)).map(([x, y]) => pixelOf(homography(SQUARE, corners)([x / 480, 1 - y / 300]), { width: 480, height: 300 }));
  await page.evaluate((screen) => window.oriel.loadRig({ ...window.oriel.rig(), screens: [screen] }), { ...FLAT, warp: { corners } });
  await eventually(async () => (await balls(page)).forEach((place, index) => assertClose(place, expected[index], 1)));
  for (const place of expected) await page.mouse.click(...place);
  assert.deepEqual(await page.evaluate(() => window.balls.map((ball) => ball.material.wireframe)), [true, true, true, true]);
});

test("orbit controls and the page's own raycaster go on working", async (t) => {
  const page = await openExample(t);
  await moveEye(page, [-0.1, 0.05, 0.45]);
  await page.mouse.move(20, 20);
  await page.mouse.down();
  await page.mouse.move(35, 20);
  await page.mouse.up();
  // The canvas's height is one whole turn, and the head has no part in where the controls put the camera.
  const angle = Math.atan2(4, 12) - (2 * Math.PI * 15) / 300;
  const expected = [Math.hypot(4, 12) * Math.sin(angle), 5, Math.hypot(4, 12) * Math.cos(angle)];
  await eventually(async () => assertClose(await page.evaluate(() => window.camera.position.toArray()), expected));

  const places = await balls(page);
  assertClose(places[0], [240, 150], 0.5);
  for (const place of places) await page.mouse.click(...place);
  assert.deepEqual(await page.evaluate(() => window.balls.map((ball) => ball.material.wireframe)), [true, true, true, true]);
});

test("plain matrices give the eye in the page's units, and say what is wrong with them", async (t) => {
  const page = await openExample(t);
  await moveEye(page, [0.12, 0, 0.25]);
  // At (0, 0, 10), and 20 units wide at the origin, which is as wide as the 0.48 m of glass.
  const camera = { view: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -10, 1], projection: [1, 0, 0, 0, 0, 1.6, 0, 0, 0, 0, -1, -1, 0, 0, -0.2, 0] };
  const move = (more) => page.evaluate((camera) => window.oriel.moveCamera(camera), { ...camera, ...more });
  for (const plane of [{ focus: 10 }, { target: [3, 4, 0] }]) assertClose((await move(plane)).eye, [5, 0, 5]);
  assertClose((await move({ focus: 10, eye: "right" })).eye, [5 + (0.0315 * 20) / 0.48, 0, 5]);
  assert.deepEqual(await move({ target: [0, 0, 20] }), { ...camera, eye: [0, 0, 10] });
  await assert.rejects(move({}), /focus.*target/);
  await assert.rejects(move({ focus: 1, view: [1] }), /16 finite numbers/);
  await assert.rejects(move({ focus: 1, projection: camera.view }), /perspective/);
});
