// What a first visit downloads before its first tracked frame or picture, gzipped as a static host would.
import { gzipSync } from "node:zlib";
import { show, useFakeCamera } from "./camera.js";
import { launch } from "./chromium.js";
import { lensOf, render } from "./faces.js";
import { startServer } from "./server.js";
import { pointsModel } from "./sight.js";
import { until } from "./site.js";

const ALONE = `<canvas></canvas><script type="module">
  import { track } from "/site/web/tracking.js";
  window.oriel = track(document.querySelector("canvas"), { tracker: "face" });
</script>`;

/** These follow in the background. They are held back, so tracking must start without them. */
const LATER = /face-(irises|detector-full)\./;

/** Bytes by path. With `graphics` "none", the visit is to a page that uses tracking alone. */
export function firstDownload(graphics) {
  return downloadOf(graphics, async (server, page) => {
    await page.route(LATER, () => {});
    await useFakeCamera(page);
    await page.goto(graphics === "none" ? server.put("alone.html", ALONE) : server.site({ tracker: "face" }));
    await show(page, render(lensOf([640, 480]), [{ eye: [0, 0, 0.5] }]));
    const backend = graphics === "none" ? null : graphics;
    await until(page, (state, backend) => state.status === "tracking" && state.backend === backend, backend);
  });
}

/** The same for a page with an element, until it has drawn a model, by default a plain GLB. That is not counted. */
export function firstPicture(name = "points.glb", bytes = pointsModel([[0, 0, 0]])) {
  return downloadOf("webgpu", async (server, page) => {
    const element = `<oriel-window model="${server.put(name, bytes)}"></oriel-window>`;
    await page.goto(server.put("card.html", `<script type="module" src="/site/web/oriel-window.js"></script>${element}`));
    await page.evaluate(async () => {
      await customElements.whenDefined("oriel-window");
      window.oriel = document.querySelector("oriel-window");
    });
    await until(page, (state) => state.model && state.backend === "webgpu");
  }, name);
}

async function downloadOf(graphics, visit, model) {
  const [server, browser] = await Promise.all([startServer(), launch({ graphics })]);
  try {
    const page = await browser.newPage({ viewport: { width: 240, height: 150 }, serviceWorkers: "block" });
    await visit(server, page);
    // Requests are counted at the server, so that those of workers are too.
    const sizes = {};
    for (const path of new Set(server.requested.filter((path) => !path.endsWith(`/${model}`)))) {
      sizes[path] = gzipSync(await (await fetch(server.origin + path)).arrayBuffer()).length;
    }
    return sizes;
  } finally {
    await browser.close();
    server.close();
  }
}

export const megabytes = (sizes) => Object.values(sizes).reduce((sum, size) => sum + size) / 1e6;
