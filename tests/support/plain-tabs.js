// Tabs that Playwright does not drive. It keeps its own visible and focused, so they cannot be hidden or frozen.

/** A profile whose tabs have Playwright's `addInitScript`, `goto`, `evaluate` and `close`, and `send` for DevTools. */
export async function plainProfile(browser) {
  const root = await browser.newBrowserCDPSession();
  const { browserContextId } = await root.send("Target.createBrowserContext");
  const waiting = new Map();
  let count = 0;
  root.on("Target.receivedMessageFromTarget", ({ message }) => {
    const reply = JSON.parse(message);
    waiting.get(reply.id)?.(reply);
    waiting.delete(reply.id);
  });
  const call = (run, value) => `(${run})(${JSON.stringify(value)})`;

  /** Each is in a window of its own, and so visible. */
  async function newTab() {
    const { targetId } = await root.send("Target.createTarget", { url: "about:blank", browserContextId, newWindow: true });
    const { sessionId } = await root.send("Target.attachToTarget", { targetId });
    const send = async (method, params) => {
      const id = ++count;
      const reply = new Promise((resolve) => waiting.set(id, resolve));
      await root.send("Target.sendMessageToTarget", { sessionId, message: JSON.stringify({ id, method, params }) });
      const { result, error } = await reply;
      if (error || result.exceptionDetails) throw new Error(JSON.stringify(error ?? result.exceptionDetails));
      return result;
    };
    await send("Page.enable");
    return {
      send,
      addInitScript: (run, value) => send("Page.addScriptToEvaluateOnNewDocument", { source: call(run, value) }),
      goto: (url) => send("Page.navigate", { url }),
      async evaluate(run, value) {
        return (await send("Runtime.evaluate", { expression: call(run, value), awaitPromise: true, returnByValue: true })).result.value;
      },
      async setWindowState(windowState) {
        const { windowId } = await root.send("Browser.getWindowForTarget", { targetId });
        await root.send("Browser.setWindowBounds", { windowId, bounds: { windowState } });
      },
      close: () => root.send("Target.closeTarget", { targetId }),
    };
  }

  return { newTab, close: () => root.send("Target.disposeBrowserContext", { browserContextId }) };
}
