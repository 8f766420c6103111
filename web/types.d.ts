// The data that <oriel-window> gives and takes. Lengths are metres, times milliseconds, angles degrees.

export type Vec2 = [number, number];
export type Vec3 = [number, number, number];

export interface Corners {
  name: string;
  lowerLeft: Vec3;
  lowerRight: Vec3;
  upperLeft: Vec3;
}

export interface State {
  /** Of the chosen or followed tracker. A pointer that stands in does not count. */
  status: "starting" | "searching" | "tracking" | "lost" | "error";
  /** What moves the view now: a `tracker` value, or "rest". */
  source: string;
  /** The standing problems, one to a line, whatever the status. */
  error: string | null;
  backend: "webgpu" | "webgl" | null;
  /** Between the eyes, in the room, as the last frame was drawn. */
  eye: Vec3 | null;
  /** The newest measurement, before filter and prediction. Null unless tracking. */
  rawEye: Vec3 | null;
  /** Camera frames processed, whether or not anything was found in them. */
  framesTracked: number;
  framesDrawn: number;
  /** The last camera frame, from pixels in memory to pose. */
  trackMs: number | null;
  /** In the room, now. */
  screen: Corners;
  /** All that were seen in the last frame, of the rig's families. */
  markers: { family: string; id: number; corners: [Vec2, Vec2, Vec2, Vec2] }[];
  /** Null unless the screen is carried. */
  tablet: {
    way: "alone" | "board" | "watched" | "headset";
    pose: "unseen" | "fresh" | "stale";
    sensors: "waiting" | "needs-tap" | "refused" | "missing" | "on";
    /** Whether the sensors show it to be in someone's hands. */
    moving: boolean;
    /** Of the picture, which fades from 1 while the pose is stale. */
    brightness: number;
  } | null;
  /** Once drawn: in the file's own coordinates and rest pose, with instances counted. */
  model: { triangles: number; splats: number; min: Vec3; max: Vec3 } | null;
  /** What the models are shown without, such as a missing texture or an extension, in sentences. */
  modelNotes: string[];
  /** The names that `animation-name` and `variant-name` can take, of the model that is drawn. */
  animations: string[];
  variants: string[];
  /** Which of an exhibit's items is shown, counted from 0. */
  item: { index: number; count: number } | null;
  /** Whether someone is there, as `arrive` and `leave` say. */
  visitor: boolean;
  /** True in an iframe of another origin, until the pointer has crossed it. */
  placeInDoubt: boolean;
}

/** The attributes of `<oriel-window>` that apply to tracking alone. */
export interface Attributes {
  /** Where the eye comes from, starting at once. Without it, the other windows on the rig are followed. */
  tracker?: "face" | "marker" | "pointer" | "fixed" | "hub";
  /** For `fixed`. */
  eye?: Vec3 | string;
  /** The address of a rig file. */
  rig?: string | URL;
  screen?: string;
  /** "screen" if the canvas covers its whole screen. Otherwise its place is measured. */
  fill?: "screen" | "window";
  /** The address of an `oriel-hub`, if it is not the page's own origin. The user is asked first. */
  hub?: string | URL;
  /** The secret of the hub's room. */
  room?: string;
  /** STUN or TURN servers, separated by commas. There are none by default. */
  ice?: string;
}

export interface ViewOptions {
  /** From the eye. 0.05 by default. */
  near?: number;
  /** 100 by default. */
  far?: number;
  /** Clip depth runs from −1 to 1 for "opengl", the default, and from 0 to 1 for "webgpu". */
  depth?: "opengl" | "webgpu";
  /** "between" by default. */
  eye?: "between" | "left" | "right";
}

/** What an eye will see through the canvas. Matrices are 16 numbers, column by column. */
export interface View {
  /** The eye that was asked for, in the room. */
  eye: Vec3;
  /** Left and right. */
  eyes: [Vec3, Vec3];
  /** The camera's rotation, which is the screen's, as a quaternion: x, y, z, w. */
  rotation: [number, number, number, number];
  /** View from room. */
  view: number[];
  /** Clip from view. */
  projection: number[];
  /** Room from world: where the windows on this rig have moved the scene to. */
  world: number[];
}

export interface Events {
  status: CustomEvent<{ status: State["status"] }>;
  /** A model has been drawn for the first time. */
  load: CustomEvent<NonNullable<State["model"]>>;
  /** A new standing problem. A call that fails rejects instead. */
  error: CustomEvent<{ message: string }>;
  /** From 0 to 1, while a model is on its way. */
  progress: CustomEvent<{ totalProgress: number }>;
  /** A frame has been drawn. */
  "camera-change": CustomEvent<null>;
  /** Another of the exhibit's items is shown. */
  item: CustomEvent<NonNullable<State["item"]>>;
  arrive: CustomEvent<object>;
  leave: CustomEvent<object>;
}

/** In the model file's own coordinates. Its text suits a hotspot's `data-position` and `data-normal`. */
export interface Vector {
  x: number;
  y: number;
  z: number;
  toString(): string;
}

export interface PictureOptions {
  /** "image/png" by default. */
  mimeType?: string;
  /** From 0 to 1, for JPEG and WebP. */
  qualityArgument?: number;
}

/** A failed call rejects with a message that names the cause, and changes nothing. */
export interface Methods {
  state(): State;
  /** As it would be saved. */
  rig(): Rig;
  /** A rig file, an SGCT configuration or a zip. A list of files has one of those, and its meshes and masks. */
  loadRig(source: string | URL | File | File[] | FileList | Rig): Promise<void>;
  /** The eyes are now this far from the camera, in a straight line. */
  calibrateDistance(metres: number): Promise<void>;
  /** Finds the lens while the user turns the camera back and forth. `rig().cameras[0].lens` then has it. */
  calibrateLens(): Promise<void>;
  /** Measures the camera's `delay`, in milliseconds. It covers the page with a slowly changing grey: warn the user first. */
  calibrateDelay(): Promise<number>;
  /** Asks for the camera, or tracks from a stream that the page has, which is never stopped. */
  startCamera(stream?: MediaStream): void;
  stopCamera(): void;
}

interface Listens {
  addEventListener<Name extends keyof Events>(
    name: Name,
    listener: (event: Events[Name]) => void,
    options?: boolean | AddEventListenerOptions,
  ): void;
}

export type OrielWindow = Listens &
  Methods &
  HTMLElement & {
    /** An address, or a model's files: with its buffers and textures, or as a zip. */
    loadModel(source: string | URL | File | Iterable<File>): Promise<void>;
    /** Puts the scene and its models back as they were loaded. */
    resetView(): void;
    /** The point of a model that is seen at this place in the page. */
    positionAndNormalFromPoint(clientX: number, clientY: number): { position: Vector; normal: Vector } | null;
    /** Where in the page a point of the model is seen, as `clientX` and `clientY` count, and whether a model hides it. */
    project(point: Vec3 | { x: number; y: number; z: number }): { x: number; y: number; hidden: boolean } | null;
    /** The next frame, without what lies over it. */
    toBlob(options?: PictureOptions): Promise<Blob>;
    /** Shows one of the exhibit's items, counted from 0. */
    showItem(index: number): void;
  };

export type Tracking = Listens &
  Methods &
  EventTarget & {
    /** Call it in an animation frame. Null while there is nothing to see, as from behind the glass. */
    view(options?: ViewOptions): View | null;
    /** Lets go of the camera and the canvas. */
    close(): void;
  };

/** `rig.schema.json` describes every field. */
export interface Rig {
  version: 1;
  name?: string;
  screens: (Corners & {
    guess?: boolean;
    joint?: string;
    viewers?: string[];
    eye?: "left" | "right";
    radius?: number;
    arc?: number;
    dome?: { projection?: "fisheye" | "equirectangular"; fov?: number; tilt?: number };
    window?: string;
    viewport?: [left: number, bottom: number, width: number, height: number];
    warp?: { corners?: [Vec2, Vec2, Vec2, Vec2]; grid?: Vec2[][]; mesh?: string };
    blend?: {
      gamma?: number;
      edges?: { left?: number; right?: number; bottom?: number; top?: number };
      blackLevel?: number;
      mask?: string;
      blackMask?: string;
    };
  })[];
  joints?: Joint[];
  chain?: { rows: Link[][]; jointed?: boolean };
  notes?: string[];
  trackers?: { format: "opentrack" | "dtrack"; position?: Vec3; forward?: Vec3; up?: Vec3; bodies?: Body[] }[];
  cameras?: { name: string; position?: Vec3; forward?: Vec3; up?: Vec3; lens?: Lens; delay?: number }[];
  viewers?: { name: string; eyeSpacing?: number; faceScale?: number; restingEye?: Vec3 }[];
  markers?: {
    name: string;
    family: string;
    id: number;
    size: number;
    viewer?: string;
    eye?: Vec3;
    screen?: string;
    shownOn?: string;
    position?: Vec3;
    forward?: Vec3;
    up?: Vec3;
    board?: { id: number; position: Vec3; size?: number; forward?: Vec3; up?: Vec3 }[];
  }[];
}

/** What an outside tracker follows: it carries a screen, is a pointer, or else is worn. */
export interface Body {
  id?: number;
  flystick?: boolean;
  viewer?: string;
  screen?: string;
  pointer?: boolean;
  eye?: Vec3;
  forward?: Vec3;
  up?: Vec3;
}

export interface Joint {
  name: string;
  parent?: string;
  position: Vec3;
  axis?: Vec3;
  angle?: number;
  restingAngle?: number;
  timeline?: Vec2[];
}

export interface Link {
  name: string;
  size: Vec2;
  bezels?: { left?: number; right?: number; top?: number; bottom?: number };
  angle?: number;
}

export interface Lens {
  size: Vec2;
  focal: Vec2;
  centre?: Vec2;
  /** OpenCV's k1, k2, p1, p2, k3. */
  distortion?: number[];
  source?: "guess" | "distance" | "recognised" | "measured";
}
