// The device, in a frame of the extension's. Here the page's policy does not forbid WebAssembly, the page has no
// part in the camera, and what has been measured holds for every site.
const { permissions } = /** @type {typeof import("./chrome.js")} */ (/** @type {unknown} */ (globalThis)).chrome;

/** @param {MessageEvent} event */
async function start({ data: { request, pointer }, origin, ports: [port] }) {
  try {
    // Any site can frame this page, and only those that the user has chosen are to learn where their head is.
    const { protocol, hostname } = new URL(origin);
    if (!(await permissions.contains({ origins: [`${protocol}//${hostname}/*`] }))) throw new Error("it is off for this site");
    const { open } = await import("../xr/device.js");
    const device = await open({ ...request, page: origin + request.page }, () => port.postMessage({ topic: "end" }));
    // A frame learns its place on the monitor from a pointer, and the page has seen one already.
    if (pointer) dispatchEvent(new PointerEvent("pointermove", pointer));
    /** @type {unknown} */
    let sent;
    port.onmessage = ({ data: [aheadMs, near, far] }) => {
      const { warp, ...rest } = device.frame(performance.now() + aheadMs, near, far);
      const sheets = warp?.sheets === sent ? undefined : warp?.sheets;
      sent = sheets ?? sent;
      port.postMessage({ topic: "report", detail: { ...rest, warp: warp && { ...warp, sheets } } });
    };
    port.postMessage({ topic: "opened", detail: { stereo: device.stereo } });
  } catch (error) {
    port.postMessage({ topic: "opened", detail: { error: /** @type {Error} */ (error).message } });
  }
}

addEventListener("message", function hear(event) {
  if (event.source !== parent || !event.ports.length) return;
  removeEventListener("message", hear);
  start(event);
});
