// Outside trackers: datagrams on loopback, through oriel-hub, into a real browser, and out again.
import assert from "node:assert/strict";
import { on } from "node:events";
import { test } from "node:test";
import { inRoom, rigWith, show, useFakeCamera } from "./support/camera.js";
import { lensOf, render } from "./support/faces.js";
import { loopback, openSection, startHub, startTracker } from "./support/hub.js";
import { assertOnSightLines, pointsModel } from "./support/sight.js";
import { eventually, screenshot, state, until, useSite } from "./support/site.js";

const { server, open } = await useSite();
const REST = [0, 0, 0.6];
const RIG = rigWith(undefined, { restingEye: REST, eyeSpacing: 0.06 });

const doubles = (...numbers) => Buffer.from(Float64Array.from(numbers).buffer);

/** The static site, in the room of a hub on another origin, which the user allows. */
async function join(t, parameters, { options = [], prepare = () => {}, rig = RIG } = {}) {
  const hub = await startHub(t, ["--allow-origin", server.origin, ...options]);
  const room = { hub: hub.origin, room: hub.secret, rig: server.put("rig.json", rig), scene: "alignment", fill: "screen" };
  const page = await open(t, { ...room, ...parameters }, {
    prepare: (page) => prepare(page.on("dialog", (dialog) => dialog.accept())),
  });
  return { hub, page };
}

const untilEye = (page, eye) =>
  until(page, ({ eye, source }, at) => source === "hub" && Math.hypot(...eye.map((value, i) => value - at[i])) < 3e-4, eye);

test("opentrack moves the view the right way on all six axes", async (t) => {
  const points = [[0, 0, -1.2], [0.05, 0.05, 0.1], [-0.1, -0.05, -0.3]];
  const model = server.put("points.glb", pointsModel(points, 0.008));
  const { hub, page } = await join(t, { tracker: "hub", stereo: "right", model, place: "room", ui: "off" });
  const tracker = await startTracker(t, hub.ports.opentrack);
  const { screen } = await until(page, (state) => state.model && state.status === "searching");

  // The right eye is 3 cm along the head's own right. Pitch shows in it only once the head has leant.
  const [cos, sin] = [0.03 * Math.cos(Math.PI / 3), 0.03 * Math.sin(Math.PI / 3)];
  for (const [name, pose, between, toRightEye] of [
    ["x is to the left", [8, 0, 0, 0, 0, 0], [-0.08, 0, 0.6], [0.03, 0, 0]],
    ["y is up", [0, 6, 0, 0, 0, 0], [0, 0.06, 0.6], [0.03, 0, 0]],
    ["z is back", [0, 0, 15, 0, 0, 0], [0, 0, 0.75], [0.03, 0, 0]],
    ["yaw turns right", [10, 0, -20, 60, 0, 0], [-0.1, 0, 0.4], [cos, 0, sin]],
    ["roll leans left", [0, 0, 0, 0, 0, 60], REST, [cos, sin, 0]],
    ["pitch looks up", [10, 0, -20, 0, 60, 90], [-0.1, 0, 0.4], [0, cos, sin]],
  ]) {
    await t.test(name, async () => {
      tracker.datagram = doubles(...pose);
      await untilEye(page, between);
      const eye = between.map((value, axis) => value + toRightEye[axis]);
      await eventually(async () => assertOnSightLines(await screenshot(page), { screen, eye, points }));
    });
  }
  tracker.datagram = null;
  assert.equal((await until(page, (state) => state.status === "lost")).rawEye, null);
});

test("DTrack's bodies are given a head and a screen, and bad datagrams are counted and change nothing", async (t) => {
  const rig = { ...RIG, screens: [{ ...RIG.screens[0], name: "wall" }, RIG.screens[0]] };
  const { hub, page } = await join(t, { tracker: "hub", screen: "main" }, { rig });
  const tracker = await startTracker(t, hub.ports.dtrack);
  // Body 1 is turned a quarter about y, so that its x runs along the room's −z.
  tracker.datagram =
    "fr 7\r\nts 1.5\r\n6d 3 [0 1.000][100 200 900 0 0 0][1 0 0 0 1 0 0 0 1] " +
    "[1 1.000][-500 0 100 0 90 0][0 0 -1 0 1 0 1 0 0] [2 1.000][0 50 700 0 0 0][1 0 0 0 1 0 0 0 1]\r\n";
  await untilEye(page, [0.1, 0.2, 0.9]);

  await openSection(page, "Outside trackers");
  for (const bad of ["", "6d 1 [0 1.0][5 5", "6d 1 [0 1.0][nan 0 0][1 0 0 0 1 0 0 0 1]", doubles(1, 2, 3, 4, 5, 6)]) tracker.send(bad);
  await page.getByText(/DTrack on .* 4 dropped/).waitFor();
  assert.deepEqual((await state(page)).rawEye, [0.1, 0.2, 0.9]);

  const use = (body, label) => page.getByRole("group", { name: body }).getByLabel("Used as").selectOption({ label });
  await use("DTrack body 3", "Head");
  await untilEye(page, [0, 0.05, 0.7]);
  await use("DTrack body 2", "Carries the screen main");
  await until(page, ({ screen }) => Math.hypot(...[-0.5, -0.17, 0.4].map((at, i) => at - screen.lowerLeft[i])) < 1e-3);
  await page.getByRole("button", { name: "Centre on my head" }).click();
  await untilEye(page, REST);
});

test("the camera's head goes out as opentrack, with no animation frames and the tab hidden", async (t) => {
  const [simulator, lens] = [await loopback(t), lensOf([640, 480])];
  const { page } = await join(t, { tracker: "face", ui: "off" }, {
    options: ["--opentrack-out", `${simulator.address().port}`],
    rig: rigWith(lens, { restingEye: REST }),
    prepare: useFakeCamera,
  });
  const untilSent = async (eye) => {
    const [x, y, z] = inRoom(eye);
    await show(page, render(lens, [{ eye }]));
    for await (const [datagram] of on(simulator, "message", { signal: AbortSignal.timeout(120_000) })) {
      assert.equal(datagram.length, 48);
      const centimetres = [-100 * x, 100 * y, 100 * (z - REST[2])];
      if (centimetres.every((value, axis) => Math.abs(datagram.readDoubleLE(8 * axis) - value) < 1.5)) return;
    }
  };
  await until(page, (state) => state.framesTracked > 0);
  // A driven browser never hides a tab, so this does to the page what hiding does.
  await page.evaluate(() => {
    window.requestAnimationFrame = () => 0;
    Object.defineProperties(document, { hidden: { value: true }, visibilityState: { value: "hidden" } });
    document.dispatchEvent(new Event("visibilitychange"));
  });
  await untilSent([0.1, -0.05, 0.5]);
  const { framesDrawn } = await state(page);
  await untilSent([-0.15, 0.05, 0.7]);
  assert.equal((await state(page)).framesDrawn, framesDrawn);
});

test("a hub on another origin hears nothing until it is allowed, and tracker=hub says what it lacks", async (t) => {
  const [hub, asked, sockets] = [await startHub(t), [], []];
  const prepare = (page) => {
    page.on("websocket", (socket) => sockets.push(socket.url()));
    page.on("dialog", (dialog) => (asked.push(dialog.message()) > 1 ? dialog.accept() : dialog.dismiss()));
  };
  const page = await open(t, { tracker: "hub", hub: hub.origin, room: hub.secret, scene: "alignment" }, { prepare });
  assert.match((await until(page, (state) => state.status === "error")).error, /was not allowed/);
  assert.deepEqual([asked.length, asked[0].includes(hub.origin), sockets], [1, true, []]);

  await page.reload();
  await until(page, (state) => state.status === "error" && state.error.includes("--allow-origin"));
  await page.goto(server.site({ tracker: "hub", scene: "alignment" }));
  assert.match((await until(page, (state) => state.status === "error")).error, /Start oriel-hub/);
});
