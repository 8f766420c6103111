// Two projectors on one spanned desktop, aligned by hand, from photos and by a webcam.
import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { PNG } from "pngjs";
import { show, useFakeCamera } from "./support/camera.js";
import { openSection } from "./support/panels.js";
import { photograph, pinhole, pinned, pixelOf } from "./support/projectors.js";
import { minus, pixel } from "./support/sight.js";
import { eventually, screenshot, useSite } from "./support/site.js";

const { server, profile, tab } = await useSite();

/** Each projector's pixels, and the rectangle that they are to fill. */
const [RASTER, WALL] = [[640, 360], [3.3, 0.95]];
const DESKTOP = { viewport: { width: 2 * RASTER[0], height: RASTER[1] } };
const PROJECTORS = [pinhole([-1.3, -0.6, 3], [-0.8, 0], 2.1, 0.02), pinhole([0.4, 0.7, 3.2], [0.8, 0], 2.15, -0.03)];
const NAMES = ["left", "<b>right</b>"];

const SCREENS = NAMES.map((name, index) => {
  const [left, right] = [[-1.5, 0.3], [-0.3, 1.5]][index];
  return { name, lowerLeft: [left, -0.5, 0], lowerRight: [right, -0.5, 0], upperLeft: [left, 0.5, 0] };
});
const SPANNED = SCREENS.map((screen, index) => ({ ...screen, window: "desktop", viewport: [index / 2, 0, 0.5, 1] }));

const button = (page, name) => page.getByRole("button", { name, exact: true });
const dialogOf = (page) => page.getByRole("dialog", { name: "Align projectors" });
const screensOf = async (page) => (await page.evaluate(() => window.oriel.rig())).screens;
const png = ({ width, height, data }) => PNG.sync.write({ width, height, data: Buffer.from(data.buffer) }, { filterType: 0, deflateLevel: 1 });

/** A still picture that is quick to draw. */
function parameters(screens) {
  const model = server.put("one.obj", "v 0 0 -1\nv 0.1 0 -1\nv 0 0.1 -1\nf 1 2 3\n");
  return { rig: server.put("rig.json", { version: 1, screens }), tracker: "fixed", eye: [0, 0, 2], model, place: "room" };
}

/** A projectors' window without controls, and the dialog as the control view opens it in another. */
async function withRemote(t, screens, options) {
  const [context, address] = [await profile(t, { ...DESKTOP, ...options }), parameters(screens)];
  const wall = await tab(context, { ...address, fill: "screen", ui: "off" });
  const remote = await tab(context, address, (page) => page.setViewportSize({ width: 900, height: 560 }));
  await (await openSection(remote, "Layout")).getByRole("button", { name: "Open the control view" }).click();
  await button(remote, "Projectors").click();
  await dialogOf(remote).waitFor();
  return { wall, remote, dialog: dialogOf(remote) };
}

async function assertCorner(page, screen, corner, expected) {
  await eventually(async () => {
    const place = (await screensOf(page))[screen].warp.corners[corner].map((at, axis) => at * RASTER[axis]);
    assert.ok(Math.hypot(...minus(place, expected)) < 0.01, `${place} is not ${expected}`);
  });
}

async function assertAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run(".aligner", { resultTypes: ["violations"] }));
  assert.deepEqual(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 160)}`)), []);
}

async function type(scope, label, text) {
  await scope.getByLabel(label, { exact: true }).fill(text);
  await scope.getByLabel(label, { exact: true }).press("Enter");
}

/** Drags each of the four marks from where it is drawn to the rectangle's corner, and types the size. */
async function mark(page, camera) {
  const dialog = dialogOf(page);
  await dialog.getByText("Wall 1, lower left corner").waitFor();
  for (const corner of [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]) {
    const wanted = pixelOf(camera, corner.map((at, axis) => at * WALL[axis]));
    const [from, to] = await dialog.locator(".chosen circle").evaluate((circle, wanted) => {
      const onPage = ([x, y]) => new DOMPoint(x, y).matrixTransform(circle.getScreenCTM());
      return [[circle.cx.baseVal.value, circle.cy.baseVal.value], wanted].map(onPage).map(({ x, y }) => [x, y]);
    }, wanted);
    await page.mouse.move(...from);
    await page.mouse.down();
    await page.mouse.move(from[0] + 10, from[1]);
    await page.mouse.move(...to);
    await page.mouse.up();
    await page.keyboard.press("Space");
  }
  await type(dialog, "Width", `${WALL[0]} m`);
  await type(dialog, "Height", `${WALL[1]} m`);
}

/** Accepts the result, and follows the light of points of the overlap from the rig to the wall. */
async function acceptAndCheck(t, page) {
  await dialogOf(page).getByText(/^left: residual 0\.\d\d projector pixels/).waitFor();
  await button(page, "Use this alignment").click();
  await page.getByRole("button", { name: "By hand", pressed: true }).waitFor();
  const screens = await screensOf(page);
  const [from, to] = [screens[1].lowerLeft[0], screens[0].lowerRight[0]];
  assert.ok(to - from > 0.2 && screens.every((screen) => screen.blend));
  let [apart, astray] = [0, 0];
  for (const point of [from, (from + to) / 2, to].flatMap((x) => [-0.5, 0, 0.5].map((y) => [x, y * WALL[1]]))) {
    const [one, other] = screens.map(({ lowerLeft, lowerRight, upperLeft, warp }, index) => {
      const place = [lowerRight, upperLeft].map((end, axis) => (point[axis] - lowerLeft[axis]) / (end[axis] - lowerLeft[axis]));
      return PROJECTORS[index].lands(...pinned(warp.corners, place));
    });
    const pixels = (a, b) => Math.hypot(...minus(PROJECTORS[0].sees(...a), PROJECTORS[0].sees(...b)).map((by, axis) => by * RASTER[axis]));
    [apart, astray] = [Math.max(apart, pixels(one, other)), Math.max(astray, pixels(one, point))];
  }
  t.diagnostic(`${apart.toFixed(2)} px apart, ${astray.toFixed(2)} px from the rectangle`);
  assert.ok(apart < 1 && astray < 2);
}

test("corners, grid and blend are adjusted on the projectors and from the control view", async (t) => {
  const { wall, remote, dialog } = await withRemote(t, SCREENS, { hasTouch: true });
  await dialog.getByText("Window and eye").click();
  await button(remote, "All in one window").click();
  await dialog.getByLabel("Screen", { exact: true }).selectOption(NAMES[1]);
  await dialog.getByLabel("Handle", { exact: true }).selectOption("upper right corner");
  await dialog.getByText("is 640.00 px from the left, and 360.00 from the bottom").waitFor();
  await dialog.getByRole("application").focus();
  await remote.keyboard.press("Shift+ArrowDown");
  await remote.keyboard.press("ArrowLeft");
  await button(remote, "Move left").tap();
  await assertCorner(wall, 1, 2, [639.5, 350]);

  await dialog.getByText("Blend", { exact: true }).click();
  await dialog.getByLabel("Blend this projector").check();
  await type(dialog, "Gamma", "22");
  await dialog.getByText("Type from 0.5 to 5.").waitFor();
  await type(dialog, "Gamma", "2,4");
  await type(dialog, "Black level", "0.1%");
  const mask = { name: "soft.png", mimeType: "image/png", buffer: png({ width: 2, height: 2, data: new Uint8Array(16).fill(255) }) };
  await dialog.getByLabel("Mask image").setInputFiles(mask);
  await dialog.getByText("soft.png").waitFor();
  const { mask: maskName, ...numbers } = (await screensOf(remote))[1].blend;
  assert.deepEqual([Boolean(maskName), numbers], [true, { gamma: 2.4, blackLevel: 0.001 }]);
  await assertAccessible(remote);
  await dialog.getByLabel("Blend this projector").uncheck();
  await dialog.getByLabel("Pattern", { exact: true }).selectOption("White");

  // On the projectors: by mouse, and by finger where the two screens meet.
  await wall.bringToFront();
  await wall.locator(".aligner text").first().waitFor({ state: "detached" });
  await wall.mouse.move(10, 350);
  await wall.mouse.down();
  await wall.mouse.move(110, 290, { steps: 3 });
  await wall.mouse.up();
  await assertCorner(remote, 0, 0, [100, 60]);
  const touch = await wall.context().newCDPSession(wall);
  for (const [type, ...at] of [["Start", 650, 10], ["Move", 680, 30], ["Move", 700, 50], ["End"]]) {
    await touch.send("Input.dispatchTouchEvent", { type: `touch${type}`, touchPoints: at.length ? [{ x: at[0], y: at[1] }] : [] });
  }
  await assertCorner(remote, 1, 3, [50, 320]);
  await eventually(async () => {
    const picture = await screenshot(wall);
    const green = ([x, y]) => pixel(picture, x, y)[1];
    assert.deepEqual([[20, 340], [130, 280], [650, 100], [800, 100]].map(green), [0, 255, 0, 255]);
    assert.deepEqual(pixel(picture, 690, 40 + 20).slice(0, 3), [255, 196, 120], "the chosen handle is shown");
  });
  await wall.keyboard.press("Control+z");
  await wall.keyboard.press("Control+z");
  await assertCorner(remote, 1, 3, [0, 360]);
  await eventually(async () => assert.equal((await screensOf(remote))[0].warp, undefined));

  await wall.keyboard.press("Enter");
  await wall.getByLabel("Finer grid").first().selectOption("3 × 3");
  await button(wall, "Hide the controls").click();
  await wall.keyboard.press("Shift+ArrowUp");
  await eventually(async () => assert.equal((await screensOf(remote))[1].warp.grid[1][1][1].toFixed(5), (10 / 360).toFixed(5)));
  await button(wall, "Controls").click();
  await button(wall, "Reset corners and grid").click();
  await eventually(async () => assert.equal((await screensOf(remote))[1].warp, undefined));

  await wall.keyboard.press("Escape");
  await eventually(async () => assert.equal(pixel(await screenshot(wall), 130, 280)[1], 0));
  await remote.bringToFront();
  await dialog.waitFor({ state: "detached" });
  await remote.getByRole("dialog", { name: "Control view" }).waitFor();
});

test("hand-held photos align two keystoned projectors, as one step, and poor ones are named", async (t) => {
  const { wall, remote, dialog } = await withRemote(t, SPANNED);
  const add = (name, buffer) => dialog.getByLabel("Add photos").setInputFiles({ name, mimeType: "image/png", buffer });
  await button(remote, "By photo").click();
  await add("notes.png", Buffer.from("not a picture"));
  await dialog.getByText("notes.png is not a picture").waitFor();
  await add("dark.png", png({ width: 64, height: 48, data: new Uint8Array(64 * 48 * 4).fill(255) }));
  await dialog.getByText("dark.png shows no projector's pattern").waitFor();

  await button(remote, "left").click();
  const cameras = [0, 1, 2].map((step) => pinhole([0.2 + 0.05 * step, 0.2, 3.1], [0, 0.03 * step], 4.2, 0.02));
  for (const [step, columns] of [[0], [1], [0, 1]].entries()) {
    await wall.bringToFront();
    await wall.waitForFunction(boardsAre, columns);
    const photo = photograph(cameras[step], PROJECTORS, await screenshot(wall));
    await remote.bringToFront();
    await add(`${step}.png`, png(photo));
    await dialog.getByText(`${step}.png shows ${columns.map((it) => NAMES[it]).join(", ")}.`).waitFor();
    if (step === 1) await dialog.getByText("Nothing ties these photos").waitFor();
  }
  await mark(remote, cameras[2]);
  await dialog.getByRole("application").focus();
  for (const [key, outcome] of [["ArrowLeft", "outside the projectors' light"], ["ArrowRight", "residual"]]) {
    for (const next of ["Shift+Space", "Space"]) {
      for (let press = 0; press < 6; press++) await remote.keyboard.press(`Shift+${key}`);
      await remote.keyboard.press(next);
    }
    await dialog.getByText(outcome).first().waitFor();
  }
  await assertAccessible(remote);
  await acceptAndCheck(t, remote);
  await eventually(async () => assert.deepEqual(await screensOf(wall), await screensOf(remote)));
  await dialog.getByRole("button", { name: "Undo" }).click();
  await eventually(async () => assert.deepEqual(await screensOf(wall), SPANNED));
});

test("a webcam steps through the projectors from their own window, which has no controls", async (t) => {
  const page = await tab(await profile(t, DESKTOP), { ...parameters(SPANNED), ui: "off" }, (page) => useFakeCamera(page, { rate: 4 }));
  const camera = pinhole([-0.3, -0.2, 2.6], [0, 0], 4.3, -0.01);
  await page.keyboard.press("Alt+KeyP");
  await button(page, "By photo").click();
  await button(page, "Use a webcam").click();
  await button(page, "Take the photos").click();
  await page.locator(".toasts").getByText("does not see the pattern of “left”").waitFor();
  for (const columns of [[0], [1], [0, 1]]) {
    await page.waitForFunction(boardsAre, columns);
    await show(page, photograph(camera, PROJECTORS, await screenshot(page)));
  }
  await mark(page, camera);
  assert.equal(await page.evaluate(() => window.fakeCamera.streams[0].active), false);
  await acceptAndCheck(t, page);
});

/** In the page: whether boards are shown on just these halves of the window. */
function boardsAre(columns) {
  const boards = [...document.querySelectorAll(".aligner[open] .board")];
  return `${boards.map((board) => Number(board.parentNode.x.baseVal.value > 0))}` === `${columns}`;
}
