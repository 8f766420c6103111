// Three points behind a screen, and where screenshots show them once they have been moved.
import assert from "node:assert/strict";
import { rigWith } from "./camera.js";
import { lensOf } from "./faces.js";
import { openSection } from "./hub.js";
import { add, findPoint, minus, pointsModel, sightLine, times } from "./sight.js";
import { eventually, screenshot, until } from "./site.js";

export const LENS = lensOf([320, 240]);
export const RIG = rigWith(LENS);
export const EYE = [0.08, 0.05, 0.6];
export const POINTS = [[-0.1, 0.02, -0.3], [0.1, -0.02, -0.1], [0.02, 0.1, -0.3]];
const [SCREEN, SIZE] = [RIG.screens[0], [480, 300]];

export const drawnAt = (point, eye = EYE) => sightLine(SCREEN, eye, point).map((fraction, axis) => fraction * SIZE[axis]);
export const moved = (by) => POINTS.map((point) => add(point, by));
export const scaled = (pivot, factor) => POINTS.map((point) => add(pivot, times(minus(point, pivot), factor)));

/** The point as deep as `other` that is seen at this pixel. */
export function seenAt([x, y], other) {
  const ray = minus([-0.3 + (0.6 * x) / SIZE[0], 0.17 - (0.34 * y) / SIZE[1], 0], EYE);
  return add(EYE, times(ray, (other[2] - EYE[2]) / ray[2]));
}

/** Gives a function that opens the points in a tab, as `site.tab` opens the site. */
export function usePoints({ server, tab }) {
  const [rig, model] = [server.put("rig.json", RIG), server.put("points.glb", pointsModel(POINTS, 0.008))];
  return async (context, parameters, prepare) => {
    const page = await tab(context, { rig, model, place: "room", fill: "screen", tracker: "fixed", eye: EYE, ui: "off", ...parameters }, prepare);
    await until(page, (state) => state.model);
    return page;
  };
}

export async function found(page) {
  await page.bringToFront();
  const picture = await screenshot(page);
  return POINTS.map((_, index) => findPoint(picture, index));
}

function assertAt(seen, points, { eye, pixels = 1.5 } = {}) {
  const expected = points.map((point) => drawnAt(point, eye));
  const isThere = (at, index) => seen[index] && Math.hypot(...minus(seen[index], at)) < pixels;
  assert.ok(expected.every(isThere), `They are at ${seen.join("; ")}, not ${expected.join("; ")}`);
}

/** Waits until the first points are drawn where they would be if they stood at `points`. */
export function untilAt(page, points, options) {
  return eventually(async () => assertAt(await found(page), points, options));
}

/** Waits until all have gone the same way along the room's x or y, by however much the first has. */
export function untilFlown(page, axis, sign, options) {
  return eventually(async () => {
    const seen = await found(page);
    const by = minus(seenAt(seen[0], POINTS[0]), POINTS[0]).map((part, index) => (index === axis ? part : 0));
    assert.ok(by[axis] * sign > 0.003, `They have moved by ${by}`);
    assertAt(seen, moved(by), options);
  });
}

export async function drag(page, from, to, button = "left") {
  await page.mouse.move(...from);
  await page.mouse.down({ button });
  await page.mouse.move(...to, { steps: 2 });
  await page.mouse.up({ button });
}

/** Runs `use` with the settings' section open, and then clears the picture of panels again. */
export async function inPanel(page, use) {
  await page.evaluate(() => window.oriel.setAttribute("ui", "on"));
  await openSection(page, "Moving");
  await use((name) => page.getByRole("button", { name, exact: true }).click());
  await page.evaluate(() => (window.oriel.setAttribute("ui", "off"), window.oriel.focus()));
}

export const choose = (page, menu, choice) => inPanel(page, () => page.getByLabel(menu, { exact: true }).selectOption(choice));
