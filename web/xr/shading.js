// Drawing over a whole canvas, in WebGL 1 or 2.

const VERTEX = "attribute vec2 corner; varying vec2 uv; void main() { uv = corner; gl_Position = vec4(2. * corner - 1., 0, 1); }";

/** An anaglyph by Dubois's matrices, as in the painter. */
export const DUBOIS = `vec3 decode(vec3 c) { return mix(c / 12.92, pow((c + .055) / 1.055, vec3(2.4)), step(.04045, c)); }
vec3 encode(vec3 c) { return mix(c * 12.92, 1.055 * pow(c, vec3(1. / 2.4)) - .055, step(.0031308, c)); }
vec3 dubois(vec3 left, vec3 right) {
return encode(clamp(decode(left) * mat3(.437, .449, .164, -.062, -.062, -.024, -.048, -.05, -.017), 0., 1.)
+ clamp(decode(right) * mat3(-.011, -.032, -.007, .377, .761, .009, -.026, -.093, 1.234), 0., 1.)); }`;

/**
 * @param {WebGLRenderingContext} gl
 * @param {string} fragment Its `uv` runs from 0 to 1, from the lower left.
 * @param {{ vertex?: string, attributes?: string[], head?: string }} [own] For other triangles. `head` starts `fragment`.
 */
export function programOf(gl, fragment, { vertex = VERTEX, attributes = ["corner"], head = "" } = {}) {
  const program = gl.createProgram();
  for (const [type, start, source] of /** @type {const} */ ([[gl.VERTEX_SHADER, "", vertex], [gl.FRAGMENT_SHADER, head, fragment]])) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(type));
    gl.shaderSource(shader, `${start}precision highp float; ${source}`);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  attributes.forEach((name, index) => gl.bindAttribLocation(program, index, name));
  gl.linkProgram(program);
  return program;
}

/** @param {WebGLRenderingContext} gl */
export function bindTriangle(gl) {
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, new Float32Array([0, 0, 2, 0, 0, 2]), gl.STATIC_DRAW);
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
}

/**
 * Binds a new one, which may be of any size.
 * @param {WebGLRenderingContext} gl
 */
export function bindTexture(gl) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
  return texture;
}
