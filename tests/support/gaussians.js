// Writes files of Gaussian splats, and works out what they should look like by tracing rays through them.
// Nothing here shares code or matrices with the product, and nothing is projected.
import { gzipSync } from "node:zlib";
import { glb } from "./glb.js";
import { srgbFromLinear } from "./picture.js";
import { add, dot, minus, times } from "./sight.js";

const C0 = 0.5 / Math.sqrt(Math.PI);

/** `turn` is an axis and degrees. `harmonics` are up to 15 coefficients, each `[r, g, b]`. */
export function gaussian(centre, scale, colour, { opacity = 0.99, turn = [[0, 0, 1], 0], harmonics = [] } = {}) {
  return { centre, scale: Array.isArray(scale) ? scale : [scale, scale, scale], colour, opacity, turn, harmonics };
}

const unit = (vector) => times(vector, 1 / Math.hypot(...vector));
const radians = (degrees) => (degrees * Math.PI) / 180;
/** x, y, z and then w. */
const quaternion = ([axis, degrees]) => [...times(unit(axis), Math.sin(radians(degrees / 2))), Math.cos(radians(degrees / 2))];
const dc = (colour) => colour.map((value) => (value - 0.5) / C0);

/** By Rodrigues's formula. */
export function turned(vector, [axis, degrees]) {
  const [[a, b, c], [x, y, z], cos] = [unit(axis), vector, Math.cos(radians(degrees))];
  const aside = times([b * z - c * y, c * x - a * z, a * y - b * x], Math.sin(radians(degrees)));
  return add(add(times(vector, cos), aside), times([a, b, c], dot([a, b, c], vector) * (1 - cos)));
}

/** The header of a 3DGS PLY whose rows are as `plyRow` gives them. */
export function plyHeader(count, coefficients) {
  const numbered = (name, length) => Array.from({ length }, (_, index) => `${name}_${index}`);
  const names = ["x", "y", "z", ...numbered("f_dc", 3), ...numbered("f_rest", 3 * coefficients), "opacity", ...numbered("scale", 3), ...numbered("rot", 4)];
  const lines = ["ply", "format binary_little_endian 1.0", `element vertex ${count}`, ...names.map((name) => `property float ${name}`), "end_header\n"];
  return Buffer.from(lines.join("\n"));
}

export function plyRow({ centre, scale, colour, opacity, turn, harmonics }, coefficients) {
  const rest = [0, 1, 2].flatMap((channel) => Array.from({ length: coefficients }, (_, nth) => harmonics[nth]?.[channel] ?? 0));
  const [x, y, z, w] = quaternion(turn);
  return [...centre, ...dc(colour), ...rest, Math.log(opacity / (1 - opacity)), ...scale.map(Math.log), w, x, y, z];
}

export function ply(splats) {
  const coefficients = splats.reduce((most, { harmonics }) => Math.max(most, harmonics.length), 0);
  const rows = Float32Array.from(splats.flatMap((splat) => plyRow(splat, coefficients)));
  return Buffer.concat([plyHeader(splats.length, coefficients), Buffer.from(rows.buffer)]);
}

/** SPZ 2, for splats that are not turned and have no harmonics. Scales are rounded by up to 3%. */
export function spz(splats, { antialiased }) {
  const header = Buffer.concat([Buffer.from(Uint32Array.of(0x5053474e, 2, splats.length).buffer), Buffer.of(0, 16, antialiased ? 1 : 0, 0)]);
  const bytes = (values) => Buffer.from(splats.flatMap(values).map(Math.round));
  const fixed = (value) => [0, 8, 16].map((shift) => (Math.round(value * 2 ** 16) >> shift) & 255);
  return gzipSync(
    Buffer.concat([
      header,
      bytes(({ centre }) => centre.flatMap(fixed)),
      bytes(({ opacity }) => 255 * opacity),
      bytes(({ colour }) => dc(colour).map((value) => 255 * (0.5 + 0.15 * value))),
      bytes(({ scale }) => scale.map((value) => 16 * (Math.log(value) + 10))),
      bytes(() => [127.5, 127.5, 127.5]),
    ]),
  );
}

/** glTF's `KHR_gaussian_splatting`, at a node with these fields. */
export function splatGlb(splats, { isLinear = false, node = {} } = {}) {
  const NAME = "KHR_gaussian_splatting";
  const more = (accessor) => {
    const stream = (width, values) => accessor(splats.flatMap(values), width);
    const attributes = {
      POSITION: stream(3, ({ centre }) => centre),
      [`${NAME}:ROTATION`]: stream(4, ({ turn }) => quaternion(turn)),
      [`${NAME}:SCALE`]: stream(3, ({ scale }) => scale),
      [`${NAME}:OPACITY`]: stream(1, ({ opacity }) => opacity),
      [`${NAME}:SH_DEGREE_0_COEF_0`]: stream(3, ({ colour }) => dc(colour)),
    };
    splats[0].harmonics.forEach((_, nth) => {
      const degree = Math.floor(Math.sqrt(nth + 1));
      attributes[`${NAME}:SH_DEGREE_${degree}_COEF_${nth + 1 - degree ** 2}`] = stream(3, ({ harmonics }) => harmonics[nth]);
    });
    const extension = { kernel: "ellipse", colorSpace: isLinear ? "lin_rec709_display" : "srgb_rec709_display" };
    return { extensionsUsed: [NAME], meshes: [{ primitives: [{ attributes, mode: 0, extensions: { [NAME]: extension } }] }] };
  };
  return glb({ meshes: [], nodes: [{ mesh: 0, ...node }], more });
}

/** The real spherical harmonic, from the associated Legendre polynomials with the Condon–Shortley phase. */
function harmonic(degree, order, [x, y, z]) {
  const [m, factorial] = [Math.abs(order), (n) => (n > 1 ? n * factorial(n - 1) : 1)];
  const legendre = (l) => {
    if (l < m) return 0;
    if (l === m) return (factorial(2 * m) / factorial(m)) * (-Math.hypot(x, y) / 2) ** m;
    return ((2 * l - 1) * z * legendre(l - 1) - (l + m - 1) * legendre(l - 2)) / (l - m);
  };
  const round = order === 0 ? 1 : Math.SQRT2 * (order > 0 ? Math.cos : Math.sin)(m * Math.atan2(y, x));
  return Math.sqrt(((2 * degree + 1) * factorial(degree - m)) / (4 * Math.PI * factorial(degree + m))) * legendre(degree) * round;
}

export function colourFrom(eye, { centre, colour, harmonics }) {
  const term = (coefficient, nth) => {
    const degree = Math.floor(Math.sqrt(nth + 1));
    return times(coefficient, harmonic(degree, nth + 1 - degree * (degree + 1), unit(minus(centre, eye))));
  };
  return harmonics.map(term).reduce(add, colour).map((value) => Math.max(value, 0));
}

/** How near the line from `eye` through `point` comes to a splat's centre, in its standard deviations. */
export function deviations(eye, point, { centre, scale, turn: [axis, degrees] }) {
  const own = (vector) => turned(vector, [axis, -degrees]).map((value, nth) => value / scale[nth]);
  const [start, along] = [own(minus(eye, centre)), unit(own(minus(point, eye)))];
  return Math.hypot(...minus(start, times(along, dot(start, along))));
}

/** The point of a screen at these fractions of its width and height from the top left. */
export function onGlass({ lowerLeft, lowerRight, upperLeft }, [across, down]) {
  return add(upperLeft, add(times(minus(lowerRight, lowerLeft), across), times(minus(lowerLeft, upperLeft), down)));
}

/**
 * The colour from 0 to 255 along the line from `eye` through `point`. `layers` are from far to near: splats, or
 * `{ colour, alpha }` for a sheet that covers everything.
 */
export function traced(layers, eye, point, { isLinear = false, background = [0, 0, 0] } = {}) {
  const over = (behind, layer) => {
    const alpha = layer.alpha ?? layer.opacity * Math.exp(-0.5 * deviations(eye, point, layer) ** 2);
    return add(times(behind, 1 - alpha), times(layer.centre ? colourFrom(eye, layer) : layer.colour, alpha));
  };
  return layers.reduce(over, background).map((value) => Math.min(255, isLinear ? srgbFromLinear(value) : 255 * value));
}

/** The peak signal-to-noise ratio of two screenshots, in decibels. */
export function psnr(a, b) {
  const squares = a.data.reduce((sum, value, at) => (at % 4 < 3 ? sum + (value - b.data[at]) ** 2 : sum), 0);
  return 10 * Math.log10((255 ** 2 * 3 * a.width * a.height) / squares);
}
