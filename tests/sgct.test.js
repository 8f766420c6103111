// SGCT's configurations with their meshes and masks: drawn where the mesh says, and the same wherever the rig goes.
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import { PNG } from "pngjs";
import { flowIn } from "./support/flow.js";
import { openSection } from "./support/panels.js";
import { DATA, ROOT } from "./support/server.js";
import { findPoint, minus, pixel, pointsModel, sightLine, times } from "./support/sight.js";
import { NEEDS_DATA, eventually, screenshot, state, until, useSite } from "./support/site.js";

const { server, profile, tab } = await useSite();
const json = (path) => JSON.parse(readFileSync(join(ROOT, path), "utf8"));
const [WIDTH, HEIGHT] = [480, 270];
const VIEWPORT = { viewport: { width: WIDTH, height: HEIGHT } };

const WALL = { lowerLeft: [-0.24, -0.15, 0], lowerRight: [0.24, -0.15, 0], upperLeft: [-0.24, 0.15, 0] };
const [EYE, POINTS] = [[0.05, 0.03, 0.6], [[-0.15, -0.08, -0.1], [0.14, 0.09, -0.2], [0.02, -0.1, 0.05]]];
const SHOWN = { model: server.put("points.glb", pointsModel(POINTS, 0.008)), place: "room", tracker: "fixed", eye: EYE, fill: "screen" };

/** Where the mesh puts a point of the picture, from −1 to 1 over the window: leaning, and mirrored. */
const warped = ([u, v]) => [0.7 - 1.5 * u + 0.2 * v, -0.8 + 0.1 * u + 1.5 * v];
const CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]];
const MESH = [...CORNERS.map((at) => `v ${warped(at).join(" ")} 0`), ...CORNERS.map((at) => `vt ${at.join(" ")}`), "f 1 2 3", "f 1 3 4"].join("\n");

/** An image of 2 × 16 whose upper half has one grey, and its lower another. */
function halves(upper, lower) {
  const image = new PNG({ width: 2, height: 16 });
  image.data.forEach((_, at) => (image.data[at] = at % 4 === 3 ? 255 : at < 64 ? upper : lower));
  return PNG.sync.write(image);
}

function configuration(viewport) {
  return JSON.stringify({ version: 1, nodes: [{ windows: [{ size: { x: 1280, y: 720 }, viewports: [viewport] }] }] });
}

const xyz = ([x, y, z]) => ({ x, y, z });
const FILES = {
  "cave.json": configuration({
    projection: { type: "ProjectionPlane", lowerleft: xyz(WALL.lowerLeft), upperleft: xyz(WALL.upperLeft), upperright: xyz([0.24, 0.15, 0]) },
    mesh: "mesh/wall one.obj",
    blendmask: "mesh/blend.png",
    blacklevelmask: "black.png",
  }),
  "mesh/wall one.obj": MESH,
  "mesh/blend.png": halves(128, 255),
  "black.png": halves(0, 12),
};

function onDisk(t, files) {
  const folder = mkdtempSync(join(tmpdir(), "oriel-"));
  t.after(() => rmSync(folder, { recursive: true }));
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), contents);
  }
  return folder;
}

/** `place` is from −1 to 1 over the window. Returns the point's pixel. */
function assertDrawnAt(picture, index, [x, y]) {
  const [expected, seen] = [[((x + 1) / 2) * WIDTH, ((1 - y) / 2) * HEIGHT], findPoint(picture, index)];
  assert.ok(seen && Math.hypot(...minus(seen, expected)) <= 1, `point ${index} is at ${seen}, and belongs at ${expected}`);
  return pixel(picture, ...expected);
}

/** Waits until the page shows the points as `FILES` say, and returns its picture. */
function showsCave(page) {
  return eventually(async () => {
    await page.bringToFront();
    const picture = await screenshot(page, { style: "#panels { display: none }" });
    const [red, green] = POINTS.map((point, index) => {
      const [across, down] = sightLine(WALL, EYE, point);
      return assertDrawnAt(picture, index, warped([across, 1 - down]));
    });
    // The masks lie on the window, with their first row at its top.
    assert.ok(Math.hypot(...minus([...red, ...green], [255, 12, 12, 0, 128, 0])) < 4, `${red} and ${green}`);
    return picture;
  });
}

test("the schema takes the samples, and refuses what a rig cannot have", () => {
  const validate = new Ajv().compile(json("web/rig.schema.json"));
  for (const name of ["rig-v1", "rig-v1-projectors"]) {
    assert.ok(validate(json(`crates/space/tests/samples/${name}.json`)), JSON.stringify(validate.errors));
  }
  for (const fields of [{ radius: 0 }, { arc: 90 }, { radius: 1, dome: {} }, { blend: { gamma: 0 } }, { warp: { corners: [[0, 0]] } }]) {
    assert.ok(!validate({ version: 1, screens: [{ ...WALL, ...fields }] }), JSON.stringify(fields));
  }
});

test("a configuration at an address is drawn through the mesh and masks beside it, in a kiosk even without them", async (t) => {
  const [context, folder] = [await profile(t, VIEWPORT), server.putFolder(onDisk(t, FILES))];
  const page = await tab(context, { ...SHOWN, rig: `${folder}cave.json`, kiosk: "" });
  await showsCave(page);
  await context.route(`${folder}**`, (route) => route.abort());
  await page.reload();
  await showsCave(page);
});

test("a folder's rig outlasts a reload, and its export gives the same picture in a fresh profile", async (t) => {
  const page = await tab(await profile(t, VIEWPORT), SHOWN);
  const input = page.locator(".dock input[type=file]");
  await input.evaluate((input) => (input.webkitdirectory = true));
  await input.setInputFiles(onDisk(t, FILES));
  await showsCave(page);
  await page.reload();
  const picture = await showsCave(page);

  const flow = flowIn(page);
  await flow.open();
  await flow.goTo("Your rig");
  const [download] = await Promise.all([page.waitForEvent("download"), flow.dialog.getByRole("link", { name: "Export" }).click()]);
  assert.equal(download.suggestedFilename(), "rig.zip");

  const elsewhere = await tab(await profile(t, VIEWPORT), SHOWN);
  await elsewhere.locator(".dock input[type=file]").setInputFiles({ name: "rig.zip", mimeType: "", buffer: readFileSync(await download.path()) });
  await eventually(async () => assert.ok((await showsCave(elsewhere)).data.equals(picture.data)));
  assert.equal((await state(elsewhere)).error, null);
});

test("an exhibit's zip carries the rig's files, and one at an address finds those beside its rig", async (t) => {
  const items = [{ model: SHOWN.model, place: "room" }];
  const folder = server.putFolder(onDisk(t, { ...FILES, "exhibit.json": JSON.stringify({ version: 1, rig: "cave.json", items }) }));
  const seat = { tracker: "fixed", eye: EYE, fill: "screen" };
  const page = await tab(await profile(t, VIEWPORT), { ...seat, exhibit: `${folder}exhibit.json` });
  await showsCave(page);
  const save = (await openSection(page, "Exhibit")).getByRole("button", { name: "Save as a zip" });
  const [download] = await Promise.all([page.waitForEvent("download"), save.click()]);
  const exhibit = server.put("exhibit.zip", readFileSync(await download.path()));
  await showsCave(await tab(await profile(t, VIEWPORT), { ...seat, exhibit }));
});

test("a missing file is named, and files that only one tab has reach the next", async (t) => {
  const [context, rig] = [await profile(t, VIEWPORT), server.put("cave.json", FILES["cave.json"])];
  const first = await tab(context, { ...SHOWN, rig });
  await first.getByText("Drawn without the file mesh/wall one.obj: Could not download").waitFor();
  const files = Object.entries(FILES).map(([path, contents]) => [path.split("/").at(-1), [...Buffer.from(contents)]]);
  await first.evaluate((files) => window.oriel.loadRig(files.map(([name, bytes]) => new File([new Uint8Array(bytes)], name))), files);
  await showsCave(await tab(context, { ...SHOWN, rig, ui: "off" }));
});

test("files that were stored by version 1 open", async (t) => {
  const [sample, context] = [json("tests/samples/rig-files-v1.json"), await profile(t, VIEWPORT)];
  const page = await tab(context, { ...SHOWN, ui: "off" });
  await page.evaluate(async ({ database, store, records, rig }) => {
    const opening = indexedDB.open(database, 1);
    opening.onupgradeneeded = () => {
      const files = opening.result.createObjectStore(store);
      for (const [name, { bytes, date }] of Object.entries(records)) files.put({ bytes: new TextEncoder().encode(bytes), date }, name);
    };
    await new Promise((resolve) => (opening.onsuccess = resolve));
    await window.oriel.loadRig(rig);
  }, sample);
  const [across, down] = sightLine(sample.rig.screens[0], EYE, POINTS[0]);
  await eventually(async () => assertDrawnAt(await screenshot(page), 0, [1 - 2 * across, 1 - 2 * down]));
});

test("SGCT's spherical mirror draws each node of Paul Bourke's mesh in its direction", NEEDS_DATA, async (t) => {
  const lines = readFileSync(join(DATA, "rigs/mesh/standard_16x9.data"), "utf8").split("\n").slice(2);
  const nodes = [[35, 12], [50, 30], [68, 20]].map(([column, row]) => lines[100 * row + column].split(/\s+/).map(Number));
  const points = nodes.map(([, , u, v]) => {
    const [out, length] = [Math.PI * Math.hypot(u - 0.5, v - 0.5), Math.hypot(u - 0.5, v - 0.5)];
    return times([(Math.sin(out) * (u - 0.5)) / length, Math.cos(out), (Math.sin(out) * (v - 0.5)) / length], 10);
  });
  const mirror = configuration({ projection: { type: "FisheyeProjection" }, mesh: `${server.origin}/data/rigs/mesh/standard_16x9.data` });
  const model = server.put("stars.glb", pointsModel(points, 0.2));
  const page = await tab(await profile(t, VIEWPORT), { ...SHOWN, model, eye: "0,0,0", rig: server.put("mirror.json", mirror), ui: "off" });
  await until(page, (now) => now.model);
  await eventually(async () => {
    const picture = await screenshot(page);
    nodes.forEach(([x, y], index) => assertDrawnAt(picture, index, [(x * 9) / 16, y]));
  });
});
