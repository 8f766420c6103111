// What a frame costs through the last pass, beside a plain one: the GPU process's processor time, and how long the
// page's frame callback takes, which means something only on an idle machine.
import { launch } from "../tests/support/chromium.js";
import { FLAT } from "../tests/support/picture.js";
import { median } from "../tests/support/replay.js";
import { startServer } from "../tests/support/server.js";
import { cylinder, dome } from "../tests/support/surfaces.js";

const [ROUNDS, FRAMES] = [Number(process.env.ROUNDS ?? 3), Number(process.env.FRAMES ?? 30)];
const BACKENDS = (process.env.BACKENDS ?? "webgpu,webgl").split(",");

const corners = [[0.04, 0.06], [0.97, 0.02], [0.92, 0.97], [0.07, 0.9]];
const half = (side) => {
  const [left, right] = side ? [-0.04, 0.24] : [-0.24, 0.04];
  const place = { lowerLeft: [left, -0.15, 0], lowerRight: [right, -0.15, 0], upperLeft: [left, 0.15, 0] };
  return { name: `half ${side}`, ...place, window: "both", viewport: [side / 2, 0, 0.5, 1], warp: { corners }, blend: {} };
};

/** Each is the screens, and how far in front of the origin the eye is. */
const RIGS = {
  plain: [[FLAT], 0.6],
  "the pass alone": [[{ ...FLAT, viewport: [0, 0, 1, 1] }], 0.6],
  "corner pin": [[{ ...FLAT, warp: { corners } }], 0.6],
  "two pinned and blended": [[half(0), half(1)], 0.6],
  "1000R monitor": [[cylinder({ radius: 1, width: 0.48, height: 0.3 }).screen], 0.6],
  dome: [[dome({ fov: 180, tilt: 30 }).screen], 0],
};

/** In the page. Moves the eye until this many frames have been drawn, each after the last, and gives their number. */
async function sway([frames, z]) {
  const count = () => window.oriel.state().framesDrawn;
  const first = count();
  for (let frame = 0; frame < frames; frame++) {
    const before = count();
    window.oriel.setAttribute("eye", [0.05 * Math.sin(frame / 5) + 0.001, 0, z]);
    while (count() === before) await new Promise(requestAnimationFrame);
  }
  return count() - first;
}

/** Before the page's scripts. It times the animation callbacks that draw. */
function instrument() {
  const request = window.requestAnimationFrame;
  window.callbackMs = [];
  window.requestAnimationFrame = (callback) =>
    request((time) => {
      const [before, started] = [window.oriel?.state?.().framesDrawn, performance.now()];
      callback(time);
      const ms = performance.now() - started;
      if (window.oriel?.state?.().framesDrawn > before) window.callbackMs.push(ms);
    });
}

const [server, browser] = await Promise.all([startServer(), launch()]);
const system = await browser.newBrowserCDPSession();
const gpuMs = async () => 1000 * (await system.send("SystemInfo.getProcessInfo")).processInfo.find(({ type }) => type === "GPU").cpuTime;

for (const backend of BACKENDS) {
  const page = await browser.newPage({ viewport: { width: 480, height: 300 }, serviceWorkers: "block" });
  await page.addInitScript(instrument);
  const rig = (screens) => server.put("rig.json", { version: 1, screens });
  await page.goto(server.site({ rig: rig([FLAT]), backend, fill: "screen", tracker: "fixed", eye: "0,0,0.6", ui: "off", scene: "targets" }));
  await page.waitForFunction(() => window.oriel?.state().framesDrawn > 0, null, { timeout: 0 });

  const results = Object.fromEntries(Object.keys(RIGS).map((name) => [name, { gpu: [], callback: [] }]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, [screens, z]] of Object.entries(RIGS)) {
      await page.evaluate((url) => window.oriel.loadRig(url), rig(screens));
      await page.evaluate(sway, [4, z]);
      // A screenshot waits for the frames before it.
      await page.screenshot({ clip: { x: 0, y: 0, width: 1, height: 1 }, timeout: 0 });
      await page.evaluate(() => (window.callbackMs = []));
      const before = await gpuMs();
      const drawn = await page.evaluate(sway, [FRAMES, z]);
      await page.screenshot({ clip: { x: 0, y: 0, width: 1, height: 1 }, timeout: 0 });
      results[name].gpu.push(((await gpuMs()) - before) / drawn);
      results[name].callback.push(...(await page.evaluate(() => window.callbackMs)));
    }
  }
  const row = ({ gpu, callback }) => ({
    "GPU process, ms": Number(median(gpu).toFixed(1)),
    "times plain": Number((median(gpu) / median(results.plain.gpu)).toFixed(2)),
    "frame callback, ms": Number(median(callback).toFixed(2)),
  });
  console.log(backend);
  console.table(Object.fromEntries(Object.entries(results).map(([name, result]) => [name, row(result)])));
  await page.close();
}

await browser.close();
server.close();
