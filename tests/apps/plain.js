// A WebXR app written from the specification, with no engine. It draws each point as a square of 8 pixels.
const { points, context = "webgl2", attributes, layer, space = "local-floor", offset, background } = JSON.parse(document.querySelector("#scene").textContent);

const canvas = document.querySelector("canvas") ?? document.createElement("canvas");
const gl = canvas.getContext(context, attributes);
const program = gl.createProgram();
for (const [type, source] of [
  [gl.VERTEX_SHADER, "attribute vec4 at; uniform mat4 p, v; void main() { gl_Position = p * v * at; gl_PointSize = 8.; }"],
  [gl.FRAGMENT_SHADER, "uniform lowp vec4 colour; void main() { gl_FragColor = colour; }"],
]) {
  const shader = gl.createShader(type);
  gl.shaderSource(shader, source);
  gl.compileShader(shader);
  gl.attachShader(program, shader);
}
gl.bindAttribLocation(program, 0, "at");
gl.linkProgram(program);
// Set once, so a device that disturbs the context is found out.
gl.useProgram(program);
gl.enable(gl.DEPTH_TEST);
gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(points.flatMap(({ at }) => at)), gl.STATIC_DRAW);
gl.enableVertexAttribArray(0);
gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
const uniform = (name) => gl.getUniformLocation(program, name);

/** The point nearest in angle to a ray, if it is within a degree. */
function pick({ matrix: m }) {
  return points.findIndex(({ at }) => {
    const way = at.map((value, axis) => value - m[12 + axis]);
    return -(way[0] * m[8] + way[1] * m[9] + way[2] * m[10]) / Math.hypot(...way) > Math.cos(Math.PI / 180);
  });
}

async function enter() {
  const session = await navigator.xr.requestSession("immersive-vr", { requiredFeatures: [space] });
  await gl.makeXRCompatible();
  const baseLayer = new XRWebGLLayer(session, gl, layer);
  session.updateRenderState({ baseLayer, depthNear: 0.05 });
  let reference = await session.requestReferenceSpace(space);
  if (offset) reference = reference.getOffsetReferenceSpace(new XRRigidTransform(...offset));
  Object.assign(window, { session, reference, gl, drawn: 0, heard: [] });
  for (const name of ["selectstart", "select", "selectend", "squeezestart", "squeeze", "squeezeend", "end"]) {
    session.addEventListener(name, () => window.heard.push(name));
  }
  session.onselect = ({ frame, inputSource }) => window.selected.push(pick(frame.getPose(inputSource.targetRaySpace, reference).transform));

  const draw = (_, frame) => {
    session.requestAnimationFrame(draw);
    const pose = frame.getViewerPose(reference);
    gl.bindFramebuffer(gl.FRAMEBUFFER, baseLayer.framebuffer);
    if (background) {
      gl.clearColor(background, background, background, 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
    }
    for (const view of pose?.views ?? []) {
      const { x, y, width, height } = baseLayer.getViewport(view);
      gl.viewport(x, y, width, height);
      gl.uniformMatrix4fv(uniform("p"), false, view.projectionMatrix);
      gl.uniformMatrix4fv(uniform("v"), false, view.transform.inverse.matrix);
      points.forEach(({ colour }, index) => {
        gl.uniform4f(uniform("colour"), ...[1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16) / 255), 1);
        gl.drawArrays(gl.POINTS, index, 1);
      });
    }
    if (pose) window.drawn++;
    window.pose = pose;
  };
  session.requestAnimationFrame(draw);
}

window.selected = [];
if (await navigator.xr.isSessionSupported("immersive-vr")) {
  document.body.append(Object.assign(document.createElement("button"), { textContent: "Enter VR", onclick: enter }));
}
