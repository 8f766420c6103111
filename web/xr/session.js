// XRSession: its render state and its frame loop.
import { XRSessionEvent } from "./events.js";
import { XRFrame } from "./frame.js";
import { OWN, defineHandlers, expectType, expectWord, internal, invalidState, notSupported } from "./idl.js";
import { inlineNumbers } from "./inline.js";
import { XRWebGLLayer } from "./layer.js";
import { MODE, STEREO_MODES } from "./numbers.js";
import { Presenter } from "./presenter.js";
import { XRInputSourceArray, updateSources } from "./sources.js";
import { REFERENCE_SPACES, announceReset, referenceSpace } from "./spaces.js";

/**
 * What a session shares with its frames, spaces and layers.
 * @typedef {object} SessionState
 * @property {XRSession} session
 * @property {boolean} isImmersive
 * @property {boolean} hasEnded
 * @property {boolean} sharesField
 * @property {string} stereo
 * @property {Float64Array | null} numbers Those of the last frame.
 * @property {number} intervalMs From the start of a frame until it is shown.
 * @property {Set<EventTarget>} watchedSpaces
 */

/** @typedef {{ depthNear: number, depthFar: number, inlineVerticalFieldOfView: number | null, baseLayer: XRWebGLLayer | null }} Settings */

// Taken now, since some engines point the window's at the session's.
const { requestAnimationFrame, cancelAnimationFrame } = globalThis;

/** A slower frame was a stall, which says nothing about when the next one will be shown. */
const LONGEST_FRAME_MS = 34;

export class XRRenderState {
  /** @type {Settings} */
  [OWN];

  /**
   * @param {typeof OWN} key
   * @param {boolean} isImmersive
   */
  constructor(key, isImmersive) {
    internal(key);
    this[OWN] = { depthNear: 0.1, depthFar: 1000, inlineVerticalFieldOfView: isImmersive ? null : Math.PI / 2, baseLayer: null };
  }

  get depthNear() {
    return this[OWN].depthNear;
  }

  get depthFar() {
    return this[OWN].depthFar;
  }

  get inlineVerticalFieldOfView() {
    return this[OWN].inlineVerticalFieldOfView;
  }

  get baseLayer() {
    return this[OWN].baseLayer;
  }
}

export class XRSession extends EventTarget {
  /** @type {SessionState} */
  [OWN];
  #device;
  #features;
  #renderState;
  #sources = new XRInputSourceArray(OWN);
  #listening = new AbortController();
  /** @type {Settings | undefined} */
  #pending;
  /** @type {Presenter | undefined} */
  #presenter;
  /** @type {Map<number, (timeMs: number, frame: XRFrame) => void>} */
  #callbacks = new Map();
  #lastHandle = 0;
  /** The number of the window's animation frame that has been asked for, or 0. */
  #request = 0;
  #lastMs = 0;
  #moves = 0;

  /**
   * @param {typeof OWN} key
   * @param {string[]} features
   * @param {import("./types.js").Device} [device] An inline session has none.
   */
  constructor(key, features, device, sharesField = false) {
    internal(key);
    super();
    const [isImmersive, stereo] = [Boolean(device), device?.stereo ?? "off"];
    this[OWN] = { session: this, isImmersive, hasEnded: false, sharesField, stereo, numbers: null, intervalMs: 0, watchedSpaces: new Set() };
    this.#device = device;
    this.#features = Object.freeze(features);
    this.#renderState = new XRRenderState(OWN, isImmersive);
    const announce = () => this.dispatchEvent(new XRSessionEvent("visibilitychange", { session: this }));
    document.addEventListener("visibilitychange", announce, { signal: this.#listening.signal });
  }

  get visibilityState() {
    return document.hidden ? "hidden" : "visible";
  }

  get renderState() {
    return this.#renderState;
  }

  get inputSources() {
    return this.#sources;
  }

  get enabledFeatures() {
    return this.#features;
  }

  get environmentBlendMode() {
    return "opaque";
  }

  get interactionMode() {
    return this.#device ? "world-space" : "screen-space";
  }

  get frameRate() {
    return null;
  }

  get supportedFrameRates() {
    return null;
  }

  get isSystemKeyboardSupported() {
    return false;
  }

  /** @param {Partial<Settings> & { layers?: unknown }} [changes] */
  updateRenderState(changes) {
    const { baseLayer, inlineVerticalFieldOfView: field, layers } = changes ?? {};
    const next = { ...(this.#pending ?? this.#renderState[OWN]) };
    for (const name of /** @type {const} */ (["depthNear", "depthFar", "inlineVerticalFieldOfView"])) {
      if (changes?.[name] === undefined) continue;
      next[name] = Math.max(0, Number(changes[name]));
      if (Number.isNaN(next[name])) throw new TypeError(`${name} must be a number.`);
    }
    if (baseLayer) expectType(baseLayer, XRWebGLLayer, "XRWebGLLayer");
    this.#expectLive();
    if (baseLayer && baseLayer[OWN].state !== this[OWN]) throw invalidState("The layer is of another session.");
    if (field !== undefined && this.#device) throw invalidState("Only an inline session has inlineVerticalFieldOfView.");
    if (layers) throw notSupported("This device has no layers but the base layer.");
    if (field !== undefined) next.inlineVerticalFieldOfView = Math.min(Math.max(Number(field), 0.01), Math.PI - 0.01);
    if (baseLayer !== undefined) next.baseLayer = baseLayer;
    this.#pending = next;
    this.#schedule();
  }

  async updateTargetFrameRate() {
    throw invalidState("The frame rate is the screen's own.");
  }

  /** @param {string} type */
  async requestReferenceSpace(type) {
    expectWord(type, REFERENCE_SPACES);
    this.#expectLive();
    if (!this.#features.includes(type)) throw notSupported(`"${type}" is not among the session's features.`);
    return referenceSpace(this[OWN], type);
  }

  /** @param {(timeMs: number, frame: XRFrame) => void} callback */
  requestAnimationFrame(callback) {
    if (typeof callback !== "function") throw new TypeError("Expected a function.");
    if (this[OWN].hasEnded) return 0;
    this.#callbacks.set(++this.#lastHandle, callback);
    this.#schedule();
    return this.#lastHandle;
  }

  /** @param {number} handle */
  cancelAnimationFrame(handle) {
    this.#callbacks.delete(handle);
  }

  async end() {
    this.#expectLive();
    this[OWN].hasEnded = true;
    cancelAnimationFrame(this.#request);
    this.#callbacks.clear();
    this.#listening.abort();
    this.#presenter?.close();
    this.#device?.close();
    for (const { gamepad } of this.#sources[OWN]) if (gamepad) gamepad.connected = false;
    await new Promise((resolve) => setTimeout(resolve));
    this.dispatchEvent(new XRSessionEvent("end", { session: this }));
  }

  #expectLive() {
    if (this[OWN].hasEnded) throw invalidState("The session has ended.");
  }

  #schedule() {
    this.#request ||= requestAnimationFrame(this.#tick);
  }

  #applyPending() {
    const [before, after, device] = [this.#renderState[OWN], this.#pending, this.#device];
    if (!after) return;
    [this.#renderState[OWN], this.#pending] = [after, undefined];
    if (device && after.baseLayer !== before.baseLayer) {
      this.#presenter?.close();
      this.#presenter = after.baseLayer ? new Presenter(after.baseLayer, () => device.raise()) : undefined;
    }
  }

  /** @param {number} timeMs */
  #tick = (timeMs) => {
    this.#request = 0;
    this.#applyPending();
    const state = this[OWN];
    const settings = this.#renderState[OWN];
    if (!settings.baseLayer) return;
    /** @type {import("./types.js").Warp | undefined} */
    let warp;
    if (this.#device) {
      // Input goes on while the page asks for no frames.
      this.#schedule();
      state.intervalMs += (Math.min(timeMs - this.#lastMs, LONGEST_FRAME_MS) - state.intervalMs) * 0.1;
      this.#lastMs = timeMs;
      const report = this.#device.frame(timeMs, settings.depthNear, settings.depthFar);
      const { numbers, sources, moves } = report;
      [state.numbers, warp] = [numbers, report.warp];
      if (numbers) state.stereo = STEREO_MODES[numbers[MODE]];
      if (moves !== this.#moves) announceReset(state);
      this.#moves = moves;
      if (numbers) updateSources(state, sources, timeMs);
    } else {
      state.numbers = inlineNumbers(settings, settings.baseLayer[OWN].gl.canvas);
    }
    for (let pass = 0; pass < (warp?.passes.length ?? 1) && this.#callbacks.size; pass++) this.#draw(timeMs, pass, warp);
  };

  /**
   * Engines take two views at most, so screens that need more have the page draw several frames for one moment.
   * @param {number} timeMs
   * @param {number} pass
   * @param {import("./types.js").Warp} [warp]
   */
  #draw(timeMs, pass, warp) {
    const state = this[OWN];
    const [frame, newest] = [new XRFrame(OWN, state, timeMs, true), this.#lastHandle];
    if (warp) state.numbers = warp.passes[pass];
    this.#presenter?.beginFrame(pass);
    for (const [handle, callback] of this.#callbacks) {
      if (handle > newest) break;
      this.#callbacks.delete(handle);
      try {
        callback(timeMs, frame);
      } catch (error) {
        reportError(error);
      }
    }
    frame[OWN].isActive = false;
    if (state.numbers && !state.hasEnded) this.#presenter?.endFrame(state.numbers, pass, warp, this.#device?.Warper);
  }
}

defineHandlers(XRSession, [
  ...["end", "inputsourceschange", "visibilitychange", "frameratechange"],
  ...["select", "selectstart", "selectend", "squeeze", "squeezestart", "squeezeend"],
]);
