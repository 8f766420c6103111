// Curved screens as a user types them: in Measure, the Screen panel and the control view.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import Ajv from "ajv";
import { flowIn } from "./support/flow.js";
import { openSection } from "./support/panels.js";
import { minus } from "./support/sight.js";
import { eventually, useSite } from "./support/site.js";

const { open } = await useSite({ graphics: "none" });
const fitsSchema = new Ajv().compile(JSON.parse(readFileSync(new URL("../web/rig.schema.json", import.meta.url), "utf8")));
const DESK = { viewport: { width: 1100, height: 760 } };

const screens = (page) => page.evaluate(() => window.oriel.rig().screens);
const near = (found, expected) => assert.ok(Math.abs(found - expected) < 1e-4, `${found} should be ${expected}`);
const chordOf = ({ lowerLeft, lowerRight }) => Math.hypot(...minus(lowerRight, lowerLeft));
const arcOf = (screen) => 2 * screen.radius * Math.asin(chordOf(screen) / 2 / screen.radius);
const inchesOf = (screen) => Math.hypot(arcOf(screen), screen.upperLeft[1] - screen.lowerLeft[1]) / 0.0254;

async function type(field, text) {
  await field.fill(text);
  await field.press("Enter");
}

test("a monitor is typed as it is sold, and keeps its size as its curve changes", async (t) => {
  const page = await open(t, {}, { ...DESK, screen: { width: 3440, height: 1440 } });
  const flow = flowIn(page);
  await flow.open();
  await flow.press("Diagonal");
  await flow.type("Diagonal", "34 inch, 1500R");
  await flow.gained("34.0″, 1500R");
  await flow.press("Curve");
  await flow.type("Curve", "150R");
  await flow.refused("half a circle");
  await flow.type("Curve", "1 m");
  await flow.gained("1000R");

  await page.reload();
  await openSection(page, "Screen");
  const curve = page.getByLabel("Curve, such as");
  assert.deepEqual([await page.getByLabel("Screen diagonal").inputValue(), await curve.inputValue()], ["34.0 in", "1000R"]);
  await type(curve, "R1800");
  const [screen] = await screens(page);
  assert.equal(screen.radius, 1.8);
  near(inchesOf(screen) / 34, 1);
});

test("the control view lays out curved rows, projectors and a dome, and edits their curves", async (t) => {
  const page = await open(t, {}, DESK);
  await openSection(page, "Layout");
  await page.getByRole("button", { name: "Open the control view" }).click();
  const control = page.getByRole("dialog", { name: "Control view" });
  const field = (label) => control.getByLabel(label, { exact: true }).first();
  const start = async (label) => {
    await control.getByLabel("Layout preset").selectOption({ label });
    assert.ok(fitsSchema(await page.evaluate(() => window.oriel.rig())), JSON.stringify(fitsSchema.errors));
  };
  for (const label of ["Curved 34 inch, 1500R", "Two-projector corner", "Two-projector wall", "Wrap-around wall", "Three curved"]) await start(label);

  await type(field("Curve"), "800R");
  await type(field("Width"), "70 cm");
  await type(field("z"), "30 cm");
  const [left] = await screens(page);
  assert.equal(left.radius, 0.8);
  near(arcOf(left), 0.7);
  await type(field("Width"), "3 m");
  await control.getByRole("alert").getByText("half a circle").waitFor();

  await start("Dome");
  await type(field("Radius"), "4 m");
  await type(field("Lean"), "15");
  await eventually(async () => {
    const [dome] = await screens(page);
    assert.deepEqual([dome.lowerLeft, dome.dome], [[-4, -4, 0], { tilt: 15 }]);
  });
});
