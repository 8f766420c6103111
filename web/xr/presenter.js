// Lays a layer's canvas over the window, and afterwards leaves the page as it was.
import { Compositor } from "./compositor.js";
import { clear } from "./framebuffer.js";
import { OWN } from "./idl.js";
import { isDirect, rectangleOf } from "./layer.js";

const MARK = "data-oriel-xr";

/** In a cascade layer, since the important rules of one outrank all of the page's that are in none. */
const STYLE = `@layer {
html { overflow: hidden !important; scrollbar-gutter: auto !important }
[${MARK}] { ${"all:initial display:block position:fixed inset:0 width:100% height:100% background:#000 z-index:2147483647 "
  .replaceAll(" ", "!important;")} } }`;

const SIDES = /** @type {const} */ (["width", "height"]);

/**
 * Shows the canvas above all else. It stays where it is in the document unless it could not be seen there.
 * @param {HTMLCanvasElement} canvas
 * @returns {() => void} Undoes it.
 */
function lift(canvas) {
  const [sheet, place, popover] = [new CSSStyleSheet(), new Text(), canvas.getAttribute("popover")];
  const roots = new Set([document, canvas.getRootNode()].filter((root) => root === document || root instanceof ShadowRoot));
  const styled = /** @type {(Document | ShadowRoot)[]} */ ([...roots].filter((root) => (root.ownerDocument ?? root) === document));
  sheet.replaceSync(STYLE);
  for (const root of styled) root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  canvas.setAttribute(MARK, "");
  const moves = canvas.ownerDocument !== document || !canvas.getClientRects().length;
  if (moves) {
    canvas.before(place);
    document.documentElement.append(canvas);
  }
  // The top layer escapes its ancestors' transforms and clipping. A canvas in full screen is there already.
  if (!canvas.matches(":fullscreen")) {
    canvas.setAttribute("popover", "manual");
    canvas.showPopover?.();
  }

  return () => {
    canvas.removeAttribute("popover");
    canvas.removeAttribute(MARK);
    if (popover !== null) canvas.setAttribute("popover", popover);
    for (const root of styled) root.adoptedStyleSheets = root.adoptedStyleSheets.filter((other) => other !== sheet);
    if (moves && canvas.parentNode === document.documentElement) place.parentNode ? place.before(canvas) : canvas.remove();
    place.remove();
  };
}

/**
 * Keeps the canvas at a size. The page goes on setting and reading its own, as it could beside a headset.
 * @param {HTMLCanvasElement | OffscreenCanvas} canvas
 * @param {number[]} size
 * @returns {{ enforce(): void, release(): void }}
 */
function holdSize(canvas, size) {
  const [real, wanted] = [Object.getPrototypeOf(canvas), SIDES.map((side) => canvas[side])];
  const wasUnset = SIDES.map((side) => "hasAttribute" in canvas && !canvas.hasAttribute(side));
  SIDES.forEach((side, at) => {
    const set = (/** @type {number} */ value) => ([wanted[at], wasUnset[at]] = [value >>> 0, false]);
    Object.defineProperty(canvas, side, { configurable: true, get: () => wanted[at], set });
  });
  return {
    // An attribute gets past the properties.
    enforce() {
      for (let at = 0; at < 2; at++) {
        if (Reflect.get(real, SIDES[at], canvas) !== size[at]) Reflect.set(real, SIDES[at], size[at], canvas);
      }
    },
    release() {
      SIDES.forEach((side, at) => {
        Reflect.deleteProperty(canvas, side);
        if (wasUnset[at] && "removeAttribute" in canvas) canvas.removeAttribute(side);
        else canvas[side] = wanted[at];
      });
    },
  };
}

export class Presenter {
  #layer;
  #onLifted;
  #size;
  #scroll = [scrollX, scrollY];
  #mustClear;
  /** @type {unknown} The class of the compositor. */
  #kind;
  /** @type {Compositor | import("./warp.js").Warper | undefined} */
  #compositor;
  /** @type {(() => void)[]} */
  #lowerings = [];

  /**
   * @param {import("./layer.js").XRWebGLLayer} layer
   * @param {() => void} onLifted
   */
  constructor(layer, onLifted) {
    const { gl, size, framebuffer } = layer[OWN];
    this.#layer = layer;
    this.#onLifted = onLifted;
    this.#size = holdSize(gl.canvas, size);
    // Otherwise the browser clears the canvas each time that it has shown it.
    this.#mustClear = Boolean(framebuffer || gl.getContextAttributes()?.preserveDrawingBuffer);
    this.#lift();
    document.addEventListener("fullscreenchange", this.#lift);
  }

  /** @param {number} pass Of this frame. */
  beginFrame(pass) {
    const { gl } = this.#layer[OWN];
    this.#size.enforce();
    if ((this.#mustClear || pass) && !gl.isContextLost()) clear(gl, this.#layer.framebuffer);
  }

  /**
   * @param {Float64Array} numbers
   * @param {number} pass
   * @param {import("./types.js").Warp} [warp]
   * @param {import("./types.js").Device["Warper"]} [Warper]
   */
  endFrame(numbers, pass, warp, Warper) {
    const [layer, { gl, state, size, framebuffer }] = [this.#layer, this.#layer[OWN]];
    if (framebuffer && !gl.isContextLost()) framebuffer.copyToCanvas();
    const composes = !isDirect(state) || !("style" in gl.canvas);
    const Kind = (warp && Warper) || (composes ? Compositor : undefined);
    if (Kind !== this.#kind) {
      this.#compositor?.close();
      [this.#kind, this.#compositor] = [Kind, Kind && new Kind()];
      this.#lift();
    }
    if (this.#compositor instanceof Compositor) {
      this.#compositor.draw(layer, numbers);
    } else if (warp) {
      const rectangles = [0, 1].map((eye) => rectangleOf(layer, eye));
      this.#compositor?.draw({ source: gl.canvas, size, stereo: state.stereo, rectangles }, warp, pass);
    }
  }

  close() {
    document.removeEventListener("fullscreenchange", this.#lift);
    this.#compositor?.close();
    this.#size.release();
    this.#lower();
    // The page was shorter without its canvas.
    scrollTo({ left: this.#scroll[0], top: this.#scroll[1], behavior: "instant" });
  }

  #lower() {
    this.#lowerings.splice(0).forEach((lower) => lower());
  }

  #lift = () => {
    this.#lower();
    for (const canvas of [this.#layer[OWN].gl.canvas, this.#compositor?.canvas]) {
      if (canvas && "style" in canvas) this.#lowerings.push(lift(canvas));
    }
    this.#onLifted();
  };
}
