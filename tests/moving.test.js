// Moving the world and its models, with each device. Expected places come from sight lines.
import assert from "node:assert/strict";
import { test } from "node:test";
import { choose, drag, drawnAt, EYE, found, inPanel, moved, POINTS, RIG, scaled, seenAt, untilAt, untilFlown, usePoints } from "./support/moving.js";
import { add, minus } from "./support/sight.js";
import { state, until, untilTruthy, useSite } from "./support/site.js";

const site = await useSite();
const [{ server, profile }, openPoints] = [site, usePoints(site)];

test("the mouse grabs, scales and turns about the point under it, for every window that has not left", async (t) => {
  const context = await profile(t);
  const [page, other] = [await openPoints(context), await openPoints(context)];
  // What is picked is the solid's near corner.
  const grip = seenAt(drawnAt(POINTS[0]), add(POINTS[0], [0, 0, 0.007]));
  const grabbed = moved(minus(seenAt([120, 200], grip), grip));
  await drag(page, drawnAt(POINTS[0]), [120, 200]);
  for (const window of [page, other]) await untilAt(window, grabbed);
  assert.deepEqual((await state(page)).eye, EYE);

  await inPanel(other, async (press) => {
    await other.getByLabel("Name of the view").fill("<b>aside</b>");
    await press("Save");
    await other.getByLabel("Position and scale").selectOption("This window's own");
  });
  await page.keyboard.press("0");
  await untilAt(page, POINTS);
  await page.mouse.move(...drawnAt(POINTS[0]));
  await page.mouse.wheel(0, -250);
  await untilAt(page, scaled(grip, Math.SQRT2));
  await untilAt(other, grabbed);

  await page.keyboard.press("0");
  await untilAt(page, POINTS);
  // A sixth of the canvas's height is 30°, and takes the near side to the right.
  await drag(page, drawnAt(POINTS[0]), add(drawnAt(POINTS[0]), [50, 0]), "right");
  const turned = POINTS.map((point) => minus(point, grip)).map(([x, y, z]) => add(grip, [x * 0.866 + z / 2, y, z * 0.866 - x / 2]));
  await untilAt(page, turned);
  await choose(other, "Position and scale", "Shared by all windows");
  await untilAt(other, turned);
  await inPanel(page, (press) => press("<b>aside</b>"));
  await untilAt(other, grabbed);
});

test("two fingers keep their points, and one finger stands in for an untracked head", async (t) => {
  const page = await openPoints(await profile(t, { hasTouch: true }));
  const devtools = await page.context().newCDPSession(page);
  const touch = (type, ...at) => devtools.send("Input.dispatchTouchEvent", { type, touchPoints: at.map(([x, y], id) => ({ x, y, id })) });
  const ends = [[150, 190], [250, 60]];
  await touch("touchStart", drawnAt(POINTS[0]), drawnAt(POINTS[2]));
  await touch("touchMove", ...ends);
  await touch("touchEnd");
  await untilTruthy(async () => {
    const [first, , third] = await found(page);
    return [first, third].every((seen, index) => seen && Math.hypot(...minus(seen, ends[index])) < 1.5);
  });

  await page.keyboard.press("0");
  await page.evaluate(() => window.oriel.setAttribute("tracker", "pointer"));
  await until(page, (state) => state.source === "pointer");
  await touch("touchStart", [240, 150]);
  await touch("touchMove", [300, 120]);
  await touch("touchEnd");
  const { rawEye } = await until(page, (state) => state.rawEye[0] > 0.05);
  await untilAt(page, POINTS, { eye: rawEye });
});

test("the keyboard and a gamepad fly", async (t) => {
  const pad = () => {
    window.pad = { mapping: "standard", axes: [0.1, 0, 0, 0], buttons: Array.from({ length: 17 }, () => ({ value: 0 })) };
    navigator.getGamepads = () => [null, window.pad];
  };
  const page = await openPoints(await profile(t), {}, (page) => page.addInitScript(pad));
  await page.keyboard.press("d");
  await untilFlown(page, 0, -1);
  const hold = (button) =>
    page.evaluate(async (button) => {
      window.pad.buttons[button].value = 1;
      await new Promise((resolve) => requestAnimationFrame(resolve));
      window.pad.buttons[button].value = 0;
    }, button);
  await hold(9);
  await untilAt(page, POINTS);
  await hold(6);
  await untilFlown(page, 1, 1);
});

test("a model is moved on its own, fixed to the room and to the head, and put back", async (t) => {
  const page = await openPoints(await profile(t));
  const grip = seenAt(drawnAt(POINTS[0]), add(POINTS[0], [0, 0, 0.007]));
  const by = minus(seenAt([150, 180], grip), grip);
  await inPanel(page, (press) => press("Pick up"));
  await drag(page, drawnAt(POINTS[0]), [150, 180]);
  await untilAt(page, moved(by));

  await page.keyboard.press("Escape");
  await choose(page, "Fixed to", "the room");
  await drag(page, [400, 250], [350, 200]);
  await choose(page, "Fixed to", "the head");
  const step = [-0.05, 0.02, 0.03];
  await page.evaluate((eye) => window.oriel.setAttribute("eye", eye), add(EYE, step).join());
  await untilAt(page, moved(add(by, step)), { eye: add(EYE, step) });

  await inPanel(page, async (press) => {
    await press("Put back");
    await press("Reset the view");
  });
  await untilAt(page, POINTS, { eye: add(EYE, step) });
});

test("Alt and a drag move the model under the pointer, and leave the world where it is", async (t) => {
  const context = await profile(t);
  const [page, other] = [await openPoints(context), await openPoints(context)];
  const grip = seenAt(drawnAt(POINTS[0]), add(POINTS[0], [0, 0, 0.007]));
  await page.keyboard.down("Alt");
  await drag(page, [400, 250], [350, 200]);
  await drag(page, drawnAt(POINTS[0]), [150, 180]);
  await page.keyboard.up("Alt");
  for (const window of [page, other]) await untilAt(window, moved(minus(seenAt([150, 180], grip), grip)));
  await inPanel(other, (press) => press("Put back"));
  await untilAt(page, POINTS);
});

test("a viewer leaves the shared placement with all their windows, and rejoins", async (t) => {
  const screens = ["me", "guest", "guest"].map((viewer, index) => ({ ...RIG.screens[0], name: `s${index}`, viewers: [viewer] }));
  const rig = server.put("rig.json", { ...RIG, screens, viewers: [{ name: "me" }, { name: "guest" }] });
  const [context, windows] = [await profile(t), []];
  for (const { name } of screens) windows.push(await openPoints(context, { rig, screen: name }));
  const [mine, guests, guestsOther] = windows;
  const grip = seenAt(drawnAt(POINTS[0]), add(POINTS[0], [0, 0, 0.007]));
  const draggedTo = (at) => moved(minus(seenAt(at, grip), grip));

  await choose(guests, "Position and scale", "This viewer's own");
  await drag(guests, drawnAt(POINTS[0]), [120, 200]);
  await untilAt(guestsOther, draggedTo([120, 200]));
  await untilAt(mine, POINTS);
  await drag(mine, drawnAt(POINTS[0]), [200, 90]);
  await untilAt(mine, draggedTo([200, 90]));
  await untilAt(guests, draggedTo([120, 200]));
  await choose(guestsOther, "Position and scale", "Shared by all windows");
  await untilAt(guests, draggedTo([200, 90]));
});
