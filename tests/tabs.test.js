// Several tabs, one room: who has the camera, and what they share. Nothing here needs a picture.
import assert from "node:assert/strict";
import { test } from "node:test";
import { inRoom, rigWith, show, useFakeCamera } from "./support/camera.js";
import { lensOf, render } from "./support/faces.js";
import { plainProfile } from "./support/plain-tabs.js";
import { state, until, untilTruthy, useSite } from "./support/site.js";

const { server, browser, profile, tab } = await useSite({ graphics: "none" });
const LENS = lensOf([320, 240]);
const RIG = rigWith(LENS);
const FACE = [0.05, 0, 0.4];

const cameraIsOpen = (page) => page.evaluate(() => window.fakeCamera.streams.some((stream) => stream.active));
const untilNear = (page, field, eye, metres) =>
  until(page, (state, [field, eye, metres]) => state[field]?.every((at, i) => Math.abs(at - eye[i]) < metres), [field, eye, metres]);
const untilNamed = (page, name) => page.waitForFunction((name) => window.oriel.rig().name === name, name);
const rename = (page, name) => page.evaluate((rig) => window.oriel.loadRig(rig), { ...RIG, name });

/** Tabs with these parameters, each with a camera that would show a face. The first is tracking before the rest open. */
async function withCameras(t, ...parameters) {
  const [context, rig, pages] = [await profile(t), server.put("rig.json", RIG), []];
  for (const own of parameters) {
    const page = await tab(context, { rig, ...own }, (page) => useFakeCamera(page, { rate: 5 }));
    await show(page, render(LENS, [{ eye: FACE }]));
    await untilNear(page, "rawEye", inRoom(FACE), 0.03);
    pages.push(page);
  }
  return pages;
}

/** Waits until just one of them has its camera open and is tracking with it, and returns that one. */
function untilOneOwner(pages) {
  return untilTruthy(async () => {
    const open = await Promise.all(pages.map(cameraIsOpen));
    const owner = pages[open.indexOf(true)];
    return open.filter(Boolean).length === 1 && (await state(owner)).trackMs !== null && owner;
  });
}

test("one tab opens the camera, and another takes over when it closes", async (t) => {
  const [first, ...others] = await withCameras(t, { tracker: "face" }, { tracker: "face" }, {});
  assert.equal(await untilOneOwner([first, ...others]), first);
  for (const page of others) {
    const { status, source, framesTracked } = await until(page, (state) => state.source === "face");
    assert.deepEqual([status, source, framesTracked], ["tracking", "face", 0]);
    assert.equal(await page.evaluate(() => window.fakeCamera.streams.length), 0);
  }
  // The tab that has the camera measures, whichever is asked.
  await assert.rejects(others[1].evaluate(() => window.oriel.calibrateDistance(50)), /from 0.05 to 10/);

  await first.close();
  const second = await untilOneOwner(others);
  const moved = [-0.06, 0.02, 0.4];
  await show(second, render(LENS, [{ eye: moved }]));
  for (const page of others) await untilNear(page, "rawEye", inRoom(moved), 0.03);
});

test("a hung, hidden or frozen owner is replaced, and lets the camera go", async (t) => {
  const [plain, rig, pages] = [await plainProfile(browser), server.put("rig.json", RIG), []];
  t.after(plain.close);
  for (const parameters of [{ tracker: "face" }, {}]) {
    const page = await plain.newTab();
    await useFakeCamera(page, { rate: 5 });
    await page.goto(server.site({ rig, ui: "off", ...parameters }));
    await untilTruthy(() => page.evaluate(() => Boolean(window.oriel)));
    await show(page, render(LENS, [{ eye: FACE }]));
    await untilTruthy(() => page.evaluate(() => window.oriel.state().status === "tracking"));
    pages.push(page);
  }
  const mishaps = [
    // Stopped in the debugger, a page gets no warning and keeps its locks, as one that hangs does.
    [(page) => page.send("Debugger.enable").then(() => page.send("Debugger.pause")), (page) => page.send("Debugger.resume")],
    [(page) => page.setWindowState("minimized"), (page) => page.setWindowState("normal")],
    ["frozen", "active"].map((state) => (page) => page.send("Page.setWebLifecycleState", { state })),
  ];
  for (const [start, end] of mishaps) {
    const owner = await untilOneOwner(pages);
    await start(owner);
    await untilOneOwner(pages.filter((page) => page !== owner));
    await end(owner);
  }
  await untilOneOwner(pages);
});

test("tracking is turned off and on from a tab that does not have the camera", async (t) => {
  const pages = await withCameras(t, { tracker: "face" }, {});
  await pages[1].getByRole("button", { name: "Stop camera" }).click();
  for (const page of pages) await until(page, (state) => state.rawEye === null && state.source !== "face");
  assert.deepEqual(await Promise.all(pages.map(cameraIsOpen)), [false, false]);
  await pages[1].getByRole("button", { name: "Start camera" }).click();
  await untilNear(pages[0], "rawEye", inRoom(FACE), 0.03);
  assert.equal(await untilOneOwner(pages), pages[1]);
});

test("two elements in one page share one camera", async (t) => {
  const [page] = await withCameras(t, { tracker: "face", ui: "off" });
  await page.evaluate(() => document.body.append((window.twin = window.oriel.cloneNode())));
  await page.waitForFunction(() => window.twin.state().status === "tracking");
  assert.equal(await page.evaluate(() => window.fakeCamera.streams.filter((stream) => stream.active).length), 1);
});

test("a window without a tracker follows those on its rig, and inherits a fixed eye", async (t) => {
  const [context, eye] = [await profile(t), [0.1, 0.2, 0.7]];
  const open = (rig, parameters) => tab(context, { rig: server.put("rig.json", rig), ui: "off", ...parameters });
  const leader = await open(RIG, { tracker: "fixed", eye });
  const [follower, stranger] = [await open(RIG), await open({ ...RIG, name: "another" })];
  assert.equal((await untilNear(follower, "rawEye", eye, 1e-9)).status, "tracking");
  await leader.close();
  const late = await open(RIG);
  for (const page of [late, follower]) await untilNear(page, "rawEye", eye, 1e-9);
  assert.equal((await state(stranger)).rawEye, null);
});

for (const isGiven of [true, false]) {
  test(`edits to a ${isGiven ? "given" : "stored"} rig reach every tab, late ones too, and converge`, async (t) => {
    const [context, parameters] = [await profile(t), { ui: "off", ...(isGiven && { rig: server.put("rig.json", RIG) }) }];
    const pages = [await tab(context, parameters), await tab(context, parameters)];
    for (const page of pages) await until(page, (state) => state.status === "searching");
    await rename(pages[1], "edited");
    pages.push(await tab(context, parameters));
    for (const page of pages) await untilNamed(page, "edited");

    await Promise.all(pages.map((page, index) => rename(page, `tab ${index}`)));
    const read = (page) => page.evaluate(() => [window.oriel.rig().name, JSON.parse(localStorage.oriel ?? null)?.measurements.rig.name]);
    await untilTruthy(async () => {
      const names = await Promise.all(pages.map(read));
      if (isGiven) assert.ok(names.every(([, stored]) => stored === undefined));
      return new Set(names.flat().filter(Boolean)).size === 1;
    });
  });
}

test("a message that is malformed or of another version is reported, and does no harm", async (t) => {
  const context = await profile(t);
  const [page, other] = [await tab(context, {}), await tab(context, {})];
  const post = (bytes) => other.evaluate((bytes) => new BroadcastChannel("oriel").postMessage(bytes && Uint8Array.from(bytes)), bytes);
  await post(null);
  await until(page, (state) => /malformed/.test(state.error));
  await post([79, 76, 99, 1, 2, 3]);
  await until(page, (state) => /version 99/.test(state.error));
  await rename(other, "still linked");
  await untilNamed(page, "still linked");
});
