// Files of Gaussian splats in the page: each way in, and which modules are downloaded for them.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { zipSync } from "three/addons/libs/fflate.module.js";
import { DATA } from "./support/server.js";
import { NEEDS_DATA, eventually, state, until, useSite } from "./support/site.js";

const site = await useSite();
const STILL = { tracker: "fixed", eye: "0,0,0.5", scene: "alignment", place: "room", ui: "off" };
const SMALL = { viewport: { width: 96, height: 64 } };

/** Splats along x from 0, a millimetre apart. */
function ply(count) {
  const names = "x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3".split(" ");
  const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${count}\n${names.map((name) => `property float ${name}\n`).join("")}end_header\n`;
  const rows = new Float32Array(count * names.length);
  for (let row = 0; row < count; row++) rows.set([row / 1000, 0, -1, 1, 0, 0, 2, -9, -9, -9, 1], row * names.length);
  return Buffer.concat([Buffer.from(header), Buffer.from(rows.buffer)]);
}

/** Three splats, and a triangle through them if `hasMesh`. `padding` goes before the first word about splats. */
function gltf({ hasMesh = false, padding = 0 } = {}) {
  const floats = Float32Array.of(0, 0, 0, 0.1, 0, 0, 0, 0.1, 0, ...Array(12).fill(0.01));
  const accessor = (type, byteOffset) => ({ bufferView: 0, componentType: 5126, count: 3, type, byteOffset });
  const attributes = { POSITION: 0, "KHR_gaussian_splatting:SCALE": 1, "KHR_gaussian_splatting:ROTATION": 2 };
  const splats = { mode: 0, attributes, extensions: { KHR_gaussian_splatting: {} } };
  return Buffer.from(JSON.stringify({
    asset: { version: "2.0", copyright: " ".repeat(padding) },
    extensionsUsed: ["KHR_gaussian_splatting"],
    meshes: [{ primitives: hasMesh ? [splats, { attributes: { POSITION: 0 } }] : [splats] }],
    accessors: [accessor("VEC3", 0), accessor("VEC3", 36), accessor("VEC4", 36)],
    bufferViews: [{ buffer: 0, byteLength: floats.byteLength }],
    buffers: [{ byteLength: floats.byteLength, uri: `data:;base64,${Buffer.from(floats.buffer).toString("base64")}` }],
  }));
}

/** Gives the page, and what loads a model and tells its counts, its modules and how often it was fetched. */
async function open(t, parameters = STILL) {
  const page = await site.open(t, parameters, SMALL);
  let asked = [];
  page.context().on("request", (request) => asked.push(request.url()));
  async function load(source) {
    asked = [];
    const given = typeof source === "string" ? source : Object.entries(source).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]);
    await page.evaluate((given) => {
      const file = ([name, text]) => new File([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))], name);
      return window.oriel.loadModel(typeof given === "string" ? given : given.map(file));
    }, given);
    const modules = asked.flatMap((url) => /wasm\/(loader[a-z-]*)_bg/.exec(url)?.[1] ?? []);
    return { modules, fetches: asked.filter((url) => typeof source === "string" && url.endsWith(source)).length };
  }
  return { page, load };
}

const shows = (page, splats, triangles = 0) =>
  until(page, ({ model }, [splats, triangles]) => model?.splats === splats && model.triangles === triangles, [splats, triangles]);

test("a file is fetched once, and only with the modules that it needs", async (t) => {
  const { page, load } = await open(t);
  const mesh = Buffer.from("ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float z\nend_header\n0 0 0\n");
  for (const [name, bytes, counts, modules] of [
    ["scan.ply", ply(5), [5], ["loader-splat"]],
    ["cloud.ply", mesh, [0], ["loader"]],
    ["12345", ply(6), [6], ["loader-splat"]],
    ["scan.ply.gz", gzipSync(ply(7)), [7], ["loader-splat"]],
    ["scan.gltf", gltf(), [3], ["loader-splat-gltf"]],
    ["scan.zip", zipSync({ "notes.txt": Buffer.from("?"), "scan/a.ply": ply(8) }), [8], ["loader", "loader-splat"]],
    ["late.gltf", gltf({ padding: 70_000 }), [3], ["loader-gltf", "loader-splat-gltf"]],
    ["both.gltf", gltf({ hasMesh: true }), [3, 1], ["loader-splat-gltf", "loader"]],
  ]) {
    assert.deepEqual(await load(site.server.put(name, Buffer.from(bytes))), { modules, fetches: 1 }, name);
    assert.deepEqual((await shows(page, ...counts)).modelNotes, [], name);
  }
});

test("a bad file is refused by its cause, and what is shown stays", async (t) => {
  const { page, load } = await open(t);
  await load({ "scan.ply": ply(5) });
  await shows(page, 5);
  const tooMany = Buffer.from(ply(100).toString("latin1").replace("vertex 100", "vertex 9000000"), "latin1");
  await assert.rejects(load(site.server.put("huge.ply", tooMany)), /huge\.ply: it has 9000000 splats, over the limit of 8 million/);
  await assert.rejects(load({ "cut.ply": ply(100).subarray(0, 2000) }), /cut\.ply: it is cut short/);
  await assert.rejects(load("nowhere.spz"), /nowhere\.spz: the server answered 404/);
  await assert.rejects(load({ "empty.sog": "" }), /empty\.sog: the file is empty/);
  assert.equal((await state(page)).model.splats, 5);
});

test("a PLY that was read piece by piece is stored whole", async (t) => {
  const { page, load } = await open(t, { tracker: "fixed", ui: "off" });
  // Several pieces, which end within a row, and too large to be sent with its model.
  await load({ "long.ply": ply(80_000) });
  const { model } = await shows(page, 80_000);
  assert.deepEqual([model.min, model.max], [[0, 0, -1], [Math.fround(79.999), 0, -1]]);
  const stored = () =>
    new Promise((resolve) => {
      const opening = indexedDB.open("oriel");
      opening.onsuccess = () => {
        const request = opening.result.transaction("models").objectStore("models").get("list");
        request.onsuccess = () => resolve(JSON.parse(request.result ?? "[]").length);
        opening.result.close();
      };
    });
  await eventually(async () => assert.equal(await page.evaluate(stored), 1));
  await page.reload();
  assert.deepEqual((await shows(page, 80_000)).model, model);
});

test("the robot opens in each compressed format, as a folder and by its meta.json", NEEDS_DATA, async (t) => {
  const { page, load } = await open(t);
  const folder = join(DATA, "splats/playbot-unbundled");
  const loose = Object.fromEntries(readdirSync(folder).map((name) => [`robot/${name}`, readFileSync(join(folder, name))]));
  const whole = (name) => site.server.put(name, readFileSync(join(DATA, "splats/playbot", name)));
  for (const [source, count, module] of [
    [whole("playbot.sog"), 8406, "loader-splat-sog"],
    [loose, 31_000, "loader-splat-sog"],
    [whole("playbot-v4.spz"), 8406, "loader-splat"],
    [`${site.server.putFolder(folder)}meta.json`, 31_000, "loader-splat-sog"],
    [whole("playbot.glb"), 8406, "loader-splat-gltf"],
  ]) {
    assert.deepEqual((await load(source)).modules, [module]);
    await shows(page, count);
  }
});
