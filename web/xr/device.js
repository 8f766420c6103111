// The device behind an immersive session: tracking, the overlay and the input sources. It is fetched when one starts.
import { XrGeometry, setCurve, setDiagonal, startCameraIfIdle, yieldFrames } from "../../wasm/element.js";
import { coreOf } from "../core.js";
import { track } from "../tracking.js";
import { BASES, Choices } from "./choices.js";
import { Controllers } from "./controllers.js";
import { BRIGHTNESS, LENGTH, MODE, STEREO_MODES, poseAt } from "./numbers.js";
import { Overlay } from "./overlay.js";
import { Pointers } from "./pointers.js";

/** Other windows have this many pauses in which to say that they have a tracker. */
const [PAUSE_MS, PAUSES] = [100, 30];

/** The core looks this often for a change of status that only time has brought. */
const EVENTS_MS = 250;

/** A sight line's grip is this far behind the eye, where the controller that a page draws on it is out of sight. */
const GRIP_BEHIND = 0.2;

/** The compositor for warps is asked for again this long after it has failed to come. */
const RETRY_MS = 2000;

/**
 * The target ray and the grip for a place in the window, as of the last frame.
 * @typedef {(at: number[], onGlass: boolean) => import("./types.js").Pose[]} Sight
 */

/**
 * Waits until the rig has come, and any other windows have had time to speak. Each of those queues for a lock.
 * @param {import("../types.js").Tracking} tracking
 * @param {AbortSignal} signal
 */
async function hearOthers(tracking, signal) {
  for (let pauses = 0; pauses < PAUSES && !signal.aborted; ) {
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    if (tracking.state().status === "starting") continue;
    const { held = [], pending = [] } = (await navigator.locks?.query().catch(() => {})) ?? {};
    const clients = new Set([...held, ...pending].filter(({ name }) => name?.startsWith("oriel")).map((lock) => lock.clientId));
    pauses += clients.size > 1 ? 1 : PAUSES / 2;
  }
}

/** @type {import("./types.js").Open} */
export async function open({ page, parameters, sharesField, needsGamepad }, onEnd) {
  const listening = new AbortController();
  const { signal } = listening;
  const [choices, geometry] = [new Choices(page, parameters, signal), new XrGeometry(sharesField)];
  const overlay = new Overlay(parameters.ui !== "off", onEnd);
  const tracking = track(overlay.pane, { ...parameters, ...choices.attributes() });
  const [core, numbers, rays] = [coreOf(tracking), new Float64Array(LENGTH), new Float64Array(14)];

  let [moves, eventsMs] = [0, -Infinity];
  const place = () => {
    const { x, y, z, turn, doublings, floor } = choices.adjustment();
    geometry.place(BASES.indexOf(choices.basis()), x, y, z, turn, doublings, floor);
  };
  place();
  choices.addEventListener("place", () => (place(), moves++));
  choices.addEventListener("attributes", () => {
    for (const [name, value] of Object.entries(choices.attributes())) tracking.setAttribute(name, String(value ?? ""));
  });

  /** @type {Sight} */
  const sight = ([x, y], onGlass) => {
    geometry.ray(x, y, onGlass, GRIP_BEHIND, rays);
    return [poseAt(rays, 0), poseAt(rays, 7)];
  };
  rays[6] = rays[13] = 1;
  const pointers = new Pointers(overlay.surface, sight, needsGamepad);
  const controllers = new Controllers(overlay, sight, signal);
  if (!parameters.tracker) hearOthers(tracking, signal).then(() => signal.aborted || startCameraIfIdle(core));

  /** @type {import("./types.js").Device["Warper"]} */
  let Warper;
  /** @type {import("./types.js").Sheet[]} */
  let sheets = [];
  let [tries, nextTryMs] = [0, 0];
  const fetchWarper = async () => {
    if (performance.now() < nextTryMs) return;
    nextTryMs = Infinity;
    try {
      // Browsers remember a module that failed to load, so a new try needs a new address.
      const again = tries++ && `./warp.js#${tries}`;
      ({ Warper } = await (again ? import(/* @vite-ignore */ /* webpackIgnore: true */ again) : import("./warp.js")));
    } catch {
      nextTryMs = performance.now() + RETRY_MS;
    }
  };
  /** @type {(timeMs: number, near: number, far: number) => { isSeen: boolean, warp?: import("./types.js").Warp }} */
  const look = (timeMs, near, far) => {
    const found = geometry.frame(core, timeMs, near, far, numbers);
    if (typeof found === "boolean") return { isSeen: found };
    sheets = found[1] ?? sheets;
    fetchWarper();
    return Warper ? { isSeen: true, warp: { passes: found[0], sheets } } : { isSeen: false };
  };

  const { isSeen } = look(performance.now(), 0.1, 1000);
  const stereo = () => (isSeen || numbers[MODE] ? STEREO_MODES[numbers[MODE]] : (choices.attributes().stereo ?? "off"));
  overlay.connect({
    ...{ tracking, choices, stereo },
    setDiagonal: (metres) => setDiagonal(core, metres),
    setCurve: (typed) => setCurve(core, typed),
  });

  return {
    tracking,
    stereo: stereo(),
    get Warper() {
      return Warper;
    },
    frame(timeMs, near, far) {
      const { isSeen, warp } = look(timeMs, near, far);
      overlay.dim(isSeen ? numbers[BRIGHTNESS] : 0);
      /** @type {import("./types.js").Source[]} */
      const sources = [];
      if (isSeen) {
        controllers.report(sources, numbers, timeMs);
        pointers.report(sources);
      }
      if (timeMs - eventsMs >= EVENTS_MS) {
        eventsMs = timeMs;
        // Afterwards, since a listener may end the session.
        queueMicrotask(() => yieldFrames(core));
      }
      return { numbers: isSeen ? numbers : null, warp, sources, moves };
    },
    raise: () => overlay.raise(),
    close() {
      listening.abort();
      tracking.close();
      overlay.close();
      geometry.free();
    },
  };
}
