// The worker that reads one model or panorama (src/loader). It also holds the calls into the decoders that are not Rust.

/** @type {Record<string, string>} */
const files = JSON.parse(self.name);

/** @type {Record<string, Promise<any>>} */
const started = {};

/**
 * Fetches a decoder, once.
 * @param {string} name
 * @param {(module: any) => Promise<any>} start
 */
function decoder(name, start) {
  return (started[name] ??= import(files[`decoders/${name}.js`]).then(start).catch((error) => {
    throw new Error(`the ${name} decoder could not be started (${error.message})`);
  }));
}

/** @param {string} name of a decoder that Emscripten built */
const compiled = (name) => decoder(name, (module) => module.default({ locateFile: () => files[`decoders/${name}.wasm`] }));

const decoders = {
  /**
   * @param {Uint8Array} bytes
   * @param {[id: number, type: string, size: number][]} wanted
   */
  async draco(bytes, wanted) {
    const draco = await compiled("draco");
    const [reader, signed] = [new draco.Decoder(), new Int8Array(bytes.buffer)];
    const hasFaces = reader.GetEncodedGeometryType(signed) === draco.TRIANGULAR_MESH;
    const mesh = hasFaces ? new draco.Mesh() : new draco.PointCloud();
    const status = reader[hasFaces ? "DecodeArrayToMesh" : "DecodeArrayToPointCloud"](signed, signed.length, mesh);
    if (!status.ok()) throw new Error(status.error_msg());

    /** @type {(length: number, write: (length: number, pointer: number) => boolean) => Uint8Array} */
    const take = (length, write) => {
      const pointer = draco._malloc(length);
      if (!pointer || !write(length, pointer)) throw new Error("it does not hold what the model says it does");
      const taken = draco.HEAPU8.slice(pointer, pointer + length);
      draco._free(pointer);
      return taken;
    };
    const vertices = mesh.num_points();
    const attributes = wanted.map(([id, type, size]) => {
      const attribute = reader.GetAttributeByUniqueId(mesh, id);
      if (!draco.getPointer(attribute)) throw new Error(`it has no attribute ${id}`);
      const length = vertices * attribute.num_components() * size;
      return take(length, (...to) => reader.GetAttributeDataArrayForAllPoints(mesh, attribute, draco[type], ...to));
    });
    const faces = hasFaces && take(12 * mesh.num_faces(), (...to) => reader.GetTrianglesUInt32Array(mesh, ...to));
    [mesh, reader].forEach(draco.destroy);
    return { vertices, attributes, indices: faces && new Uint32Array(faces.buffer) };
  },

  /**
   * @param {Uint8Array} bytes
   * @param {[count: number, stride: number, mode: string, filter: string]} layout
   */
  async meshopt(bytes, [count, stride, mode, filter]) {
    const meshopt = await decoder("meshopt", async (module) => module.MeshoptDecoder);
    return meshopt.decodeGltfBufferAsync(count, stride, bytes, mode, filter);
  },

  /** @param {Uint8Array} bytes */
  async ktx2(bytes) {
    const basis = await compiled("basis");
    basis.initializeBasis();
    const [file, rgba] = [new basis.KTX2File(bytes), basis.transcoder_texture_format.cTFRGBA32.value];
    try {
      if (file.isValid() && file.startTranscoding()) {
        const pixels = new Uint8Array(file.getImageTranscodedSizeInBytes(0, 0, 0, rgba));
        if (file.transcodeImage(pixels, 0, 0, 0, rgba, 0, -1, -1)) return pixels;
      }
      throw new Error("it is damaged, or holds neither ETC1S nor UASTC");
    } finally {
      file.close();
      file.delete();
    }
  },

  /**
   * @param {Uint8Array<ArrayBuffer>} bytes
   * @param {number | undefined} width
   * @param {number | undefined} resizeWidth
   */
  async picture(bytes, width, resizeWidth) {
    const source = width ? new ImageData(new Uint8ClampedArray(bytes.buffer), width) : new Blob([bytes]);
    const size = resizeWidth ? { resizeWidth, resizeQuality: /** @type {const} */ ("medium") } : {};
    return createImageBitmap(source, { premultiplyAlpha: "none", colorSpaceConversion: "none", ...size });
  },

  /**
   * @param {ImageBitmap} bitmap
   * @param {number} width
   * @param {number} height
   */
  pixels(bitmap, width, height) {
    const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
    if (!context) throw new Error("there is no canvas");
    context.imageSmoothingQuality = "high";
    context.drawImage(bitmap, 0, 0, width, height);
    return new Uint8Array(context.getImageData(0, 0, width, height).data.buffer);
  },
};

/** How much of a file is looked at to choose its module. */
const HEAD_BYTES = 1 << 16;
const PICTURE = /\.(jpe?g|png|webp|avif|hei[cf]|gif|bmp|tiff?)$/i;
const MODULES = ["loader", "loader-splat", "loader-splat-sog", "loader-splat-gltf", "loader-photo"].filter((name) => files[`wasm/${name}.js`]);

/**
 * @typedef {object} Start
 * @property {string} module The one to begin with.
 * @property {boolean} [isPly] The one file is a PLY of splats, which is read as it arrives.
 * @property {() => Promise<Response>} [respond] Gives each module the file at the address.
 */

/** @param {string} name */
function moduleByName(name) {
  if (/\.(spz|k?splat)$/i.test(name)) return "loader-splat";
  if (/\.sog$|meta\.json$/i.test(name)) return "loader-splat-sog";
  if (PICTURE.test(name)) return "loader-photo";
  if (/\.(obj|stl)$/i.test(name)) return "loader";
}

/**
 * A guess that spares a download. The modules decide (`Reader` in crates/scene), and hand over what is not theirs.
 * @param {string} name
 * @param {Uint8Array<ArrayBuffer>} bytes The file's first, which begin their buffer.
 * @returns {{ module: string, isSure?: boolean, isPly?: boolean }}
 */
function moduleFor(name, bytes) {
  const head = new TextDecoder("latin1").decode(bytes);
  const sure = (/** @type {string} */ module) => ({ module, isSure: true });
  const isGlb = head.startsWith("glTF");
  if (isGlb || (head.startsWith("{") && /\.gltf$/i.test(name))) {
    if (/"KHR_(gaussian_splatting|spz_)/.test(head)) return { module: "loader-splat-gltf" };
    const hasAllJson = isGlb && bytes.length >= 20 && 20 + new DataView(bytes.buffer).getUint32(12, true) <= bytes.length;
    return { module: "loader-gltf", isSure: hasAllJson };
  }
  if (/^ply\s/i.test(head)) {
    const isPly = (/\sscale_0\s/.test(head) && /\srot_0\s/.test(head)) || /\spacked_position\s/.test(head);
    return { ...sure(isPly ? "loader-splat" : "loader"), isPly };
  }
  if (head.startsWith("NGSP") || (bytes[0] === 0x1f && bytes[1] === 0x8b)) return sure("loader-splat");
  if (/^(ÿØÿ|.PNG|GIF8|RIFF.{4}WEBP|.{4}ftyp(avi|hei|mif))/s.test(head)) return sure("loader-photo");
  let module = moduleByName(name);
  if (head.startsWith("PK") && bytes.length >= 30) {
    const first = head.slice(30, 30 + new DataView(bytes.buffer).getUint16(26, true));
    const inside = /(means_.|quats|sh0)\.webp$/.test(first) ? "loader-splat-sog" : moduleByName(first);
    if (inside?.startsWith("loader-splat")) module = inside;
  } else if (head.slice(1).startsWith("Oriel\r\n") && bytes.length >= 16) {
    // A bundle, in which the model's path and bytes come first.
    const end = 16 + new DataView(bytes.buffer).getUint32(12, true);
    module = moduleFor(head.slice(16, end), bytes.slice(end + 4)).module.replace("loader-gltf", "loader");
  }
  return { module: module ?? "loader" };
}

/**
 * @param {(Blob & { name?: string })[]} given
 * @returns {Promise<Start>}
 */
async function startForFiles(given) {
  const named = (/** @type {RegExp} */ ending) => given.find(({ name = "" }) => ending.test(name) && !/(^|\/)\._/.test(name));
  const file =
    given.find(({ name }) => !name) ??
    named(/\.(glb|gltf|vrm|obj|ply|stl|sog|spz|k?splat)$/i) ??
    named(/meta\.json$|\.zip$/i) ??
    named(PICTURE) ??
    given[0];
  const { module, isPly } = moduleFor(file.name ?? "", new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer()));
  return { module: module.replace("loader-gltf", "loader"), isPly: isPly && given.length === 1 };
}

/** A response whose start can be looked at, and which can be read again by a second module. */
class Download {
  /** @type {Uint8Array<ArrayBuffer>[]} */
  chunks = [];
  keepsChunks = true;

  /** @param {Response} response */
  constructor(response) {
    this.response = response;
    this.reader = /** @type {NonNullable<Response["body"]>} */ (response.body).getReader();
  }

  async next() {
    const { value } = await this.reader.read();
    if (value && this.keepsChunks) this.chunks.push(value);
    return value;
  }

  /** Its first bytes, as soon as there are enough for most headers. */
  async start() {
    const bytes = new Uint8Array(HEAD_BYTES);
    let length = 0;
    for (let chunk; length < 4096 && (chunk = await this.next()); length += chunk.length) {
      bytes.set(chunk.subarray(0, HEAD_BYTES - length), length);
    }
    return bytes.subarray(0, length);
  }

  fromTheStart() {
    const read = [...this.chunks];
    const body = new ReadableStream({
      pull: async (stream) => {
        const chunk = read.shift() ?? (await this.next());
        if (chunk) stream.enqueue(chunk);
        else stream.close();
      },
      cancel: () => this.reader.cancel(),
    }, { highWaterMark: 0 });
    return new Response(body, { headers: this.response.headers });
  }
}

/** @type {Record<string, Promise<any>>} */
const modules = {};

/** @param {string} name */
function startModule(name) {
  const start = async () => {
    const code = fetch(files[`wasm/${name}_bg.wasm`]);
    Promise.allSettled([code]);
    const module = await import(files[`wasm/${name}.js`]);
    await module.default({ module_or_path: code });
    return module;
  };
  Promise.allSettled([(modules[name] ??= start())]);
  return modules[name];
}

/**
 * A failure to download is left for the module to report.
 * @param {string} address
 * @param {boolean} isPanorama
 * @returns {Promise<Start>}
 */
async function startForAddress(address, isPanorama) {
  const response = fetch(address);
  Promise.allSettled([response]);
  if (isPanorama) return { module: "loader", respond: () => response };
  const name = new URL(address).pathname;
  const named = moduleByName(name);
  if (named && MODULES.includes(named)) startModule(named);
  const fallback = named ?? "loader-gltf";
  try {
    const answer = await response;
    if (!answer.ok || !answer.body) return { module: fallback, respond: () => response };
    const download = new Download(answer);
    const { module, isSure, isPly } = moduleFor(name, await download.start());
    download.keepsChunks = !isSure;
    let readers = 0;
    return { module, isPly, respond: async () => (readers++ > 0 && isSure ? fetch(address) : download.fromTheStart()) };
  } catch (error) {
    return { module: fallback, respond: () => Promise.reject(error) };
  }
}

addEventListener("message", async (event) => {
  const request = /** @type {MessageEvent} */ (event).data;
  /** @type {Start} */
  let start = { module: "loader" };
  if (request.address) start = await startForAddress(request.address, request.panorama);
  else if (!request.panorama) start = await startForFiles(request.files).catch(() => start);
  const { module: first, isPly, respond } = start;
  const carried = {};
  let untried = MODULES;
  for (let name = files[`wasm/${first}.js`] ? first : "loader"; name; ) {
    let module;
    try {
      module = await startModule(name);
    } catch (error) {
      postMessage({ error: `The model loader could not be downloaded (${error}). Check the connection, and try again.` });
      return;
    }
    untried = untried.filter((other) => other !== name);
    name = await module.load({ ...request, isPly, untried, carried, response: respond?.() }, decoders);
  }
});

for (const name of ["error", "unhandledrejection"]) {
  addEventListener(name, (event) => {
    event.preventDefault();
    postMessage({ error: "The model could not be read, most likely for lack of memory. Try a smaller one." });
  });
}
