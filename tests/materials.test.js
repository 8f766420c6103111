// glTF's material and texture extensions, each against what optics or its format says.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { createDefaultContainer, write } from "three/addons/libs/ktx-parse.module.js";
import { glb } from "./support/glb.js";
import { EYE, LIGHT, onScreen, openPicture, rectangle, srgbFromLinear, table, withAttributes, withModel } from "./support/picture.js";
import { add, dot, findPoint, minus, pixel, times, unlit } from "./support/sight.js";
import { screenshot, state, useSite } from "./support/site.js";

const site = await useSite();

/** `extensions` are named without `KHR_materials_`. */
function material(colour, metallicFactor, roughnessFactor, extensions = {}) {
  const named = Object.entries(extensions).map(([name, fields]) => [`KHR_materials_${name}`, fields]);
  return { pbrMetallicRoughness: { baseColorFactor: colour, metallicFactor, roughnessFactor }, extensions: Object.fromEntries(named) };
}

/** Each thing is a mesh, its material, and any more fields of its node. */
function modelOf(things, more) {
  const extensionsUsed = [...new Set(things.flatMap(([, { extensions = {} }]) => Object.keys(extensions)))];
  const meshes = things.map(([mesh], index) => ({ ...mesh, material: index }));
  return glb({ meshes, materials: things.map((thing) => thing[1]), nodes: things.map(([, , node], mesh) => ({ mesh, ...node })), extensionsUsed, ...more });
}

/** Five squares stand in a row in the glass. */
const patch = (index, z = 0, more = {}) => rectangle([0.08 * index - 0.2, 0.02], [0.08 * index - 0.13, 0.09], z, more);
const patchCentre = (index) => [75 + 80 * index, 95];

function assertColour(what, seen, expected, levels = 3) {
  assert.ok(minus(seen, expected).every((off) => Math.abs(off) <= levels), `${what}: ${seen}, not ${expected}`);
}

const [WHITE, BLACK] = [[1, 1, 1, 1], [0, 0, 0, 1]];
/** It reflects nothing, so that only what is behind it is seen. */
const glass = (colour, volume) => material(colour, 0, 0, { transmission: { transmissionFactor: 1 }, specular: { specularFactor: 0 }, ...(volume && { volume }) });

/** Snell's law, for a face toward +z with an index of 1.5. */
function refracted(from, to) {
  const [x, y] = times(minus(to, from), 1 / Math.hypot(...minus(to, from)) / 1.5);
  return [x, y, -Math.sqrt(1 - x * x - y * y)];
}

for (const backend of ["webgpu", "webgl"]) {
  test(`${backend}: glass tints, absorbs and bends light, and what is clear is drawn in order and casts a lighter shadow`, async (t) => {
    const entry = [0.18, -0.08, 0];
    const [x, y, z] = add(entry, times(refracted(EYE, entry), 0.2));
    const twoSheets = {
      POSITION: [...patch(3).POSITION, ...patch(3, -0.01).POSITION],
      COLOR_0: [...Array(4).fill([1, 0, 0]), ...Array(4).fill([0, 1, 0])].flat(),
      indices: [0, 1, 2, 0, 2, 3, 4, 6, 5, 4, 7, 6],
    };
    const model = modelOf([
      [rectangle([-0.3, 0], [0.02, 0.2], -0.05), unlit([1, 1, 1])],
      [patch(0), glass([1, 0.25, 0.5, 1])],
      // The node doubles its thickness, to twice the distance.
      [patch(1), glass(WHITE, { thicknessFactor: 0.005, attenuationDistance: 0.005, attenuationColor: [0.5, 1, 0.25] }), { scale: [1, 1, 8] }],
      [twoSheets, { ...unlit([1, 1, 1, 0.5]), alphaMode: "BLEND" }],
      [rectangle([0.1, -0.14], [0.23, -0.02], 0), glass(WHITE, { thicknessFactor: 0.2 })],
      [rectangle([x - 0.004, y - 0.004], [x + 0.004, y + 0.004], z), unlit([0, 0, 1])],
    ]);
    const page = await openPicture(site, t, { backend, model });
    const picture = await screenshot(page);
    assert.deepEqual((await state(page)).modelNotes, []);
    const tinted = [1, 0.25, 0.5].map(srgbFromLinear);
    assertColour("a thin pane", pixel(picture, ...patchCentre(0)), tinted);
    assertColour("Beer's law", pixel(picture, ...patchCentre(1)), [0.25, 1, 0.0625].map(srgbFromLinear));
    assertColour("red before green", pixel(picture, ...patchCentre(3)), [127.5, 64, 0]);
    const seen = findPoint(picture, 2, { x: 330, y: 160, width: 150, height: 140 });
    assert.ok(seen && Math.hypot(...minus(seen, onScreen(EYE, entry))) < 1, `the point behind the block is at ${seen}`);

    const pair = await withAttributes(page, { stereo: "top-bottom" });
    for (const top of [0, 150]) assertColour("an eye's pane", pixel(pair, patchCentre(0)[0], top + patchCentre(0)[1] / 2), tinted);

    const [eye, blockers] = [[0, 0.3, 0.5], [-0.15, 0].map((x) => [x, 0, -0.15])];
    await withAttributes(page, { stereo: "off", eye });
    const shaded = await withModel(site, page, modelOf([
      [table([0, -0.1, -0.2], 0.25), material([0.4, 0.4, 0.4, 1], 0, 1)],
      [table(blockers[0], 0.025), material(WHITE, 0, 1)],
      [table(blockers[1], 0.025), { ...material([1, 1, 1, 0.5], 0, 1), alphaMode: "BLEND" }],
    ]));
    const under = (point) => ((pixel(shaded, ...onScreen(eye, add(point, times(LIGHT, -0.1 / LIGHT[1]))))[1] / 255 + 0.055) / 1.055) ** 2.4;
    const [full, half, none] = [...blockers, [0.12, 0, -0.15]].map(under);
    assert.ok(Math.abs((none - half) / (none - full) - 0.5) < 0.06, `the floor is ${[full, half, none]}`);
  });

  test(`${backend}: films, sheen, gloss, coats and brushed metal reflect as they should`, async (t) => {
    // Only the first face flips the wave, so green light is cancelled at a half wave of thickness and doubled at three quarters.
    const film = (waves) => ({ iridescence: { iridescenceFactor: 1, iridescenceIor: 2, iridescenceThicknessMaximum: (waves * 540) / 2 } });
    const gold = [0.5, 0.35, 0.1];
    const [far, model] = [[0, 0, 20], modelOf([
      [patch(0), material(BLACK, 0, 0.5, film(0.5))],
      [patch(1), material(BLACK, 0, 0.5, film(0.75))],
      [patch(2), material(BLACK, 0, 1, { sheen: { sheenColorFactor: [0, 0, 1], sheenRoughnessFactor: 1 }, specular: { specularFactor: 0 } })],
      [patch(3), material([...gold, 1], 1, 0.4)],
      [patch(4), material(WHITE, 1, 1, { pbrSpecularGlossiness: { diffuseFactor: BLACK, specularFactor: gold, glossinessFactor: 0.6 } })],
    ])];
    const page = await openPicture(site, t, { backend, model, eye: far });
    const picture = await screenshot(page);
    const [cancelled, doubled, cloth, metal, glossy] = [0, 1, 2, 3, 4].map((index) => pixel(picture, ...patchCentre(index)));
    assert.ok(cancelled[1] < Math.min(cancelled[0], cancelled[2]) && doubled[1] > Math.max(doubled[0], doubled[2]), `${cancelled} and ${doubled}`);
    assert.ok(cloth[2] > 60 && cloth[0] + cloth[1] === 0, `the cloth is ${cloth}`);
    assertColour("gold by specular and gloss", glossy, metal);

    const eye = add([0.05, 0.02, 0], times([-LIGHT[0], -LIGHT[1], LIGHT[2]], 0.4));
    await withAttributes(page, { eye });
    /** How bright the wall is where the light would be mirrored by a facet that is square to it, tipped in x, and tipped in y. */
    const shine = async (half, finish) => {
      const shown = await withModel(site, page, modelOf([[rectangle([-half, -half], [half, half], 0), finish]]));
      return [[0, 0, 1], [0.05, 0, 1], [0, 0.05, 1]].map((facet) => {
        const view = minus(times(facet, (2 * dot(facet, LIGHT)) / dot(facet, facet)), LIGHT);
        return pixel(shown, ...onScreen(eye, minus(eye, times(view, eye[2] / view[2]))))[0];
      });
    };
    const brushed = (anisotropyRotation) => material([0.1, 0.1, 0.1, 1], 1, 0.06, { anisotropy: { anisotropyStrength: 0.3, anisotropyRotation } });
    const coated = await shine(1, material(BLACK, 0, 1, { clearcoat: { clearcoatFactor: 1 } }));
    const [across, upward] = [await shine(2, brushed(0)), await shine(3, brushed(Math.PI / 2))];
    const glints = [coated, across, upward].map((levels) => levels.map((level) => level > 240));
    assert.deepEqual(glints, [[true, false, false], [true, true, false], [true, false, true]], [coated, across, upward].join("; "));
  });
}

/** A KTX2 file of UASTC blocks in their mode 8, which is five bits and then one colour. */
function uastc(colours) {
  const blocks = Buffer.alloc(16 * colours.length);
  colours.forEach(([red, green, blue], index) => blocks.writeUIntLE(0x17 + 32 * Buffer.from([red, green, blue, 255]).readUInt32LE(), 16 * index, 5));
  const file = { ...createDefaultContainer(), pixelWidth: 4, pixelHeight: 4 * colours.length, levelCount: 1 };
  file.levels = [{ levelData: new Uint8Array(blocks), uncompressedByteLength: blocks.length }];
  const sample = { bitOffset: 0, bitLength: 127, channelType: 0, samplePosition: [0, 0, 0, 0], sampleLower: 0, sampleUpper: 0xffffffff };
  Object.assign(file.dataFormatDescriptor[0], { colorModel: 166, texelBlockDimension: [3, 3, 0, 0], bytesPlane: [16, 0, 0, 0, 0, 0, 0, 0], samples: [sample] });
  return Buffer.from(write(file));
}

test("WebP, AVIF and UASTC textures show their colours, upright", async (t) => {
  const [above, below] = [[200, 40, 30], [20, 60, 220]];
  const sample = (name) => readFileSync(new URL(`samples/${name}`, import.meta.url));
  const images = { EXT_texture_webp: sample("flag.webp"), EXT_texture_avif: sample("flag.avif"), KHR_texture_basisu: uastc([above, above, below, below]) };
  const names = Object.keys(images);
  const shown = (_, index) => [patch(index, 0, { TEXCOORD_0: [0, 1, 1, 1, 1, 0, 0, 0] }), { ...unlit([1, 1, 1]), pbrMetallicRoughness: { baseColorTexture: { index } } }];
  const textures = names.map((name, source) => ({ extensions: { [name]: { source } } }));
  const page = await openPicture(site, t, { model: modelOf(names.map(shown), { images: Object.values(images), textures, extensionsRequired: names }) });
  const picture = await screenshot(page);
  assert.deepEqual((await state(page)).modelNotes, []);
  names.forEach((name, index) => {
    const [x, y] = patchCentre(index);
    assertColour(`${name}, above`, pixel(picture, x, y - 18), above);
    assertColour(`${name}, below`, pixel(picture, x, y + 18), below);
  });
});
