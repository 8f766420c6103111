// Exhibits and kiosks in a browser: their files, their recovery, and working offline.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import Ajv from "ajv/dist/2020.js";
import { cube, heard, openCards, showsAt } from "./support/cards.js";
import { ROOT } from "./support/server.js";
import { eventually, state, until, useSite } from "./support/site.js";

const { server, profile, tab } = await useSite();
const json = (path) => JSON.parse(readFileSync(join(ROOT, path), "utf8"));
const [RED, BLUE] = [server.put("red.glb", cube([1, 0, 0])), server.put("blue.glb", cube([0, 0, 1]))];

test("the schema takes the sample and the example, and refuses a slip", () => {
  const validate = new Ajv({ allowUnionTypes: true, strictRequired: false }).compile(json("web/exhibit.schema.json"));
  for (const path of ["crates/exhibit/tests/samples/exhibit-v1.json", "examples/attributes/exhibit.json"]) {
    assert.ok(validate(json(path)), JSON.stringify(validate.errors));
  }
  assert.ok(!validate({ version: 1, items: [{ modle: "vase.glb" }] }));
});

test("a kiosk with no camera and a model that answers 503 recovers, and then works without its server", async (t) => {
  const items = [
    { model: RED, title: "<b>Red</b>", background: "white", labels: [{ text: "<img src=x>", position: [0, 1, 0] }] },
    { model: BLUE, background: "white" },
  ];
  const exhibit = server.put("exhibit.json", { version: 1, seconds: 3600, invitation: "Come & see", items });
  const context = await profile(t, { viewport: { width: 320, height: 240 } });
  let refusals = 0;
  await context.route(RED, (route) => (refusals++ < 3 ? route.fulfill({ status: 503 }) : route.continue()));
  const page = await tab(context, { model: RED, kiosk: "", background: "white" });
  await showsAt(page, [160, 130], [255, 0, 0]);
  assert.ok(refusals > 3);
  assert.doesNotMatch((await state(page)).error ?? "", /red\.glb/);
  assert.equal(await page.getByRole("button").count(), 0);

  await page.goto(server.site({ exhibit, kiosk: "" }));
  for (const text of ["<b>Red</b>", "<img src=x>", "Come & see"]) await page.getByText(text, { exact: true }).waitFor();
  await eventually(async () => assert.ok(await page.evaluate(async (model) => !!(await caches.match(model)), BLUE)));

  await context.route("**/files/**", (route) => route.abort());
  await page.reload();
  await until(page, (state) => state.item && state.model);
  await page.evaluate(() => window.oriel.showItem(1));
  await showsAt(page, [160, 130], [0, 0, 255]);
});

test("an exhibit in a page has buttons for its items, and a bad one is named", async (t) => {
  const exhibit = server.put("exhibit.json", { version: 1, items: [{ model: RED }, { model: BLUE }] });
  const page = await openCards(server, await profile(t), `<oriel-window exhibit="${exhibit}"></oriel-window>`);
  await showsAt(page, [100, 60], [255, 0, 0]);
  await page.getByRole("button", { name: "Next item" }).click();
  await showsAt(page, [100, 60], [0, 0, 255]);
  await eventually(async () => assert.deepEqual((await heard(page, "item")).map(({ index }) => index), [0, 1]));
  await page.evaluate((bad) => window.oriel.setAttribute("exhibit", bad), server.put("bad.json", { version: 1, items: [{}] }));
  await page.getByRole("alert").getByText('bad.json: item 1: it needs a "model"').waitFor();
});

test("the examples page has every attribute, and its examples show", async (t) => {
  const page = await (await profile(t, { viewport: { width: 240, height: 320 } })).newPage();
  await page.goto(`${server.origin}/site/examples/`);
  const missing = await page.evaluate(async () => {
    const { observedAttributes } = await customElements.whenDefined("oriel-window");
    const code = [...document.querySelectorAll("textarea")].map((area) => area.value).join(" ");
    return observedAttributes.filter((name) => !new RegExp(`\\s${name}[=\\s>]`).test(code));
  });
  assert.deepEqual(missing, []);
  for (const element of await page.locator("oriel-window:not([poster], :not([model], [exhibit]))").all()) {
    await element.evaluate((element) => (window.oriel = element).scrollIntoView());
    assert.equal((await until(page, (state) => state.model || state.error)).error, null);
  }
  const canvases = () => page.locator("oriel-window canvas").count();
  await eventually(async () => assert.ok((await canvases()) < 6, "those that are far away have let their devices go"));
});
