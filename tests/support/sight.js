// The invariant, checked in screenshots: a point is drawn where the line from the eye to it meets the glass.
// Nothing here shares code or matrices with the product.
import assert from "node:assert/strict";
import { glb } from "./glb.js";

/** Point n is drawn in the nth of these. Each is told from the others by which channels are lit. */
export const COLOURS = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
  [1, 1, 0],
  [1, 0, 1],
  [0, 1, 1],
  [1, 1, 1],
];

export const add = (a, b) => a.map((value, axis) => value + b[axis]);
export const minus = (a, b) => a.map((value, axis) => value - b[axis]);
export const times = (a, factor) => a.map((value) => value * factor);
export const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];

/** A GLB of small unlit solids, symmetric about up to seven points. Show it with `place=room`. */
export function pointsModel(points, radius = 0.005) {
  const corners = [0, 1, 2].flatMap((axis) => [1, -1].map((end) => [0, 1, 2].map((i) => (i === axis ? end * radius : 0))));
  const indices = [0, 1].flatMap((x) => [2, 3].flatMap((y) => [4, 5].flatMap((z) => [x, y, z])));
  return glb({
    materials: points.map((_, index) => unlit(COLOURS[index])),
    meshes: points.map((_, material) => ({ POSITION: corners.flat(), indices, material })),
    nodes: points.map((translation, mesh) => ({ mesh, translation })),
  });
}

/** A glTF material that shows a linear colour exactly. */
export function unlit([red, green, blue, alpha = 1]) {
  const pbrMetallicRoughness = { baseColorFactor: [red, green, blue, alpha] };
  return { pbrMetallicRoughness, doubleSided: true, extensions: { KHR_materials_unlit: {} } };
}

/** Where the sight line meets a screen, as fractions of its width and height from the top left. */
export function sightLine({ lowerLeft, lowerRight, upperLeft }, eye, point) {
  const [right, down, ray] = [minus(lowerRight, lowerLeft), minus(lowerLeft, upperLeft), minus(point, eye)];
  const normal = cross(down, right);
  const met = minus(add(eye, times(ray, dot(minus(upperLeft, eye), normal) / dot(ray, normal))), upperLeft);
  return [dot(met, right) / dot(right, right), dot(met, down) / dot(down, down)];
}

/**
 * The centroid of the pixels that `weigh([r, g, b], x, y)` gives weight, in pixels from the picture's top
 * left corner, so that the first pixel's centre is (0.5, 0.5). Null if there are none.
 */
export function centroid(picture, weigh, { x = 0, y = 0, width = picture.width, height = picture.height } = {}) {
  let [total, across, down] = [0, 0, 0];
  for (let row = y; row < y + height; row++) {
    for (let column = x; column < x + width; column++) {
      const weight = weigh(pixel(picture, column, row), column, row);
      [total, across, down] = [total + weight, across + weight * (column + 0.5), down + weight * (row + 0.5)];
    }
  }
  return total > 0 ? [across / total, down / total] : null;
}

export function pixel({ data, width }, x, y) {
  const start = 4 * (Math.floor(y) * width + Math.floor(x));
  return [data[start], data[start + 1], data[start + 2]];
}

/** The centroid of point `index` of a `pointsModel`, or null. `region` is `{ x, y, width, height }`. */
export function findPoint(picture, index, region) {
  const weigh = (seen) => {
    const peak = Math.max(...seen);
    return peak > 16 && seen.every((value, channel) => value > peak / 2 === COLOURS[index][channel] > 0) ? peak : 0;
  };
  return centroid(picture, weigh, region);
}

/**
 * Asserts that each point is within `tolerance` pixels of its sight line, and returns the largest error.
 * `region` is the part of the picture that shows the whole of `screen`.
 */
export function assertOnSightLines(picture, { screen, eye, points, region, tolerance = 1 }) {
  const { x = 0, y = 0, width = picture.width, height = picture.height } = region ?? {};
  const errors = points.map((point, index) => {
    const [across, down] = sightLine(screen, eye, point);
    const [expected, seen] = [[x + across * width, y + down * height], findPoint(picture, index, region)];
    assert.ok(seen, `point ${index} is not drawn; from ${eye} it belongs at ${expected}`);
    const error = Math.hypot(...minus(seen, expected));
    assert.ok(error <= tolerance, `point ${index} is at ${seen}; from ${eye} it belongs at ${expected}`);
    return error;
  });
  return Math.max(...errors);
}
