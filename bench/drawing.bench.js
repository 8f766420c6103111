// Time to the first frame and processor time per frame, beside three.js; then growth with the number of triangles.
import { launch } from "../tests/support/chromium.js";
import { glb } from "../tests/support/glb.js";
import { FLAT } from "../tests/support/picture.js";
import { median } from "../tests/support/replay.js";
import { startServer } from "../tests/support/server.js";
import { openThree } from "./support/three.js";

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const [WARM_UP_MS, SWAY_MS] = [3000, 5000];
const MATERIAL = { pbrMetallicRoughness: { baseColorFactor: [0.8, 0.5, 0.3, 1], metallicFactor: 0, roughnessFactor: 0.5 } };

/** A rippled square, `side` metres across, of about this many triangles. */
function sheet(triangles, side, phase = 0) {
  const cells = Math.ceil(Math.sqrt(triangles / 2));
  const [POSITION, NORMAL] = [0, 1].map(() => new Float32Array(3 * (cells + 1) ** 2));
  const indices = new Uint32Array(6 * cells ** 2);
  for (let vertex = 0; vertex < (cells + 1) ** 2; vertex++) {
    const [column, row] = [vertex % (cells + 1), Math.floor(vertex / (cells + 1))];
    const [x, y, wave] = [column / cells - 0.5, row / cells - 0.5, (20 * column) / cells + phase];
    const length = Math.hypot(0.4 * Math.cos(wave), 1);
    POSITION.set([x * side, y * side, 0.02 * side * Math.sin(wave) - 0.1], 3 * vertex);
    NORMAL.set([(-0.4 * Math.cos(wave)) / length, 0, 1 / length], 3 * vertex);
    const above = vertex + cells + 1;
    if (column < cells && row < cells) indices.set([vertex, vertex + 1, above + 1, vertex, above + 1, above], 6 * (row * cells + column));
  }
  return { POSITION, NORMAL, indices, material: 0 };
}

const oneMesh = (triangles) => glb({ meshes: [sheet(triangles, 0.28)], nodes: [{ mesh: 0 }], materials: [MATERIAL] });

function manyNodes(meshCount) {
  const meshes = Array.from({ length: meshCount }, (_, mesh) => sheet(18, 0.004, mesh));
  const node = (_, i) => ({ mesh: i % meshCount, translation: [(i % 100) * 0.0046 - 0.23, Math.floor(i / 100) * 0.0056 - 0.14, 0] });
  return glb({ meshes, nodes: Array.from({ length: 5000 }, node), materials: [MATERIAL] });
}

/** Runs before the page's scripts. It times the animation callbacks that draw, and lets the benchmark wait for the GPU. */
function instrument() {
  const request = window.requestAnimationFrame;
  let draws = 0;
  Object.assign(window, { nextFrame: () => new Promise(request), callbackMs: [], mostCorners: Infinity });
  window.requestAnimationFrame = (callback) =>
    request((time) => {
      const [started, before] = [performance.now(), draws];
      callback(time);
      if (draws > before) window.callbackMs.push(performance.now() - started);
    });
  for (const [Kind, name, count] of [
    [GPURenderPassEncoder, "drawIndexed", 0],
    [WebGL2RenderingContext, "drawElements", 1],
    [WebGL2RenderingContext, "drawElementsInstanced", 1],
  ]) {
    const draw = Kind.prototype[name];
    Kind.prototype[name] = function (...options) {
      [draws, options[count]] = [draws + 1, Math.min(options[count], window.mostCorners)];
      draw.apply(this, options);
    };
  }
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, ...options) {
    const context = getContext.call(this, kind, ...options);
    if (kind === "webgpu") window.gpuIdle = () => context.getConfiguration().device.queue.onSubmittedWorkDone();
    if (kind === "webgl2") {
      window.gpuIdle = async () => {
        const fence = context.fenceSync(context.SYNC_GPU_COMMANDS_COMPLETE, 0);
        context.flush();
        while (context.getSyncParameter(fence, context.SYNC_STATUS) !== context.SIGNALED) await new Promise((go) => setTimeout(go, 2));
      };
    }
    return context;
  };
  window.memories = [];
  const { instantiateStreaming } = WebAssembly;
  WebAssembly.instantiateStreaming = async (...source) => {
    const made = await instantiateStreaming(...source);
    window.memories.push(made.instance.exports.memory);
    return made;
  };
}

/** In the page, for either engine. */
async function firstFrame(url) {
  const { oriel, peer, nextFrame, gpuIdle } = window;
  await gpuIdle();
  const started = performance.now();
  if (peer) await peer.loadModel(url).then(nextFrame).then(() => peer.draw([0, 0, 0.6]));
  // Oriel's promise also waits for the file to be stored, which no frame does.
  else for (oriel.loadModel(url); !oriel.state().model; ) await nextFrame();
  await gpuIdle();
  const bytes = performance.memory.usedJSHeapSize + window.memories.reduce((sum, memory) => sum + memory.buffer.byteLength, 0);
  return { firstMs: performance.now() - started, megabytes: bytes / 2 ** 20 };
}

/**
 * In the page. The eye moves on every frame, and each draw is cut to one triangle. That leaves the page's work as it
 * was, and lets a GPU in software keep up with the display, as a real one does. Gives the callbacks' times.
 */
async function sway(milliseconds) {
  const { oriel, peer, nextFrame, gpuIdle } = window;
  const eye = () => [0.1 * Math.sin(performance.now() / 500), 0, 0.6];
  Object.assign(window, { callbackMs: [], mostCorners: 3 });
  peer?.renderer.setAnimationLoop(() => peer.draw(eye()));
  for (const end = performance.now() + milliseconds; performance.now() < end; await nextFrame()) oriel?.setAttribute("eye", eye());
  peer?.renderer.setAnimationLoop(null);
  await gpuIdle();
  return window.callbackMs;
}

const [server, browser] = await Promise.all([startServer(), launch({ args: ["--enable-precise-memory-info"] })]);
const rig = server.put("rig.json", { version: 1, screens: [FLAT] });

async function openOriel(page, backend) {
  await page.goto(server.site({ rig, backend, fill: "screen", tracker: "fixed", eye: "0,0,0.6", ui: "off", place: "room", scene: "targets" }));
  await page.waitForFunction(() => window.oriel?.state().framesDrawn > 0, null, { timeout: 0 });
}

const ENGINES = {
  "Oriel, WebGPU": (page) => openOriel(page, "webgpu"),
  "Oriel, WebGL2": (page) => openOriel(page, "webgl"),
  "three.js, WebGPU": (page) => openThree(page, server, [0.48, 0.3], "webgpu"),
  "three.js, WebGL2": (page) => openThree(page, server, [0.48, 0.3], "webgl"),
};

async function run(engine, url, { sways }) {
  const page = await browser.newPage({ viewport: { width: 480, height: 300 }, serviceWorkers: "block" });
  await page.addInitScript(instrument);
  await ENGINES[engine](page);
  const result = await page.evaluate(firstFrame, url);
  if (sways) {
    const devtools = await page.context().newCDPSession(page);
    await devtools.send("Performance.enable");
    const threadMs = async () => 1000 * (await devtools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ThreadTime").value;
    await page.evaluate(sway, WARM_UP_MS);
    const before = await threadMs();
    const times = await page.evaluate(sway, SWAY_MS);
    Object.assign(result, { callbackMs: median(times), threadMs: ((await threadMs()) - before) / times.length, rate: (1000 * times.length) / SWAY_MS });
  }
  await page.close();
  return result;
}

const rounded = (value) => Number(value.toPrecision(3));
for (const [name, model] of [
  ["One mesh of a million triangles", oneMesh(1e6)],
  ["5,000 nodes that share 10 meshes", manyNodes(10)],
  ["5,000 nodes, each with its own mesh", manyNodes(5000)],
]) {
  const [url, results] = [server.put("model.glb", model), {}];
  // They take turns, so that load falls on all alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const engine of Object.keys(ENGINES)) (results[engine] ??= []).push(await run(engine, url, { sways: true }));
  }
  const columns = { "first frame, ms": "firstMs", "callback, ms": "callbackMs", "main thread, ms": "threadMs", "frames a second": "rate" };
  const row = (runs) => Object.fromEntries(Object.entries(columns).map(([title, field]) => [title, rounded(median(runs.map((one) => one[field])))]));
  console.log(`\n${name}`);
  console.table(Object.fromEntries(Object.entries(results).map(([engine, runs]) => [engine, row(runs)])));
}

const growth = {};
for (const millions of [1, 3, 10]) {
  const { firstMs, megabytes } = await run("Oriel, WebGPU", server.put("model.glb", oneMesh(millions * 1e6)), { sways: false });
  growth[`${millions} million`] = { "first frame, ms": rounded(firstMs), "ms per million": rounded(firstMs / millions), "page's memory, MB": rounded(megabytes) };
}
console.log("\nGrowth, on WebGPU");
console.table(growth);

await browser.close();
server.close();
