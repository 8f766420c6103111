// Draws the page's flat views onto screens that are warped, blended or curved. It is fetched when a rig needs it, and
// only follows what `crates/session/src/engines/warp` has worked out. It shares no state with the classic script.
import { LENGTH, SIGHT_LENGTH, SWAPPED } from "./numbers.js";
import { DUBOIS, bindTexture, programOf } from "./shading.js";

/** The numbers of a vertex, in order. */
const ATTRIBUTES = Object.entries({ corner: 4, shade: 4, point: 3, normal: 3 });
const STRIDE = 4 * ATTRIBUTES.reduce((sum, [, count]) => sum + count, 0);

const VARYINGS = "varying vec4 shading; varying vec3 firstAt, secondAt, dimming;";

/** An eye's picture fades over the last 3 cm before the surface, as in the painter. */
const VERTEX = `attribute vec4 corner, shade; attribute vec3 point, normal; uniform mat4 clips[2]; uniform vec3 eyes[2]; ${VARYINGS}
void main() {
gl_Position = vec4(2. * corner.xy - 1., 0, 1) * corner.z;
firstAt = (clips[0] * vec4(point, 1)).xyw; secondAt = (clips[1] * vec4(point, 1)).xyw;
dimming = vec3((vec2(dot(eyes[0] - point, normal), dot(eyes[1] - point, normal)) - .001) / .03, corner.w);
shading = shade; }`;

/** A pass leaves alone what lies outside its views, which is another's to draw. */
const FRAGMENT = `${VARYINGS} ${DUBOIS}
uniform sampler2D picture, mask, blackMask; uniform vec4 places[2], frame, part; uniform vec2 texel; uniform vec3 settings;
bool holds(vec3 at, vec4 place) { return all(lessThan(abs(at.xy), at.z * (1. + 1. / place.zw))); }
vec3 look(vec3 at, vec4 place, float brightness) {
vec2 pixel = (place.xy + clamp((at.xy / at.z + 1.) / 2. * place.zw, vec2(.5), place.zw - .5)) * texel;
return texture2D(picture, vec2(pixel.x, 1. - pixel.y)).rgb * clamp(brightness, 0., 1.); }
float coverage() {
vec2 centred = shading.xy - .5, inside = .5 - (settings.y > 0. ? vec2(length(centred), 0) : abs(centred));
vec2 x = dFdx(inside), y = dFdy(inside), covered = clamp(.5 + inside * inversesqrt(x * x + y * y + 1e-20), 0., 1.);
return covered.x * covered.y; }
void main() {
float covered = coverage();
if (covered <= 0. || !holds(firstAt, places[0]) || !holds(secondAt, places[1])) discard;
vec3 first = look(firstAt, places[0], dimming.x), second = look(secondAt, places[1], dimming.y);
vec3 light = pow(max((MIX) * dimming.z, 1e-9), settings.xxx) * shading.z + shading.w;
vec2 at = mix(part.xy, part.zw, (gl_FragCoord.xy - frame.xy) / (frame.zw - frame.xy));
vec4 black = texture2D(blackMask, vec2(at.x, 1. - at.y));
vec3 signal = pow(max(light * covered, 1e-20), 1. / settings.xxx) * texture2D(mask, vec2(at.x, 1. - at.y)).rgb;
gl_FragColor = vec4(signal * (1. - black.rgb) + black.rgb * black.a, 1); }`;

const WHOLE = [0, 0, 1, 1];

/** For each mode, the colour that each part of the canvas shows, with that part's left, bottom, width and height. */
const PARTS = /** @type {Record<string, [string, number[]][]>} */ ({
  off: [["first", WHOLE]],
  left: [["first", WHOLE]],
  right: [["second", WHOLE]],
  "side-by-side": [["first", [0, 0, 0.5, 1]], ["second", [0.5, 0, 0.5, 1]]],
  "top-bottom": [["first", [0, 0.5, 1, 0.5]], ["second", [0, 0, 1, 0.5]]],
  rows: [["mod(settings.z - gl_FragCoord.y, 2.) < 1. ? first : second", WHOLE]],
  anaglyph: [["dubois(first, second)", WHOLE]],
});

/** @type {import("./types.js").Mask[]} What stands in for no mask, and for no black mask. */
const NO_MASKS = [255, 0].map((level) => [1, 1, new Uint8Array(4).fill(level)]);

/** @typedef {{ buffers: WebGLBuffer[], masks: WebGLTexture[], count: number, settings: Float32Array }} Uploaded */

export class Warper {
  canvas = document.createElement("canvas");
  #gl = this.canvas.getContext("webgl", { alpha: false, antialias: false, depth: false });
  /** @type {WebGLTexture | undefined} */
  #picture;
  /** @type {Map<string, { program: WebGLProgram, at: Record<string, WebGLUniformLocation | null> }>} By colour. */
  #programs = new Map();
  /** @type {import("./types.js").Sheet[] | undefined} */
  #sheets;
  /** @type {Uploaded[]} */
  #uploaded = [];

  constructor() {
    this.canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    this.canvas.addEventListener("webglcontextrestored", () => {
      [this.#picture, this.#sheets, this.#uploaded] = [undefined, undefined, []];
      this.#programs.clear();
    });
  }

  /**
   * @param {import("./types.js").Drawn} drawn
   * @param {import("./types.js").Warp} warp
   * @param {number} pass
   */
  draw({ source, size, stereo, rectangles }, { passes, sheets }, pass) {
    const [gl, { canvas }, numbers] = [this.#gl, this, passes[pass]];
    if (!gl || gl.isContextLost()) return;
    if (!this.#picture) {
      for (const name of ["OES_element_index_uint", "OES_standard_derivatives"]) gl.getExtension(name);
      gl.enable(gl.SCISSOR_TEST);
      this.#picture = bindTexture(gl);
    }
    if (sheets !== this.#sheets) this.#upload(gl, sheets);
    const [width, height] = [innerWidth, innerHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) [canvas.width, canvas.height] = [width, height];
    gl.scissor(0, 0, width, height);
    if (!pass) gl.clear(gl.COLOR_BUFFER_BIT);
    gl.activeTexture(gl.TEXTURE0);
    gl.bindTexture(gl.TEXTURE_2D, this.#picture);
    // A headset ignores alpha, so the colours are to come as they were written.
    gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, true);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, source);

    for (const [colour, [left, bottom, across, up]] of PARTS[stereo]) {
      const at = this.#use(gl, colour);
      /** @type {(x: number, y: number) => number[]} */
      const pixel = (x, y) => [(left + x * across) * width, (bottom + y * up) * height];
      /** @type {(from: number[], to: number[]) => [number, number, number, number]} */
      const box = ([x, y], [right, top]) => [Math.round(x), Math.round(y), Math.round(right) - Math.round(x), Math.round(top) - Math.round(y)];
      gl.viewport(...box(pixel(0, 0), pixel(1, 1)));
      gl.uniform4fv(at.places, [0, 1].flatMap((slot) => rectangles[slot ^ numbers[SWAPPED]]));
      gl.uniform2f(at.texel, 1 / size[0], 1 / size[1]);
      this.#uploaded.forEach((sheet, index) => {
        const [sight, [x, y, right, top, ...rest]] = [numbers.subarray(LENGTH + index * SIGHT_LENGTH), sheet.settings];
        if (!sight[0]) return;
        gl.scissor(...box(pixel(Math.max(x, 0), Math.max(y, 0)), pixel(Math.min(right, 1), Math.min(top, 1))));
        gl.uniform4fv(at.frame, [...pixel(x, y), ...pixel(right, top)]);
        gl.uniform4fv(at.part, rest.slice(0, 4));
        gl.uniform3f(at.settings, rest[4], rest[5], height);
        gl.uniformMatrix4fv(at.clips, false, Float32Array.from(sight.subarray(1, 33)));
        gl.uniform3fv(at.eyes, Float32Array.from(sight.subarray(33, SIGHT_LENGTH)));
        drawSheet(gl, sheet);
      });
    }
  }

  /** A page may have only so many contexts. */
  close() {
    this.#gl?.getExtension("WEBGL_lose_context")?.loseContext();
  }

  /**
   * @param {WebGLRenderingContext} gl
   * @param {string} colour
   * @returns The places of its uniforms.
   */
  #use(gl, colour) {
    let found = this.#programs.get(colour);
    if (!found) {
      const attributes = ATTRIBUTES.map(([name]) => name);
      const head = "#extension GL_OES_standard_derivatives : enable\n";
      const program = programOf(gl, FRAGMENT.replace("MIX", colour), { vertex: VERTEX, attributes, head });
      const names = ["clips", "eyes", "places", "frame", "part", "texel", "settings", "mask", "blackMask"];
      found = { program, at: Object.fromEntries(names.map((name) => [name, gl.getUniformLocation(program, name)])) };
      this.#programs.set(colour, found);
    }
    gl.useProgram(found.program);
    gl.uniform1i(found.at.mask, 1);
    gl.uniform1i(found.at.blackMask, 2);
    return found.at;
  }

  /**
   * @param {WebGLRenderingContext} gl
   * @param {import("./types.js").Sheet[]} sheets
   */
  #upload(gl, sheets) {
    for (const { buffers, masks } of this.#uploaded) {
      buffers.forEach((buffer) => gl.deleteBuffer(buffer));
      masks.forEach((mask) => gl.deleteTexture(mask));
    }
    gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, false);
    this.#sheets = sheets;
    this.#uploaded = sheets.map(([vertices, indices, settings, ...given]) => {
      const buffers = [vertices, indices].map((data) => {
        const [buffer, target] = [gl.createBuffer(), data === vertices ? gl.ARRAY_BUFFER : gl.ELEMENT_ARRAY_BUFFER];
        gl.bindBuffer(target, buffer);
        gl.bufferData(target, data, gl.STATIC_DRAW);
        return buffer;
      });
      const masks = NO_MASKS.map((none, index) => {
        const [texture, [width, height, rgba]] = [bindTexture(gl), given[index] ?? none];
        gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, rgba);
        return texture;
      });
      return { buffers, masks, count: indices.length, settings };
    });
  }
}

/**
 * @param {WebGLRenderingContext} gl
 * @param {Uploaded} sheet
 */
function drawSheet(gl, { buffers, masks, count }) {
  masks.forEach((mask, index) => {
    gl.activeTexture(gl.TEXTURE1 + index);
    gl.bindTexture(gl.TEXTURE_2D, mask);
  });
  gl.bindBuffer(gl.ARRAY_BUFFER, buffers[0]);
  gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffers[1]);
  let offset = 0;
  ATTRIBUTES.forEach(([, size], index) => {
    gl.enableVertexAttribArray(index);
    gl.vertexAttribPointer(index, size, gl.FLOAT, false, STRIDE, offset);
    offset += 4 * size;
  });
  gl.drawElements(gl.TRIANGLES, count, gl.UNSIGNED_INT, 0);
}
