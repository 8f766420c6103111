// Gaussian splats beside Spark and PlayCanvas: the robot's picture, times at each size, and then growth.
// PARTS=pictures,times,growth  SPLATS=150000,1000000  GROWTH=1000000,2500000,5000000  DEGREE=0  ROUNDS=1  ENGINES=pattern
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { launch } from "../tests/support/chromium.js";
import { plyHeader, psnr } from "../tests/support/gaussians.js";
import { FLAT } from "../tests/support/picture.js";
import { median } from "../tests/support/replay.js";
import { DATA, ROOT, startServer } from "../tests/support/server.js";
import { ENGINES } from "./support/splat-peers.js";

const list = (name, usual) => (process.env[name] ?? usual).split(",");
const [PARTS, ROUNDS, DEGREE] = [list("PARTS", "pictures,times,growth"), Number(process.env.ROUNDS ?? 1), Number(process.env.DEGREE ?? 0)];
const NAMES = Object.keys(ENGINES).filter((name) => name.match(process.env.ENGINES ?? ""));
const [SETTLE_MS, WARM_UP_MS, SWAY_MS] = [2500, 1500, 4000];
const [VIEW, PICTURES] = [{ screen: FLAT, eye: [0, 0, 0.6] }, join(ROOT, "target/splat-pictures")];

/** A PLY of a striped, lumpy ball that fills the picture's height. As in a scan, its splats overlap and are in no order. */
function ball(count) {
  const coefficients = (DEGREE + 1) ** 2 - 1;
  const [rows, width, spacing] = [new Float32Array(count * (14 + 3 * coefficients)), 14 + 3 * coefficients, 0.6 / Math.sqrt(count)];
  let seed = 1;
  const random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  for (let nth = 0; nth < count; nth++) {
    const [up, round] = [2 * random() - 1, 2 * Math.PI * random()];
    const [radius, ring] = [0.16 + 0.012 * Math.sin(7 * round) * Math.sin(9 * up) + 0.004 * random(), Math.sqrt(1 - up * up)];
    let at = nth * width;
    for (const value of [radius * ring * Math.cos(round), radius * up, radius * ring * Math.sin(round) - 0.18]) rows[at++] = value;
    for (let channel = 1; channel <= 3; channel++) rows[at++] = 1.3 * Math.sin(5 * channel * up + 3 * round + channel);
    for (let rest = 0; rest < 3 * coefficients; rest++) rows[at++] = 0.2 * (random() - 0.5);
    rows[at++] = 5 * random() - 2;
    for (let axis = 0; axis < 3; axis++) rows[at++] = Math.log(spacing) + 2 * random() - 1 - axis / 2;
    for (let part = 0; part < 4; part++) rows[at++] = random() - 0.5;
  }
  return Buffer.concat([plyHeader(count, coefficients), Buffer.from(rows.buffer)]);
}

/** Runs before the page's scripts. It counts draws of splats, can cut them short, and sees what memory is taken. */
function instrument() {
  Object.assign(window, { nextFrame: () => new Promise(requestAnimationFrame), splatDraws: 0, isCut: false, memories: [], textureBytes: 0 });
  const wrap = (Kind, name, around) => {
    const inner = Kind.prototype[name];
    Kind.prototype[name] = function (...options) {
      return around.call(this, options, () => inner.apply(this, options));
    };
  };
  // Which arguments count vertices and instances.
  for (const [Kind, name, ...counts] of [
    [GPURenderPassEncoder, "draw", 0, 1],
    [GPURenderPassEncoder, "drawIndexed", 0, 1],
    [WebGL2RenderingContext, "drawArrays", 2],
    [WebGL2RenderingContext, "drawArraysInstanced", 2, 3],
    [WebGL2RenderingContext, "drawElementsInstanced", 1, 4],
  ]) {
    wrap(Kind, name, (options, draw) => {
      if (counts.reduce((product, at) => product * (options[at] ?? 1), 1) > 5000) {
        window.splatDraws++;
        if (window.isCut) counts.forEach((at, nth) => (options[at] = nth ? 1 : 3));
      }
      draw();
    });
  }
  for (const name of ["drawIndirect", "drawIndexedIndirect"]) wrap(GPURenderPassEncoder, name, (_, draw) => (window.splatDraws++, window.isCut || draw()));
  for (const name of ["dispatchWorkgroups", "dispatchWorkgroupsIndirect"]) wrap(GPUComputePassEncoder, name, (_, dispatch) => window.isCut || dispatch());

  const bytes = ({ format, width, height }) => ({ rgba32uint: 16, rg32uint: 8, r32uint: 4 })[format] * width * height || 0;
  wrap(GPUDevice, "createTexture", (_, create) => {
    const texture = create();
    window.textureBytes += bytes(texture);
    return texture;
  });
  wrap(GPUTexture, "destroy", function (_, destroy) {
    window.textureBytes -= bytes(this);
    destroy();
  });
  wrap(HTMLCanvasElement, "getContext", function ([kind], get) {
    const context = get();
    if (kind === "webgpu") window.gpuIdle = () => context.getConfiguration().device.queue.onSubmittedWorkDone();
    if (kind === "webgl2" && (this.isConnected || !window.gpuIdle)) {
      window.gpuIdle = async () => {
        const fence = context.fenceSync(context.SYNC_GPU_COMMANDS_COMPLETE, 0);
        context.flush();
        while (context.getSyncParameter(fence, context.SYNC_STATUS) !== context.SIGNALED) await new Promise((go) => setTimeout(go, 4));
      };
    }
    return context;
  });
  const { instantiateStreaming } = WebAssembly;
  WebAssembly.instantiateStreaming = async (...source) => {
    const made = await instantiateStreaming(...source);
    if (made.instance.exports.memory) window.memories.push(made.instance.exports.memory);
    return made;
  };
}

/** In the page: the milliseconds until the first full picture has been submitted, and until it has been drawn. */
async function firstPicture(url) {
  await window.gpuIdle();
  const started = performance.now();
  await window.engine.load(url);
  const submittedMs = performance.now() - started;
  await window.gpuIdle();
  return { submittedMs, firstMs: performance.now() - started };
}

/** In the page: one frame's time after a jump of the eye, from rest. */
async function jump(x) {
  await window.gpuIdle();
  for (let frame = 0; frame < 25; frame++) await window.nextFrame();
  const [started, before] = [performance.now(), window.splatDraws];
  for (window.engine.move([x, 0, 0.6]); window.splatDraws === before; ) await window.nextFrame();
  await window.gpuIdle();
  return performance.now() - started;
}

/**
 * In the page: moves the eye 10 cm to and fro, and counts the frames. Cutting each draw of splats to one triangle, in a tiny
 * window, leaves the page's work as it was and lets a GPU in software keep up.
 */
async function sway([milliseconds, isCut]) {
  const step = async () => {
    window.engine.move([0.1 * Math.sin(performance.now() / 500), 0, 0.6]);
    await window.nextFrame();
  };
  window.isCut = isCut;
  // An engine that adapts gets a few frames in which to do so.
  for (const enough = window.splatDraws + 4; window.splatDraws < enough; ) await step();
  const [started, before] = [performance.now(), window.splatDraws];
  while (performance.now() < started + milliseconds || window.splatDraws === before) await step();
  await window.gpuIdle();
  return { frames: window.splatDraws - before, milliseconds: performance.now() - started };
}

function memory() {
  window.gc();
  return performance.memory.usedJSHeapSize + window.memories.reduce((sum, { buffer }) => sum + buffer.byteLength, 0) + window.textureBytes;
}

const [server, browser] = await Promise.all([startServer(), launch({ args: ["--enable-precise-memory-info", "--js-flags=--expose-gc"] })]);
const system = await browser.newBrowserCDPSession();
const rounded = (value) => Number(value.toPrecision(3));

/** The processor time of the pages' processes with their workers, or of the "GPU" process, which here does the drawing. */
async function processMs(kind = "renderer") {
  const { processInfo } = await system.send("SystemInfo.getProcessInfo");
  return 1000 * processInfo.filter(({ type }) => type === kind).reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

async function inEngine(name, view, act, ...options) {
  const page = await browser.newPage({ viewport: { width: 480, height: 300 }, serviceWorkers: "block" });
  page.on("pageerror", (error) => console.error(`${name}: ${error.message}`));
  await page.addInitScript(instrument);
  await ENGINES[name](page, server, view, ...options);
  const result = await act(page);
  await page.close();
  return result;
}

async function picture(page, name) {
  mkdirSync(PICTURES, { recursive: true });
  const bytes = await page.screenshot({ timeout: 0 });
  writeFileSync(join(PICTURES, `${name.replace(/\W+/g, "-")}.png`), bytes);
  return PNG.sync.read(bytes);
}

if (PARTS.includes("pictures") && existsSync(DATA)) {
  // The reference code's filter and order, which are Oriel's for these files. By default Spark antialiases, and sorts by distance.
  const alike = { preBlurAmount: 0.3, blurAmount: 0, sortRadial: false, maxStdDev: 3 };
  const table = {};
  for (const [file, where, ...more] of [[".ply", "centre", "Oriel, WebGL2"], ...[".ply", ".compressed.ply", ".sog", "-v3.spz", "-v4.spz"].map((file) => [file, "aside"])]) {
    // Each file keeps its own axes, and only the SPZs have y up.
    const up = file.endsWith("spz") ? 1 : -1;
    const screen = { name: "large", lowerLeft: [-1.28, 0.4 * up - 0.8, 1], lowerRight: [1.28, 0.4 * up - 0.8, 1], upperLeft: [-1.28, 0.4 * up + 0.8, 1] };
    const eye = where === "centre" ? [0, 0.4 * up, 4] : [1.7, 1.4 * up, 3.3];
    const robot = (name, engine, ...options) =>
      inEngine(engine, { screen, eye }, async (page) => {
        await page.evaluate(firstPicture, `${server.origin}/data/splats/playbot/playbot${file}`);
        return picture(page, `playbot${file} ${where} ${name}`);
      }, ...options);
    const sparks = { "Spark's defaults": await robot("Spark", "Spark"), "Spark set alike": await robot("Spark alike", "Spark", alike) };
    for (const engine of ["Oriel, WebGPU", ...more]) {
      const own = await robot(engine, engine);
      table[`playbot${file}, ${where}, ${engine}`] = Object.fromEntries(Object.entries(sparks).map(([name, spark]) => [name, rounded(psnr(own, spark))]));
    }
  }
  console.log(`\nPSNR against Spark's picture of the same file, in dB. The pictures are in ${PICTURES}`);
  console.table(table);
}

async function times(page, url, name, count) {
  // Browsers go on compiling an engine for a while after it has started.
  await page.waitForTimeout(SETTLE_MS);
  const [loadingFrom, drawingFrom] = [await processMs(), await processMs("GPU")];
  const { submittedMs, firstMs } = await page.evaluate(firstPicture, url);
  const [loadingMs, drawingMs] = [(await processMs()) - loadingFrom, (await processMs("GPU")) - drawingFrom];
  await picture(page, `${count} ${name}`);
  const gpuFrom = await processMs("GPU");
  const wholeMs = await page.evaluate(jump, 0.05);
  const gpuMs = (await processMs("GPU")) - gpuFrom;
  // The peers draw a whole frame whatever the head does.
  const moving = name.startsWith("Oriel") ? await page.evaluate(sway, [SWAY_MS, false]) : { milliseconds: wholeMs, frames: 1 };

  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Performance.enable");
  const threadMs = async () => 1000 * (await devtools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ThreadTime").value;
  await page.setViewportSize({ width: 48, height: 30 });
  await page.evaluate(sway, [WARM_UP_MS, true]);
  const [threadFrom, processFrom] = [await threadMs(), await processMs()];
  const { frames, milliseconds } = await page.evaluate(sway, [SWAY_MS, true]);
  return {
    "first picture": firstMs,
    submitted: submittedMs,
    "first, page": loadingMs,
    "first, GPU": drawingMs,
    "processor a frame": ((await processMs()) - processFrom) / frames,
    "main thread": ((await threadMs()) - threadFrom) / frames,
    "cut frame": milliseconds / frames,
    "whole frame": wholeMs,
    "whole, GPU": gpuMs,
    "moving frame": moving.milliseconds / moving.frames,
  };
}

for (const count of PARTS.includes("times") ? list("SPLATS", "150000,1000000").map(Number) : []) {
  const [url, results] = [server.put("ball.ply", ball(count)), {}];
  // They take turns, so that load falls on all alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of NAMES) (results[name] ??= []).push(await inEngine(name, VIEW, (page) => times(page, url, name, count)));
  }
  const row = (runs) => Object.fromEntries(Object.keys(runs[0]).map((title) => [title, rounded(median(runs.map((run) => run[title])))]));
  console.log(`\n${count} splats with harmonics of degree ${DEGREE}, in ms`);
  console.table(Object.fromEntries(Object.entries(results).map(([name, runs]) => [name, row(runs)])));
}

if (PARTS.includes("growth")) {
  const growth = {};
  for (const count of list("GROWTH", "1000000,2500000,5000000").map(Number)) {
    growth[count] = await inEngine("Oriel, WebGPU", VIEW, async (page) => {
      const [url, before] = [server.put("ball.ply", ball(count)), await page.evaluate(memory)];
      const [pageFrom, gpuFrom] = [await processMs(), await processMs("GPU")];
      const { firstMs } = await page.evaluate(firstPicture, url);
      const [pageMs, gpuMs] = [(await processMs()) - pageFrom, (await processMs("GPU")) - gpuFrom];
      const bytes = (await page.evaluate(memory)) - before;
      const figures = { "first picture, ms": firstMs, "page, ms": pageMs, "GPU, ms": gpuMs, "bytes a splat": bytes / count };
      return Object.fromEntries(Object.entries(figures).map(([title, value]) => [title, rounded(value)]));
    });
  }
  console.log("\nGrowth, on WebGPU. Memory is the page's JavaScript and WebAssembly, and the splats' textures");
  console.table(growth);
}

await browser.close();
server.close();
