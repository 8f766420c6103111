// Photos with depth, as far as only a browser shows: its decoders, its pixels, the panel, the store and exhibits.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { PNG } from "pngjs";
import { openSection } from "./support/panels.js";
import { EYE, FLAT, withAttributes } from "./support/picture.js";
import { pixel } from "./support/sight.js";
import { eventually, NEEDS_DATA, screenshot, until, useSite } from "./support/site.js";

const site = await useSite();

/** The screen's shape, in as many pixels as the window has. */
const [WIDTH, HEIGHT] = [240, 150];
const OPTIONS = { viewport: { width: WIDTH, height: HEIGHT } };
const RIG = site.server.put("rig.json", { version: 1, screens: [FLAT], viewers: [{ name: "me", restingEye: EYE }] });
const STILL = { rig: RIG, fill: "screen", tracker: "fixed", eye: EYE, ui: "off" };

function png(colour, [width, height] = [WIDTH, HEIGHT]) {
  const picture = new PNG({ width, height });
  for (let at = 0; at < width * height; at++) picture.data.set([...colour(at % width, Math.floor(at / width)), 255], 4 * at);
  return PNG.sync.write(picture);
}

/** A red card before a blue wall, both with a grain. In the map, near is dark. */
const isCard = (x, y) => x >= 80 && x < 130 && y >= 50 && y < 120;
const grain = (x, y) => 8 * ((7 * x + 13 * y) % 5);
const colour = (x, y) => (isCard(x, y) ? [200 + grain(x, y), 20, 10] : [10, grain(x, y), 220 - y / 2].map(Math.floor));
const level = (x, y) => Array(3).fill(isCard(x, y) ? 20 : 230);
const [PHOTO, MAP] = [png(colour), png(level)];

const file = (name, buffer) => ({ name, mimeType: "", buffer });
const pick = (page, files) => page.locator(".dock input[type=file]").setInputFiles(files);
const hasRelief = (page, relief) => until(page, ({ model }, relief) => model && Math.abs(1 - model.max[2] / model.min[2] - relief) < 0.04, relief);

for (const backend of ["webgpu", "webgl"]) {
  test(`on ${backend} the screen is the photo at rest, and the head uncovers only background`, async (t) => {
    const [model, map] = [site.server.put("card.png", PHOTO), site.server.put("grey.png", MAP)];
    const page = await site.open(t, { ...STILL, backend, model, "depth-map": map, relief: 0.5, background: "00ff00" }, OPTIONS);
    await hasRelief(page, 0.5);
    await eventually(async () => {
      const { data } = await screenshot(page);
      const wanted = PNG.sync.read(PHOTO).data;
      // A pixel may be a tenth of a cell out of place, which shows only on the card's outline. A whole one would be off by 190.
      const isOnOutline = (x, y) => [-2, 2].some((dx) => [-2, 2].some((dy) => isCard(x + dx, y + dy) !== isCard(x, y)));
      const allowed = (pixel) => (isOnOutline(pixel % WIDTH, Math.floor(pixel / WIDTH)) ? 70 : 2);
      assert.equal(data.findIndex((value, at) => Math.abs(value - wanted[at]) > allowed(at >> 2)), -1);
    });

    // The wall is twice as far as the glass, so it moves by half of the head's 60 pixels.
    const side = await withAttributes(page, { eye: [0.12, 0, EYE[2]] });
    for (let x = 0; x < WIDTH; x++) {
      const [red, green, blue] = pixel(side, x, 85);
      if (x > 81 && x < 128) assert.ok(red > 190, `the card is at ${x}`);
      if (x < 78 || x > 132) assert.ok(red < 30 && green < 60 && blue > 150, `the wall is at ${x}, and not ${[red, green, blue]}`);
    }
  });
}

test("a photo hangs flat until its map comes, and its settings last through a reload and an exhibit", async (t) => {
  const page = await site.open(t, { scene: "alignment", tracker: "fixed" }, { viewport: { width: 400, height: 300 } });
  await pick(page, file("card.png", PHOTO));
  await page.getByRole("status").getByText("It has no depth").waitFor();
  await pick(page, file("grey.png", MAP));
  await hasRelief(page, 1 / 3);

  const panel = await openSection(page, "Model");
  await panel.getByLabel("Invert the depth map").check();
  await panel.getByLabel("The photo's depth").fill("0.6");
  await hasRelief(page, 0.6);
  const saving = (await openSection(page, "Exhibit")).getByRole("button", { name: "zip" });
  const [download] = await Promise.all([page.waitForEvent("download"), saving.click()]);
  const zip = file("exhibit.zip", readFileSync(await download.path()));

  const again = await site.tab(page.context(), { tracker: "fixed" });
  await hasRelief(again, 0.6);
  await Promise.all([page.close(), again.close()]);
  const elsewhere = await site.open(t, { scene: "alignment", tracker: "fixed" }, { viewport: { width: 400, height: 300 } });
  await pick(elsewhere, zip);
  await hasRelief(elsewhere, 0.6);
  assert.ok(await (await openSection(elsewhere, "Model")).getByLabel("Invert the depth map").isChecked());
});

test("a JPEG is turned upright once, its halves are cut apart, and a HEIC is named", async (t) => {
  const page = await site.open(t, { ...STILL, scene: "alignment" }, OPTIONS);
  // Stored a quarter turn anticlockwise, beside its map.
  const stored = png((x, y) => (x < HEIGHT ? colour : level)(WIDTH - 1 - y, x % HEIGHT), [2 * HEIGHT, WIDTH]);
  await page.evaluate(async (address) => {
    const bitmap = await createImageBitmap(await (await fetch(address)).blob());
    const canvas = new OffscreenCanvas(bitmap.width, bitmap.height);
    canvas.getContext("2d").drawImage(bitmap, 0, 0);
    const jpeg = await canvas.convertToBlob({ type: "image/jpeg", quality: 0.95 });
    const exif = Uint8Array.from("\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0", (it) => it.charCodeAt(0));
    await window.oriel.loadModel([new File([jpeg.slice(0, 2), exif, jpeg.slice(2)], "turned.jpg")]);
  }, site.server.put("stored.png", stored));
  await hasRelief(page, 1 / 3);
  await eventually(async () => {
    const picture = await screenshot(page);
    assert.deepEqual([[90, 110], [150, 110], [90, 35]].map((at) => pixel(picture, ...at)[0] > 150), [true, false, false]);
  });

  const heic = () => window.oriel.loadModel([new File(["\0\0\0\x18ftypheic\0\0\0\0mif1heic"], "IMG_1.HEIC")]);
  await assert.rejects(page.evaluate(heic), /IMG_1.HEIC: this browser cannot decode HEIC pictures. Export it as a JPEG/);
});

test("a phone's GDepth opens from its address, with no other loader", NEEDS_DATA, async (t) => {
  const fetched = [];
  const prepare = (page) => page.context().on("request", (request) => fetched.push(request.url()));
  const page = await site.open(t, { model: `${site.server.origin}/data/photos/table.jpg`, tracker: "fixed", ui: "off" }, { ...OPTIONS, prepare });
  await hasRelief(page, 1 / 3);
  assert.deepEqual(fetched.flatMap((url) => url.match(/loader[\w-]*(?=_bg\.wasm)/) ?? []), ["loader-photo"]);
});
