// Runs in the page's own world: the WebXR interfaces, with the device across the bridge.
import { install } from "../xr/system.js";
import { Warper } from "../xr/warp.js";
import { listen, send } from "./bridge.js";

/** A slower frame was a stall, which says nothing about when the next one will start. */
const LONGEST_FRAME_MS = 34;

/** @type {Record<"opened" | "report" | "end", (detail: any) => void>} */
const hearers = { opened() {}, report() {}, end() {} };
for (const topic of /** @type {const} */ (["opened", "report", "end"])) listen(topic, (detail) => hearers[topic](detail));

install(async (request, onEnd) => {
  const { stereo, error } = await new Promise((resolve) => {
    hearers.opened = resolve;
    hearers.end = () => resolve({ error: "it was cancelled" });
    send("open", JSON.stringify(request));
  });
  if (error) {
    send("close");
    throw new Error(error);
  }

  /** @type {import("../xr/types.js").Report} */
  let report = { numbers: null, sources: [], moves: 0 };
  let [isAsking, lastMs] = [false, 0];
  /** @type {import("../xr/types.js").Sheet[]} They are sent only when they change. */
  let sheets = [];
  hearers.report = (heard) => {
    if (heard.warp) sheets = heard.warp.sheets ??= sheets;
    [report, isAsking] = [heard, false];
  };
  hearers.end = onEnd;
  return {
    stereo,
    Warper,
    // The device is in another process, so each frame asks for the next one's views, predicted for then.
    // One question at a time lets the page see every step of a click.
    frame(timeMs, near, far) {
      if (!isAsking) send("frame", [Math.min(timeMs - lastMs, LONGEST_FRAME_MS) + timeMs - performance.now(), near, far]);
      [isAsking, lastMs] = [true, timeMs];
      return report;
    },
    raise: () => send("raise"),
    close: () => send("close"),
  };
}, {});
