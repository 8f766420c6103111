// How long an eye sample takes to reach the other tabs, what it costs the tab that has the camera,
// and how soon another takes over. A bare BroadcastChannel message beside each sample is the limit.
import { rigWith, show, useFakeCamera } from "../tests/support/camera.js";
import { launch } from "../tests/support/chromium.js";
import { lensOf } from "../tests/support/faces.js";
import { renderMarkers } from "../tests/support/markers.js";
import { plainProfile } from "../tests/support/plain-tabs.js";
import { untilTruthy } from "../tests/support/site.js";
import { median } from "../tests/support/replay.js";
import { startServer } from "../tests/support/server.js";

const LENS = lensOf([160, 120]);
const RIG = { ...rigWith(LENS), markers: [{ name: "glasses", family: "tag36h11", id: 0, size: 0.1, viewer: "me" }] };
const PICTURE = renderMarkers(LENS, [{ id: 0, size: 0.1, position: [0, 0, 0.3] }]);
const ROUND_MS = 4000;

/**
 * Runs in each tab, before the page. The owner posts a sample while it handles a message from its worker. A
 * follower has it once its own handler has returned. Messages are told apart by their checksums.
 */
function instrument() {
  const clock = () => performance.timeOrigin + performance.now();
  const log = (window.log = { sent: [], heard: [], bare: [], opened: [] });
  const key = (bytes) => bytes.subarray(3, 7).join();
  const [{ postMessage }, bare] = [BroadcastChannel.prototype, new BroadcastChannel("bare")];
  let posted;
  BroadcastChannel.prototype.postMessage = function (bytes) {
    posted?.push([key(bytes), clock(), bytes.length]);
    postMessage.call(this, bytes);
  };
  const timed = (handle) => (event) => {
    const start = performance.now();
    posted = [];
    handle(event);
    const [sample, cost] = [posted[0], performance.now() - start];
    if (sample) log.sent.push([...sample, cost, posted.length]);
    if (sample && log.sent.length % 2) setTimeout(() => postMessage.call(bare, clock()), 15);
    posted = null;
  };
  const { set } = Object.getOwnPropertyDescriptor(Worker.prototype, "onmessage");
  Object.defineProperty(Worker.prototype, "onmessage", {
    set(handle) {
      set.call(this, handle && timed(handle));
    },
  });
  const { addEventListener } = EventTarget.prototype;
  Worker.prototype.addEventListener = function (name, handle) {
    addEventListener.call(this, name, name === "message" ? timed(handle) : handle);
  };
  BroadcastChannel.prototype.addEventListener = function (name, handle) {
    addEventListener.call(this, name, (event) => {
      handle(event);
      log.heard.push([key(event.data), clock()]);
    });
  };
  bare.onmessage = ({ data }) => log.bare.push(clock() - data);
  const { getUserMedia } = navigator.mediaDevices;
  navigator.mediaDevices.getUserMedia = () => {
    log.opened.push(Date.now());
    return getUserMedia();
  };
  // Twelve tabs' frames on a machine without a GPU would be measured in place of the link.
  window.requestAnimationFrame = () => 0;
}

const [server, browser] = await Promise.all([startServer(), launch({ graphics: "none" })]);
const [profile, rig, tabs] = [await plainProfile(browser), server.put("rig.json", RIG), []];

async function setTabCount(count) {
  while (tabs.length > count) await tabs.pop().close();
  while (tabs.length < count) {
    const tab = await profile.newTab();
    await useFakeCamera(tab, { rate: 30 });
    await tab.addInitScript(instrument);
    await tab.goto(server.site({ rig, ui: "off", ...(tabs.length === 0 && { tracker: "marker" }) }));
    await untilTruthy(() => tab.evaluate(() => Boolean(window.oriel)));
    if (tabs.length === 0) await show(tab, PICTURE);
    await untilTruthy(() => tab.evaluate(() => window.oriel.state().status === "tracking"));
    tabs.push(tab);
  }
}

const takeLogs = () =>
  Promise.all(tabs.map((tab) => tab.evaluate(() => Object.fromEntries(Object.entries(window.log).map(([name, list]) => [name, list.splice(0)])))));
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const results = new Map();
for (const count of [2, 12, 6, 2, 6, 12]) {
  await setTabCount(count);
  await pause(2000);
  await takeLogs();
  await pause(ROUND_MS);
  const [owner, ...followers] = await takeLogs();
  const result = results.get(count) ?? results.set(count, { delays: [], bare: [], sent: [] }).get(count);
  const sentAt = new Map(owner.sent);
  result.sent.push(...owner.sent);
  for (const { heard, bare } of followers) {
    result.delays.push(...heard.filter(([key]) => sentAt.has(key)).map(([key, time]) => time - sentAt.get(key)));
    result.bare.push(...bare);
  }
}

/** The browser rounds times to 0.1 ms, so a median would be too coarse. */
function middleMean(values) {
  const middle = values.toSorted((a, b) => a - b).slice(values.length / 4, (values.length * 3) / 4);
  return middle.reduce((sum, value) => sum + value) / middle.length;
}

const row = ([count, { delays, bare, sent }]) => [
  `${count} tabs`,
  {
    samples: sent.length,
    "delay ms": +median(delays).toFixed(2),
    "bare message ms": +median(bare).toFixed(2),
    "owner's ms per sample": +middleMean(sent.map(([, , , cost]) => cost)).toFixed(2),
    "posts per sample": median(sent.map(([, , , , posts]) => posts)),
    bytes: median(sent.map(([, , bytes]) => bytes)),
  },
];
console.table(Object.fromEntries([...results].sort(([a], [b]) => a - b).map(row)));

await setTabCount(5);
const mishaps = {
  closed: (tab) => tab.close(),
  hidden: (tab) => tab.setWindowState("minimized"),
  frozen: (tab) => tab.send("Page.setWebLifecycleState", { state: "frozen" }),
  hung: (tab) => tab.send("Debugger.pause"),
};
const takeovers = {};
let owner = tabs[0];
for (const [name, befall] of Object.entries(mishaps)) {
  tabs.splice(tabs.indexOf(owner), 1);
  if (name === "hung") await owner.send("Debugger.enable");
  await pause(1000);
  const start = Date.now();
  await befall(owner);
  const opened = await untilTruthy(async () => {
    const times = (await takeLogs()).map(({ opened }) => opened[0]);
    return times.some(Boolean) && times;
  });
  owner = tabs[opened.findIndex(Boolean)];
  takeovers[name] = { "ms until another opens the camera": opened.find(Boolean) - start };
}
console.table(takeovers);
await browser.close();
server.close();
