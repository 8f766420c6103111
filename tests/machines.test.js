// Two Chromium processes on two machines of a network of the test's own, joined by real WebRTC.
import assert from "node:assert/strict";
import { X509Certificate, createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PNG } from "pngjs";
import { show, useFakeCamera } from "./support/camera.js";
import { openSection, startHub } from "./support/hub.js";
import { NEEDS_NAMESPACES, makeNetwork } from "./support/network.js";
import { assertOnSightLines, pointsModel } from "./support/sight.js";
import { screenshot, state, until } from "./support/site.js";

const EYE = [0.1, 0.05, 0.6];
const POINTS = [[0.3, 0, -0.2], [0.45, -0.05, -0.5]];
const MARKUP = "<img src=x onerror=alert(1)>";

const screenAt = (name, x) => ({ name, lowerLeft: [x, -0.125, 0], lowerRight: [x + 0.4, -0.125, 0], upperLeft: [x, 0.125, 0] });
const rigNamed = (name) => ({ version: 1, name, screens: [screenAt(MARKUP, -0.3), screenAt("right", 0.12)] });

/** The site on https from a hub on the laptop, and a browser on each machine that trusts it. */
async function setUp(t, tabletGraphics = "none") {
  const network = await makeNetwork(t);
  const hub = await startHub(t, ["--listen", "0.0.0.0:8443"], network.laptop.within);
  const { certificate } = JSON.parse(readFileSync(join(hub.state, "certificates.json")));
  const key = new X509Certificate(certificate).publicKey.export({ type: "spki", format: "der" });
  const args = [`--ignore-certificate-errors-spki-list=${createHash("sha256").update(key).digest("base64")}`];
  const [faults, sockets] = [[], []];
  t.after(() => assert.deepEqual(faults, []));
  const profile = async (browser) => {
    const options = { viewport: { width: 800, height: 500 }, permissions: ["camera"], serviceWorkers: "block" };
    const context = await browser.newContext(options);
    context.setDefaultTimeout(120_000);
    context.on("weberror", (fault) => faults.push(fault.error().stack));
    context.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
    await context.addInitScript(() => {
      window.connections = [];
      window.RTCPeerConnection = class extends RTCPeerConnection {
        constructor(configuration) {
          super(configuration);
          window.connections.push(this);
        }
      };
    });
    return async (address) => {
      const page = await context.newPage();
      await useFakeCamera(page, { rate: 3 });
      page.on("websocket", (socket) => sockets.push(socket.url()));
      await page.goto(address);
      await page.waitForFunction(() => window.oriel);
      return page;
    };
  };
  const browsers = await Promise.all([
    network.laptop.launch({ graphics: "none", args }),
    network.tablet.launch({ graphics: tabletGraphics, args }),
  ]);
  const [onLaptop, onTablet, onStranger] = await Promise.all([...browsers, browsers[1]].map(profile));
  const site = (parameters) => `${hub.origin}/?${new URLSearchParams(parameters)}`;
  return { network, hub, site, onLaptop, onTablet, onStranger, sockets };
}

const loadRig = (page, name) => page.evaluate((rig) => window.oriel.loadRig(rig), rigNamed(name));
const untilRig = (page, name) => until(page, (_, name) => window.oriel.rig().name === name, name);
const untilEye = (page, at) => until(page, ({ eye }, at) => eye && Math.hypot(...eye.map((v, i) => v - at[i])) < 1e-4, at);
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const untilConnections = (page, state) =>
  page.waitForFunction((state) => window.connections.every((one) => one.connectionState === state), state, { polling: 100 });

/** The page's code as a webcam would see it: turned, soft, and greyer than it is. */
async function photograph(page) {
  const code = PNG.sync.read(await page.getByRole("img", { name: "This device's code" }).screenshot());
  const [width, height, angle] = [640, 480, 0.3];
  const data = new Uint8Array(width * height * 4).fill(255);
  for (let index = 0; index < width * height; index++) {
    let grey = 30;
    for (const [dx, dy] of [[-0.4, -0.4], [0.4, -0.4], [-0.4, 0.4], [0.4, 0.4]]) {
      const [x, y] = [(index % width) - width / 2 + dx, Math.floor(index / width) - height / 2 + dy];
      const u = Math.floor(x * Math.cos(angle) - y * Math.sin(angle) + code.width / 2);
      const v = Math.floor(x * Math.sin(angle) + y * Math.cos(angle) + code.height / 2);
      if (u >= 0 && v >= 0 && u < code.width && v < code.height) grey += code.data[4 * (v * code.width + u)] / 6;
    }
    data.fill(grey, 4 * index, 4 * index + 3);
  }
  return { width, height, data };
}

test("with no hub, two machines pair by QR codes and by pasting, and ride out a cut", NEEDS_NAMESPACES, async (t) => {
  const { network, site, onLaptop, onTablet, sockets } = await setUp(t);
  const laptop = await onLaptop(site({ tracker: "fixed", eye: EYE }));
  const tablet = await onTablet(site({}));
  await loadRig(laptop, "the laptop's");
  await Promise.all([laptop, tablet].map((page) => openSection(page, "Machines")));

  await press(laptop, "Invite a device");
  await press(tablet, "Join a device");
  await show(tablet, await photograph(laptop));
  await show(laptop, await photograph(tablet));
  await Promise.all([laptop, tablet].map((page) => press(page, "Done")));
  await untilRig(tablet, "the laptop's");
  await untilEye(tablet, EYE);
  assert.deepEqual(await tablet.evaluate(() => window.connections.flatMap((one) => one.getConfiguration().iceServers)), []);
  await tablet.waitForFunction(() => window.fakeCamera.streams.every((stream) => !stream.active));

  network.cut();
  await loadRig(tablet, "edited while cut off");
  await untilConnections(tablet, "disconnected");
  network.mend();
  await untilRig(laptop, "edited while cut off");

  await press(laptop, "Unpair");
  await until(tablet, (state) => state.error?.includes("To pair again"));

  // Now the other way round, with the invitation opened as a link and the reply pasted.
  const blank = { width: 64, height: 48, data: new Uint8Array(64 * 48 * 4) };
  await Promise.all([laptop, tablet].map((page) => show(page, blank)));
  await loadRig(tablet, "the tablet's");
  await press(tablet, "Invite a device");
  const codeOf = (page) => page.getByLabel("This device's code as text").inputValue();
  await laptop.evaluate((link) => (location.hash = new URL(link).hash), await codeOf(tablet));
  await press(laptop, "Join");
  const [reply, field] = [await codeOf(laptop), tablet.getByLabel("paste the other device's code")];
  await field.fill(reply.slice(0, -9));
  await tablet.getByText("cut short or damaged").waitFor();
  await field.fill(` "${reply}" `);
  await untilRig(laptop, "the tablet's");
  await until(tablet, (state) => !state.error?.includes("To pair again"));
  assert.deepEqual(sockets, []);
});

test("through a hub, tabs and machines show one scene, rejoin by themselves, and keep strangers out", NEEDS_NAMESPACES, async (t) => {
  const { network, hub, site, onLaptop, onTablet, onStranger } = await setUp(t, "webgpu");
  const sibling = await onLaptop(site({ tracker: "fixed", eye: EYE, place: "room", ui: "off" }));
  await loadRig(sibling, "first");
  const model = [...pointsModel(POINTS)];
  await sibling.evaluate((bytes) => window.oriel.loadModel([new File([new Uint8Array(bytes)], "points.glb")]), model);
  const laptop = await onLaptop(hub.link({ place: "room" }));
  await untilRig(laptop, "first");
  await openSection(laptop, "Machines");
  await laptop.getByText("In the room of the hub").waitFor();

  const stranger = await onStranger(hub.link({ ui: "off", scene: "alignment" }, "0".repeat(32)));
  await until(stranger, (state) => state.error?.includes("secret is wrong"));

  const tablet = await onTablet(hub.link({ screen: "right", fill: "screen", place: "room", ui: "off" }));
  await untilEye(tablet, EYE);
  const { screen, framesDrawn } = await until(tablet, (state) => state.model && state.screen.name === "right");
  assert.ok(framesDrawn > 0);
  assertOnSightLines(await screenshot(tablet), { screen, eye: EYE, points: POINTS });
  assert.deepEqual(await stranger.evaluate(() => [window.connections.length, window.oriel.rig().name]), [0, undefined]);
  await stranger.close();

  await t.test("a model of many chunks goes back the other way", async () => {
    const load = (lines) => window.oriel.loadModel([new File([`v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n${"# padding\n".repeat(lines)}f 3 2 1`], "long.obj")]);
    await tablet.evaluate(load, 300_000);
    await until(tablet, (state) => state.model.triangles === 2);
    await sibling.evaluate(() => window.oriel.removeAttribute("ui"));
    await openSection(sibling, "Model");
    await sibling.getByText("2 triangles, 1.00 × 1.00 × 0 units").waitFor();
  });

  await t.test("a cut that outlasts the connection and the hub", async () => {
    network.cut();
    await loadRig(sibling, "second");
    await hub.stop();
    await untilConnections(tablet, "closed");
    assert.match((await until(tablet, (state) => state.error)).error, /cannot be reached/);
    network.mend();
    await hub.start();
    await untilRig(tablet, "second");
    await until(tablet, (state) => state.error === null);
    await untilEye(tablet, EYE);
    assert.equal((await state(laptop)).screen.name, MARKUP);
  });

  await t.test("a peer's names stay text", async () => {
    await tablet.evaluate(() => window.oriel.removeAttribute("ui"));
    await openSection(tablet, "Windows");
    await tablet.getByText(MARKUP).first().waitFor({ state: "attached" });
    assert.equal(await tablet.locator("img[src=x]").count(), 0);
  });
});
