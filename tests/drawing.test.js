// The canvas: back ends, colour, resolution, rest, and what happens when graphics fail.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PNG } from "pngjs";
import { glb } from "./support/glb.js";
import { EYE, FLAT, openPicture, rectangle, srgbFromLinear, withAttributes, withModel } from "./support/picture.js";
import { assertOnSightLines, minus, pixel, pointsModel, unlit } from "./support/sight.js";
import { animationFrames, screenshot, state, until, useSite } from "./support/site.js";

const site = await useSite();
const POINTS = [
  [0.1, 0.05, -0.2],
  [-0.1, -0.05, 0.05],
];

function png(side, colourAt) {
  const image = new PNG({ width: side, height: side });
  for (let i = 0; i < side * side; i++) image.data.set([...colourAt(i % side, Math.floor(i / side)), 255], 4 * i);
  return PNG.sync.write(image);
}

/** Five patches in the glass, 80 pixels apart, and a sloping edge below them. */
function swatches() {
  const patch = (index, more) => rectangle([0.08 * index - 0.2, 0], [0.08 * index - 0.13, 0.07], 0, { material: index, ...more });
  const textured = (index) => ({ ...unlit([1, 1, 1]), pbrMetallicRoughness: { baseColorTexture: { index } } });
  const TEXCOORD_0 = [0, 1, 1, 1, 1, 0, 0, 0];
  const meshes = [
    patch(0),
    patch(1, { COLOR_0: Array(4).fill([0.8, 0.05, 0.3]).flat() }),
    patch(2, { TEXCOORD_0 }),
    patch(3, { TEXCOORD_0 }),
    patch(4),
    { POSITION: [-0.2, -0.1, 0, 0.2, -0.1, 0, 0.2, -0.09, 0], material: 1 },
  ];
  return glb({
    meshes,
    nodes: meshes.map((_, mesh) => ({ mesh })),
    materials: [unlit([0.5, 0.2, 0.002]), unlit([1, 1, 1]), textured(0), textured(1), { ...unlit([1, 1, 1, 0.4]), alphaMode: "MASK" }],
    textures: [{ source: 0 }, { source: 1 }],
    images: [png(16, (_, y) => (y < 8 ? [200, 100, 30] : [10, 60, 250])), png(512, (x, y) => Array(3).fill(255 * ((x + y) % 2)))],
  });
}

/** Lets the test lose the graphics device, with `window.lose()`. */
function exposeLoss() {
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = async function (...options) {
    const device = await requestDevice.apply(this, options);
    window.lose = () => device.destroy();
    return device;
  };
  window.lose = () => window.oriel.shadowRoot.querySelector("canvas").getContext("webgl2").getExtension("WEBGL_lose_context").loseContext();
}

for (const backend of ["webgpu", "webgl"]) {
  test(`${backend}: colours are sRGB, textures are upright and mipmapped, and edges are smooth`, async (t) => {
    const picture = await screenshot(await openPicture(site, t, { backend, model: swatches() }));
    const check = (what, patch, y, expected) => {
      const seen = pixel(picture, 75 + 80 * patch, y);
      assert.ok(minus(seen, expected).every((off) => Math.abs(off) <= 2), `${what}: ${seen}, not ${expected}`);
    };
    check("factor", 0, 115, [0.5, 0.2, 0.002].map(srgbFromLinear));
    check("vertex colour", 1, 115, [0.8, 0.05, 0.3].map(srgbFromLinear));
    check("top of a texture", 2, 95, [200, 100, 30]);
    check("bottom of a texture", 2, 135, [10, 60, 250]);
    check("fine chequers", 3, 115, [0.5, 0.5, 0.5].map(srgbFromLinear));
    check("cut away", 4, 115, [0, 0, 0]);
    const alongEdge = new Set(Array.from({ length: 380 }, (_, x) => pixel(picture, 50 + x, 245)[0]));
    assert.ok(alongEdge.size >= 5, `an edge has only the shades ${[...alongEdge]}`);
  });

  test(`${backend}: it draws at device resolution, rests, goes dark behind the glass and outlives its device`, async (t) => {
    const options = { deviceScaleFactor: 2, viewport: { width: 240, height: 150 }, prepare: (page) => page.addInitScript(exposeLoss) };
    const page = await openPicture(site, t, { backend, model: pointsModel(POINTS) }, options);
    const canvases = () => page.locator("oriel-window canvas").evaluateAll((all) => all.map(({ width, height }) => [width, height]));
    assert.deepEqual(await canvases(), [[480, 300]]);

    const { framesDrawn } = await state(page);
    await animationFrames(page, 20);
    assert.equal((await state(page)).framesDrawn, framesDrawn);

    for (const z of [0, 0.5, -0.3]) {
      const { data } = await withAttributes(page, { eye: [0.05, 0, z] });
      assert.equal(data.some((value, i) => i % 4 < 3 && value > 0), z > 0, `an eye at z = ${z}`);
    }

    await withAttributes(page, { eye: EYE });
    const beforeLoss = await page.evaluate(() => (window.lose(), window.oriel.state().framesDrawn));
    const recovered = await until(page, (now, count) => now.framesDrawn > count, beforeLoss);
    assert.deepEqual([recovered.backend, recovered.error, (await canvases()).length], [backend, null, 1]);
    assertOnSightLines(await screenshot(page), { screen: FLAT, eye: EYE, points: POINTS });
  });
}

test("the built-in scenes fill the glass, and look alike on both back ends", async (t) => {
  const pictures = {};
  const scenes = ["targets", "courtyard", "diorama"];
  for (const backend of ["webgpu", "webgl"]) {
    const page = await openPicture(site, t, { backend, scene: "alignment", eye: [0.2, 0.05, 0.5] }, { viewport: { width: 240, height: 150 } });
    for (const scene of scenes) {
      // An animation's frame could be taken for the new scene's, so the eye moves too.
      (pictures[scene] ??= []).push((await withAttributes(page, { scene, eye: [0.2, 0.05, 0.6 + scenes.indexOf(scene) / 100] })).data);
    }
    await page.close();
  }
  for (const [scene, [first, second]] of Object.entries(pictures)) {
    const difference = first.reduce((sum, value, i) => sum + Math.abs(value - second[i]), 0) / first.length;
    const black = first.filter((_, i) => i % 4 === 0 && first[i] + first[i + 1] + first[i + 2] === 0).length;
    assert.ok(difference < 8, `${scene} differs by ${difference}`);
    assert.ok(black < 10, `${scene} has ${black} black pixels`);
  }
});

test("the diorama moves until a model takes its place", async (t) => {
  const page = await openPicture(site, t, { place: "room" }, { viewport: { width: 240, height: 150 } });
  await until(page, (now) => now.framesDrawn > 2);
  assertOnSightLines(await withModel(site, page, pointsModel(POINTS, 0.01)), { screen: FLAT, eye: EYE, points: POINTS });
});

for (const [offered, expected] of [
  ["both", "webgpu"],
  ["no adapter", "webgl"],
]) {
  test(`the WebGL2 module is fetched only where it is needed: ${offered}`, async (t) => {
    const fetched = [];
    const prepare = async (page) => {
      page.on("request", (request) => fetched.push(request.url()));
      if (expected === "webgl") await page.addInitScript(() => (navigator.gpu.requestAdapter = async () => null));
    };
    const page = await openPicture(site, t, { scene: "targets" }, { prepare });
    assert.equal((await state(page)).backend, expected);
    assert.equal(fetched.some((url) => url.includes("painter-webgl")), expected === "webgl");
  });
}

test("with no graphics at all, the page says so and still has an eye", async (t) => {
  const prepare = (page) =>
    page.addInitScript(() => {
      delete Navigator.prototype.gpu;
      HTMLCanvasElement.prototype.getContext = () => null;
    });
  const page = await site.open(t, { tracker: "fixed", eye: EYE }, { prepare });
  const { error, backend } = await until(page, (now) => now.error && now.eye);
  assert.match(error, /neither WebGPU nor WebGL2.*hardware acceleration/);
  assert.equal(backend, null);
  await page.getByText(/neither WebGPU nor WebGL2/).waitFor();
});
