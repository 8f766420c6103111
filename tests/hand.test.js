// Moving with something in the hand: a marker that a camera sees, or an outside tracker's wand.
import { test } from "node:test";
import { show, useFakeCamera } from "./support/camera.js";
import { startHub, startTracker } from "./support/hub.js";
import { renderMarkers } from "./support/markers.js";
import { choose, EYE, inPanel, LENS, moved, POINTS, RIG, scaled, untilAt, untilFlown, usePoints } from "./support/moving.js";
import { add, minus, times } from "./support/sight.js";
import { animationFrames, until, useSite } from "./support/site.js";

const site = await useSite();
const [{ server, profile }, openPoints] = [site, usePoints(site)];

test("a hand-held marker that another window's camera sees carries the world, or a model that is fixed to it", async (t) => {
  const markers = [{ name: "glasses", family: "tag36h11", id: 0, size: 0.05, viewer: "me" }, { name: "hand", family: "tag36h11", id: 1, size: 0.1 }];
  const [context, rig] = [await profile(t), server.put("rig.json", { ...RIG, markers })];
  const camera = await openPoints(context, { rig, tracker: "marker" }, (page) => useFakeCamera(page, { rate: 5 }));
  const page = await openPoints(context, { rig });
  const hold = async (x) => {
    await show(camera, renderMarkers(LENS, [{ id: 1, size: 0.1, position: [x, 0, 0.3] }]));
    const { framesTracked } = await until(camera, (state) => state.markers.length);
    await until(camera, (state, before) => state.framesTracked > before + 5, framesTracked);
  };
  await inPanel(page, async () => {
    await page.getByLabel("Fixed to").selectOption("the hand-held marker");
    await page.getByText("Show it to the camera first").waitFor();
  });
  await hold(0);
  await page.keyboard.down("Space");
  await hold(0);
  await animationFrames(page, 1);
  // The camera faces the viewer, so its right is the room's left. The world is 60 cm from the marker, on which a degree is 5 pixels.
  await hold(0.06);
  await untilAt(page, moved([-0.06, 0, 0]), { pixels: 10 });

  await page.keyboard.up("Space");
  await page.keyboard.press("0");
  await untilAt(page, POINTS);
  await choose(page, "Fixed to", "the hand-held marker");
  await hold(0);
  await untilAt(page, moved([0.06, 0, 0]), { pixels: 10 });
});

test("a wand grabs while its trigger is down, scales as it is raised, and flies", async (t) => {
  const hub = await startHub(t, ["--allow-origin", server.origin]);
  const bodies = [{ id: 0, viewer: "me" }, { id: 0, flystick: true, pointer: true }];
  const rig = server.put("rig.json", { ...RIG, trackers: [{ format: "dtrack", bodies }] });
  const allow = (page) => page.on("dialog", (dialog) => dialog.accept());
  const page = await openPoints(await profile(t), { rig, tracker: "hub", hub: hub.origin, room: hub.secret }, allow);
  const tracker = await startTracker(t, hub.ports.dtrack);

  let moves = 0;
  /** Returns once the page has the datagram, which it shows by a head that is a hair's breadth further back. */
  async function hold(at, { trigger = 0, degrees = 0 } = {}) {
    const [cos, sin] = [Math.cos, Math.sin].map((of) => of((degrees * Math.PI) / 180));
    const eye = add(EYE, [0, 0, ++moves * 1e-5]);
    const [head, wand] = [eye, at].map((point) => times(point, 1000).join(" "));
    tracker.datagram = `6d 1 [0 1][${head} 0 0 0][1 0 0 0 1 0 0 0 1]\r\n6df2 1 1 [0 1 1 0][${wand}][${cos} ${sin} 0 ${-sin} ${cos} 0 0 0 1][${trigger}]\r\n`;
    await until(page, (state, z) => Math.abs(state.rawEye?.[2] - z) < 1e-6, eye[2]);
    await animationFrames(page, 30);
  }
  const start = [0, 0, 0.3];
  await hold(add(start, [0.1, 0, 0]));
  await hold(start);
  await untilAt(page, POINTS);
  await hold(start, { trigger: 1 });
  await hold(add(start, [0.03, -0.02, 0]), { trigger: 1, degrees: 90 });
  await untilAt(page, POINTS.map(([x, y, z]) => [0.03 - y, x - 0.02, z]));

  await hold(start);
  await page.keyboard.press("0");
  await untilAt(page, POINTS);
  await choose(page, "The hand-held marker", "Scales, as it is raised");
  await animationFrames(page, 2);
  await hold(add(start, [0, -0.1, 0]));
  // Nothing is drawn in the middle of the glass, so the pivot is on that sight line, 0.3 of its length behind.
  await untilAt(page, scaled(times(minus([0, 0, 0], EYE), 0.3), 0.5));

  await choose(page, "The hand-held marker", "Flies, as a joystick");
  await page.keyboard.press("0");
  // The joystick's centre is where the wand is in the next frame.
  await animationFrames(page, 2);
  await hold(add(start, [0.01, -0.1, 0]));
  await untilAt(page, POINTS);
  await hold(add(start, [0.018, -0.1, 0]));
  await hold(add(start, [0, -0.1, 0]));
  await untilFlown(page, 0, -1);
});
