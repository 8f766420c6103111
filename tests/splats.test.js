// Gaussian splats on both back ends, each against rays that are traced through the same Gaussians.
import assert from "node:assert/strict";
import { test } from "node:test";
import { colourFrom, deviations, gaussian, onGlass, ply, plyHeader, plyRow, psnr, splatGlb, spz, traced, turned } from "./support/gaussians.js";
import { glb } from "./support/glb.js";
import { openSection } from "./support/hub.js";
import { after, EYE, FLAT, onScreen, openPicture, rectangle, withAttributes } from "./support/picture.js";
import { add, assertOnSightLines, COLOURS, dot, minus, pixel, sightLine, times, unlit } from "./support/sight.js";
import { NEEDS_DATA, screenshot, state, until, useSite } from "./support/site.js";

const site = await useSite();
const [WIDTH, HEIGHT] = [480, 300];
/** 55° off the axis, to the right and a little above. */
const ASIDE = [0.4666, 0.1545, 0.3441];
const PAIR = [-0.032, 0.032].map((x) => add(EYE, [x, 0, 0]));

/** Shows these files, by name, in place of what was there, and takes a screenshot as soon as that counts as drawn. */
async function show(page, files) {
  const before = JSON.stringify((await state(page)).model);
  const addresses = Object.entries(files).map(([name, bytes]) => [name, site.server.put(name, bytes)]);
  await page.evaluate(async (addresses) => {
    const [[, first], ...others] = addresses;
    await window.oriel.loadModel(first);
    // Only a drop adds to a scene.
    for (const [name, address] of others) {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([await (await fetch(address)).blob()], name));
      const loaded = new Promise((resolve) => window.oriel.addEventListener("load", resolve, { once: true }));
      window.oriel.dispatchEvent(new DragEvent("drop", { dataTransfer, shiftKey: true, bubbles: true, cancelable: true }));
      await loaded;
    }
  }, addresses);
  await until(page, (now, old) => now.model && JSON.stringify(now.model) !== old, before);
  return screenshot(page);
}

/** The largest difference from `expected(pointOnGlass)` at these pixels, which must be at most 8 of 255. */
function assertColours(picture, pixels, expected, screen = FLAT) {
  const errors = pixels.map(([x, y]) => {
    const wanted = expected(onGlass(screen, [(Math.floor(x) + 0.5) / WIDTH, (Math.floor(y) + 0.5) / HEIGHT]));
    const error = Math.max(...minus(pixel(picture, x, y), wanted).map(Math.abs));
    assert.ok(error <= 8, `${pixel(picture, x, y)} at ${[x, y].map(Math.floor)} should be ${wanted.map(Math.round)}`);
    return error;
  });
  return Math.max(...errors);
}

/** The pixel at each splat's centre, and some round it. */
function around(eye, splats) {
  const offsets = [[0, 0], [5, 0], [-4, 3], [0, -6]];
  return splats.flatMap(({ centre }) => offsets.map((offset) => add(onScreen(eye, centre), offset)));
}

const farToNear = (layers) => layers.toSorted((a, b) => (a.z ?? a.centre[2]) - (b.z ?? b.centre[2]));

/** The least x from 0 to 200 at which `isInside(x)` fails, to a twentieth. */
function edge(isInside) {
  let x = 0;
  while (x < 200 && isInside(x)) x += 0.05;
  return x;
}

function bilinear(picture, [x, y], channel) {
  const [left, top] = [Math.floor(x - 0.5), Math.floor(y - 0.5)];
  const weighted = ([right, down]) =>
    pixel(picture, left + right, top + down)[channel] * Math.abs(1 - right - (x - 0.5 - left)) * Math.abs(1 - down - (y - 0.5 - top));
  return [[0, 0], [1, 0], [0, 1], [1, 1]].map(weighted).reduce((a, b) => a + b);
}

const harmonics = (count, seed) => Array.from({ length: count }, (_, nth) => [1, 2, 3].map((channel) => 0.2 * Math.sin(seed + 7 * nth * channel + channel)));

for (const backend of ["webgpu", "webgl"]) {
  test(`${backend}: splats`, async (t) => {
    const page = await openPicture(site, t, { backend, place: "room", scene: "targets" });
    const from = async (eye) => ((await state(page)).eye.every((at, axis) => Math.abs(at - eye[axis]) < 1e-6) ? screenshot(page) : withAttributes(page, { eye }));

    await t.test("centres are on their sight lines, for each eye", async (t) => {
      const points = [[-0.2, 0.04, -0.12], [0.1, 0.07, -0.05], [0.02, -0.01, 0], [0.15, -0.04, 0.06], [-0.14, -0.11, -0.03]];
      await show(page, { "points.ply": ply(points.map((point, nth) => gaussian(point, 0.002, COLOURS[nth]))) });
      const errors = [];
      const check = (picture, eye, region) => errors.push(assertOnSightLines(picture, { screen: FLAT, eye, points, region }));
      for (const eye of [ASIDE, EYE]) check(await from(eye), eye);
      const [beside, stacked] = [await withAttributes(page, { stereo: "side-by-side" }), await withAttributes(page, { stereo: "top-bottom" })];
      const rows = await withAttributes(page, { stereo: "rows" });
      PAIR.forEach((eye, side) => {
        check(beside, eye, { x: (side * WIDTH) / 2, width: WIDTH / 2 });
        check(stacked, eye, { y: (side * HEIGHT) / 2, height: HEIGHT / 2 });
        check({ ...rows, data: rows.data.map((value, at) => (Math.floor(at / 4 / WIDTH) % 2 === side ? value : 0)) }, eye);
      });
      await withAttributes(page, { stereo: "off" });
      t.diagnostic(`largest error ${Math.max(...errors).toFixed(2)} px`);
    });

    await t.test("outlines are those of the ellipsoids", async (t) => {
      const splats = [
        gaussian([-0.15, 0.03, -0.04], [0.004, 0.004, 0.014], COLOURS[0]),
        gaussian([0, -0.05, 0], [0.016, 0.005, 0.009], COLOURS[1], { turn: [[1, 2, 3], 130] }),
        gaussian([0.1, 0.04, -0.06], [0.012, 0.012, 0.003], COLOURS[2], { turn: [[3, -1, 1], 200] }),
      ];
      await show(page, { "ellipsoids.ply": ply(splats) });
      const errors = [];
      for (const eye of [EYE, ASIDE]) {
        const picture = await from(eye);
        splats.forEach((splat, channel) => {
          for (let degrees = 0; degrees < 360; degrees += 20) {
            const at = (distance) => add(onScreen(eye, splat.centre), turned([distance, 0, 0], [[0, 0, 1], degrees]));
            const wanted = edge((distance) => deviations(eye, onGlass(FLAT, [at(distance)[0] / WIDTH, at(distance)[1] / HEIGHT]), splat) < 2);
            const seen = edge((distance) => bilinear(picture, at(distance), channel) > 255 * splat.opacity * Math.exp(-2));
            errors.push(Math.abs(seen / wanted - 1));
            assert.ok(errors.at(-1) <= 0.1, `splat ${channel} from ${eye} at ${degrees}° reaches ${seen} px, and not ${wanted}`);
          }
        });
      }
      t.diagnostic(`largest error ${(100 * Math.max(...errors)).toFixed(1)}%`);
    });

    await t.test("colours blend from far to near, and follow the eye", async (t) => {
      const splats = [
        // Listed in no order, with colours outside 0 to 1, and beside strays.
        gaussian([-0.15, 0.07, -0.002], 0.012, [0.1, 0.9, 0.2], { opacity: 0.5 }),
        gaussian([-0.15, 0.07, 0], 0.012, [2.4, -0.4, 0.3], { opacity: 0.3 }),
        gaussian([-0.15, 0.07, -0.004], 0.012, [0.1, 0.2, 1], { opacity: 0.8 }),
        ...[1e5, 1e9].map((far) => gaussian([0, far, -far], 0.01, [1, 1, 1])),
        // Each is too faint for eight bits.
        ...Array.from({ length: 150 }, (_, nth) => gaussian([0, 0.07, -nth / 1e5], 0.015, [0.9, 0.3, 0.1], { opacity: 0.016 })),
        ...[3, 8, 15].map((count, nth) => gaussian([0.14 * nth - 0.14, -0.07, -0.02], 0.012, [0.5, 0.5, 0.5], { harmonics: harmonics(count, nth) })),
      ];
      await show(page, { "colours.ply": ply(splats) });
      const [probed, errors] = [[splats[0], splats[5], ...splats.slice(-3)], []];
      for (const eye of [ASIDE, EYE]) {
        errors.push(assertColours(await from(eye), around(eye, probed), (point) => traced(farToNear(splats), eye, point)));
      }
      assert.ok(Math.hypot(...minus(colourFrom(EYE, splats.at(-1)), colourFrom(ASIDE, splats.at(-1)))) > 0.2);
      t.diagnostic(`largest error ${Math.max(...errors).toFixed(1)} of 255`);

      // Close to, the two eyes of a pair see different colours.
      const [head, shiny] = [[0.14, -0.07, 0.08], splats.at(-1)];
      const pair = await withAttributes(page, { eye: head, stereo: "side-by-side" });
      const seen = [-0.032, 0.032].map((x, side) => {
        const [eye, [across, down]] = [add(head, [x, 0, 0]), onScreen(add(head, [x, 0, 0]), shiny.centre)];
        const colour = pixel(pair, (across + side * WIDTH) / 2, down);
        assert.ok(minus(colour, traced([shiny], eye, shiny.centre)).every((off) => Math.abs(off) <= 8), `eye ${side} sees ${colour}`);
        return colour;
      });
      assert.ok(Math.hypot(...minus(...seen)) > 30);
      await withAttributes(page, { eye: EYE, stereo: "off" });
    });

    await t.test("harmonics turn with their model, and linear colours blend as light", async () => {
      const [turn, translation] = [[[0, 1, 0], 90], [0.05, 0, -0.02]];
      const splats = [
        gaussian([0.01, 0, 0], 0.015, [0.02, 0.3, 0.9], { opacity: 0.6, harmonics: harmonics(3, 1).map((it) => times(it, 0.3)) }),
        gaussian([0, 0, 0], 0.015, [0.7, 0.2, 0.1], { opacity: 0.4, harmonics: harmonics(3, 2) }),
      ];
      const node = { translation, rotation: [0, Math.SQRT1_2, 0, Math.SQRT1_2] };
      const own = (point) => turned(minus(point, translation), [turn[0], -turn[1]]);
      const pixels = around(EYE, [{ centre: translation }]);
      const onBlack = await show(page, { "linear.glb": splatGlb(splats, { isLinear: true, node }) });
      assertColours(onBlack, pixels, (point) => traced(splats, own(EYE), own(point), { isLinear: true }));
      const onGrey = await withAttributes(page, { background: "#808080" });
      assertColours(onGrey, pixels, (point) => traced(splats, own(EYE), own(point), { isLinear: true, background: [0.216, 0.216, 0.216] }));
      await withAttributes(page, { background: "room" });
    });

    await t.test("a file's antialiasing flag keeps a tiny splat's light", async () => {
      // It is a fifth of a pixel across, and the filter has a variance of 0.3 square pixels.
      const [deviation, light] = [Math.exp(-8.5) * 1000, ({ data }) => data.reduce((sum, value, at) => (at % 4 === 0 ? sum + value / 255 : sum), 0)];
      for (const antialiased of [true, false]) {
        const splats = [gaussian([antialiased ? 0.0105 : 0.0205, 0.0005, 0], deviation / 1000, [1, 1, 1])];
        const wanted = 2 * Math.PI * 0.99 * (deviation ** 2 + (antialiased ? 0 : 0.3));
        const seen = light(await show(page, { "tiny.spz": spz(splats, { antialiased }) }));
        assert.ok(Math.abs(seen / wanted - 1) < 0.1, `${seen} and not ${wanted}`);
      }
    });

    await t.test("over a transparent canvas and in a fade, they keep their colours", async () => {
      const splats = [gaussian([0.03, 0, 0], 0.02, [1, 0.4, 0], { opacity: 0.6 })];
      await show(page, { "veil.ply": ply(splats) });
      await page.addStyleTag({ content: "html, body, oriel-window { background: #0000ff !important }" });
      const over = await withAttributes(page, { background: "transparent" });
      assertColours(over, [[10, 10], ...around(EYE, splats)], (point) => traced(splats, EYE, point, { background: [0, 0, 1] }));
      // The picture fades over the last 3 cm before the eye is a millimetre from the glass.
      const near = [0.03, 0, 0.016];
      const faded = await withAttributes(page, { background: "room", eye: near });
      assertColours(faded, [onScreen(near, splats[0].centre)], (point) => times(traced(splats, near, point), 0.5));
      await from(EYE);
    });

    await t.test("two models sort together, and meshes hide them and are hidden", async () => {
      const column = (x, depths, colour) => depths.map((z) => gaussian([x, 0, z], 0.012, colour, { opacity: 0.6 }));
      const reds = [-0.1, 0, 0.1].flatMap((x) => column(x, [-0.002, -0.01], [1, 0, 0]));
      const greens = [-0.1, 0, 0.1].flatMap((x) => column(x, [-0.004, -0.012], [0, 1, 0]).map((it) => ({ ...it, harmonics: harmonics(3, 0) })));
      const files = { "reds.ply": ply(reds), "greens.ply": ply(greens) };
      const check = (picture, x, sheets) =>
        assertColours(picture, around(EYE, [{ centre: [x, 0, 0] }]), (point) => traced(farToNear([...reds, ...greens, ...sheets]), EYE, point));
      check(await show(page, files), 0, []);

      const meshes = [rectangle([-0.15, -0.05], [-0.05, 0.05], -0.007, { material: 0 }), rectangle([0.05, -0.05], [0.15, 0.05], -0.007, { material: 1 })];
      const materials = [unlit([0, 0, 1]), { ...unlit([0, 0, 1, 0.5]), alphaMode: "BLEND" }];
      const mixed = await show(page, { ...files, "sheets.glb": glb({ meshes, materials, nodes: [{ mesh: 0 }, { mesh: 1 }] }) });
      check(mixed, -0.1, [{ z: -0.007, colour: [0, 0, 1], alpha: 1 }]);
      check(mixed, 0, []);
      check(mixed, 0.1, [{ z: -0.007, colour: [0, 0, 1], alpha: 0.5 }]);
    });

    await t.test("a point is picked where the splats become solid", async () => {
      const splats = [gaussian([0, 0, 0], 0.03, [1, 1, 1], { opacity: 0.1 }), gaussian([0, 0, -0.1], [0.03, 0.03, 0.001], [1, 0, 0])];
      await show(page, { "haze.ply": ply(splats) });
      const pick = (x) => page.evaluate((x) => window.oriel.positionAndNormalFromPoint(x, 150)?.position ?? null, x);
      const hit = await pick(252);
      assert.ok(Math.hypot(...minus([hit.x, hit.y, hit.z], [0.014, 0, -0.1])) < 0.001, JSON.stringify(hit));
      assert.equal(await pick(400), null);
    });
  });
}

test("two screens at an angle agree at their seam", async (t) => {
  const wall = (name, [left, near], [right, far]) => ({ name, lowerLeft: [left, -0.15, near], lowerRight: [right, -0.15, far], upperLeft: [left, 0.15, near] });
  const screens = [wall("left", [-0.34, 0.34], [0, 0]), wall("right", [0, 0], [0.34, 0.34])];
  const splats = [gaussian([-0.012, 0, -0.3], 0.03, [1, 0, 0], { opacity: 0.9 }), gaussian([0.012, 0, -0.29], 0.03, [0, 0, 1], { opacity: 0.9 })];
  // By depth along each screen's own axis, the two would be in opposite orders.
  const gaps = [[-1, 0, -1], [1, 0, -1]].map((axis) => dot(axis, minus(splats[0].centre, splats[1].centre)));
  assert.ok(gaps[0] * gaps[1] < 0);
  const [rig, model] = [site.server.put("corner.json", { version: 1, screens }), site.server.put("pair.ply", ply(splats))];
  const page = await site.open(t, { rig, model, screen: "left", place: "room", fill: "screen", tracker: "fixed", eye: EYE, ui: "off" });
  await until(page, (now) => now.model);
  const [left, right] = [await screenshot(page), await withAttributes(page, { screen: "right" })];
  assert.equal((await state(page)).screen.name, "right");
  const differences = Array.from({ length: HEIGHT }, (_, y) => minus(pixel(left, WIDTH - 1, y), pixel(right, 0, y))).flat().map(Math.abs);
  assert.ok(Math.max(...differences) <= 8, `they differ by ${Math.max(...differences)}`);
  assertColours(left, [[WIDTH - 1, HEIGHT * sightLine(screens[0], EYE, [0, 0, -0.3])[1]]], (point) => traced(splats, EYE, point), screens[0]);
  t.diagnostic(`largest difference ${Math.max(...differences)} of 255`);
});

test("a file that takes several frames to upload and sort is whole once it counts as drawn", async (t) => {
  // Most are behind the eye, and cost little to draw. The ones that are seen come first and last.
  const seen = [gaussian([0, 0, -0.01], 0.02, [1, 0, 0], { opacity: 0.6 }), gaussian([0.01, 0, -0.02], 0.02, [0, 1, 1])];
  const [count, row] = [400_000, (splat) => Buffer.from(Float32Array.from(plyRow(splat, 0)).buffer)];
  const unseen = row(gaussian([0, 0, 2], 0.001, [1, 1, 1]));
  const file = Buffer.concat([plyHeader(count, 0), row(seen[0]), Buffer.alloc((count - 2) * unseen.length, unseen), row(seen[1])]);
  const page = await openPicture(site, t, { backend: "webgl", place: "room", scene: "targets" });
  assertColours(await show(page, { "large.ply": file }), around(EYE, seen), (point) => traced(farToNear(seen), EYE, point));
});

test("an orthographic picture is the one from infinitely far away", async (t) => {
  const splats = [gaussian([0.1, 0.05, -0.4], [0.02, 0.008, 0.05], [0.5, 0.5, 0.5], { turn: [[1, 1, 0], 20], harmonics: harmonics(8, 0) })];
  const page = await openPicture(site, t, { ui: "on", eye: ASIDE, place: "room", scene: "targets" });
  await show(page, { "one.ply": ply(splats) });
  await openSection(page, "Look");
  await after(page, () => page.getByRole("combobox", { name: "Projection" }).selectOption({ label: "Orthographic" }));
  const [picture, far] = [await screenshot(page, { style: "#panels { display: none }" }), [0, 0, 1e5]];
  assertColours(picture, around(far, splats), (point) => traced(splats, far, point));
});

test("every format of the robot gives the same picture", NEEDS_DATA, async (t) => {
  // Its files have three sets of axes, so this also needs each to be stood up, and to face the same way.
  const page = await openPicture(site, t, { eye: [0.2, 0.15, 0.5], background: "black", scene: "targets" });
  const pictures = {};
  for (const name of [".ply", ".compressed.ply", ".sog", "-v3.spz", "-v4.spz", ".glb"]) {
    await show(page, { "nothing.ply": ply([gaussian([0, 0, 0], 1e-4, [0, 0, 0])]) });
    await page.evaluate((address) => window.oriel.loadModel(address), `${site.server.origin}/data/splats/playbot/playbot${name}`);
    await until(page, (now) => now.model?.splats === 8406);
    pictures[name] = await screenshot(page);
  }
  const { ".ply": first, ...others } = pictures;
  assert.ok(psnr(first, { ...first, data: first.data.map(() => 0) }) < 25, "the robot is not seen");
  for (const [name, picture] of Object.entries(others)) {
    t.diagnostic(`${name}: ${psnr(first, picture).toFixed(1)} dB`);
    assert.ok(psnr(first, picture) > 35, `${name}: ${psnr(first, picture)} dB`);
  }
});
