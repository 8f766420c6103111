// Oriel, Spark and PlayCanvas behind one interface, each with its default settings, looking through the same glass.
// Each gives the page a `window.engine` with `load(url)`, which resolves once the whole picture has been submitted,
// and `move(eye)`, which has the next frame drawn from there.

const page = (imports = {}) => `<!doctype html><script type="importmap">${JSON.stringify({ imports })}</script><body style="margin:0">`;
const MODULES = "/repo/node_modules";

/** `view` is `{ screen, eye }`, for a screen that faces +z. */
async function openOriel(tab, server, { screen, eye }, backend) {
  const rig = server.put("rig.json", { version: 1, screens: [screen] });
  await tab.goto(server.site({ rig, backend, fill: "screen", tracker: "fixed", eye, ui: "off", place: "room", scene: "targets" }));
  await tab.waitForFunction(() => window.oriel?.state().framesDrawn > 0, null, { timeout: 0 });
  await tab.evaluate(() => {
    const { oriel, nextFrame } = window;
    window.engine = {
      // Oriel's promise also waits for the file to be stored, which no frame does.
      load: (url) => new Promise((resolve, reject) => (oriel.addEventListener("load", resolve), oriel.loadModel(url).catch(reject))),
      move: (eye) => oriel.setAttribute("eye", eye),
    };
    return nextFrame();
  });
}

async function openSpark(tab, server, view, options = {}) {
  const imports = { three: `${MODULES}/three/build/three.module.js`, "three/addons/": `${MODULES}/three/examples/jsm/` };
  await tab.goto(server.put("spark.html", page({ ...imports, spark: `${MODULES}/@sparkjsdev/spark/dist/spark.module.js` })));
  await tab.evaluate(async ([{ screen: { lowerLeft, lowerRight, upperLeft }, eye }, options]) => {
    const [THREE, { SparkRenderer, SplatMesh }] = await Promise.all([import("three"), import("spark")]);
    const [renderer, scene, camera] = [new THREE.WebGLRenderer(), new THREE.Scene(), new THREE.PerspectiveCamera()];
    renderer.setSize(innerWidth, innerHeight);
    addEventListener("resize", () => renderer.setSize(innerWidth, innerHeight));
    document.body.append(renderer.domElement);
    const spark = new SparkRenderer({ renderer, ...options });
    const draw = () => renderer.render(scene, camera);
    const place = ([x, y, z]) => {
      const [near, shrink] = [0.01, 0.01 / (z - lowerLeft[2])];
      const sides = [lowerLeft[0] - x, lowerRight[0] - x, upperLeft[1] - y, lowerLeft[1] - y].map((side) => side * shrink);
      camera.position.set(x, y, z);
      camera.updateMatrixWorld();
      camera.projectionMatrix.makePerspective(...sides, near, 100);
    };
    place(eye);
    draw();
    window.engine = {
      async load(url) {
        const mesh = new SplatMesh({ url });
        await mesh.initialized;
        scene.add(spark, mesh);
        await spark.update({ scene, camera });
        for (draw(); !spark.activeSplats; draw()) await window.nextFrame();
      },
      move: (eye) => (place(eye), draw()),
    };
  }, [view, options]);
}

async function openPlayCanvas(tab, server, view, deviceType) {
  await tab.goto(server.put("playcanvas.html", page({ playcanvas: `${MODULES}/playcanvas/build/playcanvas.mjs` })));
  await tab.evaluate(async ([{ screen: { lowerLeft, lowerRight, upperLeft }, eye }, deviceType]) => {
    const [pc, canvas] = [await import("playcanvas"), document.body.appendChild(document.createElement("canvas"))];
    const app = new pc.Application(canvas, { graphicsDevice: await pc.createGraphicsDevice(canvas, { deviceTypes: [deviceType], antialias: false }) });
    app.setCanvasFillMode(pc.FILLMODE_FILL_WINDOW);
    app.setCanvasResolution(pc.RESOLUTION_AUTO);
    addEventListener("resize", () => app.resizeCanvas());
    const camera = new pc.Entity();
    camera.addComponent("camera", { clearColor: pc.Color.BLACK, nearClip: 0.01, farClip: 100 });
    app.root.addChild(camera);
    const move = ([x, y, z]) => {
      const [halfWidth, halfHeight] = [(lowerRight[0] - lowerLeft[0]) / 2, (upperLeft[1] - lowerLeft[1]) / 2];
      camera.setPosition(x, y, z);
      camera.camera.fov = (360 / Math.PI) * Math.atan(halfHeight / (z - lowerLeft[2]));
      camera.camera.projectionOffset = new pc.Vec2((lowerLeft[0] - x) / halfWidth + 1, (lowerLeft[1] - y) / halfHeight + 1);
      app.renderNextFrame = true;
    };
    const rendered = () => new Promise((resolve) => ((app.renderNextFrame = true), app.once("frameend", resolve)));
    app.autoRender = false;
    move(eye);
    app.start();
    await rendered();
    window.engine = {
      async load(url) {
        const [asset, splats] = [new pc.Asset("splats", "gsplat", { url }), new pc.Entity()];
        await new Promise((resolve, reject) => (asset.once("load", resolve), asset.once("error", reject), app.assets.add(asset), app.assets.load(asset)));
        splats.addComponent("gsplat", { asset });
        app.root.addChild(splats);
        let isReady = false;
        app.systems.gsplat.on("frame:ready", (_camera, _layer, ready) => (isReady = ready));
        for (window.splatDraws = 0, await rendered(); !(isReady && window.splatDraws); await rendered()) await window.gpuIdle();
      },
      move,
    };
  }, [view, deviceType]);
}

export const ENGINES = {
  "Oriel, WebGPU": (...where) => openOriel(...where, "webgpu"),
  "Oriel, WebGL2": (...where) => openOriel(...where, "webgl"),
  Spark: openSpark,
  "PlayCanvas, WebGPU": (...where) => openPlayCanvas(...where, "webgpu"),
  "PlayCanvas, WebGL2": (...where) => openPlayCanvas(...where, "webgl2"),
};
