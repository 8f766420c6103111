// Makes one picture of the two that the page drew, in a WebGL context of its own.
import { OWN } from "./idl.js";
import { rectangleOf } from "./layer.js";
import { DISTORTION, DRAWN, SHOWN, SWAPPED, VIEWS, VIEW_LENGTH } from "./numbers.js";
import { DUBOIS, bindTexture, bindTriangle, programOf } from "./shading.js";

/** For each mode, the colour at `uv`, from the first and second eye's pictures. */
const MIXES = /** @type {Record<string, string>} */ ({
  off: "first(uv)",
  left: "first(uv)",
  right: "second(uv)",
  "side-by-side": "halves()",
  headset: "halves()",
  "top-bottom": "uv.y > .5 ? first(uv * vec2(1, 2) - vec2(0, 1)) : second(uv * vec2(1, 2))",
  rows: "mod(height - gl_FragCoord.y, 2.) < 1. ? first(uv) : second(uv)",
  anaglyph: "dubois(first(uv), second(uv))",
});

/** Each eye has three rectangles: the tangents that are shown and that were drawn, and its place in the texture. */
const SHADER = `varying vec2 uv; uniform sampler2D picture; uniform vec4 eyes[6]; uniform vec2 k, texel; uniform float height;
vec3 look(vec2 at, vec4 shown, vec4 drawn, vec4 place) {
vec2 t = mix(shown.xw, shown.zy, at); float r = dot(t, t);
vec2 within = (t * (1. + r * (k.x + r * k.y)) - drawn.xw) / (drawn.zy - drawn.xw);
if (any(greaterThan(abs(within - .5), vec2(.5)))) return vec3(0);
at = (place.xy + clamp(within * place.zw, vec2(.5), place.zw - .5)) * texel;
return texture2D(picture, vec2(at.x, 1. - at.y)).rgb; }
vec3 first(vec2 at) { return look(at, eyes[0], eyes[1], eyes[2]); }
vec3 second(vec2 at) { return look(at, eyes[3], eyes[4], eyes[5]); }
vec3 halves() { return uv.x < .5 ? first(uv * vec2(2, 1)) : second(uv * vec2(2, 1) - vec2(1, 0)); }
${DUBOIS}
void main() { gl_FragColor = vec4(MIX, 1); }`;

export class Compositor {
  canvas = document.createElement("canvas");
  #gl = this.canvas.getContext("webgl", { alpha: false, antialias: false, depth: false });
  #mode = "";
  /** @type {(WebGLUniformLocation | null)[]} */
  #uniforms = [];

  constructor() {
    this.canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    this.canvas.addEventListener("webglcontextrestored", () => (this.#mode = ""));
  }

  /**
   * @param {import("./layer.js").XRWebGLLayer} layer
   * @param {Float64Array} numbers
   */
  draw(layer, numbers) {
    const [gl, { canvas }, { state, gl: source }] = [this.#gl, this, layer[OWN]];
    if (!gl || gl.isContextLost()) return;
    if (this.#mode !== state.stereo) this.#prepare(gl, state.stereo);
    const [width, height] = [innerWidth, innerHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) [canvas.width, canvas.height] = [width, height];

    const eyes = [0, 1].flatMap((slot) => {
      const eye = state.stereo === "off" ? 0 : slot ^ numbers[SWAPPED];
      const field = (/** @type {number} */ part) => numbers.subarray(VIEWS + eye * VIEW_LENGTH + part).subarray(0, 4);
      return [...field(SHOWN), ...field(DRAWN), ...rectangleOf(layer, eye)];
    });
    gl.uniform4fv(this.#uniforms[0], eyes);
    gl.uniform2f(this.#uniforms[1], numbers[DISTORTION], numbers[DISTORTION + 1]);
    gl.uniform2f(this.#uniforms[2], 1 / layer.framebufferWidth, 1 / layer.framebufferHeight);
    gl.uniform1f(this.#uniforms[3], height);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, source.canvas);
    gl.viewport(0, 0, width, height);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  /** A page may have only so many contexts. */
  close() {
    this.#gl?.getExtension("WEBGL_lose_context")?.loseContext();
  }

  /**
   * @param {WebGLRenderingContext} gl
   * @param {string} mode
   */
  #prepare(gl, mode) {
    if (!this.#mode) {
      bindTriangle(gl);
      bindTexture(gl);
      // A headset ignores alpha, so the colours are to come as they were written.
      gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, true);
    }
    const program = programOf(gl, SHADER.replace("MIX", MIXES[mode]));
    gl.useProgram(program);
    this.#uniforms = ["eyes", "k", "texel", "height"].map((name) => gl.getUniformLocation(program, name));
    this.#mode = mode;
  }
}
