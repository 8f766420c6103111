// A point is drawn where its sight line meets the surface, whatever the surface and the warp; and projectors that
// overlap sum to an even light.
import assert from "node:assert/strict";
import { test } from "node:test";
import { glb } from "./support/glb.js";
import { drag } from "./support/moving.js";
import { after, EYE, FLAT, openPicture, rectangle, withAttributes, withModel } from "./support/picture.js";
import { add, minus, pixel, pointsModel, times, unlit } from "./support/sight.js";
import { eventually, screenshot, useSite } from "./support/site.js";
import { assertPlaced, cylinder, dome, homography, pinned, pixelOf, plane, SQUARE } from "./support/surfaces.js";

const site = await useSite();
const CANVAS = { width: 480, height: 300 };

const MONITOR = cylinder({ radius: 1, width: 0.8, height: 0.34 });
const KEYSTONE = [[0.04, 0.1], [0.97, 0.02], [0.8, 0.95], [0.17, 0.78]];
const PINNED = pinned(plane(FLAT), KEYSTONE);
const DOME = dome({ fov: 180, tilt: 20 });

const DESK_POINTS = [[-0.15, 0.08, -0.25], [0.17, 0.09, -0.1], [0.02, -0.01, 0], [0.1, -0.07, 0.06], [-0.12, -0.1, -0.15]];
const WIDE_POINTS = [...DESK_POINTS, [-0.34, 0.1, 0.02], [0.33, -0.1, 0.1]];
const DESK_EYES = [[0.21, 0.1, 0.45], [-0.16, -0.07, 0.4], [0.05, 0.3, 2.5]];
/** Beyond a dome of radius 1 and within it, on every side. */
const SKY_POINTS = [[0, 1.5, 0.1], [-1.3, 0.4, 0], [1.1, 0.5, -0.9], [0.1, 0.1, -1.4], [0.3, 0.9, 1], [-0.4, 0.45, -0.4], [-0.9, 1, 0.7]];
const DOME_EYES = [[0, 0, 0], [0.4, -0.2, 0.3], [-0.25, 0.1, 0.1]];
const ROUND_POINTS = [[0, 0.1, -0.5], [-1.4, -0.2, 0.6], [1.3, 0.2, 1.2], [-0.9, 0.15, 2], [0.7, -0.2, 2.2], [0.9, 0, -0.1]];

const loadScreens = (page, screens) =>
  after(page, () => page.evaluate((url) => window.oriel.loadRig(url), site.server.put("rig.json", { version: 1, screens, viewers: [{ eyeSpacing: 0.064 }] })));

/** A wall of one linear colour behind everything. Each level has other bounds, as `withModel` needs. */
const wall = (level) => glb({ meshes: [rectangle([-20, -20], [20, 20 + level], -1, { material: 0 })], nodes: [{ mesh: 0 }], materials: [unlit([level, level, level])] });

const LEFT_EDGES = [-0.95, -0.15];

/** Two projectors that light 1.1 m each of a wall that is 1.9 m wide, from the two halves of one window. */
function projectors(blend, pins = [SQUARE, SQUARE], radius) {
  const onWall = (x, y) => (radius ? [radius * Math.sin(x / radius), y, radius * (1 - Math.cos(x / radius))] : [x, y, 0]);
  return LEFT_EDGES.map((left, index) => ({
    name: `projector ${index}`,
    lowerLeft: onWall(left, -0.4),
    lowerRight: onWall(left + 1.1, -0.4),
    upperLeft: onWall(left, 0.4),
    radius,
    window: "desktop",
    viewport: [index / 2, 0, 0.5, 1],
    warp: { corners: pins[index] },
    blend,
  }));
}

/** The light that projectors of gamma 2.2 put on points all over that wall. Their black is this share of their white. */
function lightOnWall(picture, screens, black = 0) {
  const rasters = screens.map(({ viewport, warp }, index) => {
    const pin = homography(SQUARE, warp.corners);
    return ([x, y]) => {
      const place = pin([(x - LEFT_EDGES[index]) / 1.1, (y + 0.4) / 0.8]);
      if (place.some((share) => share < 0 || share > 1)) return 0;
      // A lens spreads each pixel over its neighbours.
      const [column, row] = minus(pixelOf(place, { x: viewport[0] * 480, width: 240, height: 300 }), [0.5, 0.5]);
      const tent = (dx, dy) => Math.abs((1 - dx - (column % 1)) * (1 - dy - (row % 1)));
      const within = (at) => Math.min(Math.max(at, viewport[0] * 480), viewport[0] * 480 + 239);
      const light = SQUARE.reduce((sum, [dx, dy]) => sum + tent(dx, dy) * (pixel(picture, within(column + dx), row + dy)[1] / 255) ** 2.2, 0);
      return black + (1 - black) * light;
    };
  });
  const points = Array.from({ length: 184 * 19 }, (_, index) => [-0.915 + 0.01 * (index % 184), -0.36 + 0.04 * Math.floor(index / 184)]);
  return points.map((point) => rasters[0](point) + rasters[1](point));
}

const furthestFrom = (expected, values) => Math.max(...values.map((value) => Math.abs(value / expected - 1)));

for (const backend of ["webgpu", "webgl"]) {
  test(`${backend}: points are on their sight lines on a 1000R monitor, through a corner pin, in a dome and round a ring`, async (t) => {
    const page = await openPicture(site, t, { backend, screen: MONITOR.screen, model: pointsModel(WIDE_POINTS, 0.007) });
    async function check(name, surface, eyes, points, region) {
      const errors = [];
      for (const eye of eyes) errors.push(assertPlaced(await withAttributes(page, { eye }), surface, eye, points, region));
      t.diagnostic(`${name}: largest error ${Math.max(...errors).toFixed(2)} px`);
    }
    await check("1000R", MONITOR, DESK_EYES, WIDE_POINTS);
    await loadScreens(page, [PINNED.screen]);
    await check("corner pin", PINNED, DESK_EYES, DESK_POINTS);

    await loadScreens(page, [DOME.screen]);
    await withModel(site, page, pointsModel(SKY_POINTS, 0.035));
    await check("dome", DOME, DOME_EYES, SKY_POINTS, { x: 90, width: 300 });
    const panorama = dome({ fov: 360, tilt: 90, projection: "equirectangular" });
    await loadScreens(page, [panorama.screen]);
    await check("equirectangular", panorama, [[0.2, -0.2, 0.3]], SKY_POINTS.slice(0, 3));

    const ring = pinned(cylinder({ radius: 1, width: 5.8, height: 1.2 }), [[1, 0.2], [0, 0.25], [0.02, 0.7], [0.97, 0.8]]);
    await loadScreens(page, [ring.screen]);
    await withModel(site, page, pointsModel(ROUND_POINTS, 0.04));
    await check("mirrored ring", ring, [[0, 0, 1], [0.35, 0.1, 0.8]], ROUND_POINTS);
  });

  test(`${backend}: each stereo eye is warped by itself`, async (t) => {
    const surface = pinned(MONITOR, KEYSTONE);
    const page = await openPicture(site, t, { backend, screen: surface.screen, model: pointsModel(DESK_POINTS, 0.012) });
    const [beside, stacked] = [await withAttributes(page, { stereo: "side-by-side" }), await withAttributes(page, { stereo: "top-bottom" })];
    const [rows, anaglyph] = [await withAttributes(page, { stereo: "rows" }), await withAttributes(page, { stereo: "anaglyph" })];
    await withAttributes(page, { stereo: "off" });
    const polarised = await loadScreens(page, ["left", "right"].map((eye, side) => ({ ...surface.screen, name: eye, eye, window: "both", viewport: [side / 2, 0, 0.5, 1], blend: {} })));
    for (const side of [0, 1]) {
      const eye = add(EYE, [0.064 * side - 0.032, 0, 0]);
      const own = { ...rows, data: rows.data.map((value, at) => (Math.floor(at / 4 / 480) % 2 === side ? value : 0)) };
      for (const halves of [beside, polarised]) assertPlaced(halves, surface, eye, DESK_POINTS, { x: 240 * side, width: 240 });
      assertPlaced(stacked, surface, eye, DESK_POINTS, { y: 150 * side, height: 150 });
      assertPlaced(own, surface, eye, DESK_POINTS);
      assert.deepEqual(pixel(polarised, ...pixelOf(surface.place(eye, DESK_POINTS[1]), { x: 240 * side, width: 240, height: 300 })), [0, 255, 0]);
      // The magenta point is red for the left eye and blue for the right.
      const mixed = pixel(anaglyph, ...pixelOf(surface.place(eye, DESK_POINTS[4]), CANVAS));
      assert.ok(mixed[2 * side] > 150 && mixed[2 - 2 * side] < 50, `${mixed}`);
    }
  });

  test(`${backend}: two overlapping projectors of gamma 2.2 sum to an even grey, and an even black`, async (t) => {
    const keystoned = projectors({}, [KEYSTONE, [[0.1, 0.03], [0.9, 0.12], [0.98, 0.9], [0.03, 0.97]]]);
    const page = await openPicture(site, t, { backend, screen: keystoned[0], eye: [0.3, 0.1, 2], model: wall(0.5) });
    const alone = await screenshot(page);
    assert.deepEqual([pixel(alone, 120, 150), pixel(alone, 10, 20), pixel(alone, 300, 150)], [[188, 188, 188], [0, 0, 0], [0, 0, 0]]);
    const edge = Array.from({ length: 100 }, (_, x) => Array.from({ length: 80 }, (_, y) => pixel(alone, 60 + x, y)[0]).find((value) => value > 0));
    assert.ok(new Set(edge).size > 20, "the slanted edge is smooth");

    const ramped = projectors().map((screen, index) => ({ ...screen, blend: { edges: { [["right", "left"][index]]: 0.3 / 1.1 } } }));
    for (const screens of [keystoned, ramped, projectors({}, [SQUARE, KEYSTONE], 1.5)]) {
      const error = furthestFrom((188 / 255) ** 2.2, lightOnWall(await loadScreens(page, screens), screens));
      t.diagnostic(`grey is even within ${(100 * error).toFixed(2)}%`);
      assert.ok(error < 0.02, `${error}`);
    }

    await withModel(site, page, wall(0));
    const lifted = projectors({ blackLevel: 0.01 });
    assert.ok(furthestFrom(0.02, lightOnWall(await loadScreens(page, lifted), lifted, 0.01)) < 0.03);
  });
}

test("a viewport alone changes no pixel, and a grid moves the picture by its offsets", async (t) => {
  const page = await openPicture(site, t, { model: pointsModel(DESK_POINTS, 0.007) });
  const [plain, passed] = [await screenshot(page), await loadScreens(page, [{ ...FLAT, viewport: [0, 0, 1, 1] }])];
  // An edge that passes through one of a pixel's four samples may fall on either side of it.
  assert.ok(plain.data.filter((value, at) => Math.abs(value - passed.data[at]) > 1).length < 40);

  const bow = ([across, up]) => [0.05 * up, 0.4 * across * (1 - across) * up];
  const grid = [0, 0.5, 1].map((up) => [0, 0.5, 1].map((across) => bow([across, up])));
  const bowed = { place: (eye, point) => add(PINNED.place(eye, point), bow(plane(FLAT).place(eye, point))) };
  assertPlaced(await loadScreens(page, [{ ...FLAT, warp: { corners: KEYSTONE, grid } }]), bowed, EYE, DESK_POINTS);
});

test("a window shows its own part of a curved monitor", async (t) => {
  const [eye, points, monitor] = [[0.1, 0, 0.7], [[-0.3, 0.02, -0.1], [-0.2, -0.05, 0.05]], { width: 960, height: 480 }];
  const page = await openPicture(site, t, { eye, fill: "window", model: pointsModel(points, 0.007) }, { screen: monitor });
  // The middle of a flat screen shows where the window lies on the monitor.
  const middle = await page.evaluate(() => window.oriel.project([0, 0, 0]));
  const place = (...line) => {
    const [x, y] = pixelOf(MONITOR.place(...line), { x: middle.x - 480, y: middle.y - 240, ...monitor });
    return [x / CANVAS.width, 1 - y / CANVAS.height];
  };
  assertPlaced(await loadScreens(page, [MONITOR.screen]), { place }, eye, points);
});

test("a dome fades only where the eye comes near it, and from outside its far side is seen", async (t) => {
  const sky = pointsModel([[0, 0, 0]], 9);
  const page = await openPicture(site, t, { screen: dome({ fov: 180, tilt: 0 }).screen, eye: [0, 0, 0], model: sky });
  const reds = (picture) => [240, 150, 330].map((x) => pixel(picture, x, 150)[0]);
  const inside = await screenshot(page);
  assert.deepEqual([reds(inside), pixel(inside, 100, 10)], [[255, 255, 255], [0, 0, 0]]);
  const [near, ...sides] = reds(await withAttributes(page, { eye: [0, 0.984, 0] }));
  assert.ok(Math.abs(near - 128) < 4 && sides.every((red) => red === 255), `${near}, ${sides}`);
  assert.deepEqual(reds(await withAttributes(page, { eye: [0, 1, 0] })), [0, 255, 255]);
  assert.deepEqual(reds(await withAttributes(page, { eye: [3, 0, 0] })), [255, 255, 0]);
});

test("picking, hotspots and dragging follow the warp and the curve", async (t) => {
  for (const [surface, eye, points, size, region] of [
    [pinned(MONITOR, KEYSTONE), DESK_EYES[0], WIDE_POINTS, 0.012, CANVAS],
    [DOME, DOME_EYES[1], SKY_POINTS, 0.05, { x: 90, width: 300, height: 300 }],
  ]) {
    const page = await openPicture(site, t, { screen: surface.screen, eye, model: pointsModel(points, size) });
    for (const point of points) {
      const at = pixelOf(surface.place(eye, point), region);
      const ask = ([point, at]) => JSON.stringify([window.oriel.project(point), window.oriel.positionAndNormalFromPoint(...at)]);
      const [{ x, y }, { position }] = JSON.parse(await page.evaluate(ask, [point, at]));
      assert.ok(Math.hypot(...minus([x, y], at)) < 0.01, `${point} is projected to ${[x, y]}, not ${at}`);
      const [picked, ahead] = [Object.values(position), point].map((it) => minus(it, eye)).map((ray) => times(ray, 1 / Math.hypot(...ray)));
      assert.ok(Math.hypot(...minus(picked, ahead)) < 1e-4 && Math.hypot(...minus(Object.values(position), point)) <= size);
    }
    assert.equal(await page.evaluate(() => window.oriel.positionAndNormalFromPoint(3, 3)), null);

    const from = pixelOf(surface.place(eye, points[4]), region).map(Math.round);
    const to = add(from, [-35, 15]);
    const grip = await page.evaluate((at) => JSON.parse(JSON.stringify(window.oriel.positionAndNormalFromPoint(...at).position)), from);
    await drag(page, from, to);
    await eventually(async () => {
      const { x, y } = await page.evaluate((grip) => window.oriel.project(grip), grip);
      assert.ok(Math.hypot(...minus([x, y], to)) < 0.1, `the grip is at ${[x, y]}, not ${to}`);
    });
  }
});
