// A wall at z = 0, projectors that throw screenshots onto it, and a camera that photographs it.
import { random } from "./faces.js";
import { seenFrom } from "./markers.js";
import { minus, pixel } from "./sight.js";

/** At `position`, aimed at `aim` on the wall, where its picture of 16:9 is about `width` wide. */
export function pinhole(position, aim, width, roll = 0) {
  const forward = minus([...aim, 0], position);
  const { point, direction } = seenFrom({ position, forward, up: [roll, 1, 0] });
  const scale = Math.hypot(...forward) / width;
  const axes = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(direction);
  const origin = point([0, 0, 0]);
  return {
    /** From the wall to fractions of its picture, from the lower left. */
    sees(x, y) {
      const along = (axis) => origin[axis] + x * axes[0][axis] + y * axes[1][axis];
      const depth = along(2) / scale;
      return [0.5 + along(0) / depth, 0.5 - (along(1) / depth) * (16 / 9)];
    },
    /** And back. */
    lands(u, v) {
      const [right, down] = [(u - 0.5) / scale, ((0.5 - v) * (9 / 16)) / scale];
      const along = (axis) => axes[axis][0] * right + axes[axis][1] * down + axes[axis][2];
      const reach = -position[2] / along(2);
      return [position[0] + along(0) * reach, position[1] + along(1) * reach];
    },
  };
}

const SIZE = [1280, 720];

/** The camera's barrel distortion: how much further out a point is than it seems. */
const stretch = (u, v) => 1 + 0.2 * ((u - 0.5) ** 2 + ((v - 0.5) * (9 / 16)) ** 2);

/** The pixel of a photo that shows a point of the wall. */
export function pixelOf(camera, [x, y]) {
  const ideal = camera.sees(x, y);
  let seen = ideal;
  for (let step = 0; step < 20; step++) seen = ideal.map((at) => 0.5 + (at - 0.5) / stretch(...seen));
  return [seen[0] * SIZE[0] - 0.5, (1 - seen[1]) * SIZE[1] - 0.5];
}

/** `picture` is a screenshot of a window that `projectors` share in equal columns. */
export function photograph(camera, projectors, picture) {
  const [[width, height], noise, wide] = [SIZE, random(1), picture.width / projectors.length];
  const data = new Uint8ClampedArray(width * height * 4).fill(255);
  const lit = Float32Array.from({ length: picture.width * picture.height }, (_, at) => {
    return (pixel(picture, at % picture.width, Math.floor(at / picture.width))[1] / 255) ** 2;
  });
  /** Between the screenshot's pixels, as a projector that is a little out of focus has it. */
  const signal = (column, [u, v]) => {
    const [x, y] = [u * wide - 0.5, (1 - v) * picture.height - 0.5];
    if (x < 0 || y < 0 || x >= wide - 1 || y >= picture.height - 1) return 0;
    const [at, across, down] = [Math.floor(y) * picture.width + column * wide + Math.floor(x), x % 1, y % 1];
    const row = (at) => lit[at] * (1 - across) + lit[at + 1] * across;
    return row(at) * (1 - down) + row(at + picture.width) * down;
  };
  for (let at = 0; at < width * height; at++) {
    const [u, v] = [((at % width) + 0.5) / width, 1 - (Math.floor(at / width) + 0.5) / height];
    const [x, y] = camera.lands(0.5 + (u - 0.5) * stretch(u, v), 0.5 + (v - 0.5) * stretch(u, v));
    let light = 0.05;
    for (let column = 0; column < projectors.length; column++) light += 0.6 * signal(column, projectors[column].sees(x, y));
    data.fill(Math.sqrt(light) * 255 + (noise() - 0.5) * 10, 4 * at, 4 * at + 3);
  }
  return { width, height, data };
}

/** Where a corner pin puts a place of the picture, by Heckbert's formulae for a square to a quadrilateral. */
export function pinned([a, b, c, d], [u, v]) {
  const [sum, one, other] = [minus(minus(a, b), minus(d, c)), minus(b, c), minus(d, c)];
  const cross = (p, q) => p[0] * q[1] - p[1] * q[0];
  const [g, h] = [cross(sum, other) / cross(one, other), cross(one, sum) / cross(one, other)];
  return [0, 1].map((i) => ((b[i] - a[i] + g * b[i]) * u + (d[i] - a[i] + h * d[i]) * v + a[i]) / (g * u + h * v + 1));
}
