// What the element and tracking alone have in common: attributes and methods that lead to Rust (src/page).
import files from "../files.js";

/** @typedef {import("../wasm/element.js").Core} Core */
/** @typedef {import("./types.js").Methods} Methods */
/** @typedef {typeof import("../wasm/element.js").Core} CoreClass */

/** @type {WeakMap<object, Promise<unknown>>} Two windows in one page must not both start the same module. */
const started = new WeakMap();

/**
 * Starts a module that is fetched on demand.
 * @param {string} script
 * @param {string} code
 */
async function importModule(script, code) {
  const module = await import(/* @vite-ignore */ /* webpackIgnore: true */ script);
  if (!started.has(module)) started.set(module, module.default({ module_or_path: code }));
  await started.get(module);
  return module;
}

/** @type {(element: Base) => Core} */
export let coreOf;

/** A server that renders the page imports this too, and has no elements. */
const Element = globalThis.HTMLElement ?? Object;

/** @implements {Methods} */
export class Base extends Element {
  static {
    coreOf = (element) => element.#core;
  }

  #core;

  /** @param {CoreClass} Core of the module with the site's panels, or of the one without */
  constructor(Core) {
    super();
    this.#core = new Core(import.meta.url.replace(/web\/[^/]*$/, ""), { ...files, import: importModule });
  }

  attributeChangedCallback() {
    this.#core.readAttributes();
  }

  /** @returns {import("./types.js").State} */
  state() {
    return JSON.parse(this.#core.state());
  }

  /** @returns {import("./types.js").Rig} */
  rig() {
    return JSON.parse(this.#core.rig());
  }

  /** @param {string | URL | File | File[] | FileList | import("./types.js").Rig} source */
  loadRig(source) {
    return this.#core.loadRig(source);
  }

  /** @param {number} metres */
  calibrateDistance(metres) {
    return this.#core.calibrateDistance(metres);
  }

  calibrateLens() {
    return this.#core.calibrateLens();
  }

  calibrateDelay() {
    return this.#core.calibrateDelay();
  }

  /** @param {MediaStream} [stream] */
  startCamera(stream) {
    this.#core.startCamera(stream);
  }

  stopCamera() {
    this.#core.stopCamera();
  }
}
