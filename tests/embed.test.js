// <oriel-window> in someone else's page, from one script tag and under a strict policy.
import assert from "node:assert/strict";
import { test } from "node:test";
import { inRoom, millimetres, rigWith, show, useFakeCamera } from "./support/camera.js";
import { lensOf, render } from "./support/faces.js";
import { startServer } from "./support/server.js";
import { assertOnSightLines, pointsModel } from "./support/sight.js";
import { animationFrames, eventually, screenshot, state, useSite } from "./support/site.js";

const { server, browser, profile } = await useSite();
const POLICY = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'; style-src 'self'";
const LENS = lensOf([320, 240]);
const FACE = [0.05, 0, 0.45];
const POINTS = [[0, 0, -0.1], [-0.1, 0.05, -0.3], [0.1, -0.05, 0.05]];
const RIG = server.put("rig.json", rigWith(LENS));
const MODEL = server.put("points.glb", pointsModel(POINTS, 0.01));

/** A page with this body. In it, `heard` lists the elements' events, and `oriel` is the first element. */
async function embed(t, body, { policy = POLICY, script = "/site/web/oriel-window.js", context } = {}) {
  const page = await (context ?? (await profile(t))).newPage();
  await useFakeCamera(page);
  await page.addInitScript(() => {
    window.heard = [];
    for (const type of ["status", "load", "error", "securitypolicyviolation"]) {
      const hear = ({ target, detail, blockedURI }) => window.heard.push({ type, id: target.id, blockedURI, ...detail });
      document.addEventListener(type, (event) => (event.detail || event.blockedURI) && hear(event), true);
    }
  });
  const style = server.put("page.css", "body { margin: 0 } oriel-window { width: 240px } footer { height: 2000px }");
  const head = `<meta http-equiv="Content-Security-Policy" content="${policy}"><link rel="stylesheet" href="${style}">`;
  await page.goto(server.put("page.html", `<!doctype html>${head}<script type="module" src="${script}"></script>${body}`));
  await page.evaluate(async () => {
    await customElements.whenDefined("oriel-window");
    window.oriel = document.querySelector("oriel-window");
  });
  return page;
}

/** The usual one evaluates text in the page, which the policy forbids. */
const until = (page, holds) =>
  eventually(async () => {
    const now = await state(page);
    assert.ok(holds(now), JSON.stringify(now));
    return now;
  });
const heard = (page, type) => page.evaluate((type) => window.heard.filter((event) => event.type === type), type);
const cameras = (page) => page.evaluate(() => window.fakeCamera.streams.map((stream) => stream.active));

test("a model shows on its sight lines, with events, and with nothing refused or restyled", async (t) => {
  const attributes = `rig="${RIG}" model="${MODEL}" place="room" fill="screen" tracker="fixed" eye="0.1,0,0.6"`;
  const page = await embed(t, `<oriel-window ${attributes}></oriel-window><button>Buy</button>`);
  const { screen, eye } = await until(page, (state) => state.model);
  const region = { x: 0, y: 0, width: 240, height: 150 };
  await eventually(async () => assertOnSightLines(await screenshot(page), { screen, eye, points: POINTS, region }));
  assert.deepEqual((await heard(page, "load")).map(({ triangles }) => triangles), [24]);
  assert.equal((await heard(page, "status")).at(-1).status, "tracking");
  assert.equal(await page.getByText("Buy").evaluate((button) => getComputedStyle(button).position), "static");

  await page.evaluate(() => window.oriel.setAttribute("model", "gone.glb"));
  await page.getByRole("alert").getByText("gone.glb").waitFor();
  assert.match((await heard(page, "error"))[0].message, /gone\.glb.*404/);
  assert.deepEqual(await heard(page, "securitypolicyviolation"), []);
});

test("a model that is loaded before the element is in the page shows once it is", async (t) => {
  for (const waits of [true, false]) {
    const page = await embed(t, "");
    await page.evaluate(
      async ([model, rig, waits]) => {
        window.oriel = document.createElement("oriel-window");
        Object.entries({ rig, scene: "targets", place: "room" }).forEach((attribute) => window.oriel.setAttribute(...attribute));
        const loading = window.oriel.loadModel(model);
        if (waits) await loading;
        document.body.append(window.oriel);
        await loading;
      },
      [MODEL, RIG, waits],
    );
    await until(page, (state) => state.model?.triangles === 24);
    await page.close();
  }
});

test("the camera opens on a click, serves every element, and is let go with the last", async (t) => {
  const element = (id) => `<oriel-window id="${id}" rig="${RIG}" model="${MODEL}"></oriel-window>`;
  const page = await embed(t, element("first") + element("second"));
  await until(page, (state) => state.model);
  assert.deepEqual(await cameras(page), []);

  await show(page, render(LENS, [{ eye: FACE }]));
  await page.getByRole("button", { name: "Start camera" }).first().click();
  await page.evaluate(() => (window.oriel = document.querySelector("#second")));
  assert.ok(millimetres((await until(page, (state) => state.rawEye)).rawEye, inRoom(FACE)) < 20);
  assert.deepEqual(await cameras(page), [true]);
  assert.deepEqual(await heard(page, "securitypolicyviolation"), []);

  await page.evaluate(() => document.body.replaceChildren());
  await eventually(async () => {
    assert.ok(!(await cameras(page)).includes(true));
    assert.deepEqual(page.workers(), []);
  });
  assert.equal(await page.evaluate(() => window.oriel.shadowRoot.querySelector("canvas")), null);
});

test("it rests while it is scrolled away, and wakes when it returns", async (t) => {
  const page = await embed(t, `<oriel-window rig="${RIG}" model="${MODEL}" tracker="face"></oriel-window><footer></footer>`);
  await until(page, (state) => state.model && state.framesTracked > 0);
  await page.evaluate(() => scrollTo(0, 1000));
  const counts = () => page.evaluate(() => [window.oriel.state().framesDrawn, window.oriel.state().framesTracked]);
  await show(page, render(LENS, [{ eye: FACE }]));
  const resting = await eventually(async () => {
    const before = await counts();
    await animationFrames(page, 60);
    assert.deepEqual(await counts(), before);
    return before;
  });
  await page.evaluate(() => scrollTo(0, 0));
  await until(page, (state) => state.framesDrawn > resting[0] && state.status === "tracking");
});

test("an element that is discarded gives its memory back", async (t) => {
  const page = await embed(t, "");
  const devtools = await page.context().newCDPSession(page);
  const bytesAfter = async (rounds) => {
    for (let round = 0; round < rounds; round++) {
      await page.evaluate(async () => {
        const elements = Array.from({ length: 20 }, () => Object.assign(document.createElement("oriel-window"), { hidden: true }));
        document.body.append(...elements);
        await new Promise(requestAnimationFrame);
        for (const element of elements) element.remove();
        await new Promise(requestAnimationFrame);
      });
      await devtools.send("HeapProfiler.collectGarbage");
    }
    return page.evaluate(async () => (await (await import("/site/wasm/element.js")).default()).memory.buffer.byteLength);
  };
  // Finalizers may lag by several rounds, which raises the peak once. A leak raises it every time.
  let [before, after] = [0, await bytesAfter(5)];
  // Memory grows by pages of 64 KiB. An element is some 10 kB.
  const hasGrown = () => after - before > 4 * 65536;
  for (let tries = 0; tries < 5 && hasGrown(); tries++) [before, after] = [after, await bytesAfter(15)];
  t.diagnostic(`${before} bytes, and ${after} after 300 more elements`);
  assert.ok(!hasGrown(), `${after - before} bytes more`);
});

test("a stream that the page has is tracked, and is left running", async (t) => {
  const page = await embed(t, `<oriel-window rig="${RIG}" model="${MODEL}"></oriel-window>`);
  await show(page, render(LENS, [{ eye: FACE }]));
  await page.evaluate(async () => window.oriel.startCamera(await navigator.mediaDevices.getUserMedia({ video: true })));
  await until(page, (state) => state.status === "tracking");
  await page.evaluate(() => window.oriel.remove());
  await eventually(() => assert.deepEqual(page.workers(), []));
  assert.deepEqual(await cameras(page), [true]);
});

test("the script may come from another origin, as from a CDN", async (t) => {
  const [cdn, context] = await Promise.all([startServer({ "access-control-allow-origin": "*" }), browser.newContext()]);
  t.after(() => context.close().then(cdn.close));
  const policy = `default-src 'self' ${cdn.origin} 'wasm-unsafe-eval'; worker-src blob: ${cdn.origin}`;
  const body = `<oriel-window rig="${RIG}" model="${MODEL}" tracker="face"></oriel-window>`;
  const page = await embed(t, body, { policy, script: `${cdn.origin}/site/web/oriel-window.js`, context });
  await show(page, render(LENS, [{ eye: FACE }]));
  const { error } = await until(page, (state) => (state.model && state.status === "tracking") || state.error);
  assert.equal(error, null);
});

test("the examples in plain HTML start", async (t) => {
  const page = await (await profile(t, { viewport: { width: 240, height: 500 } })).newPage();
  for (const [address, screen] of [["plain/", "main"], ["two-monitors/?screen=right", "right"]]) {
    await page.goto(`${server.origin}/repo/examples/${address}`);
    await page.evaluate(async () => {
      await customElements.whenDefined("oriel-window");
      window.oriel = document.querySelector("oriel-window");
      window.oriel.scrollIntoView();
    });
    const shown = await until(page, (state) => state.framesDrawn > 0 || state.error);
    assert.deepEqual([shown.error, shown.screen.name], [null, screen]);
  }
});
