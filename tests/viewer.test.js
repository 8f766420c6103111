// The element as a 3D viewer in a page: framing, handling, hotspots, posters and pictures.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { PNG } from "pngjs";
import { cube, heard, openCards, showsAt } from "./support/cards.js";
import { add, findPoint, minus, pixel, pointsModel, sightLine, times } from "./support/sight.js";
import { animationFrames, eventually, screenshot, state, until, useSite } from "./support/site.js";

const { server, profile } = await useSite();
const [RED, BLUE] = [server.put("cube.glb", cube([1, 0, 0])), server.put("cube.glb", cube([0, 0, 1]))];
const SIZE = { width: 480, height: 300 };
const open = async (t, body, options) => openCards(server, await profile(t, { viewport: SIZE, screen: SIZE, ...options }), body);
const project = (page, point) => page.evaluate((point) => window.oriel.project(point), point);

test("points and hotspots are on their sight lines from a fixed eye, also after scrolling", async (t) => {
  const [points, radius, eye] = [[[-0.012, 0.008, 0.01], [0.012, 0, -0.01], [0, -0.008, 0]], 0.0015, [0.1, 0.05, 0.5]];
  const hotspots = points.map((point, index) => `<i slot="hotspot-${index}" data-position="${point.join("m ")}m"></i>`);
  const attributes = `model="${server.put("points.glb", pointsModel(points, radius))}" size="true" camera-orbit="0deg 90deg"`;
  const card = `<oriel-window ${attributes} tracker="fixed" eye="${eye}" background="black" style="margin: 120px 0 900px 40px">`;
  const context = await profile(t, { viewport: SIZE, screen: SIZE });
  // As in full screen, so that the page's pixels are the screen's.
  await context.addInitScript(({ width, height }) => Object.assign(window, { screenX: 0, screenY: 0, outerWidth: width, outerHeight: height }), SIZE);
  const page = await openCards(server, context, `${card}${hotspots.join("")}</oriel-window>`);
  await until(page, (state) => state.model);
  for (const scrolled of [0, 100]) {
    await page.evaluate((y) => scrollTo(0, y), scrolled);
    await eventually(async () => {
      // Upright and at true size, the model is the points moved as one. Two sight lines say by how much.
      const { screen } = await state(page);
      const inRoom = ({ x, y }) => {
        const [right, down] = [minus(screen.lowerRight, screen.lowerLeft), minus(screen.lowerLeft, screen.upperLeft)];
        return add(screen.upperLeft, add(times(right, x / SIZE.width), times(down, y / SIZE.height)));
      };
      const [middle, beside] = [inRoom(await project(page, [0, 0, 0])), inRoom(await project(page, [0.01, 0, 0]))];
      const origin = add(eye, times(minus(middle, eye), 0.01 / (beside[0] - middle[0])));
      assert.ok(origin[2] < 0, "it is behind the glass");
      const picture = await screenshot(page);
      const region = { x: 40, y: 120 - scrolled, width: 200, height: 150 };
      for (const [index, point] of points.entries()) {
        const [across, down] = sightLine(screen, eye, add(origin, point));
        const box = await page.locator(`[slot="hotspot-${index}"]`).evaluate((it) => it.assignedSlot.parentElement.getBoundingClientRect().toJSON());
        for (const seen of [findPoint(picture, index, region), [box.x + box.width / 2, box.y + box.height / 2]]) {
          const error = Math.hypot(...minus(seen, [across * SIZE.width, down * SIZE.height]));
          assert.ok(error < 1, `point ${index} is ${error} px out`);
        }
      }
    });
  }
});

test("the README's snippet shows the whole model on the page, and it can be turned, picked and pictured", async (t) => {
  const hotspot = (name, z) => `<button slot="hotspot-${name}" data-position="0 0 ${z}" aria-label="${name}"></button>`;
  const body = `<oriel-window model="${RED}" alt="A red cube">${hotspot("front", 1)}${hotspot("back", -1)}</oriel-window>`;
  const page = await open(t, `<h1 hidden>Cube</h1>${body}<p style="height: 900px">`);
  await until(page, (state) => state.model);
  await showsAt(page, [70, 60], [255, 0, 0]);
  await showsAt(page, [2, 2], [255, 255, 255]);
  const visible = () => page.evaluate(() => [...document.querySelectorAll("[data-visible]")].map((it) => it.ariaLabel));
  await eventually(async () => assert.deepEqual(await visible(), ["front"]));

  const start = await project(page, [0.5, 0.25, 1]);
  const hit = await page.evaluate(({ x, y }) => JSON.parse(JSON.stringify(window.oriel.positionAndNormalFromPoint(x, y))), start);
  assert.ok(Math.hypot(...minus([hit.position, hit.normal].flatMap(Object.values), [0.5, 0.25, 1, 0, 0, 1])) < 1e-3, JSON.stringify(hit));
  assert.equal(await page.evaluate(() => window.oriel.positionAndNormalFromPoint(2, 2)), null);

  await page.keyboard.press("Tab");
  assert.match(await page.evaluate(() => window.oriel.shadowRoot.activeElement.ariaLabel), /^A red cube\./);
  for (let step = 0; step < 12; step++) await page.keyboard.press("ArrowRight");
  await eventually(async () => assert.deepEqual(await visible(), ["back"]));
  await page.evaluate(() => window.oriel.resetView());
  await eventually(async () => assert.deepEqual(await project(page, [0.5, 0.25, 1]), start));

  const bytes = await page.evaluate(async () => [...new Uint8Array(await (await window.oriel.toBlob()).arrayBuffer())]);
  const picture = PNG.sync.read(Buffer.from(bytes));
  assert.deepEqual([picture.width, pixel(picture, 70, 60), picture.data[3]], [200, [255, 0, 0], 0]);

  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"));
  assert.deepEqual(await page.evaluate(async () => (await window.axe.run("oriel-window")).violations.map(({ id }) => id)), []);
  await page.mouse.move(150, 20);
  await page.mouse.wheel(0, 50);
  await page.waitForFunction(() => scrollY > 0);
});

test("a finger turns the model sideways, and scrolls the page up", async (t) => {
  const page = await open(t, `<oriel-window model="${RED}" ui="off"></oriel-window><p style="height: 900px">`, { hasTouch: true });
  await until(page, (state) => state.model);
  const devtools = await page.context().newCDPSession(page);
  const swipe = async ([x, y], [across, down]) => {
    await devtools.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [{ x, y }] });
    for (const share of [0.25, 0.5, 0.75, 1]) {
      await devtools.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: [{ x: x + share * across, y: y + share * down }] });
      await animationFrames(page, 1);
    }
    await devtools.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  };
  const [top, front] = [await project(page, [0, 1, 0]), await project(page, [0, 0, 1])];
  await swipe([40, 75], [60, 0]);
  await eventually(async () => assert.ok(Math.abs((await project(page, [0, 0, 1])).x - front.x) > 5));
  assert.deepEqual([Math.round((await project(page, [0, 1, 0])).x), await page.evaluate(() => scrollY)], [Math.round(top.x), 0]);
  await swipe([100, 140], [0, -100]);
  await page.waitForFunction(() => scrollY > 0);
});

test("a card far down waits, shows its poster if the model fails, and tells of each new model once", async (t) => {
  const poster = server.put("poster.svg", `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 3"><path fill="#0f0" d="M0 0h4v3H0z"/></svg>`);
  const page = await open(t, `<p style="height: 2000px"></p><oriel-window model="/gone.glb" poster="${poster}"></oriel-window>`);
  await animationFrames(page, 10);
  assert.ok(!server.requested.includes("/gone.glb"));
  await page.evaluate(() => scrollTo(0, 9999));
  assert.match((await until(page, (state) => state.error)).error, /gone\.glb.*404/);
  await showsAt(page, [100, 225], [0, 255, 0]);
  assert.equal(await page.getByRole("alert").count(), 0);
  await assert.rejects(page.evaluate(() => window.oriel.toBlob()), /no picture.*gone\.glb/);

  await page.evaluate((model) => window.oriel.setAttribute("model", model), RED);
  await showsAt(page, [100, 205], [255, 0, 0]);
  await page.evaluate(async (model) => {
    window.oriel.remove();
    await new Promise(requestAnimationFrame);
    window.oriel.setAttribute("model", model);
    document.querySelector("main").append(window.oriel);
    scrollTo(0, 9999);
  }, BLUE);
  await showsAt(page, [100, 205], [0, 0, 255]);
  assert.equal((await heard(page, "load")).length, 2);
  assert.equal((await heard(page, "progress")).at(-1).totalProgress, 1);

  await page.evaluate(() => window.oriel.setAttribute("model", "/gone.glb"));
  await showsAt(page, [100, 205], [0, 255, 0]);
});
