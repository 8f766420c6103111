// What goes wrong for someone who has not read the manual, in Measure and in the control view.
import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { test } from "node:test";
import axe from "axe-core";
import { rigWith, useFakeCamera } from "./support/camera.js";
import { lensOf, render } from "./support/faces.js";
import { assertNear, flowIn, hold, reload, rigOf, sizeOf } from "./support/flow.js";
import { openSection } from "./support/hub.js";
import { eventually, state, useSite } from "./support/site.js";

const { open, profile, server } = await useSite({ graphics: "none" });
const PIXELS = { width: 900, height: 600 };
const DESK = { viewport: PIXELS, screen: { width: 1920, height: 1080 } };

const diagonal = async (page) => Math.hypot(...sizeOf((await state(page)).screen));
const keepsFocus = (page) => eventually(async () => assert.ok(await page.evaluate(() => document.activeElement.closest("dialog") && document.activeElement.checkVisibility())));

/** With `ORIEL_PICTURES` set to a folder, it also saves what it has checked at three widths. */
async function assertAccessible(page, name) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run("dialog[open]"));
  assert.deepEqual(violations.map(({ id, nodes }) => `${name}: ${id}: ${nodes[0].html}`), []);
  const [folder, size] = [process.env.ORIEL_PICTURES, page.viewportSize()];
  if (!folder) return;
  mkdirSync(folder, { recursive: true });
  for (const [width, height] of [[390, 700], [1440, 800], [size.width, size.height]]) {
    await page.setViewportSize({ width, height });
    await page.screenshot({ path: `${folder}/${width}-${name}.png` });
  }
}

test("leaving a step uses what was sized or typed, or says why not, and the path ends by saying that it is done", async (t) => {
  const page = await open(t, {}, DESK);
  const [flow, guessed] = [flowIn(page), await diagonal(page)];
  await flow.open();
  await flow.press("Larger");
  assert.equal(await flow.dialog.getByRole("button", { name: /^Lens/ }).count(), 0);
  await flow.press("Next: Distance");
  await flow.press("Next: Finish");
  await flow.dialog.getByText("Your distance is still a guess").waitFor();
  assert.match(await flow.fact("Screen"), /measured/);
  assert.ok((await diagonal(page)) < guessed);

  await flow.goTo("Screen");
  await flow.press("Forget this");
  await keepsFocus(page);
  await flow.press("Diagonal");
  await flow.dialog.getByText("inches", { exact: true }).waitFor();
  const field = flow.dialog.getByRole("textbox", { name: "Diagonal" });
  for (const [typed, words] of [["big", "not a length"], ["9000", "No screen is 9000 in"], ["61", "If you meant centimetres, type 61 cm"]]) {
    await field.fill(typed);
    await flow.press("Done");
    await flow.refused(words);
    assertNear(await diagonal(page), guessed, 1e-6);
  }
  await flow.press("Use mine anyway");
  assertNear(await diagonal(page), 61 * 0.0254, 1e-5);
  await flow.press("Undo");
  await keepsFocus(page);
  await field.fill("27");
  await flow.press("Done");
  await flow.dialog.waitFor({ state: "hidden" });
  assertNear(await diagonal(page), 27 * 0.0254, 1e-5);

  await flow.open();
  await flow.goTo("Camera");
  await flow.dialog.getByRole("textbox", { name: "From the edge" }).press("Enter");
  assert.match(await flow.fact("Camera position"), /guess/);
  await flow.type("From the edge", "0.5 in");
  await flow.gained("0.5 in above the screen");
});

test("a distance that does not fit what the camera sees is questioned, and one that is kept is shown again", async (t) => {
  const page = await open(t, { tracker: "face" }, { ...DESK, prepare: (page) => useFakeCamera(page, { rate: 5 }) });
  const flow = flowIn(page);
  await hold(page, render(lensOf([320, 240]), [{ eye: [0, 0, 0.61] }]));
  await flow.open();
  await flow.goTo("Distance");
  await flow.dialog.getByText("The camera has you at").waitFor();
  await flow.press("A4 sheet");
  await flow.press("Measure");
  await flow.refused(/You look about \d+ cm from the camera, not 29\.7 cm\. Lean in/);
  await assertAccessible(page, "doubt");
  await flow.press("Tape");
  await flow.type("Distance", "24");
  await flow.refused("If you meant inches, type 24 in");
  assert.equal((await rigOf(page)).cameras?.[0]?.lens, undefined);

  await flow.dialog.getByRole("textbox", { name: "Distance" }).fill("24 in");
  await flow.press("Next: Finish");
  await flow.refused("press Measure");
  await flow.press("Measure");
  await flow.gained(/You were 24 in from the camera, which had you at \d+ in/);
  await reload(page);
  await flow.open();
  await flow.goTo("Finish");
  await flow.dialog.getByRole("heading", { name: "Done, but for a guess" }).waitFor();
  assert.equal(await flow.fact("Your distance"), "61 cm (24.0″) measured");
  await flow.press("Measure the screen");
  await flow.press("It matches");
  await flow.press("Next: Finish");
  await flow.dialog.getByRole("heading", { name: "Measuring is done" }).waitFor();
});

test("on a phone that is recognised, the screen is skipped, and the card fits beside its controls", async (t) => {
  const options = { viewport: { width: 390, height: 700 }, screen: { width: 390, height: 844 }, deviceScaleFactor: 3 };
  const prepare = (page) => page.addInitScript(() => Object.defineProperty(navigator, "maxTouchPoints", { value: 5 }));
  const page = await open(t, {}, { ...options, prepare });
  const flow = flowIn(page);
  await flow.open();
  await flow.dialog.getByRole("heading", { name: "How far are you" }).waitFor();
  await flow.goTo("Screen");
  const [card, step, ...controls] = await Promise.all(
    [
      flow.dialog.getByRole("img", { name: "Bank card" }),
      flow.dialog.locator(".page"),
      flow.dialog.getByRole("slider"),
      ...["Smaller", "Larger", "It matches"].map((name) => flow.dialog.getByRole("button", { name })),
    ].map((part) => part.boundingBox()),
  );
  if (process.env.ORIEL_PICTURES) await page.screenshot({ path: `${process.env.ORIEL_PICTURES}/390-phone.png`, scale: "css" });
  assertNear(card.height, (85.6 / 25.4) * (460 / 3), 2);
  for (const box of [card, ...controls]) assert.ok(box.y + box.height <= step.y + step.height && box.x + box.width <= 390);
  for (const box of controls) assert.ok(box.x >= card.x + card.width);
});

test("every step of Measure is accessible, and an imported rig's remarks are shown in it", async (t) => {
  const page = await open(t, {}, DESK);
  const flow = flowIn(page);
  await flow.open();
  const steps = {
    Screen: ["Diagonal", "Sides", "Curve"],
    Distance: [],
    Finish: [],
    Lens: ["By tilting the screen"],
    Camera: ["Its tilt", "Its delay"],
    Markers: ["Glasses", "Pointer", "Corners", "Tracker"],
  };
  for (const [step, choices] of Object.entries(steps)) {
    await flow.goTo(step);
    await assertAccessible(page, step);
    for (const choice of choices) {
      await flow.press(choice);
      await assertAccessible(page, choice);
    }
  }
  await flow.goTo("Your rig");
  await flow.choose("Import", "desk.json", `// mine\n${JSON.stringify({ ...rigWith(), Viewers: [] })}`);
  await flow.refused("Did you mean “viewers”?");
  await assertAccessible(page, "rig");
});

test("in an iframe of another origin, the element says that its place is in doubt until the pointer has crossed it", async (t) => {
  const [page, warnings] = [await (await profile(t)).newPage(), []];
  page.on("console", (message) => message.text().includes("another origin") && warnings.push(message));
  // Tests keep to one origin, so this acts out what a frame of another sees.
  await page.addInitScript(() => Object.defineProperty(window, "frameElement", { value: null }));
  const inner = server.site({ ui: "off" });
  await page.goto(server.put("outer.html", `<iframe src="${inner}" style="position: absolute; left: 40px; top: 30px" width="200" height="100"></iframe>`));
  const inDoubt = () => page.frames()[1].evaluate(() => window.oriel.state().placeInDoubt);
  await eventually(async () => assert.deepEqual([await inDoubt(), warnings.length], [true, 1]));
  await eventually(async () => {
    await page.mouse.move(60, 50);
    await page.mouse.move(90, 70, { steps: 2 });
    assert.equal(await inDoubt(), false);
  });
  assert.equal(warnings.length, 1);
});

test("the control view is accessible, prints no label over another, and refuses in the user's unit", async (t) => {
  const prepare = (page) =>
    page.addInitScript(() => {
      const { fillText } = CanvasRenderingContext2D.prototype;
      const { set } = Object.getOwnPropertyDescriptor(HTMLCanvasElement.prototype, "height");
      Object.defineProperty(HTMLCanvasElement.prototype, "height", { set(height) { this.labels = []; set.call(this, height); } });
      CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
        this.canvas.labels?.push({ text, x, y, width: this.measureText(text).width });
        fillText.call(this, text, x, y);
      };
    });
  const page = await open(t, { rig: server.put("rig.json", rigWith()) }, { ...DESK, prepare });
  await openSection(page, "Layout");
  await page.getByRole("button", { name: "Open the control view" }).click();
  const control = page.getByRole("dialog", { name: "Control view" });
  await control.getByLabel("Layout preset").selectOption({ label: "Six on two levels" });
  const labels = await eventually(async () => {
    const labels = await control.getByRole("img", { name: "Plan of the room" }).evaluate((canvas) => canvas.labels);
    assert.ok(labels.length > 6);
    return labels.slice(0, -1);
  });
  for (const [at, a] of labels.entries()) {
    for (const b of labels.slice(0, at)) assert.ok(Math.abs(a.y - b.y) >= 12 || Math.abs(a.x - b.x) >= (a.width + b.width) / 2, `${a.text} on ${b.text}`);
  }

  await control.getByLabel("Width", { exact: true }).fill("9000 in");
  await page.keyboard.press("Enter");
  await control.getByText("Type from 0.2 in to 3937.01 in.").waitFor();
  await assertAccessible(page, "control");
  await control.getByRole("button", { name: "Undo" }).click();
  await control.getByLabel("Selected").selectOption({ index: 2 });
  for (const section of ["Windows", "Chain of screens", "Frustum and matrices"]) await control.locator("summary", { hasText: section }).click();
  await control.getByLabel("Bottom bezel").scrollIntoViewIfNeeded();
  await assertAccessible(page, "chain");
});
