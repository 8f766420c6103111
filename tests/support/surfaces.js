// Sight lines through curved screens and corner pins. Nothing here shares code or matrices with the product.
// Places are fractions from the lower left.
import assert from "node:assert/strict";
import { add, dot, findPoint, minus, sightLine, times } from "./sight.js";

const RADIANS = Math.PI / 180;

/** Where the line from the eye through a point leaves the region in which `isInside` holds, by bisection. */
function leave(eye, point, isInside) {
  const at = (steps) => add(eye, times(minus(point, eye), steps));
  // An eye may be outside, so it starts from the last step that is within.
  let inner = Array.from({ length: 2000 }, (_, step) => step / 100).findLast((steps) => isInside(at(steps)));
  for (let step = 0.005; step > 1e-12; step /= 2) if (isInside(at(inner + step))) inner += step;
  return at(inner);
}

/** An upright cylinder whose middle is at the origin. `width` is along the arc, as monitors are sold. */
export function cylinder({ radius, width, height }) {
  const half = Math.min(width / 2 / radius, Math.PI / 2);
  const [x, z] = [radius * Math.sin(half), radius * (1 - Math.cos(half))];
  const corners = { lowerLeft: [-x, -height / 2, z], lowerRight: [x, -height / 2, z], upperLeft: [-x, height / 2, z] };
  const place = (eye, point) => {
    const met = leave(eye, point, ([x, , z]) => Math.hypot(x, z - radius) < radius);
    return [0.5 + (radius * Math.atan2(met[0], radius - met[2])) / width, 0.5 + met[1] / height];
  };
  return { screen: { name: "curved", ...corners, radius, arc: half === Math.PI / 2 ? width / radius / RADIANS : undefined }, place };
}

/** A sphere of radius 1 about the origin. */
export function dome({ fov, tilt, projection }) {
  const zenith = [0, Math.cos(tilt * RADIANS), -Math.sin(tilt * RADIANS)];
  const front = [0, -Math.sin(tilt * RADIANS), -Math.cos(tilt * RADIANS)];
  const place = (eye, point) => {
    const met = leave(eye, point, (at) => Math.hypot(...at) < 1);
    const [fromZenith, azimuth] = [Math.acos(dot(met, zenith)) / RADIANS, Math.atan2(met[0], dot(met, front))];
    if (projection === "equirectangular") return [0.5 + azimuth / RADIANS / fov, 1 - fromZenith / 180];
    return add([0.5, 0.5], times([Math.sin(azimuth), -Math.cos(azimuth)], fromZenith / fov));
  };
  return { screen: { name: "dome", lowerLeft: [-1, -1, 0], lowerRight: [1, -1, 0], upperLeft: [-1, 1, 0], dome: { fov, tilt, projection } }, place };
}

export function plane(screen) {
  return { screen, place: (eye, point) => sightLine(screen, eye, point).map((share, axis) => (axis ? 1 - share : share)) };
}

/** The projective map that takes four points to four others, by Gauss–Jordan elimination of its eight equations. */
export function homography(from, to) {
  const rows = from.flatMap(([x, y], index) => {
    const [u, v] = to[index];
    return [[x, y, 1, 0, 0, 0, -u * x, -u * y, u], [0, 0, 0, x, y, 1, -v * x, -v * y, v]];
  });
  for (let column = 0; column < 8; column++) {
    rows.push(...rows.splice(column).sort((a, b) => Math.abs(b[column]) - Math.abs(a[column])));
    const pivot = times(rows[column], 1 / rows[column][column]);
    rows.forEach((row, index) => (rows[index] = index === column ? pivot : minus(row, times(pivot, row[column]))));
  }
  const [a, b, c, d, e, f, g, h] = rows.map((row) => row[8]);
  return ([x, y]) => times([a * x + b * y + c, d * x + e * y + f], 1 / (g * x + h * y + 1));
}

export const SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]];

/** The same surface behind a corner pin. */
export function pinned({ screen, place }, corners) {
  const pin = homography(SQUARE, corners);
  return { screen: { ...screen, warp: { corners } }, place: (eye, point) => pin(place(eye, point)) };
}

/** In pixels from the top left, for the `region` of a picture that is the screen's viewport. */
export function pixelOf([across, up], { x = 0, y = 0, width, height }) {
  return [x + across * width, y + (1 - up) * height];
}

/** Asserts that each point of a `pointsModel` is within a pixel of where `place` puts it, and returns the largest error. */
export function assertPlaced(picture, { place }, eye, points, region) {
  const errors = points.map((point, index) => {
    const [expected, seen] = [pixelOf(place(eye, point), { ...picture, ...region }), findPoint(picture, index, region)];
    assert.ok(seen, `point ${index} is not drawn; from ${eye} it belongs at ${expected}`);
    const error = Math.hypot(...minus(seen, expected));
    assert.ok(error <= 1, `point ${index} is at ${seen}; from ${eye} it belongs at ${expected}`);
    return error;
  });
  return Math.max(...errors);
}
