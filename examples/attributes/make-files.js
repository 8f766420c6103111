// Writes the teapot, the panorama and the photo that the examples show: `node examples/attributes/make-files.js`.
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { PNG } from "pngjs";
import { TeapotGeometry } from "three/addons/geometries/TeapotGeometry.js";
import { glb } from "../../tests/support/glb.js";

const write = (name, bytes) => writeFileSync(new URL(name, import.meta.url), bytes);

function teapot() {
  const part = (isLid) => {
    const { attributes, index } = new TeapotGeometry(0.06, 6, !isLid, isLid, !isLid);
    return { POSITION: [...attributes.position.array], NORMAL: [...attributes.normal.array], indices: [...index.array], material: 0 };
  };
  const glaze = (name, colour, metallicFactor, roughnessFactor) => ({
    name,
    doubleSided: true,
    pbrMetallicRoughness: { baseColorFactor: [...colour, 1], metallicFactor, roughnessFactor },
  });
  const materials = [glaze("Celadon", [0.2, 0.45, 0.38], 0, 0.2), glaze("Copper", [0.95, 0.54, 0.38], 1, 0.25), glaze("Clay", [0.42, 0.12, 0.06], 0, 0.8)];
  const mappings = materials.map((_, material) => ({ material, variants: [material] }));
  return glb({
    materials,
    meshes: [part(false), part(true)].map((mesh) => ({ ...mesh, extensions: { KHR_materials_variants: { mappings } } })),
    nodes: [{ mesh: 0 }, { mesh: 1 }],
    extensionsUsed: ["KHR_materials_variants"],
    extensions: { KHR_materials_variants: { variants: materials.map(({ name }) => ({ name })) } },
    more(accessor) {
      const lift = (name, times, heights) => ({
        name,
        samplers: [{ input: accessor(times, 1), output: accessor(heights.flatMap((height) => [0, height, 0]), 3) }],
        channels: [{ sampler: 0, target: { node: 1, path: "translation" } }],
      });
      return { animations: [lift("Rest", [0], [0]), lift("Boil", [0, 0.12, 0.24, 0.34, 0.44, 1.2], [0, 0.012, 0, 0.006, 0, 0])] };
    },
  });
}

/** A low sun over hills, in Radiance's format. */
function dusk(width = 256, height = 128) {
  const mix = (a, b, share) => a.map((value, index) => value + (b[index] - value) * Math.min(Math.max(share, 0), 1));
  const pixels = Array.from({ length: width * height }, (_, index) => {
    const [around, up] = [(2 * Math.PI * ((index % width) + 0.5)) / width, Math.PI * (0.5 - (Math.floor(index / width) + 0.5) / height)];
    const fromSun = Math.hypot(around - 2.3, up - 0.2);
    const sky = mix(mix([1.3, 0.62, 0.3], [0.35, 0.3, 0.5], up * 3), [0.08, 0.14, 0.4], up - 0.3);
    const lit = sky.map((value, channel) => value + [1, 0.7, 0.4][channel] * (90 * Math.exp(-((fromSun / 0.06) ** 2)) + Math.exp(-fromSun * 2.5)));
    const ridge = 0.03 * Math.sin(5 * around) + 0.02 * Math.sin(11 * around + 1) - 0.04;
    const colour = mix(mix([0.22, 0.14, 0.15], [0.06, 0.06, 0.05], -up * 3), lit, (up - ridge) / 0.03);
    const exponent = Math.floor(Math.log2(Math.max(...colour))) + 1;
    return [...colour.map((value) => Math.floor((256 * value) / 2 ** exponent)), exponent + 128];
  });
  return Buffer.concat([Buffer.from(`#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y ${height} +X ${width}\n`), Buffer.from(pixels.flat())]);
}

/** Ridges one behind another, under a low sun. In the map, near is light. */
function hills(isMap) {
  const picture = new PNG({ width: 960, height: 640 });
  const crest = (x, ridge) => 250 + 85 * ridge + (30 + 8 * ridge) * Math.sin(x / (70 + 35 * ridge) + 2 * ridge) + 9 * Math.sin(x / 23 + ridge);
  const ridges = [[150, 130, 170], [105, 100, 150], [60, 80, 110], [25, 55, 60]];
  for (let pixel = 0; pixel < picture.width * picture.height; pixel++) {
    const [x, y] = [pixel % picture.width, Math.floor(pixel / picture.width)];
    const ridge = ridges.findLastIndex((_, ridge) => y > crest(x, ridge));
    const sky = Math.hypot(x - 620, y - 190) < 55 ? [255, 245, 210] : [150 + y / 3, 170 + y / 8, 220 - y / 5];
    picture.data.set([...(isMap ? Array(3).fill(63 * (ridge + 1)) : (ridges[ridge] ?? sky)), 255], 4 * pixel);
  }
  return PNG.sync.write(picture, { colorType: isMap ? 0 : 2, deflateStrategy: 0 });
}

write("hills.png", hills(false));
write("hills-depth.png", hills(true));
write("teapot.glb", teapot());
write("dusk.hdr", dusk());
