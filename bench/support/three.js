// The peer: a model in three.js, lit and framed as nearly like Oriel's as its usual parts allow.
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const FOLDER = join(dirname(fileURLToPath(import.meta.resolve("three"))), "..");
const BUILDS = { webgl: "three.module.js", webgpu: "three.webgpu.js" };

function emptyPage(backend) {
  const imports = { three: `/three/build/${BUILDS[backend]}`, "three/addons/": "/three/examples/jsm/" };
  return `<!doctype html><script type="importmap">${JSON.stringify({ imports })}</script><body style="margin:0">`;
}

/** Gives `page` a `window.peer` with `loadModel(url)` and `draw(eye)`, for a glass of this size on the origin. */
export async function openThree(page, server, size, backend = "webgl") {
  await page.route(`${server.origin}/three/**`, (route) =>
    route.fulfill({ path: join(FOLDER, new URL(route.request().url()).pathname.slice("/three".length)) }),
  );
  await page.goto(server.put("three.html", emptyPage(backend)));
  await page.evaluate(async ([width, height]) => {
    const THREE = await import("three");
    const loader = async (name) => new (await import(`three/addons/loaders/${name}Loader.js`))[`${name}Loader`]();
    const { MeshoptDecoder } = await import("three/addons/libs/meshopt_decoder.module.js");
    const { RoomEnvironment } = await import("three/addons/environments/RoomEnvironment.js");
    const renderer = new (THREE.WebGPURenderer ?? THREE.WebGLRenderer)({ antialias: true });
    await renderer.init?.();
    renderer.setSize(innerWidth, innerHeight);
    renderer.toneMapping = THREE.NeutralToneMapping;
    renderer.shadowMap.enabled = true;
    document.body.append(renderer.domElement);

    const [scene, camera, sun] = [new THREE.Scene(), new THREE.PerspectiveCamera(), new THREE.DirectionalLight(0xffffff, 0.7 * Math.PI)];
    scene.environment = new THREE.PMREMGenerator(renderer).fromScene(new RoomEnvironment(), 0.04, 0.1, 100, { size: 64 }).texture;
    scene.environmentIntensity = 0.6;
    camera.coordinateSystem = renderer.coordinateSystem;
    sun.position.set(-0.35, 0.8, 0.5);
    // Like Oriel's, the shadow map is kept while nothing moves.
    [sun.castShadow, sun.shadow.autoUpdate, sun.shadow.needsUpdate] = [true, false, true];
    Object.assign(sun.shadow.camera, { left: -width, right: width, top: width, bottom: -width, near: 0.1, far: 2 });
    sun.shadow.normalBias = width / 128;
    scene.add(sun);

    const gltf = (await loader("GLTF"))
      .setDRACOLoader((await loader("DRACO")).setDecoderPath("/three/examples/jsm/libs/draco/"))
      .setKTX2Loader((await loader("KTX2")).setTranscoderPath("/three/examples/jsm/libs/basis/").detectSupport(renderer))
      .setMeshoptDecoder(MeshoptDecoder);

    /** As Oriel shows a file that has no materials. */
    function plain(geometry, isCloud) {
      const [vertexColors, flatShading] = [geometry.hasAttribute("color") && geometry.hasColors !== false, !geometry.hasAttribute("normal")];
      const color = new THREE.Color().setScalar(vertexColors ? 1 : 0.6);
      if (isCloud) return new THREE.Points(geometry, new THREE.PointsMaterial({ color, vertexColors, size: 3, sizeAttenuation: false }));
      return new THREE.Mesh(geometry, new THREE.MeshStandardMaterial({ color, vertexColors, flatShading, roughness: 0.55, side: THREE.DoubleSide }));
    }

    async function read(url) {
      const format = url.split(".").pop().toUpperCase();
      if (format.startsWith("GL")) return (await gltf.loadAsync(url)).scene;
      const reader = await loader(format);
      if (format !== "OBJ") return reader.loadAsync(url).then((geometry) => plain(geometry, format === "PLY" && !geometry.index));
      const text = await (await fetch(url)).text();
      const library = /^mtllib (.*\S)/m.exec(text)?.[1];
      const materials = library && (await (await loader("MTL")).loadAsync(new URL(library, url).href).catch(() => {}));
      const model = reader.setMaterials(materials || null).parse(text);
      const { onLoad } = THREE.DefaultLoadingManager;
      if (materials && Object.values(materials.materials).some((material) => material.map)) {
        await new Promise((done) => (THREE.DefaultLoadingManager.onLoad = done));
      }
      THREE.DefaultLoadingManager.onLoad = onLoad;
      return model;
    }

    const holder = new THREE.Group();
    scene.add(holder);
    window.peer = {
      THREE,
      renderer,
      /** `scale` and then `shift` take it to the room. Its own lights are left out, as Oriel leaves them. */
      async loadModel(url, scale = 1, shift = [0, 0, 0]) {
        const model = await read(url);
        model.traverse((node) => {
          Object.assign(node, { castShadow: true, receiveShadow: true, visible: node.visible && !node.isLight });
          // Otherwise a sheet that faces the light would cast no shadow, and would cost nothing in the shadow map.
          if (node.material) node.material.shadowSide = THREE.DoubleSide;
        });
        holder.clear().add(model).scale.setScalar(scale);
        holder.position.set(...shift);
        sun.shadow.needsUpdate = true;
        return model;
      },
      draw([x, y, z]) {
        const [near, shrink] = [0.01, 0.01 / z];
        const [left, right, top, bottom] = [-width / 2 - x, width / 2 - x, height / 2 - y, -height / 2 - y].map((side) => side * shrink);
        camera.position.set(x, y, z);
        camera.projectionMatrix.makePerspective(left, right, top, bottom, near, 100, renderer.coordinateSystem);
        renderer.render(scene, camera);
      },
    };
    window.peer.draw([0, 0, 1]);
  }, size);
}
